"""Which schema a database has, and which this code needs. Telling them apart needs no Alembic."""

from sqlalchemy import Connection, column, inspect, select, table

from app.domain.errors import Conflict
from app.domain.text import Text
from app.resources import shipped_folder

# A migration's file is named after its revision, and revisions count up.
KNOWN = sorted(path.name[:4] for path in shipped_folder("migrations").glob("versions/[0-9]*.py"))
CURRENT = KNOWN[-1]
_VERSIONS = table("alembic_version", column("version_num"))
STORED = select(_VERSIONS.c.version_num)


def stored(connection: Connection) -> str | None:
    return connection.scalar(STORED) if inspect(connection).has_table(_VERSIONS.name) else None


def is_newer(revision: str | None) -> bool:
    return revision is not None and revision not in KNOWN


def mismatch(revision: str | None) -> Conflict:
    """Why this code cannot use a database whose schema is not the current one."""
    if revision is None:
        return Conflict(
            "no_database", Text("There is no database yet. Run `tieline init` to create it.")
        )
    if is_newer(revision):
        return Conflict(
            "database_too_new",
            Text(
                "The database has schema {revision}, newer than this Tieline. Upgrade Tieline.",
                revision=revision,
            ),
        )
    return Conflict(
        "old_database", Text("The database is older than this Tieline. Run `tieline init`.")
    )
