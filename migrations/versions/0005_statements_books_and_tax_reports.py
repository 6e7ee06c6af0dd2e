"""Bank entries, the monthly close, delivery by mail and reports to NAV."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    _mark_cancellations()
    _extend_payments()
    _create_imported_entries()
    _extend_parties()
    _create_books()
    _create_nav_outbox()


def _mark_cancellations() -> None:
    """Which credit notes cancel their original."""
    op.add_column("invoices", sa.Column("cancels", sa.Boolean()))


def _extend_payments() -> None:
    """The issuer and account of payments and deposits, and what a counter-entry undoes."""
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


def _create_imported_entries() -> None:
    """The entries of the bank statements that were imported."""
    op.create_table(
        "imported_entries",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("former_key", sa.Text()),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("page", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("amount", sa.Text(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("booked_on", sa.Date(), nullable=False),
        sa.Column("stated_on", sa.Date(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("counterparty", sa.Text(), nullable=False),
        sa.Column("bank_reference", sa.Text(), nullable=False),
        sa.Column("payment_id", sa.Integer()),
        sa.Column("audit_position", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["payment_id"], ["payments.id"], name=op.f("fk_imported_entries_payment_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_imported_entries")),
        sa.UniqueConstraint("key", name=op.f("uq_imported_entries_key")),
        sa.UniqueConstraint("former_key", name=op.f("uq_imported_entries_former_key")),
    )
    for column in ("audit_position", "booked_on", "payment_id", "stated_on"):
        op.create_index(op.f(f"ix_imported_entries_{column}"), "imported_entries", [column])


def _extend_parties() -> None:
    """Postcodes, VAT groups, an account per currency, billing addresses and mailed documents."""
    for table in ("issuers", "participants"):
        for column in ("postcode", "city", "group_tax_number"):
            op.add_column(table, sa.Column(column, sa.Text()))
    op.add_column("issuers", sa.Column("currency_accounts", sa.JSON(none_as_null=True)))
    op.add_column("participants", sa.Column("billing_email", sa.Text()))
    op.add_column("messages", sa.Column("mailed_to", sa.JSON(none_as_null=True)))
    _create_enclosures()


def _create_enclosures() -> None:
    op.create_table(
        "enclosures",
        sa.Column("message_id", sa.Integer(), nullable=False),
        sa.Column("invoice_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["message_id"], ["messages.id"], name=op.f("fk_enclosures_message_id")
        ),
        sa.ForeignKeyConstraint(
            ["invoice_id"], ["invoices.id"], name=op.f("fk_enclosures_invoice_id")
        ),
        sa.PrimaryKeyConstraint("message_id", "invoice_id", name=op.f("pk_enclosures")),
    )
    op.create_index(op.f("ix_enclosures_invoice_id"), "enclosures", ["invoice_id"])


def _create_books() -> None:
    """Closed months and their reports, account codes, debtor numbers and neighbours' shares."""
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
    _create_per_issuer(
        "account_codes",
        ("account",),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("code", sa.Text()),
    )
    _create_per_issuer(
        "debtor_numbers",
        ("participant_id",),
        sa.Column("participant_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Text()),
        sa.ForeignKeyConstraint(
            ["participant_id"], ["participants.id"], name=op.f("fk_debtor_numbers_participant_id")
        ),
    )
    _create_per_issuer(
        "neighbour_shares",
        ("border", "first_month"),
        sa.Column("border", sa.Text(), nullable=False),
        sa.Column("first_month", sa.Date(), nullable=False),
        sa.Column("percent", sa.Text()),
    )


def _create_per_issuer(table: str, unique: tuple[str, ...], *parts: Any) -> None:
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
    _create_per_issuer(
        table, unique, *parts, sa.Column("audit_position", sa.BigInteger(), nullable=False)
    )
    op.create_index(op.f(f"ix_{table}_audit_position"), table, ["audit_position"])


def _create_nav_outbox() -> None:
    """The outbox for NAV: each document's XML and status, the requests sent, and the connection."""
    op.create_table(
        "nav_connection",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("switched_on_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("holder", sa.Text()),
        sa.Column("free_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nav_connection")),
    )
    _create_nav_contents()
    _create_nav_submissions()
    _create_nav_reports()


def _reference(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{target}.id"], name=op.f(f"fk_{table}_{column}"))


def _create_nav_contents() -> None:
    op.create_table(
        "nav_contents",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("invoice_id", sa.Integer(), nullable=False),
        sa.Column("operation", sa.Text(), nullable=False),
        sa.Column("xml", sa.LargeBinary(), nullable=False),
        sa.Column("audit_position", sa.BigInteger(), nullable=False),
        _reference("nav_contents", "invoice_id", "invoices"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nav_contents")),
    )
    op.create_index(op.f("ix_nav_contents_audit_position"), "nav_contents", ["audit_position"])


def _create_nav_submissions() -> None:
    op.create_table(
        "nav_submissions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sent_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("token_valid_from", sa.DateTime(timezone=True), nullable=False),
        sa.Column("transaction_id", sa.Text()),
        sa.Column("due_at", sa.DateTime(timezone=True)),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_nav_submissions")),
    )
    for column in ("transaction_id", "due_at"):
        op.create_index(op.f(f"ix_nav_submissions_{column}"), "nav_submissions", [column])


def _create_nav_reports() -> None:
    op.create_table(
        "nav_reports",
        sa.Column("invoice_id", sa.Integer(), nullable=False, autoincrement=False),
        sa.Column("content_id", sa.Integer(), nullable=False),
        sa.Column("after_id", sa.Integer()),
        sa.Column("status", sa.String(32), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("was_checked", sa.Boolean(), nullable=False),
        sa.Column("submission_id", sa.Integer()),
        sa.Column("position", sa.Integer()),
        sa.Column("transaction_id", sa.Text()),
        sa.Column("remarks", sa.JSON(none_as_null=True)),
        sa.Column("note", sa.Text()),
        _reference("nav_reports", "invoice_id", "invoices"),
        _reference("nav_reports", "content_id", "nav_contents"),
        _reference("nav_reports", "after_id", "invoices"),
        _reference("nav_reports", "submission_id", "nav_submissions"),
        sa.PrimaryKeyConstraint("invoice_id", name=op.f("pk_nav_reports")),
    )
    for column in ("status", "submission_id"):
        op.create_index(op.f(f"ix_nav_reports_{column}"), "nav_reports", [column])
