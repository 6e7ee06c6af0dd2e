"""The second person's side of four eyes, and the admin's choice of what needs one."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import undefer

from app.db.tables.accounts import User
from app.db.tables.approvals import Approval
from app.db.tables.frame import AuditEntry
from app.domain import approvals as rules
from app.domain.access import Permission
from app.domain.approvals import ApprovalStatus, Duty
from app.domain.errors import NotFound
from app.domain.text import Text
from app.usecases.curtailment import orders, reversals
from app.usecases.frame.four_eyes import Guarded
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Call, Tx, command, query, reading, staged
from app.usecases.issuers import issuers
from app.usecases.moving_in import importing
from app.usecases.operations import billing_run
from app.usecases.participants import participants
from app.usecases.publishing import annulling, publishing

GUARDED: tuple[Guarded[..., Any], ...] = (
    *(publishing.publish, publishing.publish_several, annulling.annul),
    *(orders.curtail, reversals.reverse_curtailment, billing_run.correct_invoice),
    *(issuers.set_issuer, issuers.set_account, issuers.remove_account, participants.amend),
    importing.import_table,
)


class ApprovalView(NamedTuple):
    request: Approval
    status: ApprovalStatus
    is_own: bool
    may_decide: bool


def _may_be_decided(tx: Tx) -> ColumnElement[bool]:
    return Approval.permission.in_([each.name for each in tx.actor.permissions])


def _visible(tx: Tx) -> Select[Approval]:
    """A request can show an unpublished result, so beside its deciders only auditors see it."""
    is_auditor = tx.actor.may(Permission.READ_AUDIT) and tx.actor.may(Permission.REVIEW)
    return select(Approval) if is_auditor else select(Approval).where(_may_be_decided(tx))


def _load(tx: Tx, approval_id: int) -> Approval:
    wanted = _visible(tx).where(Approval.id == approval_id).options(undefer(Approval.arguments))
    if request := tx.session.scalar(wanted):
        return request
    raise NotFound(Text("There is no request {id} for you to see.", id=approval_id))


def _view(tx: Tx, request: Approval) -> ApprovalView:
    status = request.status_at(tx.now)
    may_decide = status is ApprovalStatus.PENDING and tx.actor.may(Permission[request.permission])
    return ApprovalView(request, status, request.requested_by == tx.actor.name, may_decide)


@query(Permission.READ_PARTICIPANTS)
def list_approvals(tx: Tx, paging: Paging) -> Page[ApprovalView]:
    return page_of(tx, _visible(tx).order_by(Approval.id.desc()), paging).map(partial(_view, tx))


@query(Permission.READ_PARTICIPANTS)
def get_approval(tx: Tx, approval_id: int) -> ApprovalView:
    return _view(tx, _load(tx, approval_id))


@query(Permission.APPROVE)
def count_awaiting(tx: Tx) -> int:
    """How many pending requests this user could approve."""
    waiting = select(func.count()).where(
        _may_be_decided(tx),
        Approval.status == ApprovalStatus.PENDING,
        Approval.requested_at > tx.now - rules.LAPSES_AFTER,
        Approval.requested_by != tx.actor.name,
    )
    return tx.session.scalars(waiting).one()


def _close(tx: Tx, request: Approval, status: ApprovalStatus, reason: str | None = None) -> None:
    request.status, request.reason = status, reason
    request.decided_by, request.decided_at = tx.actor.name, tx.now
    details = {"request": request.id, "requested_by": request.requested_by, "reason": reason}
    tx.audit(f"approval.{status}", str(request.title), (), **details)


def _approvable(tx: Tx, approval_id: int) -> Approval:
    request, status, is_own, _ = _view(tx, _load(tx, approval_id))
    if obstacle := rules.obstacle_to_approving(status, is_own=is_own):
        raise obstacle
    return request


def _grant(approval_id: int, tx: Tx) -> None:
    _close(tx, _approvable(tx, approval_id), ApprovalStatus.APPROVED)


@staged(Permission.APPROVE)
def approve(call: Call, approval_id: int) -> None:
    """Carries the request out. Approving it again changes nothing."""
    with reading(call) as tx:
        if _load(tx, approval_id).status is ApprovalStatus.APPROVED:
            return
        request = _approvable(tx, approval_id)
    use_case = next(each for each in GUARDED if each.name == request.action)
    use_case.carry_out(call, request, partial(_grant, approval_id))


@command(Permission.APPROVE)
def reject(tx: Tx, approval_id: int, reason: str) -> None:
    """Reject a request, or withdraw it if it is the caller's own."""
    request, status, is_own, _ = _view(tx, _load(tx, approval_id))
    if obstacle := rules.obstacle_to_deciding(status):
        raise obstacle
    _close(tx, request, ApprovalStatus.WITHDRAWN if is_own else ApprovalStatus.REJECTED, reason)


class FourEyes(NamedTuple):
    duties: list[Duty]
    warnings: list[Text]


@query(Permission.READ_PARTICIPANTS)
def get_four_eyes(tx: Tx) -> FourEyes:
    duties = list(map(Duty, tx.installation.four_eyes or ()))
    staff = tx.session.scalars(select(User).where(User.active, User.participant_id.is_(None))).all()
    short = (
        Text(
            "Fewer than two users are {holder}, so nobody could approve their requests. Add one.",
            holder=each.permission.value,
        )
        for each in GUARDED
        if each.duty in duties and sum(user.actor.may(each.permission) for user in staff) < 2
    )
    return FourEyes(duties, list(dict.fromkeys(short)))


@command(Permission.ADMINISTER)
def set_four_eyes(tx: Tx, duties: Sequence[Duty] = ()) -> None:
    """Requests that wait already can still be approved."""
    tx.installation.four_eyes = [each.value for each in Duty if each in duties]
    tx.audit("four_eyes.set", "installation", duties=tx.installation.four_eyes)


def changed_setting(tx: Tx) -> Iterator[Text]:
    """For `verify`: the duties must be those that the audit chain recorded last."""
    entries = select(AuditEntry.details).where(AuditEntry.action == "four_eyes.set")
    last = tx.session.scalar(entries.order_by(AuditEntry.position.desc()).limit(1))
    if (json.loads(last)["duties"] if last else None) != tx.installation.four_eyes:
        yield Text("What needs a second person was changed outside the service.")
