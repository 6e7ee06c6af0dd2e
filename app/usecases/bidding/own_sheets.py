"""A trader's own sheet: storing it with its receipt, reading it and withdrawing it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Channel, DraftSheet, Sheet
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.bids import Bid, SheetCheck
from app.domain.drafts import UNDER_WAY
from app.domain.errors import NotFound
from app.domain.life_cycle import Action, Stage
from app.domain.messages import Topic
from app.domain.outcomes import OVER_CREDIT, Reason
from app.domain.participants import Horizon
from app.domain.periods import local_text
from app.domain.product import Product
from app.domain.rulebook import Rulebook
from app.domain.sheets import in_force, most_it_costs, standing_bids_in
from app.domain.text import Text
from app.usecases.auctions import auctions, results, views
from app.usecases.bidding import eligibility, gate, sheets
from app.usecases.bidding.sheets import Receipt
from app.usecases.credit import overview
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.participants import admissions, participants


@dataclass(frozen=True, slots=True)
class OwnSheet:
    """`outcomes` has the MW won and the reason for each bid, once the auction is published.

    `void_because` says why the bids would be left out if the auction were cleared now, and
    `warnings` why some of them might.
    """

    rulebook: Rulebook
    product: Product
    receipt: Receipt
    received_at: datetime
    channel: Channel
    bids: Sequence[Bid]
    conflicting: bool = False
    void_because: Text | None = None
    outcomes: Sequence[tuple[int, Reason]] | None = None
    award: results.Award | None = None
    warnings: Sequence[Text] = ()

    @property
    def unsecured(self) -> int:
        """How many bids fell for lack of credit."""
        return sum(why.code == OVER_CREDIT for _, why in self.outcomes or ())

    @property
    def counts(self) -> bool:
        return not self.conflicting and self.void_because is None

    @property
    def most_it_costs(self) -> int:
        return most_it_costs(self.product, self.bids)


def record(
    tx: Tx,
    auction: Auction,
    participant_id: int,
    channel: Channel,
    received_at: datetime,
    raw: bytes,
    bids: Sequence[Bid] | None,
    *,
    bundle_sha256: str | None = None,
) -> Receipt:
    """Store a sheet or, with no bids, a withdrawal. Only a bundle's first sheet has `raw`."""
    columns = sheets.submission_columns(participant_id, received_at, raw, bids)
    columns["sha256"] = bundle_sha256 or columns["sha256"]
    sheet = Sheet(auction_id=auction.id, channel=channel, **columns)
    action = "sheet.received" if bids else "sheet.withdrawn"
    return sheets.receipt_of(tx, sheet, tx.audit(action, auction.code, [sheet], channel=channel))


def store(
    tx: Tx,
    auction: Auction,
    participant_id: int,
    channel: Channel,
    received_at: datetime,
    raw: bytes,
    bids: Sequence[Bid] | None,
) -> Receipt:
    """Record a sheet or a withdrawal, and send its receipt."""
    receipt = record(tx, auction, participant_id, channel, received_at, raw, bids)
    code, time = auction.code, local_text(received_at, precise=True)
    subject, what = Text("{code}: sheet received", code=code), Text("Your sheet")
    if not bids:
        subject, what = Text("{code}: withdrawal received", code=code), Text("Your withdrawal")
    received = Text("{what} for {code} was received at {time}.", what=what, code=code, time=time)
    if channel is Channel.PAPER:
        received = Text(
            "{what} for {code} was received at {time} on paper, and entered by the office.",
            what=what,
            code=code,
            time=time,
        )
    body = Text.lines([received, sheets.receipt_text(receipt)])
    messages.tell(
        tx,
        [participant_id],
        Topic.RECEIPT,
        subject,
        body,
        auction_code=auction.code,
        reveals_bids=True,
    )
    return receipt


@command(Permission.BID)
def withdraw_sheet(tx: Tx, code: str) -> Receipt:
    """Withdraw the sheet. It also keeps standing bids out, and stops a submitted draft."""
    auction, participant_id = auctions.load(tx, code), tx.actor.company_id
    gate.admit(tx, auction)
    gate.delay_clearing_while_queued(tx, tx.stamp)
    own = in_force(sheets.of_participant(tx, auction, participant_id), "replaces")
    under_way = select(DraftSheet.id).filter_by(
        auction_id=auction.id, participant_id=participant_id
    )
    has_draft = tx.session.scalar(under_way.where(DraftSheet.status.in_(UNDER_WAY)).limit(1))
    if not (own or has_draft or sheets.applicable_standing_bids(tx, auction, participant_id)):
        raise NotFound(Text("There is no sheet of yours in {code}.", code=code))
    return store(tx, auction, participant_id, Channel.ONLINE, tx.stamp, b"", None)


@query(Permission.READ_BIDS)
def own_sheet(tx: Tx, code: str) -> OwnSheet | None:
    auction = auctions.load(tx, code)
    own = find(tx, auction, participants.own(tx))
    if own is None or not own.counts or not auction.life_cycle.allows(Action.BID, tx.now):
        return own
    of_credit = overview.own_warnings(tx, [(auction, own.bids)])
    return replace(
        own, warnings=[*_standing_bid_warnings(tx, auction, own), *of_credit[auction.code]]
    )


def _standing_bid_warnings(tx: Tx, auction: Auction, own: OwnSheet) -> list[Text]:
    """Standing bids were checked against no ATC. Not every trader may know this one yet."""
    if own.channel is not Channel.STANDING:
        return []
    breaches = SheetCheck(own.rulebook, views.view_of(tx, auction.code).atc_mw).breaches(own.bids)
    problem = Text("Your standing bids do not fit this auction, so some or all will be void.")
    return [Text.joined([problem, breach.text]) for breach in breaches[:1]]


def find(tx: Tx, auction: Auction, participant: Participant) -> OwnSheet | None:
    rulebook = auction.rulebook
    own = in_force(sheets.of_participant(tx, auction, participant.id), rulebook.bids.second_sheet)
    if own:
        sheet = own[-1]
        published = auction.stage is Stage.PUBLISHED or auction.annulled_at is not None
        return OwnSheet(
            rulebook,
            auction.product,
            sheets.receipt_of(tx, sheet),
            sheet.received_at,
            sheet.channel,
            sheet.bids,
            conflicting=len(own) > 1,
            void_because=_lost_admission(tx, auction, participant),
            outcomes=results.outcomes_of(tx, auction, sheet) if published else None,
            award=results.award_of(tx, auction, participant) if published else None,
        )
    if auction.stage is Stage.PENDING:
        for row in sheets.applicable_standing_bids(tx, auction, participant.id):
            received_at = max(row.received_at, auction.opens_at)
            bids = standing_bids_in(auction.product, row.bids)
            obstacle = eligibility.bidding_obstacle(tx, participant, auction, tx.now)
            return OwnSheet(
                rulebook,
                auction.product,
                sheets.receipt_of(tx, row),
                received_at,
                Channel.STANDING,
                bids,
                void_because=obstacle.detail if obstacle else None,
            )
    return None


def _lost_admission(tx: Tx, auction: Auction, participant: Participant) -> Text | None:
    """A sheet's sender was judged when it came. Clearing checks only the admission again."""
    border, horizon = auction.direction.border, Horizon.of(auction.timeframe)
    if auction.stage is not Stage.PENDING or participant.is_admitted(border, horizon):
        return None
    obstacle = admissions.admission_obstacle(tx, participant, border, horizon)
    return obstacle.detail if obstacle else None
