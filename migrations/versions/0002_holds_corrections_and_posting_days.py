"""Holds, struck paper entries, matching by partner, posting days and replaced invoices."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("auctions", sa.Column("hold", sa.String(32)))
    op.execute("UPDATE auctions SET hold = 'downtime' WHERE held")
    with op.batch_alter_table("auctions") as auctions:
        auctions.drop_column("held")
        for name in ("atc_overridden", "atc_outdated"):
            auctions.add_column(
                sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())
            )
    op.add_column("sheets", sa.Column("struck_at", sa.DateTime(timezone=True)))
    op.add_column("neighbour_schedules", sa.Column("by_partner", sa.JSON(none_as_null=True)))
    op.add_column("allocations", sa.Column("decided_on", sa.Date()))
    op.create_index(op.f("ix_allocations_decided_on"), "allocations", ["decided_on"])
    with op.batch_alter_table("invoices") as invoices:
        invoices.add_column(sa.Column("replaces_id", sa.Integer()))
        invoices.create_index(op.f("ix_invoices_replaces_id"), ["replaces_id"])
        invoices.create_foreign_key(
            op.f("fk_invoices_replaces_id"), "invoices", ["replaces_id"], ["id"]
        )
    with op.batch_alter_table("payments") as payments:
        payments.add_column(sa.Column("confirmed_by", sa.Text()))
        payments.create_unique_constraint(op.f("uq_payments_confirmed_by"), ["confirmed_by"])
