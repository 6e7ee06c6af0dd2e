"""What curtailed rights earn: per right, and in each month's statement."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache

from sqlalchemy import Select, select

from app.db.bulk import SealedRows, Values
from app.db.tables.auctions import Auction
from app.db.tables.curtailment import Compensation, Curtailment
from app.db.tables.rights import Right
from app.domain import curtailment as rules
from app.domain import remuneration
from app.domain.access import Permission
from app.domain.curtailment import Cut, Order
from app.domain.hours import Energy, Window, total_energy
from app.domain.money import Currency
from app.domain.periods import Period, month_end, month_start, whole_month
from app.domain.product import Product
from app.domain.series import Series
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.auctions import results
from app.usecases.borders import rulebooks
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx, query
from app.usecases.remuneration.claims import CutTerms
from app.usecases.remuneration.rates import Rates
from app.usecases.rights import rights


@dataclass(frozen=True, slots=True)
class Loss:
    """One right's part in one curtailment. A cut that earns nothing has the price 0.

    `beyond_invoices` is the part of `amount` that cannot be credited. Only a preview works it out.

    Where it is self-billed, `remuneration` has its prices: its cuts have none, and nothing of
    `by_month` is stored. That leaves out the `waiting_days`, which lack a day-ahead price.
    """

    right: Right
    cuts: Sequence[Cut]
    by_month: Mapping[date, int]
    beyond_invoices: int = 0
    waiting_days: Sequence[date] = ()
    is_at_spread: bool = False

    @property
    def is_self_billed(self) -> bool:
        return self.right.auction.rulebook.billing.self_billing

    @property
    def mwh(self) -> Energy:
        return total_energy(cut.mwh for cut in self.cuts)

    @property
    def amount(self) -> int:
        return sum(self.by_month.values())

    @property
    def whole_amount(self) -> int | None:
        return None if self.waiting_days else self.amount

    @property
    def creditable(self) -> int | None:
        return None if self.waiting_days else self.amount - self.beyond_invoices

    @property
    def currency(self) -> Currency:
        return self.right.auction.rulebook.currency


def _self_billed(rates: Rates, terms: CutTerms, right: Right, cuts: Sequence[Cut]) -> Loss:
    by_month, waiting_days = {}, list[date]()
    for month in dict.fromkeys(cut.month for cut in cuts):
        cut_mw = Series.total(Window.of(whole_month(month)), (cut[:3] for cut in cuts))
        earned = remuneration.earned(cut_mw, terms.rates(rates, right, month))
        by_month[month] = earned.amount
        waiting_days += earned.waiting_days
    return Loss(right, cuts, by_month, 0, waiting_days, terms.is_at_spread(right))


class Pricing:
    """What an order's cuts earn. MW sold after a curtailment are refunded whatever its cause."""

    def __init__(self, tx: Tx, order: Order, entered_at: datetime) -> None:
        self._tx, self._window, self._rates = tx, order.reach, Rates(tx)
        self._force_majeure, self._entered_at = order.force_majeure, entered_at
        self._by_auction: dict[int, tuple[Product, Series[int]]] = {}

    def loss_of(self, right: Right, cut_mw: Series[int]) -> Loss:
        terms = CutTerms(self._force_majeure, right.sold_at > self._entered_at)
        if right.auction.rulebook.billing.self_billing:
            cuts = rules.cuts_of(cut_mw, Series.constant(self._window, 0))
            return _self_billed(self._rates, terms, right, cuts)
        if right.auction_id not in self._by_auction:
            paid = self._prices(right.auction, terms)
            self._by_auction[right.auction_id] = right.auction.product, paid
        product, prices = self._by_auction[right.auction_id]
        cuts = rules.cuts_of(cut_mw, prices)
        return Loss(right, cuts, rules.compensation_by_month(cuts, product))

    def _prices(self, auction: Auction, terms: CutTerms) -> Series[int]:
        if not terms.is_paid(auction):
            return Series.constant(self._window, 0)
        prices = auction.product.series(results.prices(self._tx, auction))
        return Series.total(self._window, prices.runs())


