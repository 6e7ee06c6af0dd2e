"""Offers the compensation of curtailments to the billing run, as credit notes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Select,
    SQLColumnExpression,
    bindparam,
    extract,
    func,
    select,
)
from sqlalchemy.orm import aliased, lazyload, load_only

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge
from app.db.tables.curtailment import Compensation
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.curtailment import Cut
from app.domain.hours import total_energy
from app.domain.invoices import Annex, IncomeAccount, Kind, Line
from app.domain.periods import Period, local_text, month_end, month_start
from app.domain.text import Text, Wording
from app.translations import line_names
from app.usecases.billing import invoices
from app.usecases.billing.due_days import billing_calendar
from app.usecases.billing.sources import BillableItem, BillingSource, PendingItem
from app.usecases.borders import offices
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.service import Tx

_FORMULA = Text(
    "Amount = MWh × price / hours that the price is for, rounded once per right and curtailment."
)
# Older documents name a line's month and its right only in its detail.
_OLDER_DETAIL = re.compile(r"(?P<month>\d{4}-\d\d) · CAI (?P<cai>\S+) · No\. \d+")


class _Note(NamedTuple):
    """A month's compensation makes one credit note for each invoice that it lowers."""

    participant_id: int
    border: str
    rulebook_text_id: int
    month: date
    original_id: int | None


class _Row(NamedTuple):
    """A compensation, with what was charged for its right and month."""

    curtailment_id: int
    right_id: int
    amount: int
    cuts: list[Cut]
    was_fee_dropped: bool


def _month_number(day: SQLColumnExpression[date]) -> ColumnElement[int]:
    return extract("year", day) * 12 + extract("month", day)


def _all_due(is_uncredited: ColumnElement[bool]) -> Select[*tuple[Any, ...]]:
    """The key and the `_Note` of each row to credit by the parameter `today`.

    A row waits for the invoice that it will lower. A right that was bought has no charge, and so
    no invoice.
    """
    own = aliased(Charge)
    charge_behind = select(func.min(own.id)).where(
        own.right_id == Compensation.right_id,
        _month_number(own.first_day) <= _month_number(Compensation.month),
        own.last_day >= Compensation.month,
    )
    return (
        select(
            Compensation.id,
            Right.participant_id,
            Right.border,
            Auction.rulebook_text_id,
            Compensation.month,
            Charge.invoice_id,
        )
        .join(Compensation.right)
        .join(Right.auction)
        .outerjoin(Charge, Charge.id == charge_behind.correlate(Compensation).scalar_subquery())
        .where(
            is_uncredited,
            Compensation.bill_on <= bindparam("today"),
            ~Compensation.offset,
            Charge.id.is_(None) | ~Charge.unbilled(),
        )
    )


def _all_notes() -> Select[*tuple[Any, ...]]:
    """The key of each `_Note`'s first row, and the note. The database groups, to bound memory."""
    key, *note = _all_due(Compensation.credit_note_id.is_(None)).subquery().c
    return select(func.min(key), *note).group_by(*note).order_by(func.min(key))


_NOTES = _all_notes()
# The month and the credit note are compared as expressions, so that the search starts from the
# company's rights. SQLite would use those columns' indexes, and read every company's rows.
_ROWS_OF_NOTE = _all_due(func.coalesce(Compensation.credit_note_id, 0) == 0).where(
    Right.participant_id == bindparam("participant_id"),
    Right.border == bindparam("border"),
    Auction.rulebook_text_id == bindparam("rulebook_text_id"),
    _month_number(Compensation.month) == bindparam("month_number"),
    # No invoice has the id 0.
    func.coalesce(Charge.invoice_id, 0) == bindparam("invoice_id"),
)


def _rows_of(tx: Tx, note: _Note, *columns: Any) -> Select[*tuple[Any, ...]]:
    values = {**note._asdict(), "invoice_id": note.original_id or 0, "today": tx.today}
    values["month_number"] = note.month.year * 12 + note.month.month
    return _ROWS_OF_NOTE.with_only_columns(*columns).params(values)


def _pending(tx: Tx) -> list[PendingItem]:
    found = tx.session.execute(_NOTES, {"today": tx.today})
    notes = {first_id: _Note(*note) for first_id, *note in found}
    if not notes:
        return []
    owed = Participant.id.in_({note.participant_id for note in notes.values()})
    companies = {each.id: each for each in tx.session.scalars(select(Participant).where(owed))}
    return [
        _pending_item(tx, note, first_id, companies[note.participant_id])
        for first_id, note in notes.items()
    ]


def _reload(note: _Note, tx: Tx) -> PendingItem | None:
    first_id = tx.session.scalar(_rows_of(tx, note, func.min(Compensation.id)))
    if first_id is None:
        return None
    return _pending_item(tx, note, first_id, tx.session.get_one(Participant, note.participant_id))


