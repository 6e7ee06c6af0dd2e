"""Postcodes, VAT groups, a bank account per currency, billing addresses and documents by mail."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for table in ("issuers", "participants"):
        for column in ("postcode", "city", "group_tax_number"):
            op.add_column(table, sa.Column(column, sa.Text()))
    op.add_column("issuers", sa.Column("currency_accounts", sa.JSON(none_as_null=True)))
    op.add_column("participants", sa.Column("billing_email", sa.Text()))
    op.add_column("messages", sa.Column("mailed_to", sa.JSON(none_as_null=True)))
    _create_enclosures()


def _create_enclosures() -> None:
    op.create_table(
        "enclosures",
        sa.Column("message_id", sa.Integer(), nullable=False),
        sa.Column("invoice_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["message_id"], ["messages.id"], name=op.f("fk_enclosures_message_id")
        ),
        sa.ForeignKeyConstraint(
            ["invoice_id"], ["invoices.id"], name=op.f("fk_enclosures_invoice_id")
        ),
        sa.PrimaryKeyConstraint("message_id", "invoice_id", name=op.f("pk_enclosures")),
    )
    op.create_index(op.f("ix_enclosures_invoice_id"), "enclosures", ["invoice_id"])
