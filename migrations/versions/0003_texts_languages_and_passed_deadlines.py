"""Messages as templates with values, users' languages, and deadlines that have passed."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("messages", sa.Column("subject_text", sa.Text()))
    op.add_column("messages", sa.Column("body_text", sa.Text()))
    op.add_column("deposit_entries", sa.Column("note_text", sa.Text()))
    op.add_column("users", sa.Column("language", sa.Text()))
    _keep_failures_verbatim()


def _keep_failures_verbatim() -> None:
    auctions = sa.table("auctions", sa.column("id"), sa.column("failure"))
    connection = op.get_bind()
    failed = sa.select(auctions).where(auctions.c.failure.is_not(None))
    for key, words in connection.execute(failed).all():
        stored = json.dumps(["{words}", {"words": words}])
        connection.execute(auctions.update().where(auctions.c.id == key).values(failure=stored))
