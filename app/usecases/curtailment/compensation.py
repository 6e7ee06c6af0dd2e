"""What curtailed rights earn: per right, and in each month's statement."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from sqlalchemy import Select, select

from app.db.tables.auctions import Auction
from app.db.tables.curtailment import Compensation, Curtailment
from app.db.tables.rights import Right
from app.domain import curtailment as rules
from app.domain.access import Permission
from app.domain.curtailment import Cut, Order
from app.domain.money import Currency
from app.domain.periods import Period, month_end, month_start
from app.domain.product import Product
from app.domain.series import Series
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.auctions import results
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx, query


@dataclass(frozen=True, slots=True)
class Loss:
    """One right's part in one curtailment. A cut that earns nothing has the price 0.

    `beyond_invoices` is the part of `amount` that cannot be credited. Only a preview works it out.
    """

    right: Right
    cuts: Sequence[Cut]
    by_month: Mapping[date, int]
    beyond_invoices: int = 0

    @property
    def mwh(self) -> int:
        return sum(cut.mwh for cut in self.cuts)

    @property
    def amount(self) -> int:
        return sum(self.by_month.values())

    @property
    def creditable(self) -> int:
        return self.amount - self.beyond_invoices

    @property
    def currency(self) -> Currency:
        return self.right.auction.rulebook.currency


class Pricing:
    """What an order's cuts earn. MW sold after a curtailment are refunded whatever its cause."""

    def __init__(self, tx: Tx, order: Order, *, sold_since: bool) -> None:
        self._tx, self._window = tx, order.window
        self._always_pays = sold_since or not order.force_majeure
        self._by_auction: dict[int, tuple[Product, Series[int]]] = {}

    def loss_of(self, right: Right, cut_mw: Series[int]) -> Loss:
        if right.auction_id not in self._by_auction:
            self._by_auction[right.auction_id] = right.auction.product, self._prices(right.auction)
        product, prices = self._by_auction[right.auction_id]
        cuts = rules.cuts_of(cut_mw, prices)
        return Loss(right, cuts, rules.compensation_by_month(cuts, product))

    def _prices(self, auction: Auction) -> Series[int]:
        if not (self._always_pays or auction.rulebook.rights.pays_force_majeure):
            return Series.constant(self._window, 0)
        prices = auction.product.series(results.prices(self._tx, auction))
        return Series.total(self._window, prices.runs())


def rows_for(tx: Tx, curtailment: Curtailment, loss: Loss) -> list[Compensation]:
    calendar = calendar_of(tx, loss.right.direction.border)
    return [
        Compensation(
            curtailment_id=curtailment.id,
            right_id=loss.right.id,
            month=month,
            cut_rows=[
                [cut.start.isoformat(), cut.end.isoformat(), cut.mw, cut.price]
                for cut in loss.cuts
                if cut.month == month
            ],
            amount=amount,
            bill_on=calendar.after(month_end(month)) if amount else None,
        )
        for month, amount in loss.by_month.items()
    ]


def _visible(tx: Tx) -> Select[Compensation]:
    own = tx.actor.participant_id
    statement = select(Compensation).order_by(Compensation.right_id, Compensation.id)
    return statement.where(Compensation.right.has(participant_id=own)) if own else statement


def losses_in(tx: Tx, curtailment: Curtailment) -> list[Loss]:
    cuts: dict[Right, list[Cut]] = defaultdict(list)
    amounts: dict[Right, dict[date, int]] = defaultdict(lambda: defaultdict(int))
    for row in tx.session.scalars(
        _visible(tx).where(Compensation.curtailment_id == curtailment.id)
    ):
        cuts[row.right] += row.cuts
        amounts[row.right][row.month] += row.amount
    return [Loss(right, cuts[right], amounts[right]) for right in cuts]


def reversing_rows(
    tx: Tx, curtailment: Curtailment, start: datetime
) -> list[tuple[Loss, list[Compensation]]]:
    """Negative rows that leave each right with what the hours before `start` alone would earn."""
    changes = []
    for loss in losses_in(tx, curtailment):
        kept = [c._replace(end=min(c.end, start)) for c in loss.cuts if c.start < start]
        back = [c._replace(start=max(c.start, start), mw=-c.mw) for c in loss.cuts if c.end > start]
        earned = rules.compensation_by_month(kept, loss.right.auction.product)
        less = {cut.month: earned.get(cut.month, 0) - loss.by_month[cut.month] for cut in back}
        if back:
            change = Loss(loss.right, back, less)
            changes.append((change, rows_for(tx, curtailment, change)))
    return changes


@query(Permission.READ_COMPENSATION)
def compensation_statement(tx: Tx, period: Period, participant: str | None = None) -> Report:
    """Each right's amount stands beside the last of the hours from which it is computed."""
    months = Compensation.month.between(month_start(period.first_day), period.last_day)
    found = _visible(tx).where(months)
    if participant:
        found = found.where(Compensation.right.has(Right.participant.has(eic=participant)))
    report = Report(
        "compensation",
        (
            *("participant", "cai", "compensation", "currency", "start", "end", "mw", "mwh"),
            *("price", "price_hours", "curtailment", "credit_note"),
        ),
        is_ordered=True,
    )
    totals: dict[tuple[str, Currency], int] = defaultdict(int)
    for row in tx.session.scalars(found):
        auction, name = row.right.auction, row.right.participant.name
        currency, head = auction.rulebook.currency, (name, row.right.cai)
        unpaid = Text("not payable") if row.offset else None
        number = row.credit_note.number if row.credit_note else unpaid
        for count, cut in enumerate(row.cuts, 1):
            figures = (cut.mw, cut.mwh, currency.exact(cut.price), auction.product.price_hours)
            amount = currency.exact(row.amount) if count == len(row.cuts) else None
            report.add(
                *head, amount, currency, cut.start, cut.end, *figures, row.curtailment_id, number
            )
        totals[name, currency] += 0 if row.offset else row.amount
    for (name, currency), total in totals.items():
        report.add(name, Text("total"), currency.exact(total), currency, *[None] * 8)
    return report
