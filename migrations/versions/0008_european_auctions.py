"""Parts of an hour."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for table in ("auctions", "borders", "curtailments", "draft_sheets", "standing_bids"):
        op.add_column(table, sa.Column("minutes", sa.Integer()))
