"""What companies have won, at what price, and on which invoice it stands."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import defer, lazyload

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge, VoidedFee
from app.db.tables.rights import LedgerEntry, Right
from app.domain import rights as ledger
from app.domain.access import Permission
from app.domain.billing import AwardBilling
from app.domain.hours import Energy, total_energy
from app.domain.life_cycle import Stage
from app.domain.periods import DAY, Period, day_of, months_of, whole_month
from app.domain.product import Product
from app.domain.rights import EntryKind
from app.usecases.auctions import auctions, results
from app.usecases.frame.service import Tx, query
from app.usecases.rights import rights

# A result stays on the home page over a long weekend. Its gate was at most this long before it.
_SHOWN_FOR, _GATE_WITHIN = 4 * DAY, 31 * DAY


@dataclass(frozen=True, slots=True)
class AwardFilter:
    """`period` selects by delivery."""

    period: Period
    border: str | None = None
    auction: str | None = None
    participant: str | None = None


class Billed(NamedTuple):
    """An award, or one instalment of it, and how far its billing has come."""

    days: Period
    amount: int
    status: AwardBilling
    invoice: Invoice | None = None
    # What an annulment has taken back of a charge that is billed all the same.
    annulled: int = 0

    def payable(self, amount: int, annulled: int = 0) -> int:
        """What is owed for a part of it. Nothing is, if it was dropped before its invoice."""
        return 0 if self.status is AwardBilling.DROPPED else amount - annulled


class Part(NamedTuple):
    """An interval that was won, or an instalment of a band."""

    start: datetime
    end: datetime
    mw: int
    price: int
    amount: int
    billed: Billed
    annulled: int


@dataclass(frozen=True)
class Won:
    """A right as it was awarded, with `mw` and `prices` for each interval.

    Of a band that is billed in instalments, `billed` has those in the period that was asked for.
    """

    right: Right
    product: Product
    mw: Sequence[int]
    prices: Sequence[int]
    billed: Sequence[Billed]

    @property
    def amount(self) -> int:
        return sum(each.amount for each in self.billed)

    @property
    def annulled(self) -> int:
        return sum(each.annulled for each in self.billed)

    @property
    def payable(self) -> int:
        return sum(each.payable(each.amount, each.annulled) for each in self.billed)

    @property
    def prices_paid(self) -> list[int]:
        return [price for mw, price in zip(self.mw, self.prices, strict=True) if mw]

    @cached_property
    def mwh(self) -> Energy:
        return total_energy(
            self.product.mwh(enumerate(self.mw, 1), each.days) for each in self.billed
        )

    def parts(self) -> Iterator[Part]:
        if self.product.is_band:
            for each in self.billed:
                days = each.days
                yield Part(
                    days.start,
                    days.end,
                    self.mw[0],
                    self.prices[0],
                    each.amount,
                    each,
                    each.annulled,
                )
            return
        (billed,), voided = self.billed, self.right.auction.voided
        pairs = list(zip(self.mw, self.prices, strict=True))
        amounts = zip(pairs, self.product.shares_of_total(pairs), strict=True)
        for position, ((mw, price), amount) in enumerate(amounts, 1):
            if mw:
                window = self.product.window(position)
                is_void = billed.annulled and voided and voided.start <= window.start
                yield Part(
                    window.start, window.end, mw, price, amount, billed, amount if is_void else 0
                )


def won_by(tx: Tx, wanted: AwardFilter) -> list[Won]:
    chosen = rights.selection(tx, wanted.auction, wanted.participant, wanted.border, wanted.period)
    return _won(tx, chosen, wanted.period)


def _won(tx: Tx, conditions: list[ColumnElement[bool]], period: Period | None) -> list[Won]:
    """In the order of delivery. A right that was bought is no award."""
    awarded = select(LedgerEntry.id).where(
        LedgerEntry.right_id == Right.id, LedgerEntry.kind == EntryKind.WON
    )
    conditions = [*conditions, awarded.exists()]
    views = rights.listed(tx, conditions)
    products = {auction.code: auction.product for auction in {v.right.auction for v in views}}
    figures, billed = (
        results.figures_of(tx, list(products), annulled=True),
        _billed(tx, conditions, period),
    )
    found = []
    for view in sorted(views, key=lambda view: (view.right.start, view.right.cai)):
        right, product = view.right, products[view.right.auction.code]
        lots = (entry.lot for entry in view.entries if entry.kind is EntryKind.WON)
        held = ledger.held(product.delivery, lots)
        # An imported band is held only from the day of its takeover.
        mw = [held.at(max(product.window(n).start, right.start)) for n in product.intervals]
        prices = [each.price for each in figures[right.auction.code]]
        own = [Billed(product.period.whole_days, 0, AwardBilling.NOTHING_TO_PAY)]
        if product.total(zip(mw, prices, strict=True)):
            own = _with_free_months(billed.get(right.id, []), product.period.whole_days, period)
        found.append(Won(right, product, mw, prices, own))
    return found


def _with_free_months(billed: list[Billed], sold: Period, asked: Period | None) -> list[Billed]:
    """An instalment that rounds to nothing has no charge."""
    if billed and billed[0].days == sold:
        return billed
    charged = {each.days: each for each in billed}
    months = map(whole_month, months_of(sold.within(asked or sold)))
    return [charged.get(month, Billed(month, 0, AwardBilling.NOTHING_TO_PAY)) for month in months]


def _billed(
    tx: Tx, of_rights: Sequence[ColumnElement[bool]], period: Period | None
) -> Mapping[int, list[Billed]]:
    wanted: list[ColumnElement[bool]] = [Charge.right_id.in_(select(Right.id).where(*of_rights))]
    if period:
        wanted += [Charge.last_day >= period.first_day, Charge.first_day <= period.last_day]
    named = select(Invoice).where(Invoice.id.in_(select(Charge.invoice_id).where(*wanted)))
    invoices: dict[int | None, Invoice] = {each.id: each for each in tx.session.scalars(named)}
    charges = select(Charge).where(*wanted).options(lazyload(Charge.right), defer(Charge.awarded))
    found: dict[int, list[Billed]] = defaultdict(list)
    sums = select(VoidedFee.charge_id, func.sum(VoidedFee.amount)).join(Charge).where(*wanted)
    voided = {
        key: int(total) for key, total in tx.session.execute(sums.group_by(VoidedFee.charge_id))
    }
    for charge in tx.session.scalars(charges.order_by(Charge.first_day)):
        invoice = invoices.get(charge.invoice_id)
        state = invoice.receivable.payment_state(tx.today) if invoice else None
        status = AwardBilling.of(state, is_dropped=charge.dropped)
        if charge.billed_formerly and not charge.dropped:
            status = AwardBilling.BILLED_FORMERLY
        days = Period(charge.first_day, charge.last_day)
        found[charge.right_id].append(
            Billed(days, charge.amount, status, invoice, voided.get(charge.id, 0))
        )
    return found


@query(Permission.READ_AWARDS)
def list_awards(tx: Tx, wanted: AwardFilter) -> list[Won]:
    return won_by(tx, wanted)


class LatestAwards(NamedTuple):
    """`lost` names the auctions in which the company's bids won nothing."""

    published_on: date
    won: Sequence[Won]
    lost: Sequence[str]


@query(Permission.READ_BIDS)
def latest_awards(tx: Tx) -> LatestAwards | None:
    """Of the last day that had a result for the company, if that day is recent."""
    recent = select(Auction.code, Auction.finished_at).where(
        Auction.closes_at > tx.now - _GATE_WITHIN,
        Auction.finished_at > tx.now - _SHOWN_FOR,
        Auction.stage == Stage.PUBLISHED,
        auctions.has_bids_of(tx.actor.company_id),
    )
    days = {code: day_of(at) for code, at in tx.session.execute(recent) if at}
    if not days:
        return None
    last_day = max(days.values())
    codes = {code for code, day in days.items() if day == last_day}
    in_these = Right.auction_id.in_(select(Auction.id).where(Auction.code.in_(codes)))
    won = _won(tx, [in_these, *rights.owned_by(tx, None)], None)
    return LatestAwards(last_day, won, sorted(codes - {each.right.auction.code for each in won}))
