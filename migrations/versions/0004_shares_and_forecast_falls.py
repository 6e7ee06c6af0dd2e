"""A border's shares of the NTC, an ATC's published basis, and falls of the forecast."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("borders", sa.Column("reserved_percent", sa.JSON(none_as_null=True)))
    op.add_column("auctions", sa.Column("ntc_mw", sa.JSON(none_as_null=True)))
    op.add_column("auctions", sa.Column("allocated_mw", sa.JSON(none_as_null=True)))
    op.create_table(
        "forecast_falls",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("last_month", sa.Date(), nullable=False),
        sa.Column("figure_rows", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_forecast_falls")),
    )
