"""A participant's rights in one direction, hour by hour."""

from collections import defaultdict
from operator import attrgetter

from app.db.tables.rights import Right
from app.domain import rights as ledger
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.rights import EntryKind, Lot
from app.formats.reports import Report
from app.usecases.borders.borders import border_of
from app.usecases.frame.service import Tx, query
from app.usecases.rights import rights, usage


@query(Permission.READ_RIGHTS)
def get_portfolio(
    tx: Tx, direction: Direction, period: Period, participant: str | None = None
) -> Report:
    """The kinds of entry add up to what is held. `entries` names those behind the hour."""
    border_of(tx, direction)
    window = Window.of(period)
    found = rights.within(direction, window)
    if tx.actor.participant_id:
        found.append(Right.participant_id == tx.actor.participant_id)
    if participant:
        found.append(Right.participant.has(eic=participant))
    own = rights.matching(tx, *found)
    lots: dict[EntryKind, list[Lot]] = defaultdict(list)
    sources: list[dict[str, None]] = [{} for _ in range(len(window))]
    for view in rights.with_entries(tx, own, window):
        for entry in view.entries:
            lots[entry.kind].append(entry.lot)
            name = view.right.cai if entry.kind is EntryKind.WON else entry.reference
            for index in window.indexes(entry.start, entry.end):
                sources[index][name] = None
    uses = [use for use in usage.day_uses(tx, own, period) if use.by_partner]
    used = (
        window.total(span for use in uses for span in use.window.spans(series(use)))
        for series in (attrgetter("nominated_mw"), attrgetter("counted_mw"))
    )
    report = Report("portfolio", ("start", *EntryKind, "held", "nominated", "counted", "entries"))
    held = (ledger.held(window, lots[kind]).per_step(window) for kind in EntryKind)
    by_kind = zip(*held, strict=True)
    for index, (mw, *use) in enumerate(zip(by_kind, *used, strict=True)):
        report.add(window.start_of(index), *mw, sum(mw), *use, ", ".join(sources[index]))
    return report
