"""Bids that a trader sets once for every coming auction of a direction and timeframe."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Sheet, StandingBids
from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.errors import Conflict, Forbidden, NotFound
from app.domain.hours import named_steps, step_of
from app.domain.life_cycle import Stage
from app.domain.messages import Topic
from app.domain.participants import Horizon
from app.domain.periods import Timeframe, local_text
from app.domain.price_guide import PriceGuide
from app.domain.product import ProductKind
from app.domain.rulebook import Rulebook
from app.domain.sheets import (
    Recurring,
    mixes_every_interval_with_single_ones,
    standing_bids_in,
    standing_product,
    takes_standing_bids,
)
from app.domain.text import Text
from app.formats.sheets.parsed import ParsedSheet, Target
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from app.usecases.bidding import gate, intake, sheets
from app.usecases.bidding.guides import Guides
from app.usecases.bidding.intake import CheckedBids
from app.usecases.bidding.outlooks import Outlook, Outlooks
from app.usecases.bidding.sheets import Receipt
from app.usecases.borders import borders
from app.usecases.borders.borders import all_borders, border_of
from app.usecases.credit import overview
from app.usecases.frame.service import Call, Tx, command, query, reading, staged
from app.usecases.messages import messages
from app.usecases.participants import admissions, participants

_EVER = datetime.max.replace(year=9000, tzinfo=UTC)
_PRICED_PER_PERIOD = Text(
    "These auctions are priced for their whole period, so they take no standing bids."
)


class StandingBidsView(NamedTuple):
    """One direction's standing bids; `receipt` is None where there are none.

    A company that is barred for now may still set them, as long as it is admitted.
    """

    recurring: Recurring
    rulebook: Rulebook
    receipt: Receipt | None
    bids: Sequence[Bid]
    # What the bids were set for. The `guide` has what the auctions sell now.
    kind: ProductKind
    is_scheduled: bool
    may_be_set: bool
    outlook: Outlook
    guide: PriceGuide
    credit_warnings: Sequence[Text]

    @property
    def void_because(self) -> Text | None:
        """Why the bids would be left out of an auction that were cleared now."""
        if self.outlook.obstacle:
            return self.outlook.obstacle.detail
        if not takes_standing_bids(self.kind):
            return _PRICED_PER_PERIOD
        if self.kind.currency is not self.rulebook.currency:
            return Text(
                "They are in {old}, but these auctions are now in {new}. Set them again.",
                old=self.kind.currency.value,
                new=self.rulebook.currency.value,
            )
        if self.kind != self.guide.product.kind:
            return Text(
                "They are for {old}, but these auctions now sell {new}. Set them again.",
                old=named_steps(step_of(self.kind.part_minutes)),
                new=named_steps(self.guide.product.delivery.step),
            )
        return None


def target_of(tx: Tx, recurring: Recurring) -> Target:
    rulebook = rulebook_of(tx, recurring)
    kind = borders.kind_on(tx, recurring.direction, rulebook)
    return Target(
        recurring.direction, rulebook, standing=standing_product(kind, recurring.timeframe)
    )


def rulebook_of(tx: Tx, recurring: Recurring) -> Rulebook:
    border = border_of(tx, recurring.direction)
    return borders.usual_rulebook(tx, border, recurring.timeframe)


def in_force(tx: Tx, recurring: Recurring) -> StandingBids | None:
    return next(iter(sheets.standing_bids(tx, *recurring, _EVER, tx.actor.company_id)), None)


def _admission_obstacle(tx: Tx, recurring: Recurring) -> Forbidden | None:
    return admissions.admission_obstacle(
        tx, participants.own(tx), recurring.direction.border, Horizon.of(recurring.timeframe)
    )


def _outlooks(tx: Tx) -> Outlooks:
    return Outlooks(tx, participants.own(tx))


def _is_scheduled(tx: Tx, recurring: Recurring) -> bool:
    border, timeframe = border_of(tx, recurring.direction), recurring.timeframe
    return (
        bool(border.sessions) if timeframe is Timeframe.INTRADAY else border.schedule is timeframe
    )


def _credit_warnings(tx: Tx, target: Target, bids: Sequence[Bid]) -> list[Text]:
    border, product = border_of(tx, target.direction), target.sold
    if not borders.checks_credit(border, target.rulebook, product.timeframe):
        return []
    return overview.standing_warnings(tx, target.rulebook, product, bids)


def _standing(tx: Tx, recurring: Recurring, outlooks: Outlooks) -> StandingBidsView:
    row, target = in_force(tx, recurring), target_of(tx, recurring)
    (direction, timeframe), rulebook, kind = recurring, target.rulebook, target.kind
    outlook = outlooks.of_standing_bids(direction.border, Horizon.of(timeframe), rulebook)
    fits = row and row.as_set(kind) == kind
    return StandingBidsView(
        recurring,
        rulebook,
        receipt=sheets.receipt_of(tx, row) if row else None,
        bids=row.bids if row else (),
        kind=row.as_set(kind) if row else kind,
        is_scheduled=_is_scheduled(tx, recurring),
        may_be_set=takes_standing_bids(kind) and _admission_obstacle(tx, recurring) is None,
        outlook=outlook,
        credit_warnings=_credit_warnings(tx, target, row.bids) if row and fits else (),
        guide=Guides(tx).of(direction, target.sold),
    )


@query(Permission.READ_BIDS)
def get_standing(tx: Tx, recurring: Recurring) -> StandingBidsView:
    return _standing(tx, recurring, _outlooks(tx))


@query(Permission.READ_BIDS)
def list_standing(tx: Tx, timeframe: Timeframe) -> list[StandingBidsView]:
    """Each direction that holds such auctions, or has bids of the company from when it did."""
    outlooks, had = _outlooks(tx), sheets.with_standing_bids(tx, tx.actor.company_id)
    listed = (
        Recurring(way, timeframe)
        for border in all_borders(tx)
        for way in border.ways_in_use
        if border.holds_daily or timeframe is not Timeframe.DAILY or (way, timeframe) in had
    )
    return [_standing(tx, each, outlooks) for each in listed]


@query(Permission.READ_BIDS)
def standing_timeframes(tx: Tx) -> set[Timeframe]:
    """The timeframes for which the company has ever set standing bids."""
    return {timeframe for _, timeframe in sheets.with_standing_bids(tx, tx.actor.company_id)}


def read(call: Call, recurring: Recurring, upload: Upload) -> ParsedSheet:
    with reading(call) as tx:
        target = target_of(tx, recurring)
    return read_sheet(upload, target)


def _awaiting_with_atc(tx: Tx, recurring: Recurring, kind: ProductKind) -> list[Auction]:
    """The auctions whose ATC is known, and in which one's standing bids would take part."""
    own_sheet = select(Sheet.id).where(
        Sheet.auction_id == Auction.id,
        Sheet.participant_id == tx.actor.company_id,
        Sheet.unstruck(),
    )
    found = select(Auction).where(
        Auction.stage == Stage.PENDING,
        Auction.timeframe == recurring.timeframe,
        Auction.towards(recurring.direction),
        Auction.closes_at > tx.now,
        Auction.atc_mw.is_not(None),
        ~own_sheet.exists(),
    )
    in_order = tx.session.scalars(found.order_by(Auction.first_day))
    return [each for each in in_order if each.product.kind == kind]


