"""Publishing a result, which creates rights and charges, listing its awards, and annulling it."""

from app.usecases.publishing.annulling import Annulment, annul, preview_annulment
from app.usecases.publishing.award_reports import award_report
from app.usecases.publishing.publishing import publish, publish_several
from app.usecases.publishing.winnings import AwardFilter, Won, latest_awards, list_awards

__all__ = [
    "Annulment",
    "AwardFilter",
    "Won",
    "annul",
    "award_report",
    "latest_awards",
    "list_awards",
    "preview_annulment",
    "publish",
    "publish_several",
]
