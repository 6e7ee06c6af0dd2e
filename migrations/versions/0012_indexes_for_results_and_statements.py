"""Indexes for the list of results, and for finding the monthly statements that are due."""

from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.create_index(op.f("ix_auctions_stage_first_day"), "auctions", ["stage", "first_day"])
    op.create_index(op.f("ix_invoices_rulebook_text_id"), "invoices", ["rulebook_text_id"])
