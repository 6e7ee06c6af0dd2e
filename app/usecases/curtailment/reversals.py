"""The office reverses a curtailment for the hours that are still ahead."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from app.db.bulk import Draft, Values
from app.db.tables.curtailment import Curtailment
from app.domain.access import Permission
from app.domain.approvals import Duty
from app.domain.errors import Conflict
from app.domain.hours import Window
from app.domain.life_cycle import UNFINISHED
from app.domain.periods import local_text
from app.domain.rights import EntryKind, Lot
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.capacity import curtailed_hours, ledger, positions
from app.usecases.capacity.ledger import Movement
from app.usecases.curtailment import orders, summaries
from app.usecases.cuts import compensation, cutting, letters
from app.usecases.cuts.compensation import Loss
from app.usecases.frame import bulk
from app.usecases.frame.four_eyes import Proposal, four_eyes
from app.usecases.frame.planning import Prepared, noting_reads, planned
from app.usecases.frame.service import Tx
from app.usecases.payments import forfeits
from app.usecases.rights import rights
from app.usecases.running import offers


class _Reversal(NamedTuple):
    curtailment_id: int
    ahead: Window
    reason: str
    movements: Sequence[Movement]
    owed: Sequence[Values]
    letters: Draft


def _propose(tx: Tx, curtailment_id: int, reason: str) -> Proposal:
    row = orders.load(tx, curtailment_id)
    start = _reversible_from(tx, row)
    facts = [
        Text(
            "Holders from {way} get their MW back from {start}. Reason: {reason}",
            way=row.direction.text,
            start=local_text(start),
            reason=reason,
        ),
        *summaries.of_losses(_undone(tx, row, start)),
    ]
    return Proposal(Text("Reverse curtailment {number}", number=row.id), facts)


def _undone(tx: Tx, row: Curtailment, start: datetime) -> list[Loss]:
    undone = compensation.undone_from(tx, row, start)
    return [each for each in undone if not each.right.auction.annulled_at]


@four_eyes("reverse_curtailment", Duty.CURTAILING, _propose)
@planned(Permission.RUN_AUCTIONS)
def reverse_curtailment(tx: Tx, curtailment_id: int, reason: str) -> Prepared[None]:
    """Holders get the MW back and lose their compensation. No auction's ATC is raised again."""
    with noting_reads(tx) as still_holds:
        row = orders.load(tx, curtailment_id)
        ahead = Window(_reversible_from(tx, row), row.window.widened().end)
        undone = _undone(tx, row, ahead.start)
        reversal = _Reversal(
            row.id,
            ahead,
            reason,
            forfeits.forfeit_restored_mw(tx, _restored(tx, row, ahead)),
            compensation.rows_for(tx, undone),
            letters.written(tx, undone, Text("restored"), reason),
        )
    return Prepared(still_holds, partial(_carry_out, reversal))


def _reversible_from(tx: Tx, row: Curtailment) -> datetime:
    if row.reversed_from:
        raise Conflict("already_reversed", Text("This curtailment has been reversed."))
    start = orders.hours_ahead(tx, row.window.widened()).start
    if start >= row.end:
        raise Conflict("hours_past", Text("None of this curtailment's hours is still ahead."))
    for later in positions.curtailments_in(tx, row.direction, Window(start, row.end).widened()):
        if later.id > row.id:
            detail = Text(
                "Curtailment {later} builds on this one. Reverse that first.", later=later.id
            )
            raise Conflict("later_curtailment", detail)
    return start


def _restored(tx: Tx, row: Curtailment, ahead: Window) -> list[Movement]:
    """An annulled right gets nothing back, and has lost its compensation already."""
    met, reference = rights.matching(tx, *rights.within(row.direction, ahead)), row.reference
    found, movements = [each for each in met if not each.auction.annulled_at], []
    for view in rights.with_entries(tx, found, ahead):
        lost = (each for each in view.entries if each.reference == reference)
        if back := [Lot(max(e.start, ahead.start), e.end, -e.mw, e.rank) for e in lost]:
            movements.append(Movement(view.right, EntryKind.RESTORED, back, reference))
    return movements


def _carry_out(reversal: _Reversal, tx: Tx) -> None:
    row, ahead = orders.load(tx, reversal.curtailment_id), reversal.ahead
    row.reversed_from, row.reversal_reason = max(ahead.start, row.start), reversal.reason
    owed = compensation.owed_under(row, reversal.owed)
    details: dict[str, Any] = {"start": ahead.start, "reason": reversal.reason}
    ledger.record(tx, "curtailment.reversed", row.reference, reversal.movements, owed, **details)
    bulk.store(tx, reversal.letters)
    # An earlier curtailment may still be in force in these hours.
    cutting.cut_rights_sold_since(tx, row.direction, ahead)
    days = ahead.period
    for auction in tx.session.scalars(
        auctions.overlapping(row.direction, days.first_day, days.last_day)
    ).all():
        if auction.stage in UNFINISHED or offers.shows(auction, row):
            offers.stop_showing(auction, row, ahead.start)
            curtailed_hours.tell_reversed(tx, auction, row)
