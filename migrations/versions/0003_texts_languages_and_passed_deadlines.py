"""Messages as templates with values, users' languages, and deadlines that have passed."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

# A refused applicant's messages end with the last that was sent before the present registration.
WITHHOLD_EARLIER_MESSAGES = """
UPDATE messages SET withheld = TRUE WHERE id IN (
    SELECT former.id
    FROM messages AS former JOIN (
        SELECT participant_id, max(messages.id) AS last_id
        FROM messages JOIN participants ON participants.id = participant_id
        WHERE NOT incoming AND messages.at < participants.registered_at
        GROUP BY participant_id
    ) AS refusals ON refusals.participant_id = former.participant_id
    WHERE former.id <= refusals.last_id
)
"""


def upgrade() -> None:
    op.add_column("messages", sa.Column("subject_text", sa.Text()))
    op.add_column("messages", sa.Column("body_text", sa.Text()))
    op.add_column("deposit_entries", sa.Column("note_text", sa.Text()))
    op.add_column("transfers", sa.Column("reason_text", sa.Text()))
    op.add_column("users", sa.Column("language", sa.Text()))
    _keep_failures_verbatim()
    op.add_column("messages", sa.Column("withheld", sa.Boolean()))
    op.execute(WITHHOLD_EARLIER_MESSAGES)
    _create_kept_deadlines()
    _create_former_calendars()
    op.add_column("installation", sa.Column("capacity_checked_after", sa.BigInteger()))
    op.execute("UPDATE installation SET capacity_checked_after = audit_position")
    # It cached what is now derived from capacities, rights and offers whenever it is needed.
    with op.batch_alter_table("auctions") as auctions:
        auctions.drop_column("atc_outdated")


def _create_kept_deadlines() -> None:
    op.create_table(
        "kept_deadlines",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("right_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("correct_by", sa.DateTime(timezone=True), nullable=False),
        sa.Column("audit_position", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["right_id"], ["rights.id"], name=op.f("fk_kept_deadlines_right_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_kept_deadlines")),
    )
    for column in ("right_id", "audit_position"):
        op.create_index(op.f(f"ix_kept_deadlines_{column}"), "kept_deadlines", [column])


def _create_former_calendars() -> None:
    op.create_table(
        "former_calendars",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("border", sa.Text(), nullable=False),
        sa.Column("replaced_on", sa.Date(), nullable=False),
        sa.Column("holds_daily", sa.Boolean(), nullable=False),
        sa.Column("days_off", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["border"], ["borders.country"], name=op.f("fk_former_calendars_border")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_former_calendars")),
    )


def _keep_failures_verbatim() -> None:
    auctions = sa.table("auctions", sa.column("id"), sa.column("failure"))
    connection = op.get_bind()
    failed = sa.select(auctions).where(auctions.c.failure.is_not(None))
    for key, words in connection.execute(failed).all():
        stored = json.dumps(["{words}", {"words": words}])
        connection.execute(auctions.update().where(auctions.c.id == key).values(failure=stored))
