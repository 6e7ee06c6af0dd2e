"""What some rights earn in a month, from the ledger and the prices as they are now."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from sqlalchemy import ColumnElement, and_, exists, or_, select

from app.db.tables.auctions import Auction
from app.db.tables.curtailment import Compensation, Curtailment
from app.db.tables.remuneration import Remuneration
from app.db.tables.rights import LedgerEntry, Right
from app.domain import remuneration as rules
from app.domain.hours import Window
from app.domain.life_cycle import UNFINISHED
from app.domain.periods import whole_month
from app.domain.remuneration import Cause, Earned, Rate
from app.domain.rights import EntryKind
from app.domain.series import Series
from app.usecases.auctions import auctions
from app.usecases.borders import borders, rulebooks
from app.usecases.frame.service import Tx
from app.usecases.remuneration.rates import Rates
from app.usecases.rights import rights
from app.usecases.rights.rights import Entry, RightView

# A month of quarter hours of so many rights takes little memory, and is stored quickly.
_RIGHTS_AT_ONCE = 20


class Key(NamedTuple):
    """With a month, it names one remuneration."""

    right_id: int
    cause: Cause
    reference: str


class Claim(NamedTuple):
    """`under_cap` says whether a border's cap can shrink it."""

    key: Key
    earned: Earned
    under_cap: bool = False


class CutTerms(NamedTuple):
    """What decides the price of a cut. `was_sold_cut`: the right was sold after the curtailment."""

    force_majeure: bool
    was_sold_cut: bool

    @classmethod
    def of(cls, curtailment: Curtailment, right: Right) -> "CutTerms":
        return cls(curtailment.force_majeure, right.sold_at > curtailment.entered_at)

    def is_paid(self, auction: Auction) -> bool:
        is_excused = self.force_majeure and not auction.rulebook.rights.pays_force_majeure
        return self.was_sold_cut or not is_excused

    def is_at_spread(self, right: Right) -> bool:
        return rules.is_paid_at_spread(right.auction.rulebook.rights, **self._asdict())

    def rates(self, rates: Rates, right: Right, month: date) -> Series[Rate]:
        auction = right.auction
        if self.is_at_spread(right):
            return rates.spread_or_original(auction, month)
        original = rates.original_price(auction, month)
        return original if self.is_paid(auction) else original.map(lambda r: r._replace(price=0))


def held_in(tx: Tx, border: str, month: date) -> ColumnElement[bool]:
    """Selects a border's rights in a month. It names both directions, since those have an index."""
    ways, hours = borders.existing(tx, border).both_ways, Window.of(whole_month(month))
    return or_(*(and_(*rights.within(way, hours)) for way in ways))


def batches_of_rights(
    tx: Tx, border: str, month: date, *conditions: ColumnElement[bool]
) -> list[Sequence[int]]:
    """The ids of the rights that may earn something in a month, in batches."""
    days, entry = whole_month(month), LedgerEntry
    has_moved = exists().where(
        entry.right_id == Right.id,
        entry.kind.in_([kind for kind in EntryKind if kind.is_remunerated]),
        entry.end > days.start,
        entry.start < days.end,
    )
    has_earned = exists().where(Remuneration.right_id == Right.id, Remuneration.month == month)
    texts = rulebooks.stored_ids(tx, lambda each: each.billing.self_billing)
    is_self_billed = Right.auction.has(Auction.rulebook_text_id.in_(texts))
    may_earn = is_self_billed & (has_moved | has_earned)
    wanted = (held_in(tx, border, month), may_earn)
    ids = tx.session.scalars(select(Right.id).where(*wanted, *conditions).order_by(Right.id)).all()
    return [ids[n : n + _RIGHTS_AT_ONCE] for n in range(0, len(ids), _RIGHTS_AT_ONCE)]


def claims_of(tx: Tx, rates: Rates, found: Sequence[Right], month: date) -> Iterator[Claim]:
    whole = Window.of(whole_month(month))
    for view in rights.with_entries(tx, found, whole):
        voided = view.right.auction.voided
        # The fee of annulled hours is given back, so they earn nothing besides.
        hours = whole.part(whole.start, voided.start) if voided else whole
        if hours:
            yield from _unused_and_returned(tx, rates, view, hours, month)
    for right, curtailment, cut_mw in cuts_of(tx, found, month):
        cut = CutTerms.of(curtailment, right)
        earned = rules.earned(cut_mw, cut.rates(rates, right, month))
        key = Key(right.id, Cause.CURTAILMENT, curtailment.reference)
        yield Claim(key, earned, cut.is_at_spread(right))


def _unused_and_returned(
    tx: Tx, rates: Rates, view: RightView, hours: Window, month: date
) -> Iterator[Claim]:
    """A return counts once the auction that took it is published."""
    right, unused = view.right, _lost_mw(view, hours, _is_released)
    if any(unused.values):
        earned = rules.earned(unused, rates.for_unused(right.auction, month))
        yield Claim(Key(right.id, Cause.UNUSED, ""), earned)
    for code in sorted({each.reference for each in view.entries if each.is_return}):
        later, mw = auctions.load(tx, code), _lost_mw(view, hours, partial(_is_return, code))
        if later.stage not in UNFINISHED and any(mw.values):
            earned = rules.earned(mw, rates.of_resale(later, month))
            yield Claim(Key(right.id, Cause.RETURN, code), earned)


def _is_released(entry: Entry) -> bool:
    return entry.kind is EntryKind.RELEASED


def _is_return(code: str, entry: Entry) -> bool:
    return entry.is_return and entry.reference == code


def _lost_mw(view: RightView, hours: Window, is_wanted: Callable[[Entry], bool]) -> Series[int]:
    return Series.total(hours, ((e.start, e.end, -e.mw) for e in view.entries if is_wanted(e)))


def cuts_of(
    tx: Tx, found: Sequence[Right], month: date
) -> Iterator[tuple[Right, Curtailment, Series[int]]]:
    """The MW that stay cut. A reversal or an annulment has added rows that take cuts back."""
    table, by_id = Compensation, {each.id: each for each in found}
    stored = select(table.right_id, table.curtailment_id, table.cut_rows).where(
        table.right_id.in_(by_id), table.month == month
    )
    spans: dict[tuple[int, int], list[tuple[datetime, datetime, int]]] = defaultdict(list)
    for right_id, curtailment_id, cut_rows in tx.session.execute(stored.order_by(table.id)):
        spans[right_id, curtailment_id] += (cut[:3] for cut in table.cuts_in(cut_rows))
    for (right_id, curtailment_id), own in spans.items():
        if any((cut_mw := Series.total(Window.of(whole_month(month)), own)).values):
            yield by_id[right_id], tx.session.get_one(Curtailment, curtailment_id), cut_mw
