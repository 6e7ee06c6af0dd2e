"""Parts of an hour, intraday sessions, credit, contestation and annulment."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for table in ("auctions", "borders", "curtailments", "draft_sheets", "standing_bids"):
        op.add_column(table, sa.Column("minutes", sa.Integer()))
    op.add_column("auctions", sa.Column("clock_hours", sa.JSON(none_as_null=True)))
    op.add_column("borders", sa.Column("session_rows", sa.JSON(none_as_null=True)))
    op.add_column("borders", sa.Column("sessions_until", sa.Date()))
    op.add_column("auctions", sa.Column("contestable_until", sa.DateTime(timezone=True)))
    op.add_column("complaints", sa.Column("evidence", sa.LargeBinary()))
    op.add_column("complaints", sa.Column("evidence_name", sa.Text()))
    _add_credit()
    _add_annulment()


def _add_credit() -> None:
    op.add_column("auctions", sa.Column("checks_credit", sa.Boolean()))
    op.add_column("borders", sa.Column("checks_credit", sa.Boolean()))
    op.add_column("participants", sa.Column("short_since", sa.Date()))
    op.create_table(
        "guarantees",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("participant_id", sa.Integer(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("currency", sa.String(32), nullable=False),
        sa.Column("valid_until", sa.Date(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("released_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("warned_on", sa.Date(), nullable=True),
        sa.Column("audit_position", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["participant_id"], ["participants.id"], name=op.f("fk_guarantees_participant_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_guarantees")),
    )
    for column in ("audit_position", "participant_id"):
        op.create_index(op.f(f"ix_guarantees_{column}"), "guarantees", [column])


def _add_annulment() -> None:
    op.add_column("auctions", sa.Column("annulled_at", sa.DateTime(timezone=True)))
    op.create_table(
        "voided_fees",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("charge_id", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("credit_note_id", sa.Integer(), nullable=True),
        sa.Column("needless", sa.Boolean(), nullable=False),
        sa.Column("audit_position", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["charge_id"], ["charges.id"], name=op.f("fk_voided_fees_charge_id")
        ),
        sa.ForeignKeyConstraint(
            ["credit_note_id"], ["invoices.id"], name=op.f("fk_voided_fees_credit_note_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_voided_fees")),
    )
    for column in ("audit_position", "charge_id"):
        op.create_index(op.f(f"ix_voided_fees_{column}"), "voided_fees", [column])
