"""Returns, hourly transfers, day-ahead prices, remunerations and monthly statements."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

_TIME, _JSON, _WORD = sa.DateTime(timezone=True), sa.JSON(none_as_null=True), sa.String(32)


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _refers(name: str, target: str, *, nullable: bool = False) -> sa.Column[Any]:
    return sa.Column(name, sa.Integer(), sa.ForeignKey(f"{target}.id"), nullable=nullable)


def _index(table: str, *columns: str) -> None:
    op.create_index(op.f(f"ix_{table}_{'_'.join(columns)}"), table, list(columns))


def _table(name: str, *items: Any, indexed: tuple[str, ...] = ()) -> None:
    op.create_table(name, sa.Column("id", sa.Integer(), primary_key=True), *items)
    for column in indexed:
        _index(name, column)


def _sealed_table(name: str, *items: Any, indexed: tuple[str, ...] = ()) -> None:
    seal = _required(sa.BigInteger(), "audit_position")
    _table(name, *items, *seal, indexed=("audit_position", *indexed))


def upgrade() -> None:
    _add_uses_of_rights()
    _add_notice_board()
    _add_remuneration()
    _add_statements_and_incidents()


def _add_uses_of_rights() -> None:
    op.add_column("auctions", sa.Column("is_financial", sa.Boolean()))
    op.add_column("auctions", sa.Column("release_from", sa.Date()))
    op.add_column("auctions", sa.Column("returned_mw", sa.Integer()))
    _index("auctions", "release_from")
    op.add_column("borders", sa.Column("financial_rights", sa.Boolean()))
    op.add_column("curtailments", sa.Column("emergency", sa.Boolean()))
    op.add_column("transfers", sa.Column("start", _TIME))
    op.add_column("transfers", sa.Column("end", _TIME))
    _sealed_table(
        "returns",
        _refers("right_id", "rights"),
        _refers("auction_id", "auctions"),
        *_required(sa.Integer(), "mw"),
        *_required(_TIME, "noticed_at"),
        indexed=("auction_id", "right_id"),
    )
    op.create_table(
        "rights_document_notices",
        *_required(sa.Date(), "day"),
        _refers("participant_id", "participants"),
        sa.PrimaryKeyConstraint("day", "participant_id"),
    )


def _add_notice_board() -> None:
    _table(
        "board_offers",
        _refers("participant_id", "participants"),
        *_required(_WORD, "side"),
        *_required(sa.Text(), "source", "sink"),
        *_required(_TIME, "start", "end", "posted_at"),
        *_required(sa.Integer(), "mw"),
        sa.Column("price", sa.BigInteger()),
        sa.Column("note", sa.Text()),
        sa.Column("removed_at", _TIME),
        indexed=("participant_id", "start"),
    )
    _table(
        "board_replies",
        _refers("offer_id", "board_offers"),
        _refers("participant_id", "participants"),
        *_required(sa.Integer(), "mw"),
        sa.Column("note", sa.Text()),
        sa.UniqueConstraint("offer_id", "participant_id"),
    )


def _add_remuneration() -> None:
    _sealed_table(
        "day_ahead_prices",
        *_required(sa.Text(), "zone"),
        *_required(sa.Date(), "day"),
        *_required(sa.Integer(), "minutes"),
        *_required(_JSON, "prices"),
        *_required(_TIME, "entered_at"),
    )
    _index("day_ahead_prices", "zone", "day")
    _sealed_table(
        "compensation_terms",
        sa.Column("border", sa.Text(), sa.ForeignKey("borders.country"), nullable=False),
        *_required(sa.Date(), "first_month"),
        sa.Column("cap", _WORD),
        *_required(sa.Boolean(), "lacks_spread"),
    )
    op.create_table(
        "remunerated_months",
        *_required(sa.Text(), "border"),
        *_required(sa.Date(), "month"),
        *_required(sa.BigInteger(), "changed_entry", "valued_entry"),
        *_required(sa.Boolean(), "has_gaps"),
        sa.Column("awaited_codes", _JSON),
        sa.PrimaryKeyConstraint("border", "month"),
    )
    _sealed_table(
        "remunerations",
        _refers("right_id", "rights"),
        *_required(sa.Date(), "month", "bill_on"),
        *_required(_WORD, "cause"),
        *_required(sa.Text(), "reference"),
        *_required(_JSON, "run_rows", "waiting_days"),
        *_required(sa.BigInteger(), "mw_minutes", "claim", "amount"),
        *_required(sa.Boolean(), "under_cap", "needless"),
        _refers("invoice_id", "invoices", nullable=True),
        indexed=("month", "right_id"),
    )
    _index("remunerations", "invoice_id", "needless", "bill_on")


def _add_statements_and_incidents() -> None:
    _sealed_table(
        "monthly_statements",
        *_required(sa.Text(), "number", "issuer"),
        _refers("participant_id", "participants"),
        *_required(sa.Date(), "month", "issued_on", "due_on"),
        *_required(_WORD, "currency"),
        *_required(sa.BigInteger(), "balance"),
        *_required(_JSON, "parties"),
        sa.UniqueConstraint("number"),
        sa.UniqueConstraint("participant_id", "issuer", "month"),
    )
    _sealed_table(
        "statement_parts",
        _refers("statement_id", "monthly_statements"),
        _refers("invoice_id", "invoices"),
        *_required(sa.BigInteger(), "open_amount"),
        sa.UniqueConstraint("invoice_id"),
        indexed=("statement_id",),
    )
    op.add_column("invoices", sa.Column("incident_on", sa.Date()))
    _sealed_table(
        "guarantee_calls",
        _refers("guarantee_id", "guarantees"),
        _refers("invoice_id", "invoices"),
        *_required(sa.BigInteger(), "amount"),
        *_required(sa.Date(), "called_on"),
        indexed=("guarantee_id", "invoice_id"),
    )
