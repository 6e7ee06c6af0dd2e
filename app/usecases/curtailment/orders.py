"""Curtailment: the office previews it and confirms it, and anyone can read its notice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypedDict

from sqlalchemy import select

from app.db.chain import digest
from app.db.tables.curtailment import Curtailment
from app.domain.access import Permission
from app.domain.approvals import Duty
from app.domain.curtailment import Order, firm_at
from app.domain.errors import Conflict, NotFound
from app.domain.hours import Window, stored_minutes
from app.domain.periods import Period, day_of, local_text
from app.domain.series import Series, summed
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.borders.borders import in_use
from app.usecases.capacity import curtailed_hours, findings, positions
from app.usecases.curtailment import limits, summaries, withdrawals
from app.usecases.curtailment.withdrawals import Withdrawal
from app.usecases.cuts import compensation, cutting
from app.usecases.cuts.compensation import Loss
from app.usecases.cuts.cutting import Cutting, Writes
from app.usecases.frame.four_eyes import Proposal, four_eyes
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.planning import Prepared, noting_reads, planned
from app.usecases.frame.service import Tx, query
from app.usecases.remuneration import terms


@dataclass(frozen=True, slots=True)
class Plan:
    order: Order
    before_mw: Sequence[int]
    cutting: Cutting
    withdrawals: Sequence[Withdrawal]
    netting_warning: Text | None
    past_warning: Text | None
    cap_warning: Text | None

    @property
    def cuts(self) -> Sequence[Loss]:
        return self.cutting.losses

    @property
    def warnings(self) -> list[Text]:
        others = (
            self.past_warning,
            *(each.warning for each in self.withdrawals),
            self.netting_warning,
            *map(_limit_warning, self.cuts),
            _price_warning(self.cuts),
            self.cap_warning,
        )
        return [*self.cutting.warnings, *filter(None, others)]

    @property
    def fingerprint(self) -> str:
        order, window = self.order, self.order.window
        stated = [order.direction, window.start, window.end, order.remaining_mw]
        cuts = [(loss.right.cai, loss.cuts, loss.amount) for loss in self.cuts]
        offers = [(each.auction.code, each.mw.spans(), each.atc_mw) for each in self.withdrawals]
        return digest([stated, order.force_majeure, order.emergency, cuts, offers])


def _plan(tx: Tx, order: Order) -> Plan:
    order = replace(order, direction=in_use(tx, order.direction))
    window = order.reach
    offering = positions.offering(tx, order.direction, window)
    offered = {each: Series.total(window, each.offer.series.runs()) for each in offering}
    cut = cutting.plan(tx, order, list(offered.values()))
    _require_not_firm(tx, order, cut.losses)
    # This figure is published, and a shadow auction's ATC is not, until a warning.
    public = (mw for each, mw in offered.items() if each.warned_at or not each.awaits_fallback)
    withdrawn = withdrawals.plan(tx, order, dict(zip(offered, cut.withdrawn_mw, strict=True)))
    before = summed(window, [cut.usable_mw, *public])
    before_mw = before.coarsened(order.window, max).per_step(order.window)
    warnings = _netting_warning(tx, order, cut.unnetted_mw), _past_warning(tx, window)
    return Plan(order, before_mw, cut, withdrawn, *warnings, _cap_warning(tx, order, cut.losses))


def _require_not_firm(tx: Tx, order: Order, losses: Sequence[Loss]) -> None:
    if order.force_majeure or order.emergency:
        return
    for loss in losses:
        rulebook, day = loss.right.auction.rulebook, day_of(loss.cuts[0].start)
        if (moment := firm_at(rulebook.rights, day)) and tx.has_passed(moment):
            detail = Text(
                "Rights for {day} have been firm since {time} ({article}). Start later, or state "
                "that this is an emergency or force majeure.",
                day=day,
                time=local_text(moment),
                article=rulebook.article("firm_from"),
            )
            raise Conflict("rights_are_firm", detail)


def _price_warning(losses: Sequence[Loss]) -> Text | None:
    if not (days := {day for each in losses for day in each.waiting_days}):
        return None
    return Text(
        "Compensation is at the day-ahead spread, and prices are not known yet for {days}. "
        "It is worked out once they are entered.",
        days=Period(min(days), max(days)).text,
    )


def _cap_warning(tx: Tx, order: Order, losses: Sequence[Loss]) -> Text | None:
    months = {month for each in losses if each.is_at_spread for month in each.by_month}
    history = terms.history(tx, order.direction.border) if months else []
    if not any(terms.in_month(history, month).cap for month in months):
        return None
    return Text(
        "This border caps compensation at its income. Whether these claims shrink is known only "
        "once their month or year is over."
    )


def _with_limits(tx: Tx, plan: Plan) -> Plan:
    """Add the invoices' limits. They only warn, so they are read outside the plan's checks."""
    return replace(plan, cutting=plan.cutting._replace(losses=limits.limited(tx, plan.cuts)))


def _limit_warning(loss: Loss) -> Text | None:
    if not loss.beyond_invoices:
        return None
    return Text(
        "{cai} earns {amount}, but only {creditable} is left to credit on its invoices.",
        cai=loss.right.cai,
        amount=loss.currency.shown(loss.amount),
        creditable=loss.currency.shown(loss.amount - loss.beyond_invoices),
    )


def hours_ahead(tx: Tx, window: Window) -> Window:
    """The hours that have not begun. A plan that asks this holds until the next one begins."""
    ahead = window.after(tx.now)
    tx.has_passed(ahead.start)
    return ahead


def _past_warning(tx: Tx, window: Window) -> Text | None:
    if (ahead := hours_ahead(tx, window)) == window:
        return None
    return Text(
        "The hours until {end} have begun or are over. Their curtailment can never be reversed.",
        end=local_text(ahead.start),
    )


def _netting_warning(tx: Tx, order: Order, unnetted_mw: Sequence[Series[int]]) -> Text | None:
    """What is cut here can no longer be netted against rights in the other direction."""
    if not any(any(each.values) for each in unnetted_mw):
        return None
    opposite = positions.load(tx, order.direction.opposite, order.reach)
    if not (excess := opposite.with_less_netting(*unnetted_mw).excess_beyond(opposite)):
        return None
    return Text(
        "This takes netting away, so from {way} rights exceed the NTC by up to {mw} MW, "
        "starting at {time}. Curtail them next.",
        way=opposite.direction.text,
        mw=max(each.mw for each in excess),
        time=local_text(excess[0].start),
    )


@query(Permission.RUN_AUCTIONS)
def preview_curtailment(tx: Tx, order: Order) -> Plan:
    return _with_limits(tx, _plan(tx, order))


class Confirmed(TypedDict):
    id: int
    warnings: Sequence[Text]


def _propose(tx: Tx, order: Order, fingerprint: str | None = None) -> Proposal:
    plan = _plan(tx, order)
    title = Text("Curtail {way}", way=plan.order.direction.arrow)
    facts = [*summaries.of_order(plan.order), *summaries.of_losses(plan.cuts)]
    return Proposal(title, facts, plan.fingerprint, plan.warnings)


@four_eyes("curtail", Duty.CURTAILING, _propose)
@planned(Permission.RUN_AUCTIONS)
def curtail(tx: Tx, order: Order, fingerprint: str | None = None) -> Prepared[Confirmed]:
    """With a preview's `fingerprint`, it is carried out only if it still does the same."""
    with noting_reads(tx) as still_holds:
        plan = _plan(tx, order)
        if fingerprint is not None and fingerprint != plan.fingerprint:
            raise Conflict(
                "preview_outdated",
                Text("The order or the rights have changed since the preview. Preview it again."),
            )
        writes = cutting.writes_of(tx, plan.cutting, order.reason)
    warnings = _with_limits(tx, plan).warnings
    return Prepared(still_holds, partial(_carry_out, plan, writes, warnings))


