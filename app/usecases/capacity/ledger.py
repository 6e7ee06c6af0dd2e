"""The only writer of the rights ledger, so that no write escapes the check against overselling."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from app.db.bulk import SealedRows, Values
from app.db.tables.auctions import Auction
from app.db.tables.rights import LedgerEntry, Right
from app.domain.auctions import Direction
from app.domain.hours import Window
from app.domain.periods import months_of
from app.domain.rights import EntryKind, Lot
from app.domain.text import Text
from app.usecases.capacity import positions
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.service import Tx
from app.usecases.rights import remunerated

# These cannot be refused. If they leave a direction oversold, the office gets a task instead.
_IMPOSED = (
    *(EntryKind.CURTAILED, EntryKind.UNUSED, EntryKind.ANNULLED),
    *(EntryKind.RELEASED, EntryKind.GIVEN_BACK),
)
_REMEDIES = {
    EntryKind.WON: Text("Curtail those hours to the NTC first, or cancel the auction."),
    EntryKind.RESTORED: Text("Enter a higher NTC first, or leave the curtailment in force."),
}


class Movement(NamedTuple):
    """MW that a right gains or loses, as its `kind` says. `reference` names the cause."""

    right: Right
    kind: EntryKind
    lots: Sequence[Lot]
    reference: str


def record(
    tx: Tx,
    action: str,
    subject: str,
    movements: Sequence[Movement],
    also_sealed: SealedRows | None = None,
    /,
    *,
    remedy: Text | None = None,
    **details: object,
) -> None:
    """Write movements under one audit entry. `remedy` is for an excess that they cause."""
    entries = [entry for each in movements for entry in _entries(tx, each)]
    with in_bulk(tx) as bulk:
        bulk.audit(action, subject, {LedgerEntry: entries, **(also_sealed or {})}, **details)
    _note_consequences(tx, [each for each in movements if each.lots])
    checked = [each for each in movements if each.lots and each.kind not in _IMPOSED]
    touched: dict[Direction, list[Lot]] = defaultdict(list)
    for each in checked:
        touched[each.right.direction] += each.lots
    for direction, lots in touched.items():
        window = Window.covering(lots)
        usual = _REMEDIES.get(checked[0].kind, Text("Ask the auction office."))
        positions.changed(tx, direction, window, remedy or usual)


def _note_consequences(tx: Tx, movements: Sequence[Movement]) -> None:
    """What timed work must look at: MW that may be unused, and months in which MW earn money."""
    months: dict[str, set[date]] = defaultdict(set)
    for right, kind, lots, _ in movements:
        rulebook = right.auction.rulebook
        if not rulebook.billing.self_billing:
            continue
        days = Window.covering(lots).period
        if kind.is_gain and rulebook.rights.unused == "sold":
            auction = tx.session.get_one(Auction, right.auction_id)
            auction.release_from = min(auction.release_from or date.max, days.first_day)
        if kind.is_remunerated:
            months[right.direction.border].update(months_of(days))
    for border, own in months.items():
        remunerated.note_months(tx, border, sorted(own))


def _entries(tx: Tx, movement: Movement) -> Iterator[Values]:
    right, kind, lots, reference = movement
    cause = {"right_id": right.id, "kind": kind, "reference": reference, "recorded_at": tx.now}
    return (cause | (lot if kind.is_gain else lot.negated())._asdict() for lot in lots)
