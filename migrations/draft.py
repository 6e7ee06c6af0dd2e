"""Drafts the next migration from the tables: `python -m migrations.draft "What it adds."`"""

import sys
import tempfile

from alembic import command
from alembic.script import ScriptDirectory

from app.db import schema
from app.db.database import Database


def draft(message: str) -> None:
    head = ScriptDirectory.from_config(schema.alembic_config()).get_current_head()
    with tempfile.TemporaryDirectory() as folder:
        database = Database(f"sqlite:///{folder}/draft.db")
        with schema.upgraded(database) as connection:
            config = schema.alembic_config(connection)
            command.revision(config, message, autogenerate=True, rev_id=f"{int(head or 0) + 1:04}")


if __name__ == "__main__":
    draft(sys.argv[1])
