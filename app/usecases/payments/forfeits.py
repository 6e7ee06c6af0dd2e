"""Taking back the future hours of rights that were not paid for."""

from collections.abc import Sequence
from datetime import datetime
from typing import TypedDict

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge
from app.db.tables.rights import LedgerEntry, Right
from app.domain import rights as ledger
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.periods import HOUR, at, local_text
from app.domain.rights import EntryKind, Lot
from app.domain.text import Text
from app.usecases.billing import invoices
from app.usecases.capacity import capacity
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.payments import debts
from app.usecases.rights import rights


class Forfeited(TypedDict):
    mwh: int
    dropped_instalments: int


def _at_stake(tx: Tx, invoice: Invoice) -> list[tuple[Right, Window]]:
    rulebook = invoice.rulebook
    if rulebook.arrears.forfeit_takes == "rulebook_rights":
        own = select(Right).where(
            Right.participant_id == invoice.participant_id, Right.end > tx.now
        )
        found = [r for r in tx.session.scalars(own) if r.auction.rulebook.id == rulebook.id]
        return [(right, Window(right.start, right.end)) for right in found]
    billed = select(Charge).where(Charge.invoice_id == invoice.id)
    found = list(dict.fromkeys(charge.right for charge in tx.session.scalars(billed)))
    if rulebook.arrears.forfeit_takes == "invoiced_months":
        return [(right, Window.of(invoice.delivery)) for right in found]
    return [(right, Window(right.start, right.end)) for right in found]


@command(Permission.RUN_AUCTIONS)
def forfeit_rights(tx: Tx, invoice_id: int) -> Forfeited:
    """Issued invoices stay owed. Instalments not yet issued are dropped with their months."""
    invoice = invoices.load(tx, invoice_id)
    first_day = debts.arrear_of(tx, invoice).forfeit_from
    if invoice.forfeited_at or invoice.open_amount <= 0 or first_day is None:
        raise Conflict(
            "nothing_to_forfeit",
            Text("No rights can be forfeited for {number}.", number=invoice.number),
        )
    if tx.today < first_day:
        raise Conflict(
            "too_early",
            Text(
                "Rights can be forfeited for {number} from {first_day}.",
                number=invoice.number,
                first_day=first_day,
            ),
        )
    start = tx.now.replace(minute=0, second=0, microsecond=0) + HOUR
    entries: list[LedgerEntry] = []
    dropped: list[Charge] = []
    covered, freed = [], []
    for right, whole in _at_stake(tx, invoice):
        if whole.end > start:
            window, lots = Window(max(whole.start, start), whole.end), rights.lots_of(tx, right)
            taken = map(Lot.negated, ledger.cheapest(window, lots, ledger.held(window, lots)))
            entries += rights.entries_for(tx, right, EntryKind.FORFEITED, taken, invoice.number)
            covered.append([right.id, window.start.isoformat(), window.end.isoformat()])
            dropped += _drop_instalments(tx, right, window)
            freed.append((right.direction, right.auction.period))
    invoice.forfeited_at, invoice.forfeited_rows = tx.now, covered
    mwh = sum(-each.mw * len(Window(each.start, each.end)) for each in entries)
    tx.audit("rights.forfeited", invoice.number, entries, dropped=[each.id for each in dropped])
    for direction, period in freed:
        capacity.recheck(tx, direction, period)
    body = Text(
        "Invoice {number} is unpaid, so {mwh} MWh of your rights from {start} on are "
        "forfeited ({article}). Issued invoices stay owed.",
        number=invoice.number,
        mwh=mwh,
        start=local_text(start),
        article=invoice.rulebook.article("forfeit"),
    )
    messages.tell(tx, [invoice.participant_id], Topic.BILLING, Text("Rights forfeited"), body)
    return {"mwh": mwh, "dropped_instalments": len(dropped)}


def _drop_instalments(tx: Tx, right: Right, window: Window) -> list[Charge]:
    """Only paid months can be transferred, so a month not yet billed is forfeited whole."""
    unbilled = select(Charge).where(
        Charge.right_id == right.id, Charge.unbilled(), Charge.instalment > 0
    )
    dropped = [
        charge
        for charge in tx.session.scalars(unbilled)
        if window.start <= at(charge.first_day) < window.end
    ]
    for charge in dropped:
        charge.dropped = True
    return dropped


def forfeit_restored_mw(tx: Tx, right: Right, restored: Sequence[Lot]) -> list[LedgerEntry]:
    """MW that come back to a right in hours that it has forfeited are forfeited too."""
    done = select(Invoice).where(
        Invoice.participant_id == right.participant_id, Invoice.forfeited_at.is_not(None)
    )
    left, entries = list(restored), []
    for invoice in tx.session.scalars(done).all() if restored else ():
        for _, start, end in (row for row in invoice.forfeited_rows or () if row[0] == right.id):
            window = Window(datetime.fromisoformat(start), datetime.fromisoformat(end))
            taken = [
                lot.negated() for lot in ledger.cheapest(window, left, ledger.held(window, left))
            ]
            entries += rights.entries_for(tx, right, EntryKind.FORFEITED, taken, invoice.number)
            left += taken
    return entries
