"""Finding auctions and reading their results. `running` and `publishing` change them."""

from app.usecases.auctions.complaints import (
    acknowledge_complaint,
    answer_complaint,
    contest,
    file_complaint,
    get_complaint,
    get_evidence,
    list_complaints,
    regulator_deadline_of,
)
from app.usecases.auctions.downloads import bid_curve, gate_calendar, result_table, sheet_template
from app.usecases.auctions.result_views import (
    IntervalResult,
    ResultView,
    public_results,
    review_result,
)
from app.usecases.auctions.results import (
    Figures,
    published_edition,
    published_editions,
    published_figures,
)
from app.usecases.auctions.views import (
    AuctionFilter,
    AuctionView,
    get_auction,
    list_auctions,
    rulebook_of,
)
from app.usecases.auctions.what_if import clear_what_if

__all__ = [
    "AuctionFilter",
    "AuctionView",
    "Figures",
    "IntervalResult",
    "ResultView",
    "acknowledge_complaint",
    "answer_complaint",
    "bid_curve",
    "clear_what_if",
    "contest",
    "file_complaint",
    "gate_calendar",
    "get_auction",
    "get_complaint",
    "get_evidence",
    "list_auctions",
    "list_complaints",
    "public_results",
    "published_edition",
    "published_editions",
    "published_figures",
    "regulator_deadline_of",
    "result_table",
    "review_result",
    "rulebook_of",
    "sheet_template",
]
