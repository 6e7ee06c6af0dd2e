"""A cleared book under another ATC or other settings, beside its real result."""

from collections import defaultdict

from flask import url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.text import Text
from app.formats.reports import Cell
from app.formats.requests.auctions import WhatIf
from app.front.lanes import RouteLane
from app.usecases import auctions
from app.usecases.frame import Call
from app.web.forms import Form
from app.web.pages import Pages

pages = Pages("office#running-an-auction")
_OPTIONS = {
    "cap": {
        "none": Text("No cap"),
        "drop_whole": Text("Drop bids whole"),
        "trim": Text("Trim bids"),
    },
    "margin": {"whole_prices": Text("Is never cut"), "reduce": Text("Gets what is left")},
    "ranking": {
        "price_time": Text("Price, then time"),
        "price_mw_time": Text("Price, size, then time"),
    },
    "exact_fill": {"free": Text("Is free"), "priced": Text("Pays the lowest bid")},
    "invalid_bid": {"voids_sheet": Text("Voids its sheet"), "voids_bid": Text("Is void alone")},
}


@pages.form("/auctions/<code>/what-if", auctions.clear_what_if, lane=RouteLane.DOWNLOADS)
def what_if(call: Call, code: str) -> ResponseReturnValue:
    auction = auctions.get_auction(call, code)
    rulebook = auction.rulebook
    real = {name: getattr(rulebook.clearing, name, None) for name in _OPTIONS}
    real["invalid_bid"] = rulebook.bids.invalid_bid
    intro = Text("The same bids under another ATC or other settings. Nothing is stored.")
    form = Form(
        WhatIf(), Text("What if"), Text("Compare"), intro=intro, values=real, choices=_OPTIONS
    )
    form = form.about(code, url_for("auction", code=code))
    gateway.take_turn()
    intervals: dict[Cell, list[tuple[Cell, Cell]]] = defaultdict(list)
    winners: dict[str, list[int]] = defaultdict(lambda: [0, 0])
    if accepted := form.run(auctions.clear_what_if, call, code):
        names = auctions.review_result(call, code, bids_in=()).names
        for label, item, before, after in accepted.answer.rows:
            if str(item) in names and isinstance(before, int) and isinstance(after, int):
                winners[names[str(item)]][0] += before
                winners[names[str(item)]][1] += after
            else:
                intervals[label].append((before, after))
    return form.page(
        "office/what_if.html",
        intervals=intervals,
        winners=winners,
        rulebook=rulebook,
        steps=auction.product.delivery,
    )