def _pending_item(tx: Tx, note: _Note, first_id: int, company: Participant) -> PendingItem:
    return PendingItem(
        f"compensation {first_id}",
        company,
        partial(_describe, tx, note),
        partial(_mark_billed, tx, note),
        partial(_reload, note),
    )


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


def _other_instalments(tx: Tx, row: _Row, original: Invoice) -> list[Invoice]:
    """The right's other invoices, oldest first: their own compensation is settled soonest."""
    billed = select(Charge.invoice_id).where(Charge.right_id == row.right_id)
    others = select(Invoice).where(Invoice.id.in_(billed), Invoice.id != original.id)
    return list(tx.session.scalars(others.order_by(Invoice.first_day)))


def _was_never_owed(tx: Tx, row: _Row, original: Invoice | None) -> bool:
    """Compensation gives a fee back, so there is none where the fee was dropped or cancelled."""
    if original:
        return invoices.creditable(tx, original).is_fully_credited
    return row.was_fee_dropped


def _mark_billed(tx: Tx, note: _Note, credit_note: Invoice | None) -> None:
    """Through loaded rows, since the audit chain watches these columns."""
    changing = load_only(Compensation.credit_note_id, Compensation.offset, Compensation.right_id)
    own = _rows_of(tx, note, Compensation).options(changing, lazyload("*"))
    rows = tx.session.scalars(own.order_by(Compensation.id)).all()
    credit_note_id = credit_note.id if credit_note else None
    with in_bulk(tx) as bulk:
        for row in rows:
            bulk.change(row, credit_note_id=credit_note_id, offset=credit_note is None)
    if credit_note is None:
        tx.audit("compensation.offset", rows[0].right.cai, rows=[row.id for row in rows])


def _load_rows(tx: Tx, note: _Note) -> list[_Row]:
    stored = (Compensation.curtailment_id, Compensation.right_id, Compensation.amount)
    own = _rows_of(tx, note, *stored, Compensation.cut_rows, Charge.dropped)
    return [
        _Row(curtailment_id, right_id, amount, Compensation.cuts_in(cut_rows), bool(dropped))
        for curtailment_id, right_id, amount, cut_rows, dropped in tx.session.execute(
            own.order_by(Compensation.id)
        )
    ]


def _describe(tx: Tx, note: _Note) -> BillableItem | None:
    rows, month = _load_rows(tx, note), note.month
    original = tx.session.get_one(Invoice, note.original_id) if note.original_id else None
    by_cause: dict[tuple[int, int], list[_Row]] = defaultdict(list)
    for row in rows:
        by_cause[row.curtailment_id, row.right_id].append(row)
    causes = [own for own in by_cause.values() if sum(row.amount for row in own)]
    if not causes or _was_never_owed(tx, rows[0], original):
        return None
    named = select(Right).where(Right.id.in_({row.right_id for row in rows}))
    rights = {each.id: each for each in tx.session.scalars(named)}
    right = rights[rows[0].right_id]
    nets = right.auction.rulebook.rights.nets_compensation
    words = offices.wording_of(tx, right.auction.rulebook)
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
        lines=[_line(own, rights[own[0].right_id], month) for own in causes],
        annexes=[_annex(words, own, rights[own[0].right_id]) for own in causes],
        original=original,
        instalments=_other_instalments(tx, rows[0], original) if original else (),
        notes=[
            words.stacked(Text("It is netted against your next invoice."))
            if nets
            else words.stacked(Text("We pay this amount to you.")),
            words.stacked(_FORMULA),
        ],
        nets=nets,
    )


def _line(rows: Sequence[_Row], right: Right, month: date) -> Line:
    way = right.direction.arrow
    line = Line(
        *line_names(Text("Compensation for curtailed capacity, {way}", way=way)),
        f"{month:%Y-%m} · CAI {right.cai} · No. {rows[0].curtailment_id}",
        total_energy(cut.mwh for row in rows for cut in row.cuts),
        "MWh",
        None,
        -sum(row.amount for row in rows),
    )
    return _with_delivery(line, right, month)


def _with_delivery(line: Line, right: Right, month: date) -> Line:
    return replace(
        line,
        cai=right.cai,
        mwh=-line.quantity,
        delivery=Period(month, month_end(month)),
        direction=right.direction.corridor,
        timeframe=right.auction.timeframe.value,
    )


def _annex(words: Wording, rows: Sequence[_Row], right: Right) -> Annex:
    auction = right.auction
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
    columns = (words(Text("Period")), "MW", "MWh", words(Text("Price")), words(Text("Its hours")))
    return Annex(f"CAI {right.cai} · No. {rows[0].curtailment_id}", columns, cuts)
