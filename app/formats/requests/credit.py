"""Requests about collateral."""

from app.domain.credit import CollateralKind
from app.domain.money import Currency
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.values import Choice, Day, Exact, Flag, ShortText, Whole


class NewCollateral(Request):
    kind = Choice(Text("Kind"), CollateralKind)
    amount = Exact(Text("Amount"))
    currency = Choice(Text("Currency"), Currency)
    valid_until = Day(Text("Valid until"), Text("A guarantee needs it"), optional=True)
    reference = ShortText(Text("Bank and number"), Text("For a guarantee"), optional=True)


class Release(Request):
    reason = ShortText(Text("Reason"), Text("The participant is told"))
    mistaken = Flag(
        Text("It was entered in error"), Text("Then it goes even if it leaves a debt uncovered")
    )


class ForAuction(Request):
    auction = ShortText(
        Text("Auction"),
        Text("Count only the guarantees that last long enough for it"),
        optional=True,
    )


class GuaranteeChoice(Request):
    guarantee = Whole(Text("Guarantee"), within=range(1, 2**31))
