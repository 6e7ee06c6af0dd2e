"""Cuts rights down to what a curtailment leaves. The caller checks permission, and has the lock."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from app.db.tables.auctions import Auction
from app.db.tables.curtailment import Curtailment
from app.db.tables.rights import Right
from app.domain import curtailment as rules
from app.domain import rights as ledger
from app.domain.curtailment import Claim, Order
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.periods import local_text
from app.domain.rights import EntryKind, Lot
from app.domain.text import Text
from app.usecases.capacity import capacity
from app.usecases.curtailment import compensation
from app.usecases.curtailment.compensation import Loss
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.rights import rights, usage
from app.usecases.rights.usage import Holding

_LINES_TOLD = 50


class _Taken(NamedTuple):
    right: Right
    lapsed: Sequence[Lot]
    cut: Sequence[Lot]


class Cutting(NamedTuple):
    """`usable_mw` is what all rights could use before it, and `withdrawn_mw` goes by offer."""

    usable_mw: Sequence[int]
    withdrawn_mw: Sequence[Sequence[int]]
    losses: Sequence[Loss]
    taken: Sequence[_Taken]
    warnings: Sequence[Text]


def plan(tx: Tx, order: Order, offers: Sequence[Sequence[int]] = ()) -> Cutting:
    window = order.window
    found = tx.session.scalars(rights.in_window(order.direction, window).order_by(Right.id)).all()
    standings = usage.holdings(tx, found, window)
    claims = [
        Claim(
            each.right.auction.timeframe,
            each.right.auction.rulebook.rights.cut_order,
            ledger.held_by_rank(window, each.lots),
            each.usable_mw,
        )
        for each in standings
    ]
    losses = rules.curtail(claims, offers, order.remaining_mw)
    cuts, taken, warnings = [], [], []
    for each, cut_mw, lapsed_mw in zip(standings, losses.cut_mw, losses.lapsed_mw, strict=True):
        lapsed = ledger.cheapest(window, each.lots, lapsed_mw)
        cut = ledger.cheapest(window, [*each.lots, *map(Lot.negated, lapsed)], cut_mw)
        taken.append(_Taken(each.right, lapsed, cut))
        if cut:
            cuts.append(compensation.loss_of(tx, each.right, order, cut_mw))
            warnings += _short_notice(tx, each, window, cut_mw)
    usable = zip([0] * len(window), *(each.usable_mw for each in standings), strict=True)
    return Cutting(list(map(sum, usable)), losses.withdrawn_mw, cuts, taken, warnings)


def _short_notice(tx: Tx, standing: Holding, window: Window, cut_mw: Sequence[int]) -> list[Text]:
    rulebook = standing.right.auction.rulebook
    minutes = rulebook.rights.cut_notice_minutes
    for index, (mw, nominated) in enumerate(zip(cut_mw, standing.final_mw, strict=True)):
        if (
            minutes
            and mw
            and nominated
            and window.hour(index) < tx.now + timedelta(minutes=minutes)
        ):
            return [
                Text(
                    "{cai} has a confirmed schedule, and cutting it needs {minutes} minutes' "
                    "notice ({article}).",
                    cai=standing.right.cai,
                    minutes=minutes,
                    article=rulebook.article("cut_notice_minutes"),
                )
            ]
    return []


def carry_out(tx: Tx, row: Curtailment, cutting: Cutting) -> None:
    entries = []
    for right, lapsed, cut in cutting.taken:
        for kind, lots in ((EntryKind.UNUSED, lapsed), (EntryKind.CURTAILED, cut)):
            entries += rights.entries_for(tx, right, kind, map(Lot.negated, lots), row.reference)
    owed = [each for loss in cutting.losses for each in compensation.rows_for(tx, row, loss)]
    tx.audit("curtailment.applied", row.reference, [*entries, *owed])
    for loss in cutting.losses:
        tell(tx, loss, Text("curtailed"), row.reason)


def cut_new_rights(tx: Tx, auction: Auction) -> None:
    """A band may span curtailed hours. Its winners lose those at once, and are compensated."""
    band = Window.of(auction.period)
    found = capacity.curtailments_in(tx, auction.direction, band)
    for row in sorted(found, key=lambda each: each.id):
        if hours := row.in_force.indexes(band.start, band.end):
            window = Window(row.window.hour(hours.start), row.window.hour(hours.stop))
            remaining_mw = row.remaining_mw[hours.start : hours.stop]
            order = Order(row.direction, window, remaining_mw, row.reason, row.force_majeure)
            if (cutting := plan(tx, order)).losses:
                carry_out(tx, row, cutting)


def tell(tx: Tx, loss: Loss, event: Text, reason: str) -> None:
    cai, way = loss.right.cai, loss.right.direction.text
    hours = [
        Text("{start} – {end}: {mw} MW", start=local_text(start), end=local_text(end), mw=abs(mw))
        for start, end, mw, _ in loss.cuts
    ]
    if len(hours) > _LINES_TOLD:
        hours[_LINES_TOLD:] = [Text("The right's ledger has the further hours.")]
    lines = [
        Text("{cai}, {way}, is {event}:", cai=cai, way=way, event=event),
        *hours,
        Text("Reason: {reason}", reason=reason),
        Text("Compensation: {amount}, without VAT.", amount=loss.currency.shown(loss.amount)),
    ]
    subject = Text("The right {cai} is {event}", cai=cai, event=event)
    messages.tell(tx, [loss.right.participant_id], Topic.CURTAILMENT, subject, Text.lines(lines))
