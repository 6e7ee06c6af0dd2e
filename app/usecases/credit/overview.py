"""Credit as finance and each participant see it."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.credit import Guarantee
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.credit import Credit, CreditLine, secured_until, to_secure
from app.domain.errors import Conflict
from app.domain.money import Currency
from app.domain.sheets import most_at_one_price
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.credit import notices
from app.usecases.credit.exposure import Credits
from app.usecases.frame.service import Tx, query
from app.usecases.participants import participants


class CreditView(NamedTuple):
    """`suspend_from` is set while the participant is under notice of a shortfall."""

    participant: Participant
    line: CreditLine
    guarantees: Sequence[Guarantee]
    suspend_from: date | None


def _views(tx: Tx, companies: Sequence[Participant], last_day: date | None) -> list[CreditView]:
    credits = Credits(tx, companies, with_unpublished=tx.actor.may(Permission.REVIEW))
    lines = ((each, credits.line(each.id, last_day)) for each in companies)
    return [
        CreditView(each, line, credits.guarantees[each.id], notices.suspend_from(tx, each))
        for each, line in lines
    ]


@query(Permission.READ_AWARDS)
def get_credit(tx: Tx, eic: str, auction: str | None = None) -> CreditView:
    """With an `auction`, only the guarantees count that are valid long enough for it."""
    last_day = secured_until(auctions.load(tx, auction).product) if auction else None
    return _views(tx, [participants.load(tx, eic)], last_day)[0]


@query(Permission.READ_ARREARS)
def list_credit(tx: Tx) -> list[CreditView]:
    """Everyone who has lodged or owes anything, the least available first."""
    views = _views(tx, tx.session.scalars(select(Participant)).all(), None)
    shown = (each for each in views if each.line.exposure or each.line.cash or each.guarantees)
    return sorted(shown, key=lambda each: (each.line.available, each.participant.name))


class Headroom(NamedTuple):
    """`eic` is the company's. `short_guarantees` do not count here, since they end too soon."""

    eic: str
    credit: Credit
    short_guarantees: Sequence[Guarantee]


@query(Permission.READ_BIDS)
def get_headroom(tx: Tx, code: str) -> Headroom | None:
    """None where credit is not checked, or cannot be worked out for lack of a rate."""
    auction, company = auctions.load(tx, code), participants.own(tx)
    if auction.checks_credit:
        credits, last_day = (
            Credits(tx, [company], with_unpublished=False),
            secured_until(auction.product),
        )
        short = [each for each in credits.guarantees[company.id] if each.counts_until < last_day]
        with suppress(Conflict):
            return Headroom(company.eic, credits.in_auction(company.id, auction), short)
    return None


def warnings(
    credits: Credits, participant_id: int, sheets: Sequence[tuple[Auction, Sequence[Bid]]]
) -> dict[str, list[Text]]:
    """By auction, for sheets that are sent together. Each may use up credit for the later ones."""
    found: dict[str, list[Text]] = {auction.code: [] for auction, _ in sheets}
    earlier: Counter[Currency] = Counter()
    checked = (each for each in sheets if each[0].checks_credit and each[1])
    with suppress(Conflict):
        for auction, bids in sorted(checked, key=lambda each: (each[0].closes_at, each[0].code)):
            product, (available, percent) = (
                auction.product,
                credits.in_auction(participant_id, auction),
            )
            needed, shown = (
                to_secure(product, most_at_one_price(product, bids), percent),
                product.currency.shown,
            )
            if needed > available:
                found[auction.code].append(_over(shown(needed), shown(available)))
            elif needed > available - earlier[product.currency]:
                found[auction.code].append(_over_together(shown(available)))
            earlier[product.currency] += needed
    return found


def _over(needed: Text, available: Text) -> Text:
    return Text(
        "These bids need credit of {needed}, and you have {available}. Unless you add collateral, "
        "the cheapest will fall at clearing until the rest fits.",
        needed=needed,
        available=available,
    )


def _over_together(available: Text) -> Text:
    return Text(
        "Your sheets together can cost more than your credit of {available}. What the earlier "
        "auctions award may leave too little for this one.",
        available=available,
    )
