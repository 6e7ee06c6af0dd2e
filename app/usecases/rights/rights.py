"""Rights, and reading what they hold from the ledger."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import count
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import lazyload, selectinload

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.rights import LedgerEntry, Right
from app.domain import rights as ledger
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.errors import NotFound, TooLarge, quoted
from app.domain.hours import Span, Window
from app.domain.periods import Period
from app.domain.rights import EntryKind, Lot
from app.domain.text import Text
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Call, Tx, query, reading
from app.usecases.participants import memberships

_MOST_LISTED = 10_000
_CUTTING = frozenset(kind for kind in EntryKind if kind.is_by_curtailment)


class Entry(NamedTuple):
    """A `LedgerEntry` as it is read. Every position loads thousands, and rows cost far more."""

    kind: EntryKind
    start: datetime
    end: datetime
    mw: int
    rank: int
    reference: str
    recorded_at: datetime
    audit_position: int

    @property
    def lot(self) -> Lot:
        return Lot(self.start, self.end, self.mw, self.rank)

    @property
    def is_return(self) -> bool:
        """Its `reference` is then the code of the auction that took it."""
        return self.kind in (EntryKind.RETURNED, EntryKind.GIVEN_BACK)


@dataclass(frozen=True, slots=True, eq=False)
class RightView:
    right: Right
    entries: Sequence[Entry]

    @property
    def lots(self) -> list[Lot]:
        return [entry.lot for entry in self.entries]

    @property
    def cut_lots(self) -> list[Lot]:
        """What the curtailments in force have taken."""
        return [Lot(e.start, e.end, -e.mw, e.rank) for e in self.entries if e.kind in _CUTTING]

    @property
    def spans(self) -> list[Span]:
        """What is held now, as runs of hours with the same MW."""
        return [Span(*run) for run in ledger.held(self.right.window, self.lots).runs()]

    @property
    def mw_range(self) -> tuple[int, int]:
        held = [span.mw for span in self.spans]
        return min(held), max(held)


def _cai(auction: Auction, serial: int) -> str:
    return f"{auction.code}-{serial:03}"


def next_serial(tx: Tx, auction: Auction) -> int:
    """The number of an auction's next CAI. It skips those that imported rights have taken."""
    taken = set(tx.session.scalars(select(Right.cai).where(Right.auction_id == auction.id)))
    return next(serial for serial in count(len(taken) + 1) if _cai(auction, serial) not in taken)


def new_right(auction: Auction, serial: int, participant_id: int, window: Window) -> Right:
    return Right(
        cai=_cai(auction, serial),
        auction_id=auction.id,
        participant_id=participant_id,
        **auction.direction.columns,
        start=window.start,
        end=window.end,
    )


def within(direction: Direction, window: Window) -> list[ColumnElement[bool]]:
    return [Right.towards(direction), *during(window)]


def during(window: Window) -> list[ColumnElement[bool]]:
    return [Right.end > window.start, Right.start < window.end]


def owned_by(tx: Tx, eic: str | None) -> list[ColumnElement[bool]]:
    """A company's user gets no other company's rights, whichever it asks for."""
    own = [Right.participant_id == tx.actor.participant_id] if tx.actor.participant_id else []
    return [*own, Right.participant.has(eic=eic)] if eic else own


def selection(
    tx: Tx,
    auction: str | None = None,
    participant: str | None = None,
    border: str | None = None,
    period: Period | None = None,
) -> list[ColumnElement[bool]]:
    conditions = owned_by(tx, participant)
    if auction:
        conditions.append(Right.auction.has(code=auction))
    if border:
        conditions.append(Right.on_border(border))
    return [*conditions, *during(Window.of(period))] if period else conditions


def listed(tx: Tx, conditions: Sequence[ColumnElement[bool]]) -> list[RightView]:
    """All matching rights with their entries, for a list without pages. Too many are refused."""
    if (tx.session.scalar(select(func.count(Right.id)).where(*conditions)) or 0) > _MOST_LISTED:
        detail = Text("This list holds {count} rights. Narrow the filter.", count=_MOST_LISTED)
        raise TooLarge("too_many", detail)
    return with_entries(tx, matching(tx, *conditions, holders=True))


def matching(tx: Tx, *conditions: ColumnElement[bool], holders: bool = False) -> Sequence[Right]:
    """Oldest first. Thousands of rights share a few auctions, so each of those is read once.

    Without `holders`, a right's participant is read only if it is asked for.
    """
    participant = (selectinload if holders else lazyload)(Right.participant)
    found = select(Right).where(*conditions).options(selectinload(Right.auction), participant)
    return tx.session.scalars(found.order_by(Right.id)).all()


def with_entries(tx: Tx, rights: Sequence[Right], window: Window | None = None) -> list[RightView]:
    """With a window, only the entries that touch it."""
    columns = (getattr(LedgerEntry, name) for name in Entry._fields)
    statement = select(LedgerEntry.right_id, *columns).where(
        LedgerEntry.right_id.in_([right.id for right in rights]), tx.knows(LedgerEntry)
    )
    if window is not None:
        statement = statement.where(LedgerEntry.end > window.start, LedgerEntry.start < window.end)
    entries: dict[int, list[Entry]] = defaultdict(list)
    for right_id, *values in tx.session.execute(statement.order_by(LedgerEntry.id)).all():
        entries[right_id].append(Entry(*values))
    return [RightView(right, entries[right.id]) for right in rights]