@staged(Permission.BID)
def check_standing(call: Call, recurring: Recurring, upload: Upload) -> CheckedBids:
    """A dry run. It refuses bids for their content, but not for their sender."""
    parsed = read(call, recurring, upload)
    with reading(call) as tx:
        rules = participants.own(tx).own_rules
        bids = parsed.checked(None, rules).accepted()
        product = parsed.target.sold
        doubts = [*parsed.doubts, *Guides(tx).of(recurring.direction, product).doubts(bids)]
        of_credit = _credit_warnings(tx, parsed.target, bids)
        # The ATC is secret from those who are not admitted.
        is_barred = _admission_obstacle(tx, recurring)
        coming = [] if is_barred else _awaiting_with_atc(tx, recurring, product.kind)
        exceeded = [
            auction.code
            for auction in coming
            if sheets.above_atc(auction, standing_bids_in(auction.product, bids))
        ]
    warnings = [*of_credit, *intake.approval_warnings(rules, None, bids)]
    if mixes_every_interval_with_single_ones(product, parsed.rows, bids):
        warnings.append(
            Text("A bid with no hour is for every hour. The bids for single hours are added to it.")
        )
    if exceeded:
        warnings.append(
            Text(
                "Some of these bids exceed the ATC of {codes}, and will not count there.",
                codes=", ".join(exceeded),
            )
        )
    return CheckedBids(bids, doubts, warnings)


