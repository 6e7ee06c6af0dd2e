"""The entries of the bank statements that were imported."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "imported_entries",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("former_key", sa.Text()),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("page", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("amount", sa.Text(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("booked_on", sa.Date(), nullable=False),
        sa.Column("stated_on", sa.Date(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("counterparty", sa.Text(), nullable=False),
        sa.Column("bank_reference", sa.Text(), nullable=False),
        sa.Column("payment_id", sa.Integer()),
        sa.Column("audit_position", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["payment_id"], ["payments.id"], name=op.f("fk_imported_entries_payment_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_imported_entries")),
        sa.UniqueConstraint("key", name=op.f("uq_imported_entries_key")),
        sa.UniqueConstraint("former_key", name=op.f("uq_imported_entries_former_key")),
    )
    for column in ("audit_position", "booked_on", "payment_id", "stated_on"):
        op.create_index(op.f(f"ix_imported_entries_{column}"), "imported_entries", [column])
