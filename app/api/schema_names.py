"""The names in the OpenAPI document, which become those of a generated client's classes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from marshmallow import Schema

from app.db.tables.bidding import Channel
from app.domain.access import Role, Scope
from app.domain.approvals import ApprovalStatus
from app.domain.auctions import ComplaintStatus
from app.domain.balance_groups import MembershipStatus, Side
from app.domain.billing import AwardBilling
from app.domain.credit import CollateralKind
from app.domain.drafts import DraftStatus
from app.domain.events import WebhookStatus
from app.domain.invoices import Kind
from app.domain.life_cycle import Status
from app.domain.messages import MailStatus, Topic
from app.domain.money import Currency
from app.domain.nav import ReportStatus
from app.domain.nominations import NominationStatus
from app.domain.outcomes import Outcome
from app.domain.participants import ParticipantStatus
from app.domain.payments import PaymentStatus, Use
from app.domain.periods import LONG_TERM, Timeframe
from app.domain.receivables import State
from app.domain.remuneration import CapPeriod, Cause, RemunerationStatus
from app.domain.rights import EntryKind
from app.domain.rule_documents import RuleStatus
from app.domain.transfers import BoardSide, ReturnStatus, TransferStatus
from app.formats.reports import WRITERS
from app.formats.requests.base import Request
from app.translations import NAMES
from app.usecases.books import MonthStatus

_ENUMERATIONS: Mapping[str, Iterable[str]] = {
    "ApprovalStatus": ApprovalStatus,
    "AuctionStatus": Status,
    "AwardBilling": AwardBilling,
    "BidOutcome": Outcome,
    "BoardSide": BoardSide,
    "BookMonthStatus": MonthStatus,
    "CapPeriod": CapPeriod,
    "CollateralKind": CollateralKind,
    "ComplaintStatus": ComplaintStatus,
    "Currency": Currency,
    "Language": NAMES,
    "DraftStatus": DraftStatus,
    "InvoiceKind": Kind,
    "InvoiceStatus": State,
    "LedgerEntryKind": EntryKind,
    "LongTermTimeframe": LONG_TERM,
    "MailStatus": MailStatus,
    "MembershipSide": Side,
    "MembershipStatus": MembershipStatus,
    "MessageTopic": Topic,
    "NavReportStatus": ReportStatus,
    "NominationStatus": NominationStatus,
    "ParticipantStatus": ParticipantStatus,
    "PaymentStatus": PaymentStatus,
    "PaymentUse": Use,
    "ReportFormat": ("json", *WRITERS),
    "RemunerationCause": Cause,
    "RemunerationStatus": RemunerationStatus,
    "ReturnStatus": ReturnStatus,
    "Role": Role,
    "RuleDocumentStatus": RuleStatus,
    "SheetChannel": Channel,
    "Timeframe": Timeframe,
    "TokenScope": Scope,
    "TransferStatus": TransferStatus,
    "WebhookStatus": WebhookStatus,
}
_NAME_OF_WORDS = {frozenset(words): name for name, words in _ENUMERATIONS.items()}


def name_of(schema: type[Schema] | Schema) -> str:
    """A body's name starts with `New` or ends in `Request`, so none is taken for an answer's."""
    kind = schema if isinstance(schema, type) else type(schema)
    name = kind.__name__.removesuffix("Schema")
    return f"{name}Request" if issubclass(kind, Request) and not name.startswith("New") else name


def page_of(items: Sequence[type[Schema]], operation_id: str) -> dict[str, Any]:
    """A list of one kind of item is named after it, and one of several after its operation."""
    name = operation_id.removeprefix("get_").title().replace("_", "")
    each: Any = {"anyOf": list(items)}
    if len(items) == 1:
        name, each = name_of(items[0]), items[0]
    return {
        "title": f"{name}Page",
        "type": "object",
        "properties": {
            "items": {"type": "array", "items": each},
            "next": {"type": ["string", "null"], "description": "The next page's URL"},
        },
        "required": ["items", "next"],
    }


def with_shared_parts_named(document: dict[str, Any]) -> dict[str, Any]:
    """Each page and each known enumeration is stated once, and referred to everywhere else."""
    shared: dict[str, Any] = {}

    def reference(name: str, schema: dict[str, Any]) -> dict[str, Any]:
        shared[name] = schema
        return {"$ref": f"#/components/schemas/{name}"}

    def enumeration(schema: dict[str, Any]) -> dict[str, Any]:
        words = [word for word in schema["enum"] if word is not None]
        stated = {"type": "string", "enum": words}
        if name := _NAME_OF_WORDS.get(frozenset(words)):
            stated = reference(name, stated)
        if "null" in schema.get("type", ()):
            stated = {"anyOf": [stated, {"type": "null"}]}
        return stated | {key: each for key, each in schema.items() if key not in ("type", "enum")}

    def named(part: Any) -> Any:
        if isinstance(part, list):
            return list(map(named, part))
        if not isinstance(part, dict):
            return part
        if "enum" in part:
            return enumeration(part)
        part = {key: named(each) for key, each in part.items()}
        return reference(part["title"], part) if "title" in part and "properties" in part else part

    document = dict(named(document))
    components = document["components"]
    components["schemas"] = dict(sorted((components["schemas"] | shared).items()))
    return document
