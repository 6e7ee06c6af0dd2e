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
from app.domain.product import Product
from app.domain.rulebook import Rulebook
from app.domain.sheets import most_at_one_price
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.credit import notices
from app.usecases.credit.exposure import Credits, any_result
from app.usecases.frame.service import Tx, query
from app.usecases.participants import participants


class CreditView(NamedTuple):
    """`suspend_from` is set while the participant is under notice of a shortfall."""

    participant: Participant
    line: CreditLine
    guarantees: Sequence[Guarantee]
    suspend_from: date | None


def _views(tx: Tx, companies: Sequence[Participant], last_day: date | None) -> list[CreditView]:
    credits = Credits(tx, companies, any_result if tx.actor.may(Permission.REVIEW) else None)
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
    """A company's credit in one auction. `short_guarantees` end too soon to count in it."""

    eic: str
    credit: Credit
    short_guarantees: Sequence[Guarantee]


@query(Permission.READ_BIDS)
def get_headroom(tx: Tx, code: str) -> Headroom | None:
    """None where credit is not checked, or cannot be worked out for lack of a rate."""
    auction, company = auctions.load(tx, code), participants.own(tx)
    if auction.checks_credit:
        credits, last_day = Credits(tx, [company]), secured_until(auction.product)
        short = [each for each in credits.guarantees[company.id] if each.counts_until < last_day]
        with suppress(Conflict):
            return Headroom(company.eic, credits.in_auction(company.id, auction), short)
    return None


def warnings(
    credits: Credits, participant_id: int, sheets: Sequence[tuple[Auction, Sequence[Bid]]]
) -> dict[str, list[Text]]:
    """Credit warnings by auction. A sheet may use up credit that those with later gates need."""
    found: dict[str, list[Text]] = {auction.code: [] for auction, _ in sheets}
    earlier: Counter[Currency] = Counter()
    checked = ((auction, bids) for auction, bids in sheets if auction.checks_credit and bids)
    with suppress(Conflict):
        for auction, bids in sorted(checked, key=lambda each: (each[0].closes_at, each[0].code)):
            credit, currency = credits.in_auction(participant_id, auction), auction.product.currency
            needed = _credit_needed(auction.product, bids, credit)
            if needed > credit.available:
                found[auction.code].append(_warning_over_credit(currency, needed, credit))
            elif needed > credit.available - earlier[currency]:
                found[auction.code].append(
                    _warning_over_credit_together(currency.shown(credit.available))
                )
            earlier[currency] += needed
    return found


def own_warnings(tx: Tx, sheets: Sequence[tuple[Auction, Sequence[Bid]]]) -> dict[str, list[Text]]:
    """`warnings` for the actor's company, where its credit is not loaded yet."""
    company = participants.own(tx)
    return warnings(Credits(tx, [company]), company.id, sheets)


def standing_warnings(
    tx: Tx, rulebook: Rulebook, product: Product, bids: Sequence[Bid]
) -> list[Text]:
    """Warns if the actor's standing bids, over their ordinary period, exceed today's credit."""
    company = participants.own(tx)
    with suppress(Conflict):
        credit = Credits(tx, [company]).under(company.id, rulebook, None)
        if (needed := _credit_needed(product, bids, credit)) > credit.available:
            return [_warning_over_credit(product.currency, needed, credit)]
    return []


def _credit_needed(product: Product, bids: Sequence[Bid], credit: Credit) -> int:
    return to_secure(product, most_at_one_price(product, bids), credit.vat_percent)


def _warning_over_credit(currency: Currency, needed: int, credit: Credit) -> Text:
    if credit.available < 0:
        return Text(
            "Your credit is {available}. While it is below 0, no bid counts, even at a price of 0. "
            "Add collateral.",
            available=currency.shown(credit.available),
        )
    return Text(
        "With VAT, these bids need credit of {needed}, and you have {available}. Unless you add "
        "collateral, the cheapest will fall at clearing until the rest fits.",
        needed=currency.shown(needed),
        available=currency.shown(credit.available),
    )


def _warning_over_credit_together(available: Text) -> Text:
    return Text(
        "Your sheets together can cost more than your credit of {available}. What the earlier "
        "auctions award may leave too little for this one.",
        available=available,
    )
