"""The issuer and account of payments and deposits, and what a counter-entry undoes."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("allocations", sa.Column("issuer", sa.Text()))
    op.add_column("payments", sa.Column("account", sa.Text()))
    op.add_column("payments", sa.Column("doubt", sa.Text()))
    for table in ("payments", "deposit_entries"):
        with op.batch_alter_table(table) as rows:
            rows.add_column(sa.Column("issuer", sa.Text()))
            rows.add_column(sa.Column("reverses_id", sa.Integer()))
            rows.create_index(op.f(f"ix_{table}_reverses_id"), ["reverses_id"])
            rows.create_foreign_key(op.f(f"fk_{table}_reverses_id"), table, ["reverses_id"], ["id"])
    with op.batch_alter_table("deposit_entries") as entries:
        entries.add_column(sa.Column("confirmed_by", sa.Text()))
        entries.create_unique_constraint(op.f("uq_deposit_entries_confirmed_by"), ["confirmed_by"])
