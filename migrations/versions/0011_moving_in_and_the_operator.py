"""What a former system hands over, the operator's face and rules, approvals and sign-on."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

_JSON, _WORD, _TIME = sa.JSON(none_as_null=True), sa.String(32), sa.DateTime(timezone=True)


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _key_of(table: str, name: str) -> sa.Column[Any]:
    return sa.Column(name, sa.Integer(), sa.ForeignKey(f"{table}.id"), nullable=False, index=True)


def _add(table: str, kind: Any, *names: str) -> None:
    for name in names:
        op.add_column(table, sa.Column(name, kind))


def _create(table: str, *columns: Any, sealed: bool = False) -> None:
    position = [sa.Column("audit_position", sa.BigInteger(), nullable=False, index=True)]
    key = sa.Column("id", sa.Integer(), primary_key=True)
    op.create_table(table, key, *columns, *(position if sealed else ()))


def upgrade() -> None:
    _move_in()
    _approve()
    _show_the_operator()
    _keep_papers()
    _add("users", sa.Text(), "signs_on_as")


def _move_in() -> None:
    _add("invoices", sa.Text(), "former_number")
    op.create_index("ix_invoices_former_number", "invoices", ["former_number"])
    _add("deposit_entries", sa.Boolean(), "carried_over")
    _add("auctions", sa.Boolean(), "is_imported", "is_taken_back")
    _add("charges", sa.Boolean(), "billed_formerly")
    _create(
        "imported_records",
        *_required(_WORD, "kind"),
        *_required(sa.Text(), "key", "digest"),
        sa.UniqueConstraint("kind", "key"),
        sealed=True,
    )


def _approve() -> None:
    _add("installation", _JSON, "four_eyes")
    _create(
        "approvals",
        *_required(sa.Text(), "action", "effect", "permission", "title", "facts", "requested_by"),
        *_required(_JSON, "arguments"),
        *_required(_WORD, "duty"),
        *_required(_TIME, "requested_at"),
        sa.Column("status", _WORD, nullable=False, index=True),
        sa.Column("decided_by", sa.Text()),
        sa.Column("decided_at", _TIME),
        sa.Column("reason", sa.Text()),
        sealed=True,
    )


def _show_the_operator() -> None:
    _add("operator", sa.Text(), "address", "email", "phone", "website", "small_print")
    _add("operator", sa.Text(), "legal_notice", "logo_sha256")
    _add("operator", sa.LargeBinary(), "logo")


def _keep_papers() -> None:
    _create(
        "rule_documents",
        *_required(sa.Text(), "title", "version"),
        *_required(sa.Date(), "effective_on"),
        *_required(sa.LargeBinary(), "pdf"),
        *_required(_TIME, "published_at"),
        sa.Column("withdrawn_at", _TIME),
        sealed=True,
    )
    _create(
        "rule_acceptances",
        _key_of("rule_documents", "document_id"),
        _key_of("participants", "participant_id"),
        *_required(sa.Text(), "accepted_by"),
        *_required(_TIME, "accepted_at"),
        sealed=True,
    )
    _create(
        "market_notices",
        *_required(sa.Text(), "title", "text"),
        sa.Column("border", sa.Text()),
        *_required(_TIME, "published_at"),
        sa.Column("withdrawn_at", _TIME),
        sealed=True,
    )
    _create(
        "company_files",
        _key_of("participants", "participant_id"),
        *_required(sa.Text(), "name", "ending", "added_by"),
        *_required(sa.Integer(), "size"),
        *_required(sa.LargeBinary(), "data"),
        *_required(_TIME, "added_at"),
    )
