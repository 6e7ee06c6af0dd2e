"""Offers remunerations to the billing run, as self-billed invoices and their corrections."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.remuneration import Remuneration
from app.db.tables.rights import Right
from app.domain.invoices import IncomeAccount, Kind
from app.domain.periods import whole_month
from app.domain.text import Text
from app.usecases.billing import monthly_statements
from app.usecases.billing.due_days import statement_calendar
from app.usecases.billing.sources import BillableItem, BillingSource, PendingItem
from app.usecases.borders import offices, rulebooks
from app.usecases.frame.service import Tx
from app.usecases.remuneration import annexes, stored, valuation
from app.usecases.remuneration.annexes import Change

_NETTED = Text("It is netted on your monthly statement, and we pay you what is left.")
_PAID_OUT = Text("We pay this amount to you.")
_OWED = Text("This lowers what you have earned. You pay back whatever is left after netting.")


class _Supply(NamedTuple):
    """A holder's month on a border. It has one self-billed invoice, which later ones correct."""

    participant_id: int
    border: str
    issuer: str
    month: date


def _supplies(tx: Tx, *conditions: ColumnElement[bool]) -> dict[_Supply, list[int]]:
    """The ids of each supply's rights that have a remuneration which meets the conditions."""
    of_right = (Right.id, Right.participant_id, Right.border, Auction.rulebook_text_id)
    found = select(Remuneration.month, *of_right).join(Remuneration.right).join(Right.auction)
    in_order = found.where(*conditions).distinct().order_by(Remuneration.month, Right.id)
    issuer_of = cache(lambda key: rulebooks.stored(tx, key).billing.issuer)
    supplies = defaultdict(list)
    for month, right_id, holder, border, text_id in tx.session.execute(in_order).all():
        supplies[_Supply(holder, border, issuer_of(text_id), month)].append(right_id)
    return dict(supplies)


def _is_due(tx: Tx) -> ColumnElement[bool]:
    return Remuneration.unbilled() & (Remuneration.bill_on <= tx.today)


def _pending(tx: Tx, *conditions: ColumnElement[bool]) -> list[PendingItem]:
    """A border waits while a month of it is being worked out, since its cap is applied last."""
    supplies = _supplies(tx, _is_due(tx), *conditions)
    unfinished = {each.border for each in valuation.due(tx)} if supplies else ()
    return [
        _item(tx, supply, right_ids)
        for supply, right_ids in supplies.items()
        if supply.border not in unfinished
    ]


def _conditions_of(supply: _Supply) -> list[ColumnElement[bool]]:
    return [Right.participant_id == supply.participant_id, Remuneration.month == supply.month]


def _key(supply: _Supply) -> str:
    return "remuneration {} {} {} {}".format(*supply)


def _item(tx: Tx, supply: _Supply, right_ids: Sequence[int]) -> PendingItem:
    rows = (Remuneration.right_id.in_(right_ids), Remuneration.month == supply.month, _is_due(tx))
    return PendingItem(
        _key(supply),
        tx.session.get_one(Participant, supply.participant_id),
        partial(_describe, tx, supply, rows),
        partial(_mark_billed, tx, rows),
        partial(_reload, supply),
    )


def _reload(supply: _Supply, tx: Tx) -> PendingItem | None:
    return next(
        (each for each in _pending(tx, *_conditions_of(supply)) if each.key == _key(supply)), None
    )


def _original(tx: Tx, supply: _Supply) -> Invoice | None:
    is_billed = Remuneration.invoice_id.is_not(None)
    right_ids = _supplies(tx, is_billed, *_conditions_of(supply)).get(supply, [])
    first = select(func.min(Remuneration.invoice_id)).where(
        Remuneration.right_id.in_(right_ids), Remuneration.month == supply.month
    )
    return tx.session.get(Invoice, tx.session.scalar(first)) if right_ids else None


def _changes(tx: Tx, month: date, wanted: Sequence[ColumnElement[bool]]) -> list[Change]:
    by_key = stored.rows_by_key(tx, *wanted)
    of_rights = Remuneration.right_id.in_({key.right_id for key in by_key})
    billed = stored.totals(tx, of_rights, Remuneration.month == month, ~Remuneration.unbilled())
    return [
        Change(rows, billed[month, key].claim if (month, key) in billed else 0)
        for key, rows in sorted(by_key.items())
    ]


def _describe(
    tx: Tx, supply: _Supply, wanted: Sequence[ColumnElement[bool]]
) -> BillableItem | None:
    changes = _changes(tx, supply.month, wanted)
    if not (lines := [line for each in changes for line in annexes.lines(each)]):
        return None
    right, days = changes[0].rows[0].right, whole_month(supply.month)
    calendar = statement_calendar(tx, right.auction.rulebook)
    account = monthly_statements.Account(
        supply.participant_id, supply.issuer, right.auction.rulebook.currency
    )
    original = _original(tx, supply)
    is_credit = original is None or sum(line.net for line in lines) < 0
    if is_credit:
        due_on, nets = calendar.paid_out_by(tx.today), monthly_statements.is_to_come(tx, account)
        notes = [_NETTED if nets else _PAID_OUT]
    else:
        # It is the office's own correction, so it must not put a holder into arrears by itself.
        stated_on = monthly_statements.next_day_of(tx, account, right.auction.rulebook)
        due_on, nets = calendar.due_after(stated_on), False
        notes = [_OWED]
    if waiting := sorted({day for each in changes for day in each.rows[-1].waiting_days}):
        notes.append(
            Text(
                "These days still lack a price, and are paid later: {days}.",
                days=", ".join(waiting),
            )
        )
    words = offices.wording_of(tx, right.auction.rulebook)
    return BillableItem(
        kind=Kind.CREDIT_NOTE if is_credit else Kind.INVOICE,
        rulebook_text=right.auction.rulebook_text,
        participant=right.participant,
        border=supply.border,
        income_account=IncomeAccount.COMPENSATION,
        delivery=days,
        supplied_on=calendar.supplied_in_arrears(days.last_day, due_on),
        due_on=due_on,
        lines=lines,
        annexes=[annex for each in changes for annex in annexes.annexes(words, each)],
        original=original,
        notes=[words.stacked(each) for each in (*notes, annexes.FORMULA)],
        nets=nets,
        is_self_billed=True,
    )


def _mark_billed(tx: Tx, wanted: Sequence[ColumnElement[bool]], document: Invoice | None) -> None:
    rows = tx.session.scalars(select(Remuneration).where(*wanted).order_by(Remuneration.id)).all()
    for row in rows:
        row.invoice_id, row.needless = document.id if document else None, document is None
    if document is None:
        tx.audit("remuneration.needless", rows[0].right.cai, rows=[row.id for row in rows])


def _next_day(tx: Tx) -> date | None:
    later = (Remuneration.unbilled(), Remuneration.bill_on > tx.today)
    billed_next = tx.session.scalar(select(func.min(Remuneration.bill_on)).where(*later))
    return min(filter(None, (billed_next, valuation.next_day(tx))), default=None)


SOURCE = BillingSource(_pending, _next_day)
