"""A company's drafts: reading, recalling and discarding them. No staff member can read one."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Select, or_, select
from sqlalchemy.orm import defer

from app.db.tables.accounts import User
from app.db.tables.auctions import Auction
from app.db.tables.bidding import DraftSheet, Sheet, StandingBids
from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.drafts import UNDER_WAY, UNFINISHED, DraftStatus
from app.domain.errors import Conflict, NotFound
from app.domain.life_cycle import Status
from app.domain.messages import Topic
from app.domain.periods import DAY
from app.domain.product import Product
from app.domain.rulebook import Rulebook
from app.domain.sheets import Recurring, most_it_costs, standing_product
from app.domain.text import Text
from app.usecases.bidding import own_sheets, standing_bids
from app.usecases.bidding.guides import Guides
from app.usecases.bidding.outlooks import Outlooks
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.participants import participants

_LAPSED_SHOWN_FOR = DAY
_OVERTAKEN = Text("Your company has sent a sheet or a withdrawal since, and that stands.")


@dataclass(frozen=True, slots=True)
class DraftView:
    """With no `auction`, it holds standing bids, and its `product` is an ordinary day."""

    id: int
    subject: str
    auction: str | None
    recurring: Recurring
    rulebook: Rulebook
    product: Product
    bids: Sequence[Bid]
    status: DraftStatus
    saved_at: datetime
    opens_at: datetime | None
    closes_at: datetime | None
    submitted_by: str | None
    approved_by: str | None
    failure: Text | None
    # The company has sent or withdrawn bids there since.
    is_stale: bool
    # The company has bids there, whose place these would take.
    replaces: bool
    doubts: Sequence[Text]
    warnings: Sequence[Text]

    @property
    def most_it_costs(self) -> int:
        return most_it_costs(self.product, self.bids)

    @property
    def is_under_way(self) -> bool:
        return self.status in UNDER_WAY


def unfinished(tx: Tx) -> Select[DraftSheet]:
    own = select(DraftSheet).filter_by(participant_id=tx.actor.company_id)
    return own.where(DraftSheet.status.in_(UNFINISHED))


def load_all(tx: Tx, ids: Collection[int]) -> list[DraftSheet]:
    """Load drafts by id. A finished one is refused, since the caller saw an outdated state."""
    own = select(DraftSheet).filter_by(participant_id=tx.actor.company_id)
    found = {each.id: each for each in tx.session.scalars(own.where(DraftSheet.id.in_(ids)))}
    for draft_id in ids:
        if draft_id not in found:
            raise NotFound(Text("There is no draft {id}.", id=draft_id))
        if found[draft_id].status not in UNFINISHED:
            detail = Text(
                "The draft for {subject} has been submitted, changed or discarded meanwhile. Look "
                "at the drafts again.",
                subject=found[draft_id].subject,
            )
            raise Conflict("draft_changed", detail)
    return [found[each] for each in ids]


def has_later_submission(tx: Tx, draft: DraftSheet) -> bool:
    """Whether the company has sent or withdrawn bids there since the draft last changed."""
    table = Sheet if draft.auction else StandingBids
    later = select(table.id).where(
        table.participant_id == draft.participant_id, table.received_at > draft.status_at
    )
    if draft.auction:
        later = later.where(Sheet.auction_id == draft.auction_id, Sheet.unstruck())
    else:
        later = later.filter_by(**draft.direction.columns).where(
            StandingBids.are_for(draft.timeframe)
        )
    return tx.session.scalar(later.limit(1)) is not None


def is_overtaken(tx: Tx, draft: DraftSheet) -> bool:
    """Whether the company has sent or withdrawn bids since this draft was submitted.

    Such a draft must not replace the later bids unnoticed.
    """
    return draft.status in UNDER_WAY and has_later_submission(tx, draft)


def require_not_overtaken(tx: Tx, draft: DraftSheet) -> None:
    if is_overtaken(tx, draft):
        raise Conflict("draft_changed", _OVERTAKEN)


def _status(tx: Tx, draft: DraftSheet) -> DraftStatus:
    if draft.auction and not takes_drafts(tx, draft.auction):
        return DraftStatus.LAPSED
    return DraftStatus.FAILED if is_overtaken(tx, draft) else draft.status


def set_status(tx: Tx, draft: DraftSheet, status: DraftStatus, failure: Text | None = None) -> None:
    draft.status, draft.status_at, draft.failure = status, tx.stamp, failure
    if status in (DraftStatus.SAVED, DraftStatus.FAILED):
        draft.submitter_id = draft.approver_id = None


def audit(tx: Tx, verb: str, drafts: Sequence[DraftSheet]) -> None:
    named = {each.subject: each.id for each in drafts}
    tx.audit(f"draft.{verb}", participants.own(tx).eic, drafts=named)


def tell(tx: Tx, subject: Text, lines: Sequence[Text]) -> None:
    """Warn the company. The message names no auction, so no publication shows it to the staff."""
    company, body = [tx.actor.company_id], Text.lines(lines)
    messages.tell(tx, company, Topic.WARNING, subject, body, reveals_bids=True)


def replaces_bids(tx: Tx, draft: DraftSheet) -> bool:
    if draft.auction:
        return own_sheets.find(tx, draft.auction, participants.own(tx)) is not None
    return standing_bids.in_force(tx, draft.recurring) is not None


def _views(tx: Tx, statement: Select[DraftSheet]) -> list[DraftView]:
    if not (rows := tx.session.scalars(statement).all()):
        return []
    company = participants.own(tx)
    outlooks, guides = Outlooks(tx, company), Guides(tx)
    colleagues = select(User.id, User.email).filter_by(participant_id=company.id)
    emails: dict[int | None, str] = dict(tx.session.execute(colleagues).all())

    def view(row: DraftSheet) -> DraftView:
        auction, bids = row.auction, row.bids
        rulebook = auction.rulebook if auction else standing_bids.rulebook_of(tx, row.recurring)
        ordinary_day = standing_product(row.as_set(rulebook.kind), row.timeframe)
        product = auction.product if auction else ordinary_day
        status, is_stale = _status(tx, row), has_later_submission(tx, row)
        has_lapsed = status is DraftStatus.LAPSED
        return DraftView(
            row.id,
            row.subject,
            auction.code if auction else None,
            row.recurring,
            rulebook,
            product,
            bids,
            status,
            row.received_at,
            opens_at=auction.opens_at if auction else None,
            closes_at=auction.closes_at if auction else None,
            submitted_by=emails.get(row.submitter_id),
            approved_by=emails.get(row.approver_id),
            failure=row.failure or (_OVERTAKEN if is_stale and not has_lapsed else None),
            is_stale=is_stale,
            replaces=not has_lapsed and replaces_bids(tx, row),
            doubts=() if has_lapsed else guides.of(row.direction, product).doubts(bids),
            warnings=outlooks.of(auction).texts if auction and not has_lapsed else (),
        )

    return [view(row) for row in rows]


def takes_drafts(tx: Tx, auction: Auction) -> bool:
    return auction.life_cycle.status(tx.stamp) in (Status.ANNOUNCED, Status.OPEN)


def _recent(tx: Tx) -> Select[DraftSheet]:
    is_recent = or_(Auction.id.is_(None), Auction.closes_at > tx.now - _LAPSED_SHOWN_FOR)
    return unfinished(tx).outerjoin(Auction).where(is_recent)


@query(Permission.READ_BIDS)
def list_drafts(tx: Tx, auction: str | None = None) -> list[DraftView]:
    """The unfinished ones, by their gates. One that has missed its gate is shown for a day."""
    found = _recent(tx)
    if auction:
        found = found.where(Auction.code == auction)
    return _views(tx, found.order_by(Auction.closes_at.nulls_first(), Auction.code, DraftSheet.id))


def statuses(tx: Tx) -> dict[str, DraftStatus]:
    """The status of each unfinished draft that has not lapsed, by its subject."""
    found = tx.session.scalars(_recent(tx).options(defer(DraftSheet.bid_rows))).all()
    named = ((each.subject, _status(tx, each)) for each in found)
    return {subject: status for subject, status in named if status is not DraftStatus.LAPSED}


@query(Permission.READ_BIDS)
def get_draft_statuses(tx: Tx) -> dict[str, DraftStatus]:
    return statuses(tx)


@command(Permission.BID)
def recall_drafts(tx: Tx, drafts: Collection[int]) -> None:
    """Set submitted drafts back to saved, which voids any approval."""
    _end(tx, load_all(tx, drafts), DraftStatus.SAVED, "recalled")


@command(Permission.BID)
def discard_drafts(tx: Tx, drafts: Collection[int]) -> None:
    _end(tx, load_all(tx, drafts), DraftStatus.DISCARDED, "discarded")


def _end(tx: Tx, drafts: Sequence[DraftSheet], status: DraftStatus, verb: str) -> None:
    tell_if_stopped(tx, drafts)
    for draft in drafts:
        set_status(tx, draft, status)
    audit(tx, verb, drafts)


def tell_if_stopped(tx: Tx, drafts: Sequence[DraftSheet]) -> None:
    """Whoever has submitted a draft counts on it, and must hear if a colleague stops it."""
    own = tx.actor.user_id
    if stopped := [d.subject for d in drafts if d.status in UNDER_WAY and d.submitter_id != own]:
        text = Text(
            "{user} has recalled, changed or discarded the drafts for {subjects}. They will not go "
            "in as they were submitted.",
            user=tx.actor.name,
            subjects=", ".join(stopped),
        )
        tell(tx, Text("Submitted drafts were stopped"), [text])
