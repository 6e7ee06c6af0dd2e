"""Transfers of long-term rights: the seller gives notice, and the buyer confirms."""

from collections.abc import Sequence
from datetime import date, datetime

from sqlalchemy import Select, func, select

from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.db.tables.transfers import Transfer
from app.domain.access import Permission
from app.domain.auctions import GRACE
from app.domain.errors import Conflict, Forbidden, Invalid, NotFound, quoted
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.participants import Horizon
from app.domain.periods import local_text
from app.domain.rights import EntryKind, cheapest
from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.formats.pdf.transfer import Confirmation, render_confirmation
from app.usecases.capacity import ledger
from app.usecases.capacity.ledger import Movement
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.messages import messages
from app.usecases.participants import admissions, participants
from app.usecases.rights import rights
from app.usecases.transfers import periods


@query(Permission.TRADE)
def possible_buyers(tx: Tx, cai: str) -> list[Participant]:
    right = rights.load(tx, cai)
    ids = set(admissions.admitted_ids(tx, right.auction)) - {right.participant_id}
    others = select(Participant).where(Participant.id.in_(ids)).order_by(Participant.name)
    return list(tx.session.scalars(others))


def _buyer(tx: Tx, right: Right, eic: str) -> Participant:
    buyer = participants.find(tx, eic)
    if buyer is None or buyer.id == right.participant_id:
        raise Invalid.at(
            "to",
            "unknown_participant",
            Text("{eic} is no other participant's EIC.", eic=quoted(eic)),
        )
    if obstacle := admissions.admission_obstacle(
        tx, buyer, right.direction.border, Horizon.LONG_TERM
    ):
        message = Text(
            "{eic} is not admitted to long-term auctions on this border.", eic=quoted(eic)
        )
        raise Invalid.at("to", obstacle.code, message)
    return buyer


def _tell_both(tx: Tx, transfer: Transfer, event: Text, more: Text) -> None:
    right = transfer.right
    days = (Text.joined([each.first_day, each.last_day], " – ") for each in transfer.periods)
    terms = Text(
        "{seller} to {buyer}: {mw} MW from {way} under {cai}, for {days}.",
        seller=right.participant.name,
        buyer=transfer.buyer.name,
        mw=transfer.mw,
        way=right.direction.text,
        cai=right.cai,
        days=Text.joined(days, ", "),
    )
    subject = Text("Transfer {id} {event}", id=transfer.id, event=event)
    parties = [right.participant_id, transfer.buyer_id]
    messages.tell(tx, parties, Topic.TRANSFER, subject, Text.lines([terms, more]))


@command(Permission.TRADE)
def give_notice(tx: Tx, cai: str, to: str, start: Sequence[date], mw: int) -> int:
    """The MW are set aside until the buyer answers, or the earliest period's deadline."""
    right, starts = rights.load(tx, cai), sorted(set(start))
    buyer = _buyer(tx, right, to)
    openings = periods.check_periods(tx, right, starts, mw)
    transfer = Transfer(
        right_id=right.id,
        buyer_id=buyer.id,
        first_days=[day.isoformat() for day in starts],
        mw=mw,
        noticed_at=tx.stamp,
        deadline=min(each.deadline for each in openings),
        status=TransferStatus.PENDING,
    )
    tx.audit("transfer.noticed", cai, [transfer], to=to, mw=mw, start=starts)
    tx.session.flush()
    by = Text(
        "The buyer must confirm it before {deadline}.", deadline=local_text(transfer.deadline)
    )
    _tell_both(tx, transfer, Text("awaits confirmation"), by)
    return transfer.id


def _visible(tx: Tx) -> Select[Transfer]:
    own = tx.actor.participant_id
    if own is None:
        return select(Transfer)
    return select(Transfer).where(
        (Transfer.buyer_id == own) | Transfer.right.has(participant_id=own)
    )


def _load(tx: Tx, transfer_id: int) -> Transfer:
    if transfer := tx.session.scalar(_visible(tx).where(Transfer.id == transfer_id)):
        return transfer
    raise NotFound(Text("There is no transfer {transfer_id}.", transfer_id=transfer_id))


def _pending_for_actor(tx: Tx, transfer_id: int, outcome: TransferStatus) -> Transfer | None:
    """A pending transfer that the actor may give this outcome, or None if it has it already."""
    transfer = _load(tx, transfer_id)
    by_seller = outcome is TransferStatus.WITHDRAWN
    if (transfer.buyer_id == tx.actor.company_id) == by_seller:
        raise Forbidden(
            "wrong_party",
            Text(
                "Only the {side} can do this.", side=Text("seller") if by_seller else Text("buyer")
            ),
        )
    if transfer.status is outcome:
        return None
    if transfer.status is not TransferStatus.PENDING:
        raise Conflict(
            "not_pending",
            Text(
                "Transfer {transfer_id} is {status}.",
                transfer_id=transfer_id,
                status=transfer.status,
            ),
        )
    if tx.stamp >= transfer.deadline:
        raise Conflict(
            "deadline_passed",
            Text("It lapsed at {deadline}.", deadline=local_text(transfer.deadline)),
        )
    return transfer


