"""What became of a bid, and why. Reasons are published, so they never name a bidder."""

from enum import StrEnum
from typing import NamedTuple

from app.domain.bids import Breach
from app.domain.rulebook import Rulebook


class Outcome(StrEnum):
    ACCEPTED = "accepted"
    REDUCED = "reduced"
    REJECTED = "rejected"
    CAPPED = "capped"
    INVALID = "invalid"
    LATE = "late"
    CANCELLED = "cancelled"
    NO_BID = "no_bid"


class Reason(NamedTuple):
    outcome: Outcome
    code: str
    text: str
    article: str

    def __str__(self) -> str:
        return f"{self.text} ({self.article})"


# code: the outcome, the setting whose article is cited, and the wording.
_REASONS = {
    "no_congestion": (
        Outcome.ACCEPTED,
        "exact_fill",
        "Demand did not exceed the ATC, so every valid bid wins in full.",
    ),
    "in_merit": (Outcome.ACCEPTED, "pricing", "Ranked within the ATC; pays the auction price."),
    "marginal": (Outcome.REDUCED, "margin", "The marginal bid: it gets the {mw} MW left."),
    "trimmed": (
        Outcome.REDUCED,
        "cap",
        "Reduced to fit the cap of {mw} MW ({percent}% of the ATC).",
    ),
    "over_cap": (
        Outcome.CAPPED,
        "cap",
        "Dropped, cheapest first, to fit the cap of {mw} MW ({percent}% of the ATC).",
    ),
    "sold_out": (Outcome.REJECTED, "ranking", "Higher-ranked bids took the whole ATC."),
    "lost_tie": (
        Outcome.REJECTED,
        "ranking",
        "Bids at the same price that rank earlier took the rest of the ATC.",
    ),
    "price_does_not_fit": (
        Outcome.REJECTED,
        "margin",
        "{asked} MW was bid at this price and {mw} MW was left; such bids are never cut.",
    ),
    "indivisible": (Outcome.REJECTED, "margin", "Indivisible, and only {mw} MW was left."),
    "after_stop": (
        Outcome.REJECTED,
        "margin",
        "Clearing stopped at a higher-ranked bid that did not fit.",
    ),
    "single_price": (
        Outcome.CANCELLED,
        "single_price",
        "Demand exceeded the ATC with every bid at one price, which cancels the auction.",
    ),
    "late": (Outcome.LATE, "gate", "Received at or after the gate."),
    "no_bid": (Outcome.NO_BID, "product", "0 MW means no bid in this hour."),
    "sheet_void": (
        Outcome.INVALID,
        "invalid_bid",
        "Another bid on the sheet is invalid, which voids the whole sheet.",
    ),
    "two_sheets": (
        Outcome.INVALID,
        "second_sheet",
        "The bidder sent differing sheets, which excludes them all.",
    ),
    "not_admitted": (
        Outcome.INVALID,
        "product",
        "The bidder was no longer admitted to this auction when it was cleared.",
    ),
}


def reason(rulebook: Rulebook, code: str, **figures: int) -> Reason:
    outcome, setting, text = _REASONS[code]
    article = rulebook.source if setting == "product" else rulebook.article(setting)
    return Reason(outcome, code, text.format(**figures), article)


def invalid(breach: Breach) -> Reason:
    return Reason(Outcome.INVALID, breach.code, breach.text, breach.article)
