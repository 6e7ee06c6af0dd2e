"""Importing a table: with a preview, all or nothing, and safe to repeat."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial
from operator import itemgetter
from typing import NamedTuple, TypedDict

from sqlalchemy import func, select

from app.db.chain import canonical, digest
from app.db.tables.moving_in import ImportedRecord
from app.domain.access import Permission
from app.domain.approvals import Duty
from app.domain.errors import Conflict, Fault, Forbidden, Invalid, quoted
from app.domain.moving_in import ImportKind
from app.domain.text import Text
from app.formats.moving_in import StatedRow, StatedTable, read_former_table, template
from app.formats.reports import Report
from app.usecases.frame.four_eyes import Proposal, four_eyes
from app.usecases.frame.service import Call, Tx, once, query, rehearsing, staged, writing
from app.usecases.moving_in import companies, money, rights, sales
from app.usecases.moving_in.takers import Taker

_TAKERS: dict[ImportKind, type[Taker]] = {
    ImportKind.PARTICIPANTS: companies.Participants,
    ImportKind.USERS: companies.Users,
    ImportKind.BALANCE_GROUPS: companies.BalanceGroups,
    ImportKind.COLLATERAL: money.Collateral,
    ImportKind.RESULTS: sales.Results,
    ImportKind.RIGHTS: rights.Rights,
    ImportKind.OPEN_INVOICES: money.OpenInvoices,
}


class Record(TypedDict):
    row: int
    key: str
    description: Text


class Total(TypedDict):
    currency: str
    amount: int


class Outcome(TypedDict):
    """`totals` sums the collateral, the open amounts, or what rights will be billed here."""

    added: list[Record]
    already_imported: int
    totals: list[Total]
    warnings: list[Text]


class Progress(NamedTuple):
    kind: ImportKind
    imported: int
    permission: Permission


@contextmanager
def _collecting_faults(faults: list[Fault], row: StatedRow, column: str) -> Iterator[None]:
    try:
        yield
    except Invalid as refusal:
        faults += (replace(each, row=each.row or row.number) for each in refusal.faults)
    except (Conflict, Forbidden) as refusal:
        faults.append(Fault(refusal.code, refusal.detail, column, row.number))


def _digest(rows: Sequence[StatedRow]) -> str:
    """The same for the same values, whatever the rows' order or the numbers' trailing zeros."""

    def plain(value: object) -> object:
        return value.normalize() if isinstance(value, Decimal) else value

    return digest(sorted(canonical({k: plain(v) for k, v in row.values.items()}) for row in rows))


def _records(taker: Taker, faults: list[Fault]) -> Mapping[str, Sequence[StatedRow]]:
    found = defaultdict(list)
    for row in sorted(taker.table.rows, key=taker.order):
        with _collecting_faults(faults, row, taker.key_column):
            found[taker.key(row)].append(row)
    return found


def _take(tx: Tx, kind: ImportKind, table: StatedTable, first_day: date | None) -> Outcome:
    taker, faults, added = _TAKERS[kind](tx, table, first_day), list[Fault](), list[Record]()
    stored = select(ImportedRecord.key, ImportedRecord.digest).filter_by(kind=kind)
    known, records = dict(tx.session.execute(stored).all()), _records(taker, faults)
    for key, rows in records.items():
        with _collecting_faults(faults, rows[0], taker.key_column):
            if key not in known:
                added.append(Record(row=rows[0].number, key=key, description=taker.enter(rows)))
            elif known[key] != _digest(rows):
                raise _changed(key)
            else:
                taker.pass_over(rows)
    if faults:
        raise Invalid(faults)
    if keys := [each["key"] for each in added]:
        taker.finish()
        seals = [ImportedRecord(kind=kind, key=key, digest=_digest(records[key])) for key in keys]
        tx.audit("records.imported", kind, seals, count=len(keys))
    return Outcome(
        added=added,
        already_imported=len(records) - len(added),
        totals=[Total(currency=c.value, amount=n) for c, n in sorted(taker.totals.items())],
        warnings=list(dict.fromkeys([*_unread(table), *taker.warnings])),
    )


def _changed(key: str) -> Conflict:
    detail = Text(
        "{key} was imported with other values, and an import changes nothing. Put them back or "
        "remove the row, and make the change in the portal.",
        key=quoted(key),
    )
    return Conflict("imported_otherwise", detail)


def _unread(table: StatedTable) -> Iterator[Text]:
    if headings := ", ".join(map(quoted, table.unread_headings)):
        yield Text("These columns are not read: {headings}.", headings=headings)


def _read(call: Call, kind: ImportKind, data: bytes) -> StatedTable:
    call.actor.require(_TAKERS[kind].permission)
    return read_former_table(kind, data)


@staged(Permission.MOVE_IN)
def preview_import(
    call: Call, kind: ImportKind, data: bytes, first_day: date | None = None
) -> Outcome:
    """It does the import and undoes it, so that it shows exactly what that would do."""
    table = _read(call, kind, data)
    with rehearsing(call) as tx:
        outcome = _take(tx, kind, table, first_day)
    return outcome  # noqa: RET504 - the block ends by undoing itself


def _propose(tx: Tx, kind: ImportKind, data: bytes, first_day: date | None = None) -> Proposal:
    def facts(outcome: Outcome) -> list[Text]:
        return [Text.joined([each["key"], each["description"]], ": ") for each in outcome["added"]]

    title = Text("Import {kind}", kind=kind)
    return Proposal(
        title,
        [],
        [data, first_day],
        outcome=facts,
        cautions=itemgetter("warnings"),
        permission=_TAKERS[kind].permission,
    )


def _further_duty(kind: ImportKind, table: StatedTable) -> Duty | None:
    """What the office owes becomes a credit note, and can be paid out like any other."""
    rows = table.rows if kind is ImportKind.OPEN_INVOICES else ()
    return Duty.CREDIT_NOTES if any(row.values["open_amount"] < 0 for row in rows) else None


@four_eyes("import_table", Duty.IMPORTS, _propose)
@staged(Permission.MOVE_IN)
def import_table(
    call: Call, kind: ImportKind, data: bytes, first_day: date | None = None
) -> Outcome:
    """`first_day` is for rights: their earlier days stay with the former system."""
    table = _read(call, kind, data)
    with writing(call) as tx:
        tx.further_duty = _further_duty(kind, table)
        return once(tx, call.retry, partial(_take, tx, kind, table, first_day))


@query(Permission.MOVE_IN)
def list_progress(tx: Tx) -> list[Progress]:
    counted = select(ImportedRecord.kind, func.count()).group_by(ImportedRecord.kind)
    counts = dict(tx.session.execute(counted).all())
    return [Progress(kind, counts.get(kind, 0), each.permission) for kind, each in _TAKERS.items()]


@staged(Permission.MOVE_IN)
def table_template(_: Call, kind: ImportKind) -> Report:
    return template(kind)
