"""Transfers of long-term rights: the seller gives notice, and the buyer confirms."""

from collections.abc import Sequence
from datetime import datetime
from hashlib import sha256
from typing import NamedTuple

from sqlalchemy import Select, func, select

from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.db.tables.transfers import Transfer
from app.domain import transfers as rules
from app.domain.access import Permission
from app.domain.auctions import GRACE
from app.domain.errors import Conflict, Forbidden, Invalid, NotFound, quoted
from app.domain.participants import Horizon
from app.domain.periods import local_text
from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.participants import admissions, participants
from app.usecases.rights import rights
from app.usecases.transfers import approval, letters, periods
from app.usecases.transfers.consequences import Consequences
from app.usecases.transfers.periods import Openings, Terms, When


class Preview(NamedTuple):
    terms: Terms
    deadline: datetime
    warnings: Sequence[Text]
    # Set for a transfer on paper.
    received_at: datetime | None = None

    @property
    def fingerprint(self) -> str:
        """Changes with anything that the preview shows."""
        right, buyer, windows, mw = self.terms
        shown = (right.id, buyer.id, windows, mw, self.received_at, list(map(str, self.warnings)))
        return sha256(repr(shown).encode()).hexdigest()

    def require_seen(self, fingerprint: str | None) -> None:
        """A caller that shows no previews gives None."""
        if fingerprint not in (None, self.fingerprint):
            raise Conflict("preview_unseen", Text("Check the preview, and send the form again."))


@query(Permission.TRANSFER)
def possible_buyers(tx: Tx, cai: str) -> list[Participant]:
    return buyers_of(tx, rights.load(tx, cai))


def buyers_of(tx: Tx, right: Right) -> list[Participant]:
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


def terms_of(tx: Tx, cai: str, to: str, start: When, mw: int) -> Terms:
    right = rights.load(tx, cai)
    return Terms(right, _buyer(tx, right, to), Openings(tx, right).windows(start), mw)


def record_notice(
    tx: Tx, terms: Terms, noticed_at: datetime, deadline: datetime, *, on_paper: bool = False
) -> Transfer:
    weeks = [each.period.first_day for each in terms.windows if rules.is_a_period(each)]
    hours = None if weeks else terms.windows[0]
    transfer = Transfer(
        right_id=terms.right.id,
        buyer_id=terms.buyer.id,
        first_days=[day.isoformat() for day in weeks],
        start=hours.start if hours else None,
        end=hours.end if hours else None,
        mw=terms.mw,
        noticed_at=noticed_at,
        deadline=deadline,
        on_paper=on_paper or None,
        status=TransferStatus.PENDING,
    )
    action = "transfer.entered" if on_paper else "transfer.noticed"
    when = {"start": hours.start, "end": hours.end} if hours else {"start": weeks}
    tx.audit(action, terms.right.cai, [transfer], to=terms.buyer.eic, mw=terms.mw, **when)
    tx.session.flush()
    return transfer


def _preview(tx: Tx, terms: Terms) -> Preview:
    last_moment = Openings(tx, terms.right).check(terms, tx.stamp)
    deadline = rules.confirmed_by(terms.right.auction.rulebook.rights, tx.stamp, last_moment)
    return Preview(terms, deadline, Consequences(tx).if_confirmed(terms).seller)


@query(Permission.TRANSFER)
def preview_notice(tx: Tx, cai: str, to: str, start: When, mw: int) -> Preview:
    return _preview(tx, terms_of(tx, cai, to, start, mw))


@command(Permission.TRANSFER)
def give_notice(tx: Tx, cai: str, to: str, start: When, mw: int, seen: str | None = None) -> int:
    """The MW are set aside until the buyer answers, or the notice lapses.

    With `seen`, a notice that has warnings is given only if that is its preview's fingerprint.
    """
    preview = _preview(tx, terms_of(tx, cai, to, start, mw))
    if preview.warnings:
        preview.require_seen(seen)
    return _give(tx, preview)


def notify(tx: Tx, terms: Terms) -> int:
    return _give(tx, _preview(tx, terms))


def _give(tx: Tx, preview: Preview) -> int:
    transfer = record_notice(tx, preview.terms, tx.stamp, preview.deadline)
    by = Text(
        "The buyer must confirm it before {deadline}.", deadline=local_text(transfer.deadline)
    )
    letters.tell_both(tx, transfer, Text("awaits confirmation"), by)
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
    needs_seller = outcome is TransferStatus.WITHDRAWN
    is_seller = transfer.buyer_id != tx.actor.company_id
    if is_seller != needs_seller:
        side = Text("seller") if needs_seller else Text("buyer")
        raise Forbidden("wrong_party", Text("Only the {side} can do this.", side=side))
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


def close(tx: Tx, transfer: Transfer, outcome: TransferStatus, reason: Text | None) -> None:
    transfer.status, transfer.decided_at = outcome, tx.now
    transfer.reason, transfer.reason_text = str(reason) if reason else None, reason
    tx.audit(f"transfer.{outcome}", transfer.right.cai, transfer=transfer.id, reason=reason)


def _call_off(tx: Tx, transfer: Transfer, outcome: TransferStatus, reason: Text | None) -> None:
    close(tx, transfer, outcome, reason)
    kept = Text.joined([Text("The seller keeps the MW."), reason])
    letters.tell_both(tx, transfer, Text.term(outcome), kept)


@command(Permission.TRANSFER)
def decline(tx: Tx, transfer_id: int, reason: str | None = None) -> None:
    if transfer := _pending_for_actor(tx, transfer_id, TransferStatus.DECLINED):
        _call_off(tx, transfer, TransferStatus.DECLINED, Text.verbatim(reason) if reason else None)


@command(Permission.TRANSFER)
def withdraw(tx: Tx, transfer_id: int) -> None:
    if transfer := _pending_for_actor(tx, transfer_id, TransferStatus.WITHDRAWN):
        _call_off(tx, transfer, TransferStatus.WITHDRAWN, None)


@command(Permission.TRANSFER)
def confirm(tx: Tx, transfer_id: int) -> None:
    """The notices agree, so the office's approval is automatic."""
    transfer = _pending_for_actor(tx, transfer_id, TransferStatus.CONFIRMED)
    if transfer is None:
        return
    border = transfer.right.direction.border
    if obstacle := admissions.admission_obstacle(tx, transfer.buyer, border, Horizon.LONG_TERM):
        raise obstacle
    Openings(tx, transfer.right, but=transfer).check(Terms.of(transfer), None)
    approval.approve(tx, transfer)


def _overdue(tx: Tx) -> Select[Transfer]:
    return select(Transfer).where(
        Transfer.status == TransferStatus.PENDING, ~periods.is_waiting(tx)
    )


@command(Permission.RUN_AUCTIONS)
def _lapse(tx: Tx) -> str | None:
    lapsed = tx.session.scalars(_overdue(tx)).all()
    for transfer in lapsed:
        _call_off(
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
def warnings_about(tx: Tx, transfer_ids: Sequence[int]) -> dict[int, list[Text]]:
    """What each transfer leaves the actor's company to do now. Staff see both parties'."""
    found = tx.session.scalars(_visible(tx).where(Transfer.id.in_(transfer_ids))).all()
    consequences, own = Consequences(tx), tx.actor.participant_id
    return {each.id: consequences.of(each).told_to(own) for each in found}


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
