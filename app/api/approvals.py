"""Requests that wait for a second person."""

from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import Shape, Time, nullable, one_of
from app.domain.approvals import ApprovalStatus
from app.formats.requests.accounts import FourEyesChoice
from app.formats.requests.participants import Reason
from app.usecases import operations
from app.usecases.frame import Call, Page, Paging
from app.usecases.operations import ApprovalView, FourEyes

routes = Routes("Users and audit")
_ONE = "/approvals/<id:approval_id>"


class ApprovalSchema(Shape):
    id = fields.Integer(attribute="request.id")
    duty = fields.String(attribute="request.duty")
    title = fields.String(attribute="request.title")
    facts = fields.String(
        attribute="request.facts", metadata={"description": "What it does, a line for each fact"}
    )
    status = one_of(ApprovalStatus)
    requested_by = fields.String(attribute="request.requested_by")
    requested_at = Time(attribute="request.requested_at")
    decided_by = nullable(attribute="request.decided_by")
    decided_at = nullable(Time, attribute="request.decided_at")
    reason = nullable(attribute="request.reason")


class FourEyesSchema(Shape):
    duties = fields.List(fields.String())
    warnings = fields.List(fields.String())


@routes.get("/four-eyes", operations.get_four_eyes, returns=FourEyesSchema)
def get_four_eyes(call: Call) -> FourEyes:
    """What needs a second person."""
    return operations.get_four_eyes(call)


@routes.put("/four-eyes", operations.set_four_eyes, body=FourEyesChoice, returns=FourEyesSchema)
def set_four_eyes(call: Call, **body: Any) -> FourEyes:
    """Choose what needs a second person. Those operations then answer 202, and wait."""
    operations.set_four_eyes(call, **body)
    return operations.get_four_eyes(call)


@routes.get("/approvals", operations.list_approvals, page=ApprovalSchema)
def list_approvals(call: Call, paging: Paging) -> Page[ApprovalView]:
    """The requests of your role, newest first. An auditor sees all."""
    return operations.list_approvals(call, paging)


@routes.get(_ONE, operations.get_approval, returns=ApprovalSchema)
def get_approval(call: Call, approval_id: int) -> ApprovalView:
    """Read a request, with what it would do."""
    return operations.get_approval(call, approval_id)


@routes.post(f"{_ONE}/approve", operations.approve, returns=ApprovalSchema)
def approve_request(call: Call, approval_id: int) -> ApprovalView:
    """Carry out a colleague's request. It is refused if it would no longer do what it says."""
    operations.approve(call, approval_id)
    return operations.get_approval(call, approval_id)


@routes.post(f"{_ONE}/reject", operations.reject, body=Reason, returns=ApprovalSchema)
def reject_request(call: Call, approval_id: int, reason: str) -> ApprovalView:
    """Reject a colleague's request, or withdraw your own."""
    operations.reject(call, approval_id, reason)
    return operations.get_approval(call, approval_id)
