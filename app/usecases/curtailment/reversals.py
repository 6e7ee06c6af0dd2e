"""The office reverses a curtailment for the hours that are still ahead."""

from datetime import datetime

from app.db.tables.curtailment import Curtailment
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.hours import Window
from app.domain.life_cycle import UNFINISHED
from app.domain.rights import EntryKind
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.capacity import curtailed_hours, ledger, positions
from app.usecases.capacity.ledger import Movement
from app.usecases.curtailment import compensation, cutting, letters, orders
from app.usecases.frame.service import Tx, command
from app.usecases.payments import forfeits
from app.usecases.rights import rights
from app.usecases.running import offers


def _reversible_from(tx: Tx, row: Curtailment) -> datetime:
    if row.reversed_from:
        raise Conflict("already_reversed", Text("This curtailment has been reversed."))
    start = row.window.after(tx.now).start
    if start >= row.end:
        raise Conflict("hours_past", Text("None of this curtailment's hours is still ahead."))
    for later in positions.curtailments_in(tx, row.direction, Window(start, row.end)):
        if later.id > row.id:
            detail = Text(
                "Curtailment {later} builds on this one. Reverse that first.", later=later.id
            )
            raise Conflict("later_curtailment", detail)
    return start


@command(Permission.RUN_AUCTIONS)
def reverse_curtailment(tx: Tx, curtailment_id: int, reason: str) -> None:
    """Holders get the MW back and lose their compensation. No auction's ATC is raised again."""
    row = orders.load(tx, curtailment_id)
    start = _reversible_from(tx, row)
    ahead = Window(start, row.end)
    found = rights.matching(tx, *rights.within(row.direction, ahead))
    movements = []
    for view in rights.with_entries(tx, found, ahead):
        lost = [each for each in view.entries if each.reference == row.reference]
        back = [each.lot._replace(start=max(each.start, start)).negated() for each in lost]
        movements.append(Movement(view.right, EntryKind.RESTORED, back, row.reference))
    movements = forfeits.forfeit_restored_mw(tx, movements)
    undone = compensation.reversing_rows(tx, row, start)
    row.reversed_from, row.reversal_reason = start, reason
    owed = [each for _, rows in undone for each in rows]
    ledger.record(
        tx, "curtailment.reversed", row.reference, movements, owed, start=start, reason=reason
    )
    for loss, _ in undone:
        letters.tell(tx, loss, Text("restored"), reason)
    # An earlier curtailment may still be in force in these hours.
    cutting.cut_rights_sold_since(tx, row.direction, ahead)
    days = ahead.period
    for auction in tx.session.scalars(
        auctions.overlapping(row.direction, days.first_day, days.last_day)
    ).all():
        if auction.stage in UNFINISHED or offers.shows(auction, row):
            offers.stop_showing(auction, row, start)
            curtailed_hours.tell_reversed(tx, auction, row)
