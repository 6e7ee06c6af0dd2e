"""What each right earns, by month of delivery, and the intervals behind that."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy import ColumnElement, and_, select

from app.db.tables.billing import Invoice
from app.db.tables.curtailment import Compensation
from app.db.tables.remuneration import RemuneratedMonth, Remuneration
from app.db.tables.rights import Right
from app.domain import remuneration as rules
from app.domain.access import Permission
from app.domain.closing import month_name
from app.domain.hours import Energy, Span, total_energy
from app.domain.periods import Period, month_start, months_of, whole_month
from app.domain.remuneration import Basis, Cause, RemunerationStatus
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.frame.service import Tx, query
from app.usecases.remuneration import claims, stored, valuation
from app.usecases.remuneration.claims import Key
from app.usecases.remuneration.rates import Rates
from app.usecases.rights import rights

_BASES = {
    Basis.SPREAD: Text("day-ahead spread"),
    Basis.DAILY_PRICE: Text("daily auction"),
    Basis.ORIGINAL_PRICE: Text("the right's own auction"),
    Basis.RESALE_PRICE: Text("auction that resold it"),
}


class _Entry(NamedTuple):
    month: date
    key: Key
    mwh: Energy
    amount: int
    status: RemunerationStatus
    waiting_days: Sequence[object] = ()
    invoice_ids: Sequence[int | None] = ()
    lost_to_cap: int = 0


def _status(amount: int, invoice_ids: Sequence[int | None]) -> RemunerationStatus:
    if not (amount or any(invoice_ids)):
        return RemunerationStatus.NOTHING_TO_PAY
    return RemunerationStatus.NOT_INVOICED if None in invoice_ids else RemunerationStatus.INVOICED


def _self_billed(tx: Tx, days: Period, own: Sequence[ColumnElement[bool]]) -> Iterator[_Entry]:
    """A month that is not worked out yet is shown as things stand, and before any cap."""
    table, rates, due = RemuneratedMonth, Rates(tx), valuation.due(tx)
    months = select(table).where(table.month.between(days.first_day, days.last_day))
    for row in tx.session.scalars(months).all():
        of_rights = Remuneration.right.has(and_(Right.on_border(row.border), *own))
        totals = stored.totals(tx, of_rights, Remuneration.month == row.month)
        if row.is_valued and (row.border, row.month) not in due:
            yield from filter(None, (_worked_out(*place, each) for place, each in totals.items()))
            continue
        for right_ids in claims.batches_of_rights(tx, row.border, row.month, *own):
            found = rights.matching(tx, Right.id.in_(right_ids))
            for key, earned, _ in claims.claims_of(tx, rates, found, row.month):
                is_late = any(day <= tx.today for day in earned.waiting_days)
                status = (
                    RemunerationStatus.LACKS_PRICES if is_late else RemunerationStatus.PROVISIONAL
                )
                billed = totals[row.month, key].invoice_ids if (row.month, key) in totals else ()
                figures = (rules.mwh_of(earned.mw_minutes), earned.amount)
                yield _Entry(row.month, key, *figures, status, earned.waiting_days, billed)


def _worked_out(month: date, key: Key, total: stored.Total) -> _Entry | None:
    """None where all of it has been taken back."""
    if not (total.mw_minutes or total.waiting_days):
        return None
    status = _status(total.amount, total.invoice_ids)
    return _Entry(
        month,
        key,
        rules.mwh_of(total.mw_minutes),
        total.amount,
        RemunerationStatus.LACKS_PRICES if total.waiting_days else status,
        total.waiting_days,
        total.invoice_ids,
        lost_to_cap=total.claim - total.amount,
    )


def _credited(tx: Tx, days: Period, own: Sequence[ColumnElement[bool]]) -> Iterator[_Entry]:
    """Compensation under the other rulebooks, which credit notes give."""
    wanted = select(Compensation).where(
        Compensation.month.between(days.first_day, days.last_day),
        Compensation.amount != 0,
        ~Compensation.offset,
        *map(Compensation.right.has, own),
    )
    grouped = defaultdict(list)
    for row in tx.session.scalars(wanted.order_by(Compensation.id)):
        key = Key(row.right_id, Cause.CURTAILMENT, row.curtailment.reference)
        grouped[row.month, key].append(row)
    for (month, key), rows in grouped.items():
        mwh = total_energy(cut.mwh for row in rows for cut in row.cuts)
        amount, notes = sum(row.amount for row in rows), [row.credit_note_id for row in rows]
        if amount:
            yield _Entry(month, key, mwh, amount, _status(amount, notes), (), notes)


@query(Permission.READ_COMPENSATION)
def remuneration_report(tx: Tx, period: Period, participant: str | None = None) -> Report:
    """A row for each right, cause and month. Its amount leaves out the days that wait."""
    days = Period(month_start(period.first_day), period.last_day)
    own = rights.owned_by(tx, participant)
    entries = [*_self_billed(tx, days, own), *_credited(tx, days, own)]
    report = Report(
        "remunerations",
        (
            *("month", "cause", "participant", "name", "cai", "reference", "mwh", "amount"),
            *("currency", "status", "waiting_days", "documents", "lost_to_cap"),
        ),
    )
    right_of = cache(partial(tx.session.get_one, Right))
    number_of = cache(lambda key: tx.session.get_one(Invoice, key).number)
    for each in sorted(entries, key=lambda each: (each.month, each.key)):
        right = right_of(each.key.right_id)
        holder, currency = right.participant, right.auction.rulebook.currency
        numbers = map(number_of, dict.fromkeys(filter(None, each.invoice_ids)))
        report.add(
            *(month_name(each.month), each.key.cause, holder.eic, holder.name, right.cai),
            *(each.key.reference or None, each.mwh, currency.exact(each.amount), currency),
            each.status,
            " ".join(map(str, each.waiting_days)) or None,
            " ".join(numbers) or None,
            currency.exact(each.lost_to_cap),
        )
    return report


@query(Permission.READ_COMPENSATION)
def remunerated_intervals(tx: Tx, period: Period, cai: str) -> Report:
    """One right's MW and prices, as things stand. Days that wait for a price are left out."""
    right, rates = rights.load(tx, cai), Rates(tx)
    columns = ("cause", "reference", "start", "end", "mw", "mwh", "price", "basis")
    report = Report(f"remuneration-{right.cai}", columns, is_ordered=True)
    rulebook = right.auction.rulebook
    if not rulebook.billing.self_billing:
        return report
    months = [each for each in months_of(period) if whole_month(each).overlaps(right.window.period)]
    for month in months:
        for (_, cause, reference), earned, _ in claims.claims_of(tx, rates, [right], month):
            for start, end, mw, price, basis in earned.runs:
                if period.start <= start < period.end:
                    figures = (mw, Span(start, end, mw).mwh, rulebook.currency.exact(price))
                    report.add(cause, reference or None, start, end, *figures, _BASES[basis])
    return report
