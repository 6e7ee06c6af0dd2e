"""Annulling a published result, which voids the hours of its rights that are still ahead."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import select

from app.db.bulk import Values
from app.db.tables.auctions import Auction
from app.db.tables.charges import Charge, VoidedFee
from app.db.tables.curtailment import Compensation
from app.db.tables.rights import Right
from app.domain import annulment as rules
from app.domain.access import Permission
from app.domain.approvals import Duty
from app.domain.hours import Energy, Window, total_energy
from app.domain.life_cycle import Action, Stage
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.periods import Period, day_of, local_text
from app.domain.rights import EntryKind, Lot, cheapest, held, spans_of
from app.domain.text import Text
from app.usecases.auctions import auctions, notices
from app.usecases.capacity import findings, ledger, positions
from app.usecases.capacity.ledger import Movement
from app.usecases.cuts import compensation
from app.usecases.frame.four_eyes import Proposal, four_eyes
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.participants.memberships import Parties
from app.usecases.returns import returns
from app.usecases.rights import rights

_FORMER_FEES = Text("What the former system has billed for these hours is not credited here.")
_BEGUN_HERE = Text("Its rights have begun here, so this auction cannot be imported again.")


class _Fee(NamedTuple):
    charge: Charge
    voided: int

    @property
    def is_dropped(self) -> bool:
        """A charge that is void whole before its invoice is never billed."""
        return self.charge.invoice_id is None and self.voided == self.charge.amount


@dataclass(frozen=True, slots=True)
class VoidedRight:
    """A right that was bought has no fee: its winner pays, and is credited."""

    right: Right
    lots: Sequence[Lot]
    fees: Sequence[_Fee]
    compensation_lost: int

    @property
    def mwh(self) -> Energy:
        return total_energy(span.mwh for span in spans_of(self.lots))

    @property
    def amount(self) -> int:
        return sum(fee.voided for fee in self.fees if not fee.charge.billed_formerly)

    @property
    def currency(self) -> Currency:
        return self.right.auction.rulebook.currency


class Annulment(NamedTuple):
    """`compensations` take back what curtailments of the voided hours have earned."""

    start: datetime
    rights: Sequence[VoidedRight]
    compensations: Sequence[Values]
    warnings: Sequence[Text]
    takes_back: bool


def _takes_back_an_import(tx: Tx, auction: Auction) -> bool:
    """Whether it is an import whose rights have not begun here. Then all of it is void."""
    begun = select(Right.id).where(Right.auction_id == auction.id, Right.start <= tx.now)
    return bool(auction.is_imported) and tx.session.scalar(begun.limit(1)) is None


def _plan(tx: Tx, auction: Auction) -> Annulment:
    auction.life_cycle.require(Action.ANNUL, tx.now)
    takes_back, delivery = _takes_back_an_import(tx, auction), auction.product.delivery
    void = delivery if takes_back else delivery.after(tx.now)
    if not void or void.end <= tx.now:
        raise auction.life_cycle.nothing_to_void()
    warnings = [_FORMER_FEES] if auction.is_imported else []
    if auction.is_imported and not takes_back:
        warnings.append(_BEGUN_HERE)
    found = rights.matching(
        tx, Right.auction_id == auction.id, Right.end > void.start, holders=True
    )
    fees = _fees(tx, auction, void.start)
    lost, rows = _compensation(tx, auction, void)
    voided = [
        VoidedRight(
            view.right,
            cheapest(view.lots, held(void, view.lots)),
            fees[view.right],
            lost[view.right],
        )
        for view in rights.with_entries(tx, found, void)
    ]
    return Annulment(void.start, voided, rows, warnings, takes_back)


def _fees(tx: Tx, auction: Auction, start: datetime) -> Mapping[Right, list[_Fee]]:
    product, charges = auction.product, defaultdict(list)
    owed = select(Charge).join(Right).where(Right.auction_id == auction.id, ~Charge.dropped)
    for charge in tx.session.scalars(owed.order_by(Charge.first_day)):
        charges[charge.right].append(charge)
    fees: dict[Right, list[_Fee]] = defaultdict(list)
    for right, own in charges.items():
        amounts = rules.voided_amounts(product, own[0].awarded, [c.amount for c in own], start)
        pairs = zip(own, amounts, strict=True)
        void = (_Fee(charge, voided) for charge, voided in pairs if voided)
        fees[right] += (fee for fee in void if fee.is_dropped or not fee.charge.billed_formerly)
    return fees


def _compensation(tx: Tx, auction: Auction, ahead: Window) -> tuple[Counter[Right], list[Values]]:
    """The whole fee of those hours is given back, so their compensation would pay them twice."""
    lost, rows = Counter[Right](), list[Values]()
    for curtailment in positions.curtailments_in(tx, auction.direction, ahead.widened()):
        undone = compensation.undone_from(tx, curtailment, ahead.start)
        own = [each for each in undone if each.right.auction_id == auction.id]
        rows += compensation.owed_under(curtailment, compensation.rows_for(tx, own))[Compensation]
        lost.subtract({each.right: each.amount for each in own})
    return lost, rows


@query(Permission.RUN_AUCTIONS)
def preview_annulment(tx: Tx, code: str) -> Annulment:
    return _plan(tx, auctions.load(tx, code))


def _propose(tx: Tx, code: str, reason: str) -> Proposal | None:
    auction = auctions.load(tx, code)
    if auction.life_cycle.is_done(Action.ANNUL):
        return None
    plan = _plan(tx, auction)
    lines = (
        Text(
            "{name} loses {mwh} MWh of {cai}, and is let off {amount}.",
            name=each.right.participant.name,
            mwh=each.mwh,
            cai=each.right.cai,
            amount=each.currency.shown(each.amount),
        )
        for each in plan.rights
    )
    facts = [_public_notice(plan, reason), *lines]
    return Proposal(Text("Annul {code}", code=code), facts, cautions=list)


@four_eyes("annul", Duty.ANNULLING, _propose)
@command(Permission.RUN_AUCTIONS)
def annul(tx: Tx, code: str, reason: str) -> list[Text]:
    """Returns a warning wherever a direction is left oversold, by lost netting or by returns."""
    auction = auctions.load(tx, code)
    if auction.life_cycle.is_done(Action.ANNUL):
        return []
    plan = _plan(tx, auction)
    auction.is_taken_back = plan.takes_back or None
    auction.stage, auction.annulled_at, auction.scheduled = Stage.CANCELLED, tx.now, False
    tx.audit("auction.annulled", code, reason=reason, start=plan.start)
    movements = [Movement(each.right, EntryKind.ANNULLED, each.lots, code) for each in plan.rights]
    ledger.record(tx, "rights.annulled", code, movements, {Compensation: plan.compensations})
    returns.give_back(tx, auction, Window(plan.start, auction.period.end))
    _void_fees(tx, auction, plan)
    _tell(tx, auction, plan, reason)
    found = findings.both_ways(tx, auction.direction, auction.product.delivery.widened())
    return [*(each.warning for each in found if each.urgent), *plan.warnings]


def _void_fees(tx: Tx, auction: Auction, plan: Annulment) -> None:
    fees = [fee for each in plan.rights for fee in each.fees]
    to_credit = [
        row for fee in fees if not fee.is_dropped for row in _voided_fees(auction, fee, plan.start)
    ]
    dropped = [fee.charge for fee in fees if fee.is_dropped]
    for charge in dropped:
        charge.dropped = True
    tx.audit("fees.voided", auction.code, to_credit, dropped=[each.id for each in dropped])


def _voided_fees(auction: Auction, fee: _Fee, start: datetime) -> Iterator[VoidedFee]:
    charge = fee.charge
    charged = Period(charge.first_day, charge.last_day)
    for days, amount in rules.by_month(auction.product, charge.awarded, charged, fee.voided, start):
        if amount:
            yield VoidedFee(
                charge_id=charge.id, first_day=days.first_day, last_day=days.last_day, amount=amount
            )


def _public_notice(plan: Annulment, reason: str) -> Text:
    return Text(
        "The result is annulled, and its rights are void from {start}. Reason: {reason}",
        start=local_text(plan.start),
        reason=reason,
    )


def _tell(tx: Tx, auction: Auction, plan: Annulment, reason: str) -> None:
    """A holder's responsible party learns of the hours, and nothing of the money."""
    public = _public_notice(plan, reason)
    notices.give_notice(tx, auction, Topic.AUCTION, public, Text("annulled"))
    parties = Parties(tx, (each.right.participant_id for each in plan.rights), auction.period)
    for each in plan.rights:
        right, subject = each.right, Text("The right {cai} is annulled", cai=each.right.cai)
        days = right.window.period.within(Period(day_of(plan.start), date.max))
        messages.tell(
            tx, list(parties.during(right.participant_id, days)), Topic.CURTAILMENT, subject, public
        )
        body = Text.lines([public, *_about_money(each)])
        messages.tell(tx, [right.participant_id], Topic.CURTAILMENT, subject, body)


def _about_money(voided: VoidedRight) -> Iterator[Text]:
    shown = voided.currency.shown
    if voided.amount:
        yield Text(
            "You do not pay for those hours: {amount}, without VAT.", amount=shown(voided.amount)
        )
    if voided.compensation_lost:
        yield Text("Their compensation of {amount} lapses.", amount=shown(voided.compensation_lost))
