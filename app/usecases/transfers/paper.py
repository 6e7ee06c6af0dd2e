"""Transfers whose notices came on paper. The time of their receipt decides, not that of entry."""

from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.db.tables.transfers import Transfer
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid
from app.domain.periods import local_text
from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.usecases.frame.service import Tx, command, query
from app.usecases.rights import rights
from app.usecases.rights.deadlines import RightDeadlines
from app.usecases.transfers import approval, letters, periods, transfers
from app.usecases.transfers.consequences import Consequences
from app.usecases.transfers.periods import Openings, Terms, TransferPeriod, When
from app.usecases.transfers.transfers import Preview


class PaperChoices(NamedTuple):
    periods: list[TransferPeriod]
    buyers: list[Participant]


@query(Permission.RUN_AUCTIONS)
def paper_choices(tx: Tx, cai: str) -> PaperChoices:
    """A period is offered after its deadline too, since the paper may have come before that."""
    right = rights.load(tx, cai)
    deadlines = RightDeadlines(tx, [right])
    in_time = [
        each
        for each in Openings(tx, right).weeks()
        if tx.now < deadlines.nomination(right, each.period.first_day).nominate_by
    ]
    return PaperChoices(in_time, transfers.buyers_of(tx, right))


def _check_times(tx: Tx, right: Right, first_day: date, received_at: datetime) -> None:
    if received_at > tx.now:
        message = Text(
            "That is still to come; it is {now}. Give the logged time.", now=local_text(tx.now)
        )
        raise Invalid.at("received_at", "future_time", message)
    if received_at < right.sold_at.replace(second=0, microsecond=0):
        message = Text(
            "The right was sold only at {sold_at}. Give the logged time.",
            sold_at=local_text(right.sold_at),
        )
        raise Invalid.at("received_at", "bad_value", message)
    if obstacle := periods.nominations_obstacle(tx, right, first_day):
        raise obstacle


def _twins(tx: Tx, terms: Terms) -> list[Transfer]:
    same = select(Transfer).where(
        Transfer.right_id == terms.right.id,
        Transfer.buyer_id == terms.buyer.id,
        Transfer.mw == terms.mw,
        Transfer.status.in_([TransferStatus.PENDING, TransferStatus.CONFIRMED]),
    )
    found = tx.session.scalars(same.order_by(Transfer.id))
    return [each for each in found if each.windows == terms.windows]


def _check(tx: Tx, terms: Terms, received_at: datetime) -> tuple[Preview, Transfer | None]:
    """Returns the preview, and the seller's pending online notice of the same transfer."""
    _check_times(tx, terms.right, terms.periods[0].first_day, received_at)
    twins = _twins(tx, terms)
    for each in twins:
        if each.on_paper and each.noticed_at == received_at:
            detail = Text("This paper is entered already, as transfer {id}.", id=each.id)
            raise Conflict("already_entered", detail)
    replaced = next((each for each in twins if each.status is TransferStatus.PENDING), None)
    deadline = Openings(tx, terms.right, but=replaced).check(terms, received_at)
    warnings = Consequences(tx).if_confirmed(terms, but=replaced).told_to(None)
    if replaced:
        warnings.append(
            Text("Transfer {id} waits with the same terms. This one replaces it.", id=replaced.id)
        )
    warnings += [
        Text("Transfer {id} has moved the same MW already. This one moves more.", id=each.id)
        for each in twins
        if each.status is TransferStatus.CONFIRMED
    ]
    return Preview(terms, deadline, warnings, received_at), replaced


@query(Permission.RUN_AUCTIONS)
def preview_paper_transfer(
    tx: Tx, cai: str, to: str, start: When, mw: int, received_at: datetime
) -> Preview:
    return _check(tx, transfers.terms_of(tx, cai, to, start, mw), received_at)[0]


@command(Permission.RUN_AUCTIONS)
def enter_paper_transfer(
    tx: Tx,
    cai: str,
    to: str,
    start: When,
    mw: int,
    received_at: datetime,
    seen: str | None = None,
) -> int:
    """`received_at` is when the office had both notices. The transfer is confirmed at once.

    With `seen`, it is entered only if that is its preview's fingerprint.
    """
    terms = transfers.terms_of(tx, cai, to, start, mw)
    preview, replaced = _check(tx, terms, received_at)
    preview.require_seen(seen)
    transfer = transfers.record_notice(tx, terms, received_at, preview.deadline, on_paper=True)
    if replaced:
        reason = Text("The office has entered it from paper, as transfer {id}.", id=transfer.id)
        transfers.close(tx, replaced, TransferStatus.WITHDRAWN, reason)
        letters.tell_both(tx, replaced, Text.term(replaced.status), reason)
    origin = Text(
        "The office entered it from the notices on paper, which it had by {time}.",
        time=local_text(received_at),
    )
    approval.approve(tx, transfer, origin)
    return transfer.id
