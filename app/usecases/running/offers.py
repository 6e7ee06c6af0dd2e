"""What an auction offers: its ATC and its reduction periods."""

from collections.abc import Sequence
from datetime import datetime

from app.db.tables.auctions import Auction, reduction_rows
from app.db.tables.curtailment import Curtailment
from app.domain import auctions as rules
from app.domain.access import Permission
from app.domain.auctions import Reduction
from app.domain.errors import Invalid
from app.domain.life_cycle import Action
from app.domain.messages import Topic
from app.domain.periods import local_text
from app.domain.position import Proposal
from app.domain.series import Series, combined
from app.domain.text import Text
from app.usecases.auctions import auctions, notices
from app.usecases.bidding import sheets
from app.usecases.capacity import proposals
from app.usecases.frame.service import Tx, command


@command(Permission.RUN_AUCTIONS)
def set_atc(
    tx: Tx,
    code: str,
    atc_mw: Sequence[int] | None = None,
    reason: str | None = None,
    reductions: Sequence[Reduction] | None = None,
) -> None:
    """Set or change the ATC before the gate. With none given, it is the proposed one."""
    auction = auctions.load(tx, code)
    auction.life_cycle.require(Action.SET_ATC, tx.now)
    old_atc_mw, old_reductions = auction.atc_mw, auction.reductions
    unchanged = (old_reductions, auction.announced_reductions)
    if reductions is not None and sorted(reductions) not in unchanged:
        _change_reductions(tx, auction, reductions, reason)
        if atc_mw is None and auction.atc_mw is None and auction.atc_at > tx.now:
            return
        atc_mw = atc_mw or (auction.atc_mw if auction.atc_overridden else None)
    chosen = atc_mw or proposals.propose_for(tx, auction).atc_mw
    if chosen is None:
        raise Invalid.at(
            "atc_mw", "no_ntc", Text("Give the ATC, or enter an NTC for every hour first.")
        )
    choose_atc(tx, auction, chosen, reason)
    has_changed = (old_atc_mw, old_reductions) != (auction.atc_mw, auction.reductions)
    if old_atc_mw is not None and has_changed:
        # No figures here: notices are public, and a shadow auction's ATC may not be.
        text = (
            Text("The ATC has changed. Reason: {reason}", reason=reason)
            if reason
            else Text("The ATC has been raised.")
        )
        notices.give_notice(tx, auction, Topic.AUCTION, text, Text("the ATC has changed"))


def _below_returns(auction: Auction, field: str) -> Invalid:
    message = Text(
        "Holders have returned {mw} MW into this auction. Give an ATC that includes them.",
        mw=auction.returned_mw or 0,
    )
    return Invalid.at(field, "below_returns", message)


def _change_reductions(
    tx: Tx, auction: Auction, reductions: Sequence[Reduction], reason: str | None
) -> None:
    rules.check_reductions(reductions, auction.rulebook, auction.period)
    if auction.atc_mw is not None and not reason:
        raise Invalid.at(
            "reason", "missing_value", Text("Changing reduction periods needs a reason.")
        )
    shows_curtailment = len(auction.reduction_rows) > len(auction.announced_reductions)
    announced = _without_curtailed(auction, reductions) if shows_curtailment else reductions
    if any(each.atc_mw < (auction.returned_mw or 0) for each in announced):
        raise _below_returns(auction, "reductions")
    auction.announce_reductions(announced)
    tx.audit("auction.reductions_set", auction.code, reductions=reductions, reason=reason)


def _without_curtailed(auction: Auction, stated: Sequence[Reduction]) -> list[Reduction]:
    """The office edits the periods as they are shown. An hour that it leaves alone stays as it was.

    Otherwise a curtailed hour would become part of the product, and its winners get no refund.
    """
    delivery = auction.product.delivery
    periods = (stated, auction.reductions, auction.announced_reductions)
    series = (Series.latest(delivery, each) for each in periods)
    kept = combined(lambda mw, shown, before: before if mw == shown else mw, *series)
    return Reduction.runs_of(kept)


