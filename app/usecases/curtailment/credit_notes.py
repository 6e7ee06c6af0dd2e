"""Offers the compensation of curtailments to the billing run, as credit notes."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from sqlalchemy import func, select

from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge
from app.db.tables.curtailment import Compensation
from app.db.tables.rights import Right
from app.domain.invoices import Annex, IncomeAccount, Kind, Line
from app.domain.periods import Period, local_text, month_end, month_start
from app.usecases.billing import invoices
from app.usecases.billing.due_days import billing_calendar
from app.usecases.billing.sources import BillableItem, BillingSource, PendingItem
from app.usecases.frame.service import Tx

_FORMULA = (
    "Összeg = MWh × ár / az ár óráinak száma, jogonként és korlátozásonként egyszer kerekítve.\n"
    "Amount = MWh × price / hours that the price is for, rounded once per right and curtailment."
)
# Older documents name a line's month and its right only in its detail.
_OLDER_DETAIL = re.compile(r"(?P<month>\d{4}-\d\d) · CAI (?P<cai>\S+) · No\. \d+")


def _pending(tx: Tx, participant_id: int | None) -> list[PendingItem]:
    """A month's compensation makes one credit note for each invoice that it lowers."""
    due = select(Compensation).where(
        Compensation.credit_note_id.is_(None),
        Compensation.bill_on <= tx.today,
        ~Compensation.offset,
    )
    if participant_id:
        due = due.where(Compensation.right.has(participant_id=participant_id))
    groups: dict[tuple[Invoice | None, date, Hashable], list[Compensation]] = defaultdict(list)
    for row in tx.session.scalars(due.order_by(Compensation.id)).all():
        right, charge = row.right, _charge_behind(tx, row)
        if charge and not (charge.invoice_id or charge.dropped):
            continue  # It waits for the invoice that it will lower.
        invoice_id = charge.invoice_id if charge else None
        original = tx.session.get_one(Invoice, invoice_id) if invoice_id else None
        account = (right.participant_id, right.direction.border, right.auction.rulebook_text_id)
        groups[original, row.month, account].append(row)
    return [
        PendingItem(
            f"compensation {rows[0].id}",
            rows[0].right.participant,
            partial(_describe, tx, rows, original),
            partial(_mark_billed, tx, rows),
        )
        for (original, _, _), rows in groups.items()
    ]


def _next_day(tx: Tx) -> date | None:
    waiting = (Compensation.credit_note_id.is_(None), Compensation.bill_on > tx.today)
    return tx.session.scalar(select(func.min(Compensation.bill_on)).where(*waiting))


def _revive_lapsed(tx: Tx, cancelled: Invoice) -> None:
    """Compensation that lapsed with a cancelled fee is owed again when the fee is billed again."""
    for charge in tx.session.scalars(select(Charge).where(Charge.invoice_id == cancelled.id)).all():
        lapsed = select(Compensation).where(
            Compensation.right_id == charge.right_id,
            Compensation.month.between(month_start(charge.first_day), charge.last_day),
        )
        for row in tx.session.scalars(lapsed):
            row.offset = False


def _older_lines(tx: Tx, lines: Sequence[Line]) -> list[Line]:
    def completed(line: Line) -> Line:
        if not (name := _OLDER_DETAIL.fullmatch(line.detail)):
            return line
        right = tx.session.scalars(select(Right).where(Right.cai == name["cai"])).one()
        return _with_delivery(line, right, date.fromisoformat(f"{name['month']}-01"))

    return [completed(line) for line in lines]


SOURCE = BillingSource(
    _pending, _next_day, with_delivery=_older_lines, before_reissue=_revive_lapsed
)


def _charge_behind(tx: Tx, row: Compensation) -> Charge | None:
    """The charge for a row's month. A right that was bought has none, and so no invoice."""
    covering = select(Charge).where(
        Charge.right_id == row.right_id,
        Charge.first_day <= month_end(row.month),
        Charge.last_day >= row.month,
    )
    return tx.session.scalar(covering)