@staged(Permission.BID)
def set_standing(call: Call, recurring: Recurring, upload: Upload) -> Receipt:
    return _set(call, recurring, upload, read(call, recurring, upload))


@command(Permission.BID)
def _set(tx: Tx, recurring: Recurring, upload: Upload, parsed: ParsedSheet) -> Receipt:
    require_admission(tx, recurring)
    bids = parsed.checked(None, participants.own(tx).own_rules).accepted()
    intake.require_no_approval(tx, None, bids)
    return put_in_force(tx, recurring, parsed.target.kind, upload.data, bids)


def require_admission(tx: Tx, recurring: Recurring) -> None:
    borders.require_held(border_of(tx, recurring.direction), recurring.timeframe)
    if obstacle := _admission_obstacle(tx, recurring):
        raise obstacle
    if not takes_standing_bids(rulebook_of(tx, recurring).kind):
        raise Conflict("no_standing_bids", _PRICED_PER_PERIOD)


def put_in_force(
    tx: Tx, recurring: Recurring, kind: ProductKind, raw: bytes, bids: Sequence[Bid]
) -> Receipt:
    receipt = _store(tx, recurring, kind, raw, bids)
    for auction in _awaiting_with_atc(tx, recurring, kind):
        that_day = standing_bids_in(auction.product, bids)
        sheets.warn_bidder(tx, auction, tx.actor.company_id, that_day)
    return receipt


@command(Permission.BID)
def withdraw_standing(tx: Tx, recurring: Recurring) -> Receipt:
    row = in_force(tx, recurring)
    if row is None:
        raise NotFound(
            Text(
                "There is no standing bid of yours from {direction}.",
                direction=recurring.direction.text,
            )
        )
    return _store(tx, recurring, row.as_set(rulebook_of(tx, recurring).kind), b"", None)


def _store(
    tx: Tx, recurring: Recurring, kind: ProductKind, raw: bytes, bids: Sequence[Bid] | None
) -> Receipt:
    received_at = gate.date_standing_bids(tx, *recurring)
    columns = sheets.submission_columns(tx.actor.company_id, received_at, raw, bids)
    other = None if recurring.timeframe is Timeframe.SHADOW else recurring.timeframe
    row = StandingBids(
        **recurring.direction.columns,
        other_timeframe=other,
        **StandingBids.columns_for(kind),
        **columns,
    )
    verb = "set" if bids else "withdrawn"
    receipt = sheets.receipt_of(tx, row, tx.audit(f"standing_bids.{verb}", str(recurring), [row]))
    way, time = recurring.text, local_text(received_at, precise=True)
    subject = Text("Standing bids set")
    done = Text("Your standing bids from {way} were set at {time}.", way=way, time=time)
    if not bids:
        subject = Text("Standing bids withdrawn")
        done = Text("Your standing bids from {way} were withdrawn at {time}.", way=way, time=time)
    reason = _standing(tx, recurring, _outlooks(tx)).void_because if bids else None
    barred = reason and Text("They do not count for now. {reason}", reason=reason)
    body = Text.lines([done, barred, sheets.receipt_text(receipt)])
    messages.tell(tx, [row.participant_id], Topic.RECEIPT, subject, body, reveals_bids=True)
    return receipt
