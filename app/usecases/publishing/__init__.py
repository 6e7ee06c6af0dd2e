"""Publishing a result, which creates rights and charges, and listing what it awarded."""

from app.usecases.publishing.award_reports import award_report
from app.usecases.publishing.publishing import publish, publish_several
from app.usecases.publishing.winnings import AwardFilter, Won, latest_awards, list_awards

__all__ = [
    "AwardFilter",
    "Won",
    "award_report",
    "latest_awards",
    "list_awards",
    "publish",
    "publish_several",
]
