"""Drafts, companies' own rules and admins, scopes, webhooks and default nominations."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    _add_drafts()
    _add_default_nominations()
    _add_webhooks()
    op.add_column("api_tokens", sa.Column("scopes", sa.JSON(none_as_null=True)))
    op.add_column("messages", sa.Column("result_of_gate", sa.DateTime(timezone=True)))
    op.add_column("participants", sa.Column("bid_rules", sa.JSON(none_as_null=True)))
    op.add_column("standing_bids", sa.Column("other_timeframe", sa.String(32)))
    op.add_column("users", sa.Column("company_admin", sa.Boolean()))
    op.add_column("users", sa.Column("muted_topics", sa.JSON(none_as_null=True)))


def _add_drafts() -> None:
    op.create_table(
        "draft_sheets",
        sa.Column("auction_id", sa.Integer(), nullable=True),
        sa.Column("timeframe", sa.String(32), nullable=False),
        sa.Column("currency", sa.String(32), nullable=False),
        sa.Column("status", sa.String(32), nullable=False),
        sa.Column("status_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("submitter_id", sa.Integer(), nullable=True),
        sa.Column("approver_id", sa.Integer(), nullable=True),
        sa.Column("failure", sa.Text(), nullable=True),
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("participant_id", sa.Integer(), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("raw", sa.LargeBinary(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("bid_rows", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("salt", sa.Text(), nullable=False),
        sa.Column("audit_position", sa.BigInteger(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("sink", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["approver_id"], ["users.id"], name=op.f("fk_draft_sheets_approver_id")
        ),
        sa.ForeignKeyConstraint(
            ["auction_id"], ["auctions.id"], name=op.f("fk_draft_sheets_auction_id")
        ),
        sa.ForeignKeyConstraint(
            ["participant_id"], ["participants.id"], name=op.f("fk_draft_sheets_participant_id")
        ),
        sa.ForeignKeyConstraint(
            ["submitter_id"], ["users.id"], name=op.f("fk_draft_sheets_submitter_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_draft_sheets")),
    )
    op.create_index(op.f("ix_draft_sheets_audit_position"), "draft_sheets", ["audit_position"])
    op.create_index(
        op.f("ix_draft_sheets_participant_id_status"), "draft_sheets", ["participant_id", "status"]
    )
    op.create_index(op.f("ix_draft_sheets_status"), "draft_sheets", ["status"])


def _add_default_nominations() -> None:
    op.create_table(
        "default_nominations",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("participant_id", sa.Integer(), nullable=False),
        sa.Column("partner", sa.Text(), nullable=True),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("sink", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["participant_id"],
            ["participants.id"],
            name=op.f("fk_default_nominations_participant_id"),
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_default_nominations")),
        sa.UniqueConstraint(
            "participant_id",
            "source",
            "sink",
            name=op.f("uq_default_nominations_participant_id_source_sink"),
        ),
    )
    op.create_table(
        "passed_over_days",
        sa.Column("right_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(
            ["right_id"], ["rights.id"], name=op.f("fk_passed_over_days_right_id")
        ),
        sa.PrimaryKeyConstraint("right_id", "day", name=op.f("pk_passed_over_days")),
    )


def _add_webhooks() -> None:
    op.create_table(
        "webhook_hosts",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_webhook_hosts")),
        sa.UniqueConstraint("host", name=op.f("uq_webhook_hosts_host")),
    )
    op.create_table(
        "webhooks",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=False),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("secret", sa.Text(), nullable=False),
        sa.Column("types", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("delivered_until", sa.BigInteger(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("delivered_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_webhooks_user_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_webhooks")),
    )
    op.create_index(op.f("ix_webhooks_user_id"), "webhooks", ["user_id"])
