"""Balance groups, confirmations, shares of the NTC, falls of the forecast and paper transfers."""

from datetime import UTC
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    _enter_registered_parties(_create_memberships())
    _create_confirmations()
    op.add_column("nominations", sa.Column("party_eic", sa.Text()))
    op.create_index(op.f("ix_nominations_day"), "nominations", ["day"])
    op.add_column("borders", sa.Column("reserved_percent", sa.JSON(none_as_null=True)))
    op.add_column("auctions", sa.Column("ntc_mw", sa.JSON(none_as_null=True)))
    op.add_column("auctions", sa.Column("allocated_mw", sa.JSON(none_as_null=True)))
    _create_forecast_falls()
    op.add_column("transfers", sa.Column("on_paper", sa.Boolean()))


def _create_memberships() -> sa.Table:
    table = op.create_table(
        "memberships",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("member_id", sa.Integer(), nullable=False),
        sa.Column("party_eic", sa.Text(), nullable=False),
        sa.Column("party_name", sa.Text()),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("ended_with", sa.Date()),
        sa.Column("status", sa.String(32), nullable=False),
        sa.Column("proposed_by", sa.String(32), nullable=False),
        sa.Column("proposed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("deadline", sa.DateTime(timezone=True)),
        sa.Column("decided_at", sa.DateTime(timezone=True)),
        sa.ForeignKeyConstraint(
            ["member_id"], ["participants.id"], name=op.f("fk_memberships_member_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_memberships")),
    )
    for column in ("member_id", "party_eic"):
        op.create_index(op.f(f"ix_memberships_{column}"), "memberships", [column])
    return table


def _enter_registered_parties(memberships: sa.Table) -> None:
    """As the office's entries, from the day of registration. An applicant's waits for admission."""
    participants = sa.table(
        "participants",
        *(sa.column(name) for name in ("id", "brp_eic", "brp_name", "status")),
        sa.column("registered_at", sa.DateTime(timezone=True)),
    )
    named = sa.select(participants).where(
        participants.c.brp_eic != "", participants.c.status.not_in(("applied", "refused"))
    )
    connection = op.get_bind()
    for key, eic, name, _, since in connection.execute(named.order_by(participants.c.id)).all():
        # SQLite keeps no zone with a time.
        instant = since if since.tzinfo else since.replace(tzinfo=UTC)
        entry = memberships.insert().values(
            member_id=key,
            party_eic=eic,
            party_name=name,
            first_day=instant.astimezone(ZoneInfo("Europe/Budapest")).date(),
            status="confirmed",
            proposed_by="office",
            proposed_at=since,
            decided_at=since,
        )
        connection.execute(entry)


def _create_confirmations() -> None:
    op.create_table(
        "confirmations",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("right_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("mw", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("matched", sa.Boolean(), nullable=False),
        sa.Column("confirmed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("audit_position", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["right_id"], ["rights.id"], name=op.f("fk_confirmations_right_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_confirmations")),
    )
    op.create_index(op.f("ix_confirmations_day_right_id"), "confirmations", ["day", "right_id"])
    op.create_index(op.f("ix_confirmations_audit_position"), "confirmations", ["audit_position"])


def _create_forecast_falls() -> None:
    op.create_table(
        "forecast_falls",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("last_month", sa.Date(), nullable=False),
        sa.Column("figure_rows", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_forecast_falls")),
    )
