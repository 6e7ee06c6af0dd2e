"""Parts of an hour and intraday sessions."""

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
