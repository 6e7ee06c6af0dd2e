"""The outbox for NAV: each document's XML and status, the requests sent, and the connection."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.create_table(
        "nav_connection",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("switched_on_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("holder", sa.Text()),
        sa.Column("free_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nav_connection")),
    )
    _create_contents()
    _create_submissions()
    _create_reports()


def _reference(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{target}.id"], name=op.f(f"fk_{table}_{column}"))


def _create_contents() -> None:
    op.create_table(
        "nav_contents",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("invoice_id", sa.Integer(), nullable=False),
        sa.Column("operation", sa.Text(), nullable=False),
        sa.Column("xml", sa.LargeBinary(), nullable=False),
        sa.Column("audit_position", sa.BigInteger(), nullable=False),
        _reference("nav_contents", "invoice_id", "invoices"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nav_contents")),
    )
    op.create_index(op.f("ix_nav_contents_audit_position"), "nav_contents", ["audit_position"])


def _create_submissions() -> None:
    op.create_table(
        "nav_submissions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sent_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("token_valid_from", sa.DateTime(timezone=True), nullable=False),
        sa.Column("transaction_id", sa.Text()),
        sa.Column("due_at", sa.DateTime(timezone=True)),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nav_submissions")),
    )
    for column in ("transaction_id", "due_at"):
        op.create_index(op.f(f"ix_nav_submissions_{column}"), "nav_submissions", [column])


def _create_reports() -> None:
    op.create_table(
        "nav_reports",
        sa.Column("invoice_id", sa.Integer(), nullable=False, autoincrement=False),
        sa.Column("content_id", sa.Integer(), nullable=False),
        sa.Column("after_id", sa.Integer()),
        sa.Column("status", sa.String(32), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("was_checked", sa.Boolean(), nullable=False),
        sa.Column("submission_id", sa.Integer()),
        sa.Column("position", sa.Integer()),
        sa.Column("transaction_id", sa.Text()),
        sa.Column("remarks", sa.JSON(none_as_null=True)),
        sa.Column("note", sa.Text()),
        _reference("nav_reports", "invoice_id", "invoices"),
        _reference("nav_reports", "content_id", "nav_contents"),
        _reference("nav_reports", "after_id", "invoices"),
        _reference("nav_reports", "submission_id", "nav_submissions"),
        sa.PrimaryKeyConstraint("invoice_id", name=op.f("pk_nav_reports")),
    )
    for column in ("status", "submission_id"):
        op.create_index(op.f(f"ix_nav_reports_{column}"), "nav_reports", [column])
