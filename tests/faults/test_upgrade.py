"""What an earlier release stored opens whole, through every migration since."""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from app.domain.access import COMMAND_LINE
from app.usecases import audit, backup
from app.usecases.service import Call, Service
from app.usecases.settings import Settings

RELEASED = sorted((Path(__file__).parent / "released").glob("*.db.gz"))
MIGRATIONS = Path(__file__).parents[2] / "migrations/versions"


def contents(path):
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        names = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: [dict(row) for row in database.execute(f"SELECT * FROM {name}")]
            for (name,) in names
            if name != "alembic_version"
        }


def test_each_schema_has_a_filled_backup():
    assert [each.name[:4] for each in RELEASED] == sorted(
        p.name[:4] for p in MIGRATIONS.glob("*.py")
    )


@pytest.mark.parametrize("packed", RELEASED, ids=lambda path: path.name)
def test_a_released_database_loses_nothing(packed, new_database, tmp_path):
    old, new = tmp_path / "old.db", tmp_path / "new.db"
    old.write_bytes(gzip.decompress(packed.read_bytes()))
    service = Service(Settings(tmp_path / "data", new_database()))
    backup.restore(service, old)
    found = audit.verify(Call(service, COMMAND_LINE))
    backup.back_up(service, new)
    service.database.close()
    assert (found.auctions, found.differences) == (3, [])
    upgraded = contents(new)
    for name, rows in contents(old).items():
        kept = [{column: row[column] for column in rows[0]} for row in upgraded[name] if rows]
        assert sorted(map(str, kept)) == sorted(map(str, rows)), name
