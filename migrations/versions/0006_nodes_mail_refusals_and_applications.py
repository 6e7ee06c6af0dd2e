"""The servers that are running, refused mail, and where applications come from."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    _add_nodes()
    _add_mail_refusals()
    op.add_column("participants", sa.Column("applied_from", sa.Text()))


def _add_nodes() -> None:
    op.create_table(
        "nodes",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("host", sa.Text(), nullable=False),
        sa.Column("process_id", sa.Integer(), nullable=False),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("stored_until", sa.DateTime(timezone=True), nullable=False),
        sa.Column("rulebooks", sa.JSON(none_as_null=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nodes")),
    )


def _add_mail_refusals() -> None:
    op.create_table(
        "mail_refusals",
        sa.Column("message_id", sa.Integer(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("reply", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("dismissed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["message_id"], ["messages.id"], name=op.f("fk_mail_refusals_message_id")
        ),
        sa.PrimaryKeyConstraint("message_id", "address", name=op.f("pk_mail_refusals")),
    )
    op.create_index(op.f("ix_mail_refusals_dismissed"), "mail_refusals", ["dismissed"])
