"""Curtailment: the office previews it, confirms it, and can reverse it for hours still ahead."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, TypedDict

from sqlalchemy import select

from app.db.chain import digest
from app.db.tables.auctions import Auction, Stage
from app.db.tables.curtailment import Curtailment
from app.db.tables.rights import LedgerEntry
from app.domain.access import Permission
from app.domain.auctions import Reduction
from app.domain.capacity import offered_per_hour
from app.domain.curtailment import Order
from app.domain.errors import Conflict, NotFound
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.rights import EntryKind
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.borders.borders import border_of
from app.usecases.capacity import capacity
from app.usecases.curtailment import compensation, cutting
from app.usecases.curtailment.compensation import Loss
from app.usecases.curtailment.cutting import Cutting
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.payments import forfeits
from app.usecases.rights import rights
from app.usecases.running import clearing, offers


class Withdrawal(NamedTuple):
    """Unsold capacity that an unfinished auction stops offering.

    A band can lose single hours only as reduction periods that its bidders know of. Any other
    `waits_for_result`, since lowering all of it would waste the rest of the month or year.
    """

    auction: Auction
    mw: Sequence[int]
    waits_for_result: bool

    @property
    def mwh(self) -> int:
        return sum(self.mw)


@dataclass(frozen=True, slots=True)
class Plan:
    before_mw: Sequence[int]
    cutting: Cutting
    withdrawals: Sequence[Withdrawal]

    @property
    def cuts(self) -> Sequence[Loss]:
        return self.cutting.losses

    @property
    def warnings(self) -> list[Text]:
        later = (
            Text(
                "{code} keeps its ATC. Its winners are cut in these hours when it is "
                "published, and compensated.",
                code=each.auction.code,
            )
            for each in self.withdrawals
            if each.waits_for_result
        )
        return [*self.cutting.warnings, *later]

    @property
    def fingerprint(self) -> str:
        cuts = [(loss.right.cai, loss.cuts, loss.amount) for loss in self.cuts]
        return digest([cuts, [(each.auction.code, each.mw) for each in self.withdrawals]])


def _offers(tx: Tx, order: Order) -> dict[Auction, list[int]]:
    window = order.window
    found = auctions.unfinished_in(tx, order.direction, window.period)
    ordered = sorted(found, key=lambda auction: (auction.timeframe.facts.rank, auction.id))
    return {each: window.total(capacity.offer_of(each)) for each in ordered if each.atc_mw}


def _plan(tx: Tx, order: Order) -> Plan:
    border_of(tx, order.direction)
    offers = _offers(tx, order)
    cut = cutting.plan(tx, order, list(offers.values()))
    # This figure is published, and a shadow auction's ATC is not, until a warning.
    public = (mw for each, mw in offers.items() if each.warned_at or not each.awaits_fallback)
    before_mw = [sum(hour) for hour in zip(cut.usable_mw, *public, strict=True)]
    withdrawals = [
        Withdrawal(auction, mw, not _can_lose_hours(tx, auction))
        for auction, mw in zip(offers, cut.withdrawn_mw, strict=True)
        if any(mw)
    ]
    return Plan(before_mw, cut, withdrawals)


def _can_lose_hours(tx: Tx, auction: Auction) -> bool:
    rulebook = auction.rulebook
    return not rulebook.kind.is_band or (
        rulebook.schedule.reduction_periods and tx.now < auction.closes_at
    )


@query(Permission.RUN_AUCTIONS)
def preview_curtailment(tx: Tx, order: Order) -> Plan:
    return _plan(tx, order)


class Confirmed(TypedDict):
    id: int
    warnings: Sequence[Text]


@command(Permission.RUN_AUCTIONS)
def curtail(tx: Tx, order: Order, fingerprint: str | None = None) -> Confirmed:
    """With a preview's `fingerprint`, it is carried out only if it still does the same."""
    plan = _plan(tx, order)
    if fingerprint not in (None, plan.fingerprint):
        raise Conflict(
            "preview_outdated", Text("Rights have changed since the preview. Preview it again.")
        )
    row = Curtailment(
        **order.direction._asdict(),
        start=order.window.start,
        end=order.window.end,
        remaining_mw=order.remaining_mw,
        before_mw=plan.before_mw,
        reason=order.reason,
        force_majeure=order.force_majeure,
        entered_at=tx.now,
    )
    tx.audit("curtailment.entered", str(order.direction), [row], reason=order.reason)
    tx.session.flush()
    cutting.carry_out(tx, row, plan.cutting)
    for withdrawal in plan.withdrawals:
        if not withdrawal.waits_for_result:
            _withdraw(tx, withdrawal, order)
    # What was cut here can no longer be netted against the other direction.
    capacity.recheck(tx, order.direction.opposite, Window(row.start, row.end).period)
    return {"id": row.id, "warnings": plan.warnings}