def _close(tx: Tx, transfer: Transfer, outcome: TransferStatus, reason: Text | None) -> None:
    transfer.status, transfer.decided_at = outcome, tx.now
    transfer.reason, transfer.reason_text = str(reason) if reason else None, reason
    _tell_both(
        tx, transfer, Text.term(outcome), Text.joined([Text("The seller keeps the MW."), reason])
    )
    tx.audit(f"transfer.{outcome}", transfer.right.cai, transfer=transfer.id, reason=reason)


@command(Permission.TRADE)
def decline(tx: Tx, transfer_id: int, reason: str | None = None) -> None:
    if transfer := _pending_for_actor(tx, transfer_id, TransferStatus.DECLINED):
        _close(tx, transfer, TransferStatus.DECLINED, Text.verbatim(reason) if reason else None)


@command(Permission.TRADE)
def withdraw(tx: Tx, transfer_id: int) -> None:
    if transfer := _pending_for_actor(tx, transfer_id, TransferStatus.WITHDRAWN):
        _close(tx, transfer, TransferStatus.WITHDRAWN, None)


@command(Permission.TRADE)
def confirm(tx: Tx, transfer_id: int) -> None:
    """The notices agree, so the office's approval is automatic."""
    transfer = _pending_for_actor(tx, transfer_id, TransferStatus.CONFIRMED)
    if transfer is None:
        return
    right = transfer.right
    border = right.direction.border
    if obstacle := admissions.admission_obstacle(tx, transfer.buyer, border, Horizon.LONG_TERM):
        raise obstacle
    periods.check_periods(
        tx, right, [period.first_day for period in transfer.periods], transfer.mw, transfer
    )
    bought = _move_mw(tx, transfer)
    transfer.status, transfer.decided_at, transfer.cai = (
        TransferStatus.CONFIRMED,
        tx.now,
        bought.cai,
    )
    transfer.pdf = render_confirmation(
        Confirmation(
            number=transfer.id,
            seller=participants.party(right.participant),
            buyer=participants.party(transfer.buyer),
            direction=right.direction,
            auction=right.auction.code,
            cais=(right.cai, bought.cai),
            periods=transfer.periods,
            mw=transfer.mw,
            noticed_at=transfer.noticed_at,
            confirmed_at=tx.stamp,
            specimen=tx.installation.sandbox,
        )
    )
    _tell_both(tx, transfer, Text("confirmed"), Text("The buyer's CAI is {cai}.", cai=bought.cai))


def _move_mw(tx: Tx, transfer: Transfer) -> Right:
    right, periods = transfer.right, transfer.periods
    siblings = select(func.count(Right.id)).where(Right.auction_id == right.auction_id)
    serial = tx.session.scalars(siblings).one() + 1
    whole = Window(periods[0].start, periods[-1].end)
    bought = rights.new_right(right.auction, serial, transfer.buyer_id, whole)
    tx.audit("rights.created", bought.cai, [bought])
    tx.session.flush()
    held, moved = rights.lots_of(tx, right), []
    for period in periods:
        window = Window.of(period)
        moved += cheapest(window, held, [transfer.mw] * len(window))
    reference = f"transfer {transfer.id}"
    movements = [
        Movement(right, EntryKind.SOLD, moved, reference),
        Movement(bought, EntryKind.BOUGHT, moved, reference),
    ]
    ledger.record(
        tx, "transfer.confirmed", right.cai, movements, transfer=transfer.id, cai=bought.cai
    )
    return bought


def _overdue(tx: Tx) -> Select[Transfer]:
    return select(Transfer).where(
        Transfer.status == TransferStatus.PENDING, ~periods.is_waiting(tx)
    )


@command(Permission.RUN_AUCTIONS)
def _lapse(tx: Tx) -> str | None:
    lapsed = tx.session.scalars(_overdue(tx)).all()
    for transfer in lapsed:
        _close(
            tx, transfer, TransferStatus.LAPSED, Text("It was not confirmed before the deadline.")
        )
    return f"{len(lapsed)} transfers lapsed" if lapsed else None


def _due_lapses(tx: Tx) -> list[Job]:
    return [Job("Transfers", _lapse)] if tx.session.scalar(select(_overdue(tx).exists())) else []


def _next_lapse(tx: Tx) -> datetime | None:
    deadline = tx.session.scalar(select(func.min(Transfer.deadline)).where(periods.is_waiting(tx)))
    return deadline and deadline + GRACE


LAPSES = TimedStep(_due_lapses, _next_lapse)


@query(Permission.READ_RIGHTS)
def get_transfer(tx: Tx, transfer_id: int) -> Transfer:
    return _load(tx, transfer_id)


@query(Permission.READ_RIGHTS)
def confirmation(tx: Tx, transfer_id: int) -> bytes:
    if pdf := _load(tx, transfer_id).pdf:
        return pdf
    raise Conflict("not_confirmed", Text("Only a confirmed transfer has a confirmation."))


@query(Permission.READ_RIGHTS)
def list_transfers(tx: Tx, paging: Paging, status: TransferStatus | None = None) -> Page[Transfer]:
    statement = _visible(tx).order_by(Transfer.id.desc())
    return page_of(
        tx,
        statement.where(Transfer.status == status) if status else statement,
        paging,
        Transfer.id,
        Transfer.mw,
        Transfer.status,
    )
