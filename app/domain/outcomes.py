"""What became of a bid, and why. Reasons are published, so they never name a bidder."""

from enum import StrEnum
from typing import NamedTuple

from app.domain.bids import Breach
from app.domain.rulebook import Rulebook, citation, cited
from app.domain.text import Text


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
    text: Text
    article: str

    @property
    def citation(self) -> Text:
        return citation(self.article)

    @property
    def with_article(self) -> Text:
        return cited(self.text, self.article)

    def __str__(self) -> str:
        return str(self.with_article)


# Bids that fell for this reason are not published, since they tell of their bidder's credit.
OVER_CREDIT = "over_credit"
# code: the outcome, the setting whose article is cited, and the wording, which lacks its figures.
_REASONS = {
    "no_congestion": (
        Outcome.ACCEPTED,
        "exact_fill",
        Text("Demand did not exceed the ATC, so every valid bid wins in full."),
    ),
    "in_merit": (
        Outcome.ACCEPTED,
        "pricing",
        Text("Ranked within the ATC; pays the auction price."),
    ),
    "marginal": (Outcome.REDUCED, "margin", Text("The marginal bid: it gets the {mw} MW left.")),
    "equal_share": (
        Outcome.REDUCED,
        "margin",
        Text("{count} bids at this price share the {mw} MW left equally: up to {share} MW each."),
    ),
    "no_share": (
        Outcome.REJECTED,
        "margin",
        Text("{count} bids at this price share the {mw} MW left equally: less than 1 MW each."),
    ),
    "trimmed": (
        Outcome.REDUCED,
        "cap",
        Text("Reduced to fit the cap of {mw} MW ({percent}% of the ATC)."),
    ),
    "over_cap": (
        Outcome.CAPPED,
        "cap",
        Text("Dropped, cheapest first, to fit the cap of {mw} MW ({percent}% of the ATC)."),
    ),
    "sold_out": (Outcome.REJECTED, "ranking", Text("Higher-ranked bids took the whole ATC.")),
    "lost_tie": (
        Outcome.REJECTED,
        "ranking",
        Text("Bids at the same price that rank earlier took the rest of the ATC."),
    ),
    "price_does_not_fit": (
        Outcome.REJECTED,
        "margin",
        Text("{asked} MW was bid at this price and {mw} MW was left; such bids are never cut."),
    ),
    "indivisible": (Outcome.REJECTED, "margin", Text("Indivisible, and only {mw} MW was left.")),
    "after_stop": (
        Outcome.REJECTED,
        "margin",
        Text("Clearing stopped at a higher-ranked bid that did not fit."),
    ),
    "single_price": (
        Outcome.CANCELLED,
        "single_price",
        Text("Demand exceeded the ATC with every bid at one price, which cancels the auction."),
    ),
    "late": (Outcome.LATE, "gate", Text("Received at or after the gate.")),
    "no_bid": (Outcome.NO_BID, "product", Text("0 MW means no bid in this hour.")),
    "sheet_void": (
        Outcome.INVALID,
        "invalid_bid",
        Text("Another bid on the sheet is invalid, which voids the whole sheet."),
    ),
    "two_sheets": (
        Outcome.INVALID,
        "second_sheet",
        Text("The bidder sent differing sheets, which excludes them all."),
    ),
    OVER_CREDIT: (
        Outcome.INVALID,
        "credit_check",
        Text("Dropped, cheapest first, until the sheet's maximum cost fitted the credit."),
    ),
    "not_admitted": (
        Outcome.INVALID,
        "product",
        Text("The bidder was no longer admitted to this auction when it was cleared."),
    ),
}


def reason(rulebook: Rulebook, code: str, **figures: int) -> Reason:
    outcome, setting, wording = _REASONS[code]
    article = rulebook.source if setting == "product" else str(rulebook.article(setting))
    if code == OVER_CREDIT and not rulebook.participants.credit_check:
        article = ""  # Only the border asks for the credit check, so no article is cited.
    return Reason(outcome, code, Text(wording.template, **figures), article)


def invalid(breach: Breach) -> Reason:
    return Reason(Outcome.INVALID, breach.code, breach.text, breach.article)
