"""Marks the transfers that the office entered from paper."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("transfers", sa.Column("on_paper", sa.Boolean()))