def lots_of(tx: Tx, right: Right) -> list[Lot]:
    return with_entries(tx, [right])[0].lots


def forfeited_windows(tx: Tx, rights: Iterable[Right]) -> dict[int, list[tuple[str, Window]]]:
    """By right, the hours that it has lost for good, each with the unpaid invoice's number."""
    wanted = {right.id: right.participant_id for right in rights}
    if not wanted:
        return {}
    forfeits = select(Invoice.number, Invoice.forfeited_rows).where(
        Invoice.participant_id.in_(set(wanted.values())), Invoice.forfeited_at.is_not(None)
    )
    if tx.last_entry is not None:
        forfeits = forfeits.where(Invoice.forfeited_at <= tx.now)
    lost: dict[int, list[tuple[str, Window]]] = {right_id: [] for right_id in wanted}
    for number, rows in tx.session.execute(forfeits.order_by(Invoice.id)):
        for right_id, start, end in rows or ():
            if right_id in wanted:
                window = Window(datetime.fromisoformat(start), datetime.fromisoformat(end))
                lost[right_id].append((number, window))
    return lost


def holds_after(tx: Tx, participant_id: int, moment: datetime) -> bool:
    own = select(Right).where(Right.participant_id == participant_id, Right.end > moment)
    views = with_entries(tx, tx.session.scalars(own).all())
    return any(span.mw and span.end > moment for view in views for span in view.spans)


def visible(tx: Tx) -> Select[Right]:
    return select(Right).where(*owned_by(tx, None))


def _unknown(cai: str) -> NotFound:
    return NotFound(Text("There is no right with the CAI {cai}.", cai=quoted(cai)))


def load(tx: Tx, cai: str) -> Right:
    if right := tx.session.scalar(visible(tx).where(Right.cai == cai)):
        return right
    raise _unknown(cai)


class Named:
    """The rights with some CAIs, loaded together."""

    def __init__(self, tx: Tx, cais: Iterable[str]) -> None:
        found = tx.session.scalars(select(Right).where(Right.cai.in_(sorted(set(cais)))))
        self._by_cai, self._own_id = {each.cai: each for each in found}, tx.actor.participant_id
        has_others = not all(map(self._is_own, self._by_cai.values()))
        self._members = memberships.own_members(tx) if has_others else {}

    def _is_own(self, right: Right) -> bool:
        return self._own_id in (None, right.participant_id)

    @property
    def steps(self) -> dict[str, Window]:
        """By CAI, for those that the actor may know of."""
        return {
            cai: right.steps
            for cai, right in self._by_cai.items()
            if self._is_own(right) or right.participant_id in self._members
        }

    def for_day(self, cai: str, day: date) -> Right:
        """Like `load`, but the holder's responsible party on that day finds the right too."""
        right = self._by_cai.get(cai)
        if right and self._is_own(right):
            return right
        if right and (days := self._members.get(right.participant_id)):
            if any(each.has(day) for each in days):
                return right
            if any(each.overlaps(right.window.period) for each in days):
                detail = Text(
                    "The holder of {cai} is not in your group on {day}.", cai=cai, day=day
                )
                raise NotFound(detail)
        raise _unknown(cai)


def steps_of(call: Call, cais: Iterable[str]) -> dict[str, Window]:
    """The intervals of each right that a file names, which the file's reader needs."""
    with reading(call) as tx:
        return Named(tx, filter(str.isprintable, cais)).steps


def load_for_day(tx: Tx, cai: str, day: date) -> Right:
    return Named(tx, [cai]).for_day(cai, day)


@query(Permission.READ_RIGHTS)
def list_rights(
    tx: Tx,
    paging: Paging,
    auction: str | None = None,
    participant: str | None = None,
    border: str | None = None,
    period: Period | None = None,
) -> Page[RightView]:
    wanted = selection(tx, auction, participant, border, period)
    statement = select(Right).where(*wanted).order_by(Right.end.desc(), Right.id)
    page = page_of(tx, statement, paging, Right.cai, Right.start, Right.end)
    return Page(with_entries(tx, page.items), page.number, page.has_next)


@query(Permission.READ_RIGHTS)
def get_right(tx: Tx, cai: str) -> RightView:
    return with_entries(tx, [load(tx, cai)])[0]


class HeldOnDay(NamedTuple):
    labels: Sequence[str]
    mw: Sequence[int]


@query(Permission.READ_RIGHTS)
def hours_held(tx: Tx, cai: str, day: date) -> HeldOnDay:
    right = load_for_day(tx, cai, day)
    window = right.steps.on(day)
    view = with_entries(tx, [right], window)[0]
    return HeldOnDay(window.labels(), ledger.held(window, view.lots).per_step(window))
