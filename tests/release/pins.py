"""A pinned release: a folder with its surface, its demo's backup and the answers from that."""

import json
import lzma
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import sqlalchemy
from click.testing import CliRunner

from app.cli.commands import tieline
from app.main import create_app

FOLDER = Path(__file__).parent / "pinned"
SURFACE, BACKUP, ANSWERS = "surface.txt", "demo.db.xz", "answers.json.xz"
RELEASES = sorted(path.parent.name for path in FOLDER.glob(f"*/{SURFACE}"))


def promises(release):
    return set((FOLDER / release / SURFACE).read_text(encoding="utf-8").splitlines())


def recording(release):
    return json.loads(lzma.decompress((FOLDER / release / ANSWERS).read_bytes()))


def run(*arguments):
    """Run a command on the installation that the environment names, and return its output."""
    result = CliRunner().invoke(tieline, [str(each) for each in arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout.strip()


def restore(release, scratch):
    """Upgrades the backup and verifies the result, as `tieline restore` does for an operator."""
    backup = scratch / "backup.db"
    backup.write_bytes(lzma.decompress((FOLDER / release / BACKUP).read_bytes()))
    return run("restore", backup)


def set_clock(database_url, moment):
    """The API cannot do this: it only moves the clock forward, and does the work on the way."""
    now, time = datetime.now(UTC), sqlalchemy.DateTime(timezone=True)
    values = {
        sqlalchemy.column("clock_offset_microseconds"): (moment - now) // timedelta(microseconds=1),
        # Otherwise the office would be told that the timed work has stopped since the backup.
        sqlalchemy.column("expected_by", time): now + timedelta(hours=1),
    }
    engine = sqlalchemy.create_engine(database_url.replace("postgresql:", "postgresql+psycopg:"))
    with engine.begin() as connection:
        connection.execute(sqlalchemy.table("installation", *values).update().values(values))
    engine.dispose()


@contextmanager
def application():
    flask = create_app()
    try:
        yield flask
    finally:
        flask.extensions["tieline"].database.close()
