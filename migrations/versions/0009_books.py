"""Closed months and their reports, account codes, debtor numbers and neighbours' shares."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    _create_sealed(
        "month_closes",
        ("month",),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("last_entry", sa.BigInteger(), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("closed_by", sa.Text(), nullable=False),
        sa.Column("warning_rows", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("rates", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("earning_rows", sa.JSON(none_as_null=True), nullable=False),
    )
    _create_sealed(
        "closed_reports",
        ("month", "name"),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("content", sa.JSON(none_as_null=True), nullable=False),
    )
    _create(
        "account_codes",
        ("account",),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("code", sa.Text()),
    )
    _create(
        "debtor_numbers",
        ("participant_id",),
        sa.Column("participant_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Text()),
        sa.ForeignKeyConstraint(
            ["participant_id"], ["participants.id"], name=op.f("fk_debtor_numbers_participant_id")
        ),
    )
    _create(
        "neighbour_shares",
        ("border", "first_month"),
        sa.Column("border", sa.Text(), nullable=False),
        sa.Column("first_month", sa.Date(), nullable=False),
        sa.Column("percent", sa.Text()),
    )


def _create(table: str, unique: tuple[str, ...], *parts: Any) -> None:
    """A table whose rows belong to an issuer, within which the columns `unique` name one."""
    op.create_table(
        table,
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("issuer", sa.Text(), nullable=False),
        *parts,
        sa.PrimaryKeyConstraint("id", name=op.f(f"pk_{table}")),
        sa.UniqueConstraint("issuer", *unique, name=op.f(f"uq_{table}_issuer_{'_'.join(unique)}")),
    )


def _create_sealed(table: str, unique: tuple[str, ...], *parts: Any) -> None:
    _create(table, unique, *parts, sa.Column("audit_position", sa.BigInteger(), nullable=False))
    op.create_index(op.f(f"ix_{table}_audit_position"), table, ["audit_position"])
