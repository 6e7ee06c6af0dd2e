"""Cuts rights down to what a curtailment leaves. The caller checks permission, and has the lock."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from app.db.tables.curtailment import Curtailment
from app.db.tables.rights import Right
from app.domain import curtailment as rules
from app.domain.auctions import Direction
from app.domain.curtailment import Claim, Order
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.periods import Period, local_text
from app.domain.rights import EntryKind, Lot, cheapest, held, held_by_rank
from app.domain.text import Text
from app.usecases.capacity import ledger, positions
from app.usecases.capacity.ledger import Movement
from app.usecases.curtailment import compensation
from app.usecases.curtailment.compensation import Loss
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants import memberships
from app.usecases.rights import rights, usage
from app.usecases.rights.usage import Holding

_LINES_TOLD = 50


class _Taken(NamedTuple):
    right: Right
    lapsed: Sequence[Lot]
    cut: Sequence[Lot]


class Cutting(NamedTuple):
    """`usable_mw` is what all rights could use before it, and `withdrawn_mw` goes by offer.

    `unnetted_mw` are the cut MW against which the other direction could be netted.
    """

    usable_mw: Sequence[int]
    withdrawn_mw: Sequence[Sequence[int]]
    losses: Sequence[Loss]
    taken: Sequence[_Taken]
    warnings: Sequence[Text]
    unnetted_mw: Sequence[int]


def _holdings(tx: Tx, direction: Direction, window: Window) -> list[Holding]:
    found = tx.session.scalars(rights.in_window(direction, window).order_by(Right.id)).all()
    return usage.holdings(tx, found, window)


def plan(tx: Tx, order: Order, offers: Sequence[Sequence[int]]) -> Cutting:
    return _plan(tx, order, _holdings(tx, order.direction, order.window), offers, sold_since=False)


def _plan(
    tx: Tx,
    order: Order,
    holdings: Sequence[Holding],
    offers: Sequence[Sequence[int]],
    *,
    sold_since: bool,
) -> Cutting:
    window = order.window
    claims = [
        Claim(
            each.right.auction.timeframe,
            each.right.auction.rulebook.rights.cut_order,
            held_by_rank(window, each.lots),
            each.usable_mw,
        )
        for each in holdings
    ]
    losses = rules.curtail(claims, offers, order.remaining_mw)
    cuts, taken, warnings, unnetted = [], [], [], []
    for each, cut_mw, lapsed_mw in zip(holdings, losses.cut_mw, losses.lapsed_mw, strict=True):
        lapsed = cheapest(window, each.lots, lapsed_mw)
        cut = cheapest(window, [*each.lots, *map(Lot.negated, lapsed)], cut_mw)
        taken.append(_Taken(each.right, lapsed, cut))
        if cut:
            cuts.append(compensation.loss_of(tx, each.right, order, cut_mw, sold_since=sold_since))
            warnings += _short_notice(tx, each, window, cut_mw)
        if cut and each.right.auction.timeframe.long_term:
            unnetted.append([min(pair) for pair in zip(cut_mw, each.final_mw, strict=True)])
    usable_mw, unnetted_mw = _usable(window, holdings), window.summed(unnetted)
    return Cutting(usable_mw, losses.withdrawn_mw, cuts, taken, warnings, unnetted_mw)


def _usable(window: Window, holdings: Iterable[Holding]) -> list[int]:
    return window.summed(each.usable_mw for each in holdings)


def _short_notice(tx: Tx, holding: Holding, window: Window, cut_mw: Sequence[int]) -> list[Text]:
    rulebook = holding.right.auction.rulebook
    minutes = rulebook.rights.cut_notice_minutes
    for index, (mw, nominated) in enumerate(zip(cut_mw, holding.final_mw, strict=True)):
        if (
            minutes
            and mw
            and nominated
            and window.start_of(index) < tx.now + timedelta(minutes=minutes)
        ):
            return [
                Text(
                    "{cai} has a confirmed schedule, and cutting it needs {minutes} minutes' "
                    "notice ({article}).",
                    cai=holding.right.cai,
                    minutes=minutes,
                    article=rulebook.article("cut_notice_minutes"),
                )
            ]
    return []


def carry_out(tx: Tx, row: Curtailment, cutting: Cutting) -> None:
    movements = [
        Movement(right, kind, lots, row.reference)
        for right, lapsed, cut in cutting.taken
        for kind, lots in ((EntryKind.UNUSED, lapsed), (EntryKind.CURTAILED, cut))
    ]
    owed = [each for loss in cutting.losses for each in compensation.rows_for(tx, row, loss)]
    ledger.record(tx, "curtailment.applied", row.reference, movements, owed)
    for loss in cutting.losses:
        tell(tx, loss, Text("curtailed"), row.reason)


def cut_rights_sold_since(tx: Tx, direction: Direction, window: Window) -> None:
    """Bring rights that were sold after a curtailment within what it leaves, in the usual order.

    A band may be sold across curtailed hours. Its winners lose there what does not fit beside the
    rights that the curtailment met, which keep what they have.
    """
    for row in positions.curtailments_in(tx, direction, window):
        hours = row.in_force.part(window.start, window.end)
        holdings = _holdings(tx, direction, hours)
        met = [each for each in holdings if each.right.sold_at <= row.entered_at]
        since = [_as_sold(tx, each, hours) for each in holdings if each not in met]
        pairs = zip(hours.total(row.limits), _usable(hours, met), strict=True)
        left_mw = [max(limit - mw, 0) for limit, mw in pairs]
        order = Order(direction, hours, left_mw, row.reason, row.force_majeure)
        if since and (cutting := _plan(tx, order, since, (), sold_since=True)).losses:
            carry_out(tx, row, cutting)


def _as_sold(tx: Tx, holding: Holding, window: Window) -> Holding:
    """A right that is being sold counts whole, since its winner pays even for hours long closed."""
    if holding.right.sold_at < tx.now:
        return holding
    return replace(holding, usable_mw=held(window, holding.lots))


def tell(tx: Tx, loss: Loss, event: Text, reason: str) -> None:
    """A responsible party learns the hours on its own days, and nothing of the money."""
    right, because = loss.right, Text("Reason: {reason}", reason=reason)
    subject = Text("The right {cai} is {event}", cai=right.cai, event=event)
    head = Text("{cai}, {way}, is {event}:", cai=right.cai, way=right.direction.text, event=event)
    owed = Text("Compensation: {amount}, without VAT.", amount=loss.currency.shown(loss.amount))
    whole = right.window.period
    hours = _hours_told(loss, [whole], Text("The right's ledger has the further hours."))
    body = Text.lines([head, *hours, because, owed])
    messages.tell(tx, [right.participant_id], Topic.CURTAILMENT, subject, body)
    for party, days in memberships.parties_during(tx, right.participant, whole).items():
        if hours := _hours_told(loss, days, Text("Further hours follow.")):
            messages.tell(
                tx, [party], Topic.CURTAILMENT, subject, Text.lines([head, *hours, because])
            )


def _hours_told(loss: Loss, days: Sequence[Period], more: Text) -> list[Text]:
    parts = (
        (max(cut.start, each.start), min(cut.end, each.end), abs(cut.mw))
        for cut in loss.cuts
        for each in days
    )
    hours = [
        Text("{start} – {end}: {mw} MW", start=local_text(start), end=local_text(end), mw=mw)
        for start, end, mw in parts
        if start < end
    ]
    return hours if len(hours) <= _LINES_TOLD else [*hours[:_LINES_TOLD], more]