def choose_atc(tx: Tx, auction: Auction, stated: Sequence[int], reason: str | None) -> None:
    atc_mw = auction.product.per_interval(stated)
    proposal = proposals.propose_for(tx, auction)
    if shortage := proposal.shortage(atc_mw):
        remedy = Text("Lower the ATC, or enter a higher NTC first.")
        if shortage.is_curtailed:
            remedy = Text("Lower the ATC, or reverse the curtailment first.")
        message = Text(
            "Only {mw} MW is free at {time}: the rest of the NTC is allocated, on "
            "offer or curtailed. {remedy}",
            mw=shortage.free_mw,
            time=local_text(shortage.start),
            remedy=remedy,
        )
        raise Invalid.at("atc_mw", "offered_twice", message)
    if atc_mw[0] < min([auction.returned_mw or 0, *(proposal.atc_mw or ())]):
        raise _below_returns(auction, "atc_mw")
    is_lowered = any(new < old for new, old in zip(atc_mw, auction.atc_mw or (), strict=False))
    if is_lowered and not reason:
        raise Invalid.at(
            "reason", "missing_value", Text("Lowering a published ATC needs a reason.")
        )
    if not reason and proposal.atc_mw not in (None, atc_mw):
        raise Invalid.at(
            "reason", "missing_value", Text("Say why this differs from the proposed ATC.")
        )
    _fix_atc(tx, auction, atc_mw, proposal, reason)


def take_proposal(tx: Tx, auction: Auction) -> None:
    """Give an auction that has no ATC the proposed one, if there is an NTC to derive it from."""
    if auction.atc_mw is None:
        proposal = proposals.propose_for(tx, auction)
        if (atc_mw := proposal.atc_mw) is not None:
            _fix_atc(tx, auction, atc_mw, proposal, None)


def _fix_atc(
    tx: Tx, auction: Auction, atc_mw: list[int], proposal: Proposal, reason: str | None
) -> None:
    auction.atc_overridden = atc_mw != proposal.atc_mw
    if auction.rulebook.schedule.publishes_ntc:
        ntc_mw = [each.ntc_mw for each in proposal.deciding]
        auction.ntc_mw = None if None in ntc_mw else ntc_mw
        auction.allocated_mw = [each.allocated_mw for each in proposal.deciding]
    if atc_mw == auction.atc_mw:
        return
    auction.atc_mw = atc_mw
    derivation = [{"from": start, **step._asdict()} for start, _, step in proposal.steps]
    tx.audit("auction.atc_set", auction.code, atc_mw=atc_mw, reason=reason, derivation=derivation)
    sheets.warn_of_voided_bids(tx, auction)


def shrink(tx: Tx, auction: Auction, atc_mw: list[int], reason: str) -> None:
    """A curtailment lowers what an unfinished auction offers, even after its gate."""
    if auction.closes_at <= tx.now:
        auction.atc_at_gate_mw = auction.atc_at_gate_mw or auction.atc_mw
    auction.atc_mw = atc_mw
    tx.audit("auction.atc_set", auction.code, atc_mw=atc_mw, reason=reason)
    text = Text("A curtailment has lowered the capacity on offer. Reason: {reason}", reason=reason)
    notices.give_notice(tx, auction, Topic.AUCTION, text, Text("the ATC has changed"))
    if auction.closes_at > tx.now:
        sheets.warn_of_voided_bids(tx, auction)


def show_as_reduction(
    tx: Tx, auction: Auction, row: Curtailment, withdrawn_mw: Series[int]
) -> None:
    """Where the rules know reduction periods, bidders see a band's curtailed hours among them."""
    less = Series.total(auction.product.delivery, withdrawn_mw.runs())
    left = combined(lambda mw, cut: mw - cut if cut else None, auction.offer.series, less)
    periods = Reduction.runs_of(left)
    shown = [[*each, row.id] for each in reduction_rows(periods)]
    auction.reduction_rows = [*auction.reduction_rows, *shown]
    tx.audit(
        "auction.reductions_set", auction.code, reductions=auction.reductions, reason=row.reason
    )


def shows(auction: Auction, row: Curtailment) -> bool:
    return any(each[3:] == [row.id] for each in auction.reduction_rows)


def stop_showing(auction: Auction, row: Curtailment, reversed_from: datetime) -> None:
    """The reduction periods that showed a curtailment end where its reversal begins."""
    kept = []
    for each in auction.reduction_rows:
        start, end = map(datetime.fromisoformat, each[:2])
        if each[3:] != [row.id]:
            kept.append(each)
        elif start < reversed_from:
            kept.append([each[0], min(end, reversed_from).isoformat(), *each[2:]])
    auction.reduction_rows = kept
