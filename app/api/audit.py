"""The audit chain."""

import json
from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import Shape, Time
from app.formats.requests import accounts as asks
from app.front.lanes import RouteLane
from app.usecases import events, operations
from app.usecases.events import TrailEntry
from app.usecases.frame import Call, Page
from app.usecases.operations import Verification

routes = Routes("Users and audit")


class AuditEntrySchema(Shape):
    position = fields.Integer()
    at = Time()
    actor = fields.String()
    action = fields.String()
    subject = fields.String()
    description = fields.String(metadata={"description": "The action and its subject, in words"})
    details = fields.Function(lambda entry: json.loads(entry.details), metadata={"type": "object"})
    hash = fields.String()


class VerificationSchema(Shape):
    entries = fields.Integer()
    head = fields.String()
    auctions = fields.Integer()
    differences = fields.List(fields.String())
    excesses = fields.List(
        fields.String(),
        metadata={"description": "Where rights exceed the capacity: tasks, not differences"},
    )


@routes.get("/audit", operations.list_audit_entries, query=asks.AuditFilter, page=AuditEntrySchema)
def list_audit_entries(call: Call, **wanted: Any) -> Page[TrailEntry]:
    """Search the audit chain, newest first."""
    return operations.list_audit_entries(call, **wanted)


@routes.get(
    "/audit/verification", operations.verify, returns=VerificationSchema, lane=RouteLane.DOWNLOADS
)
def verify_database(call: Call) -> Verification:
    """Check the chain and every sealed record, and clear every published auction again."""
    return operations.verify(call)


@routes.get(
    "/company/audit", events.list_company_trail, query=asks.AuditFilter, page=AuditEntrySchema
)
def list_company_audit_entries(call: Call, **wanted: Any) -> Page[TrailEntry]:
    """Search your company's part of the audit chain, newest first."""
    return events.list_company_trail(call, **wanted)