def _other_instalments(tx: Tx, row: Compensation, original: Invoice) -> list[Invoice]:
    """The right's other invoices, oldest first: their own compensation is settled soonest."""
    billed = select(Charge.invoice_id).where(Charge.right_id == row.right_id)
    others = select(Invoice).where(Invoice.id.in_(billed), Invoice.id != original.id)
    return list(tx.session.scalars(others.order_by(Invoice.first_day)))


def _was_never_owed(tx: Tx, row: Compensation, original: Invoice | None) -> bool:
    """Compensation gives a fee back, so there is none where the fee was dropped or cancelled."""
    if original:
        return invoices.creditable(tx, original).is_fully_credited
    charge = _charge_behind(tx, row)
    return charge is not None and charge.dropped


def _mark_billed(tx: Tx, rows: Sequence[Compensation], credit_note: Invoice | None) -> None:
    for row in rows:
        row.credit_note_id = credit_note.id if credit_note else None
        row.offset = credit_note is None
    if credit_note is None:
        tx.audit("compensation.offset", rows[0].right.cai, rows=[row.id for row in rows])


def _describe(
    tx: Tx, rows: Sequence[Compensation], original: Invoice | None
) -> BillableItem | None:
    by_cause: dict[tuple[int, int], list[Compensation]] = defaultdict(list)
    for row in rows:
        by_cause[row.curtailment_id, row.right_id].append(row)
    causes = [own for own in by_cause.values() if sum(row.amount for row in own)]
    if not causes or _was_never_owed(tx, rows[0], original):
        return None
    right, month = rows[0].right, rows[0].month
    nets = right.auction.rulebook.rights.nets_compensation
    return BillableItem(
        kind=Kind.CREDIT_NOTE,
        rulebook_text=right.auction.rulebook_text,
        participant=right.participant,
        border=right.direction.border,
        income_account=IncomeAccount.COMPENSATION,
        delivery=Period(month, month_end(month)),
        supplied_on=month_end(month),
        due_on=billing_calendar(tx, right.auction.rulebook, right.direction.border).due_after(
            tx.today
        ),
        lines=[_line(own) for own in causes],
        annexes=[_annex(own) for own in causes],
        original=original,
        instalments=_other_instalments(tx, rows[0], original) if original else (),
        notes=[
            "A következő számlába beszámítjuk.\nIt is netted against your next invoice."
            if nets
            else "Az összeget átutaljuk.\nWe pay this amount to you.",
            _FORMULA,
        ],
        nets=nets,
    )


def _line(rows: Sequence[Compensation]) -> Line:
    right, way = rows[0].right, " → ".join(rows[0].right.direction)
    line = Line(
        f"Kapacitáskorlátozás ellentételezése, {way}",
        f"Compensation for curtailed capacity, {way}",
        f"{rows[0].month:%Y-%m} · CAI {right.cai} · No. {rows[0].curtailment_id}",
        sum(row.mwh for row in rows),
        "MWh",
        None,
        -sum(row.amount for row in rows),
    )
    return _with_delivery(line, right, rows[0].month)


def _with_delivery(line: Line, right: Right, month: date) -> Line:
    return replace(
        line,
        cai=right.cai,
        mwh=-line.quantity,
        delivery=Period(month, month_end(month)),
        direction="-".join(right.direction),
        timeframe=right.auction.timeframe.value,
    )


def _annex(rows: Sequence[Compensation]) -> Annex:
    auction = rows[0].right.auction
    shown, hours = auction.rulebook.currency.grouped, str(auction.product.price_hours)
    cuts = [
        [
            f"{local_text(c.start)} –\n{local_text(c.end)}",
            str(c.mw),
            str(c.mwh),
            shown(c.price),
            hours,
        ]
        for row in rows
        for c in row.cuts
    ]
    columns = ("Időszak / Time", "MW", "MWh", "Ár / Price", "Az ár órái / Its hours")
    return Annex(f"CAI {rows[0].right.cai} · No. {rows[0].curtailment_id}", columns, cuts)
