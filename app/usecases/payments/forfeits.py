"""Taking back the future hours of rights that were not paid for."""

from collections.abc import Sequence
from typing import TypedDict

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.hours import MINUTE, Energy, Window, total_energy
from app.domain.messages import Topic
from app.domain.periods import at, local_text
from app.domain.rights import EntryKind, Lot, cheapest, held, spans_of
from app.domain.text import Text
from app.usecases.billing import invoices
from app.usecases.capacity import ledger, positions
from app.usecases.capacity.ledger import Movement
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.rights import holdings, rights


class Forfeited(TypedDict):
    mwh: Energy
    dropped_instalments: int


def _at_stake(tx: Tx, invoice: Invoice) -> list[tuple[Right, Window]]:
    rulebook = invoice.rulebook
    if rulebook.arrears.forfeit_takes == "rulebook_rights":
        own = select(Right).where(
            Right.participant_id == invoice.participant_id, Right.end > tx.now
        )
        found = [r for r in tx.session.scalars(own) if r.auction.rulebook.id == rulebook.id]
        return [(right, right.window) for right in found]
    billed = select(Charge).where(Charge.invoice_id == invoice.id)
    found = list(dict.fromkeys(charge.right for charge in tx.session.scalars(billed)))
    if rulebook.arrears.forfeit_takes == "invoiced_months":
        return [(right, Window.of(invoice.delivery)) for right in found]
    return [(right, right.window) for right in found]


@command(Permission.RUN_AUCTIONS)
def forfeit_rights(tx: Tx, invoice_id: int) -> Forfeited:
    """Issued invoices stay owed. Instalments not yet issued are dropped with their months."""
    invoice = invoices.load(tx, invoice_id)
    first_day = invoice.receivable.forfeit_from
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
    movements, dropped, windows = [], list[Charge](), {}
    for right, whole in _at_stake(tx, invoice):
        if window := _forfeitable_hours(tx, right, whole):
            windows[right.id] = window
            lots = rights.lots_of(tx, right)
            taken = cheapest(lots, held(window, lots))
            movements.append(Movement(right, EntryKind.FORFEITED, taken, invoice.number))
            dropped += _drop_instalments(tx, right, window)
    invoice.forfeited_at = tx.now
    invoice.forfeited_rows = [
        [right_id, each.start.isoformat(), each.end.isoformat()]
        for right_id, each in windows.items()
    ]
    ledger.record(
        tx, "rights.forfeited", invoice.number, movements, dropped=[each.id for each in dropped]
    )
    mwh = total_energy(span.mwh for each in movements for span in spans_of(each.lots))
    body = Text(
        "Invoice {number} is unpaid, so {mwh} MWh of your rights from {start} on are "
        "forfeited ({article}). Issued invoices stay owed.",
        number=invoice.number,
        mwh=mwh,
        start=local_text(min((each.start for each in windows.values()), default=tx.now)),
        article=invoice.rulebook.article("forfeit"),
    )
    messages.tell(tx, [invoice.participant_id], Topic.BILLING, Text("Rights forfeited"), body)
    return {"mwh": mwh, "dropped_instalments": len(dropped)}


def _forfeitable_hours(tx: Tx, right: Right, whole: Window) -> Window:
    """The hours still ahead, from after the last nomination that others' rights are netted against.

    Taking that nomination back would leave the other direction oversold.
    """
    ahead = whole.after(tx.now)
    if not ahead or not right.auction.timeframe.long_term:
        return ahead
    (holding,) = holdings.of(tx, [right], ahead)
    netted = positions.load(tx, right.direction.opposite, ahead).sold_on_netting()
    needed = [
        span for each in netted for span in holding.final_mw.part(each.start, each.end).spans()
    ]
    return ahead.after(needed[-1].end - MINUTE) if needed else ahead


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


def forfeit_restored_mw(tx: Tx, restored: Sequence[Movement]) -> list[Movement]:
    """These movements, each followed by the loss of what it restores in forfeited hours."""
    forfeited, movements = rights.forfeited_windows(tx, (each.right for each in restored)), []
    for each in restored:
        movements.append(each)
        left = list(each.lots)
        for number, window in forfeited[each.right.id]:
            taken = cheapest(left, held(window, left))
            movements.append(Movement(each.right, EntryKind.FORFEITED, taken, number))
            left += map(Lot.negated, taken)
    return movements
