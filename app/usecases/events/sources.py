"""Whom each audit entry concerns, and what it is about.

One query says both. It is tied to `AuditEntry`, has a row if the entry concerns the reader, and
its columns are the event's data.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, String, cast, or_, select

from app.db.tables.auctions import Auction
from app.db.tables.base import Sealed
from app.db.tables.bidding import Sheet
from app.db.tables.billing import Invoice
from app.db.tables.curtailment import Curtailment
from app.db.tables.frame import AuditEntry
from app.db.tables.monthly_statements import MonthlyStatement
from app.db.tables.nominations import Confirmation, Nomination
from app.db.tables.papers import MarketNotice, RuleDocument
from app.db.tables.participants import Participant
from app.db.tables.rights import LedgerEntry, Right
from app.db.tables.transfers import Transfer
from app.domain.access import Permission
from app.domain.events import EVENT_TYPES

# An event has all values of these columns, as a list.
LISTS = ("cais", "days")


class Source(NamedTuple):
    """`parties` are the columns that name a company. With none, the entry concerns everyone."""

    types: Sequence[str]
    permission: Permission
    rows: Select[*tuple[Any, ...]]
    parties: Sequence[Any] = ()

    @property
    def actions(self) -> list[str]:
        return [action for kind in self.types for action in EVENT_TYPES[kind]]

    def rows_for(self, participant_id: int | None) -> Select[*tuple[Any, ...]]:
        """The staff, who belong to no participant, see every company's."""
        if participant_id is None or not self.parties:
            return self.rows
        return self.rows.where(or_(*(each == participant_id for each in self.parties)))

    def concerns(self, participant_id: int | None) -> ColumnElement[bool]:
        is_ours = AuditEntry.action.in_(self.actions)
        if participant_id is None or not self.parties:
            return is_ours
        return is_ours & self.rows_for(participant_id).exists()


def _types(prefix: str, names: str) -> list[str]:
    return [f"{prefix}.{name}" for name in names.split()]


def _sealed(table: type[Sealed]) -> ColumnElement[bool]:
    return table.audit_position == AuditEntry.position


def _nominated(table: type[Nomination | Confirmation]) -> Select[*tuple[Any, ...]]:
    named = select(Right.cai.label("cais"), table.day.label("days"))
    return named.join_from(table, Right).where(_sealed(table))


_AUCTION = select(Auction.code.label("auction")).where(Auction.code == AuditEntry.subject)
_COMPANY = select(Participant.eic.label("participant")).where(Participant.eic == AuditEntry.subject)
_SHEET = select(AuditEntry.subject.label("auction")).select_from(Sheet).where(_sealed(Sheet))
_STRUCK = _AUCTION.join(Sheet).where(Sheet.struck_at == AuditEntry.at)
_MOVED = select(Right.cai.label("cais")).join_from(LedgerEntry, Right).where(_sealed(LedgerEntry))
_TRANSFER = select(Transfer.id.label("transfer")).join_from(Transfer, Right)
# An outcome seals no row of the transfer. Its details, whose keys are sorted, end with the id.
_NAMES_TRANSFER = AuditEntry.details.endswith('"transfer":' + cast(Transfer.id, String) + "}")
_TRANSFER_PARTIES = (Right.participant_id, Transfer.buyer_id)
_INVOICE = select(Invoice.id.label("invoice"), Invoice.number)

SOURCES = (
    Source(
        _types("auction", "announced atc_set gate_moved warned fallback published cancelled"),
        Permission.PUBLIC,
        _AUCTION,
    ),
    Source(
        ["notice.published"],
        Permission.PUBLIC,
        select(MarketNotice.id.label("notice")).where(_sealed(MarketNotice)),
    ),
    Source(
        ["rule_document.published"],
        Permission.PUBLIC,
        select(RuleDocument.id.label("rule_document")).where(_sealed(RuleDocument)),
    ),
    Source(_types("auction", "held cleared"), Permission.REVIEW, _AUCTION),
    Source(
        _types("sheet", "received withdrawn standing_entered"),
        Permission.READ_BIDS,
        _SHEET,
        [Sheet.participant_id],
    ),
    Source(["sheet.struck"], Permission.READ_BIDS, _STRUCK, [Sheet.participant_id]),
    Source(
        _types("draft", "awaiting_approval failed"),
        Permission.READ_BIDS,
        _COMPANY,
        [Participant.id],
    ),
    Source(
        ["right.awarded"],
        Permission.READ_RIGHTS,
        _MOVED.add_columns(AuditEntry.subject.label("auction")),
        [Right.participant_id],
    ),
    Source(
        _types("right", "curtailed restored forfeited annulled returned given_back released"),
        Permission.READ_RIGHTS,
        _MOVED,
        [Right.participant_id],
    ),
    Source(
        ["curtailment.entered"],
        Permission.PUBLIC,
        select(Curtailment.id.label("curtailment")).where(_sealed(Curtailment)),
    ),
    Source(
        ["transfer.noticed"],
        Permission.READ_RIGHTS,
        _TRANSFER.where(_sealed(Transfer)),
        _TRANSFER_PARTIES,
    ),
    Source(
        _types("transfer", "confirmed declined withdrawn lapsed"),
        Permission.READ_RIGHTS,
        _TRANSFER.where(Right.cai == AuditEntry.subject, _NAMES_TRANSFER),
        _TRANSFER_PARTIES,
    ),
    Source(
        ["nomination.received"],
        Permission.READ_RIGHTS,
        _nominated(Nomination),
        [Right.participant_id],
    ),
    Source(
        ["nomination.confirmed"],
        Permission.READ_RIGHTS,
        _nominated(Confirmation),
        [Right.participant_id],
    ),
    Source(
        ["nomination.default_failed", "rights_document.ready"],
        Permission.READ_RIGHTS,
        _COMPANY,
        [Participant.id],
    ),
    Source(
        [*_types("credit", "short restored"), "guarantee.expiring"],
        Permission.READ_AWARDS,
        _COMPANY,
        [Participant.id],
    ),
    Source(
        _types("invoice", "issued settled reminded incident"),
        Permission.READ_INVOICES,
        _INVOICE.where(Invoice.number == AuditEntry.subject),
        [Invoice.participant_id],
    ),
    Source(
        ["monthly_statement.issued"],
        Permission.READ_INVOICES,
        select(MonthlyStatement.id.label("statement"), MonthlyStatement.number).where(
            _sealed(MonthlyStatement)
        ),
        [MonthlyStatement.participant_id],
    ),
)
