"""Which credit notes cancel their original."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("invoices", sa.Column("cancels", sa.Boolean()))