def rows_for(tx: Tx, losses: Sequence[Loss]) -> list[Values]:
    """The `Compensation` of each right and month, still without its curtailment's id."""

    @cache
    def bill_on(border: str, month: date) -> date:
        return calendar_of(tx, border).after(month_end(month))

    rows = []
    for loss in losses:
        border, cut_rows = loss.right.direction.border, defaultdict(list)
        for cut in loss.cuts:
            cut_rows[cut.month].append([cut.start.isoformat(), cut.end.isoformat(), *cut[2:]])
        credited = dict.fromkeys(loss.by_month, 0) if loss.is_self_billed else loss.by_month
        rows += [
            {
                "right_id": loss.right.id,
                "month": month,
                "cut_rows": cut_rows[month],
                "amount": amount,
                "bill_on": bill_on(border, month) if amount else None,
                "credit_note_id": None,
                "offset": False,
            }
            for month, amount in credited.items()
        ]
    return rows


def owed_under(curtailment: Curtailment, rows: Sequence[Values]) -> SealedRows:
    return {Compensation: [row | {"curtailment_id": curtailment.id} for row in rows]}


def _visible(tx: Tx) -> Select[Compensation]:
    own = tx.actor.participant_id
    statement = select(Compensation).order_by(Compensation.right_id, Compensation.id)
    return statement.where(Compensation.right.has(participant_id=own)) if own else statement


def losses_in(tx: Tx, curtailment: Curtailment) -> list[Loss]:
    table, own = Compensation, _visible(tx).where(Compensation.curtailment_id == curtailment.id)
    cuts: dict[int, list[Cut]] = defaultdict(list)
    amounts: dict[int, dict[date, int]] = defaultdict(lambda: defaultdict(int))
    figures = own.with_only_columns(table.right_id, table.month, table.cut_rows, table.amount)
    for right_id, month, cut_rows, amount in tx.session.execute(figures):
        cuts[right_id] += table.cuts_in(cut_rows)
        amounts[right_id][month] += amount
    is_cut = Right.id.in_(own.with_only_columns(table.right_id).order_by(None))
    found = rights.matching(tx, is_cut, holders=True)
    rates = Rates(tx)
    return [
        _self_billed(rates, CutTerms.of(curtailment, right), right, cuts[right.id])
        if right.auction.rulebook.billing.self_billing
        else Loss(right, cuts[right.id], amounts[right.id])
        for right in found
    ]


def undone_from(tx: Tx, curtailment: Curtailment, start: datetime) -> list[Loss]:
    """Negative losses that leave each right with what the hours before `start` alone would earn."""
    changes, rates = [], Rates(tx)
    for loss in losses_in(tx, curtailment):
        kept = [c._replace(end=min(c.end, start)) for c in loss.cuts if c.start < start]
        back = [Cut(max(c.start, start), c.end, -c.mw, c.price) for c in loss.cuts if c.end > start]
        if loss.is_self_billed:
            terms = CutTerms.of(curtailment, loss.right)
            changes += [_self_billed(rates, terms, loss.right, back)] if back else []
            continue
        earned = rules.compensation_by_month(kept, loss.right.auction.product) if kept else {}
        months = dict.fromkeys(cut.month for cut in back)
        if less := {month: earned.get(month, 0) - loss.by_month[month] for month in months}:
            changes.append(Loss(loss.right, back, less))
    return changes


@query(Permission.READ_COMPENSATION)
def compensation_statement(tx: Tx, period: Period, participant: str | None = None) -> Report:
    """Each right's amount stands beside the last of the hours from which it is computed.

    What is self-billed is not in it, but among the remunerations.
    """
    months = Compensation.month.between(month_start(period.first_day), period.last_day)
    self_billed = rulebooks.stored_ids(tx, lambda each: each.billing.self_billing)
    is_remunerated = Right.auction.has(Auction.rulebook_text_id.in_(self_billed))
    found = _visible(tx).where(months, ~Compensation.right.has(is_remunerated))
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