def _withdraw(tx: Tx, withdrawal: Withdrawal, order: Order) -> None:
    auction = withdrawal.auction
    own, atc_mw = Window.of(auction.period), auction.atc_mw or []
    offered = offered_per_hour(own, atc_mw, auction.reductions)
    less = own.total(order.window.spans(withdrawal.mw))
    lowered = list(map(int.__sub__, offered, less))
    reductions = auction.reductions
    if not auction.product.is_band:
        atc_mw = lowered
    else:
        reductions = [Reduction(*run) for run in own.runs(lowered) if run[2] < atc_mw[0]]
    offers.shrink(tx, auction, atc_mw, reductions, order.reason)
    if auction.stage is Stage.CLEARED:
        clearing.evaluate(tx, auction)


def _load(tx: Tx, curtailment_id: int) -> Curtailment:
    if row := tx.session.get(Curtailment, curtailment_id):
        return row
    raise NotFound(Text("There is no curtailment {curtailment_id}.", curtailment_id=curtailment_id))


def _reversible_from(tx: Tx, row: Curtailment) -> datetime:
    if row.reversed_from:
        raise Conflict("already_reversed", Text("This curtailment has been reversed."))
    start = row.window.after(tx.now).start
    if start >= row.end:
        raise Conflict("hours_past", Text("None of this curtailment's hours is still ahead."))
    for later in capacity.curtailments_in(tx, row.direction, Window(start, row.end)):
        if later.id > row.id and later.in_force.indexes(start, row.end):
            detail = Text(
                "Curtailment {later} builds on this one. Reverse that first.", later=later.id
            )
            raise Conflict("later_curtailment", detail)
    return start


@command(Permission.RUN_AUCTIONS)
def reverse_curtailment(tx: Tx, curtailment_id: int, reason: str) -> None:
    """Holders get the MW back and lose their compensation. No auction's ATC is raised again."""
    row = _load(tx, curtailment_id)
    start = _reversible_from(tx, row)
    ahead = Window(start, row.end)
    found = tx.session.scalars(rights.in_window(row.direction, ahead)).all()
    entries: list[LedgerEntry] = []
    for view in rights.with_entries(tx, found, ahead):
        lost = [each for each in view.entries if each.reference == row.reference]
        back = [each.lot._replace(start=max(each.start, start)).negated() for each in lost]
        entries += rights.entries_for(tx, view.right, EntryKind.RESTORED, back, row.reference)
        entries += forfeits.forfeit_restored_mw(tx, view.right, back)
    undone = compensation.reversing_rows(tx, row, start)
    row.reversed_from, row.reversal_reason = start, reason
    owed = [each for _, rows in undone for each in rows]
    tx.audit("curtailment.reversed", row.reference, [*entries, *owed], start=start, reason=reason)
    for loss, _ in undone:
        cutting.tell(tx, loss, Text("restored"), reason)
    capacity.recheck(tx, row.direction, Window(start, row.end).period)


@dataclass(frozen=True, slots=True)
class CurtailmentView:
    """`cuts` are those that the caller may see: all for the office, and its own for a trader."""

    curtailment: Curtailment
    cuts: Sequence[Loss]


@query(Permission.PUBLIC)
def get_curtailment(tx: Tx, curtailment_id: int) -> CurtailmentView:
    row = _load(tx, curtailment_id)
    sees_cuts = tx.actor.may(Permission.READ_COMPENSATION)
    return CurtailmentView(row, compensation.losses_in(tx, row) if sees_cuts else ())


@query(Permission.PUBLIC)
def list_curtailments(
    tx: Tx, paging: Paging, border: str | None = None, period: Period | None = None
) -> Page[Curtailment]:
    statement = select(Curtailment).order_by(Curtailment.start.desc(), Curtailment.id.desc())
    if border:
        statement = statement.where(Curtailment.on_border(border))
    if period:
        statement = statement.where(Curtailment.end > period.start, Curtailment.start < period.end)
    return page_of(tx, statement, paging, Curtailment.start)