def _carry_out(plan: Plan, writes: Writes, warnings: Sequence[Text], tx: Tx) -> Confirmed:
    order = plan.order
    row = Curtailment(
        **order.direction.columns,
        minutes=stored_minutes(order.window.step),
        start=order.window.start,
        end=order.window.end,
        remaining_mw=order.remaining_mw,
        before_mw=plan.before_mw,
        reason=order.reason,
        force_majeure=order.force_majeure,
        emergency=order.emergency or None,
        entered_at=tx.now,
    )
    tx.audit("curtailment.entered", str(order.direction), [row], reason=order.reason)
    tx.session.flush()
    cutting.carry_out(tx, row, writes)
    for withdrawal in plan.withdrawals:
        withdrawals.carry_out(tx, row, withdrawal)
    for auction in auctions.unfinished_in(tx, row.direction, row.window.period):
        if row.window.overlaps(auction.period.start, auction.period.end):
            curtailed_hours.tell_curtailed(tx, auction, row)
    return {"id": row.id, "warnings": [*warnings, *_opposite_warnings(tx, row)]}


def _opposite_warnings(tx: Tx, row: Curtailment) -> list[Text]:
    """Offers in the other direction may have counted on netting too."""
    if not positions.offering(tx, row.direction.opposite, row.window):
        return []
    found = findings.in_direction(tx, row.direction.opposite, row.window)
    return [each.warning for each in found if each.urgent and each.auction]


def load(tx: Tx, curtailment_id: int) -> Curtailment:
    if row := tx.session.get(Curtailment, curtailment_id):
        return row
    raise NotFound(Text("There is no curtailment {curtailment_id}.", curtailment_id=curtailment_id))


@dataclass(frozen=True, slots=True)
class CurtailmentView:
    """`cuts` are those that the caller may see: all for the office, and its own for a trader."""

    curtailment: Curtailment
    cuts: Sequence[Loss]


@query(Permission.PUBLIC)
def get_curtailment(tx: Tx, curtailment_id: int) -> CurtailmentView:
    row = load(tx, curtailment_id)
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
