"""What an earlier release stored opens whole, through every migration since."""

import gzip
import sqlite3
import threading
from contextlib import closing, contextmanager
from datetime import timedelta
from operator import itemgetter
from pathlib import Path

import pytest
from sqlalchemy import MetaData, create_engine, insert, select, update

from app.db import schema
from app.db.tables.frame import Installation
from app.domain.access import COMMAND_LINE
from app.domain.errors import Conflict
from app.usecases.frame.service import Call, Service, real_time
from app.usecases.frame.settings import Settings
from app.usecases.operations import audit, backup, installation
from tests.world import EIC, World, refused

RELEASED = sorted((Path(__file__).parent / "released").glob("*.db.gz"))
MIGRATIONS = Path(__file__).parents[2] / "migrations/versions"


# Columns that a migration replaced, and how each is read back from its successor.
REPLACED = {("auctions", "held"): lambda row: int(row["hold"] == "downtime")}


# Columns that only cached what is now derived whenever it is needed.
DERIVED = {("auctions", "atc_outdated")}


def contents(path):
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        names = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: [
                {c: v for c, v in dict(row).items() if (name, c) not in DERIVED}
                for row in database.execute(f"SELECT * FROM {name}")
            ]
            for (name,) in names
            if name != "alembic_version"
        }


def test_each_schema_has_a_filled_backup():
    assert [each.name[:4] for each in RELEASED] == sorted(
        p.name[:4] for p in MIGRATIONS.glob("*.py")
    )


def load_as_released(path, database, revision):
    """Its rows in its own schema, so that this kind of database runs the later migrations."""
    source, tables = create_engine(f"sqlite:///{path}"), MetaData()
    tables.reflect(source)
    with source.connect() as reader, schema.upgraded(database, revision) as writer:
        for table in (each for each in tables.sorted_tables if each.name != "alembic_version"):
            for column in table.c:
                column.type.none_as_null = column.nullable
            if rows := reader.execute(select(table).order_by(*table.primary_key)).mappings().all():
                writer.execute(insert(table), [dict(row) for row in rows])
    source.dispose()


def _case(packed):
    """The first two pass through all later migrations, so PostgreSQL can do without most others."""
    is_between = packed in RELEASED[2:-1]
    marks = [pytest.mark.only_on("sqlite"), pytest.mark.slow] if is_between else []
    return pytest.param(packed, id=packed.name, marks=marks)


@pytest.mark.parametrize("way", ["restored", "upgraded in place"])
@pytest.mark.parametrize("packed", list(map(_case, RELEASED)))
def test_a_released_database_loses_nothing(packed, way, new_database, tmp_path):
    old, new = tmp_path / "old.db", tmp_path / "new.db"
    old.write_bytes(gzip.decompress(packed.read_bytes()))
    service = Service(Settings(tmp_path / "data", new_database()))
    if way == "restored":
        backup.restore(service, old)
    else:
        load_as_released(old, service.database, packed.name[:4])
        installation.initialise(service)
    found = audit.verify(Call(service, COMMAND_LINE))
    backup.back_up(service, new)
    service.database.close()
    assert (found.auctions > 0, found.differences) == (True, [])
    upgraded = contents(new)
    eics = {zone["code"]: zone["eic"] for zone in upgraded["zones"]}
    for row in upgraded["borders"]:
        row["area_eic"] = eics[row["second_zone"]]
        row["shares_days_off"] = int(row["second_zone"] in row["days_off"])
    for name, rows in contents(old).items():
        readers = {c: REPLACED.get((name, c), itemgetter(c)) for c in (rows[0] if rows else ())}
        kept = [{column: read(row) for column, read in readers.items()} for row in upgraded[name]]
        assert sorted(map(str, kept)) == sorted(map(str, rows)), name


def test_an_upgraded_installation_has_the_market_that_a_new_one_has(world, new_database, tmp_path):
    old = tmp_path / "old.db"
    old.write_bytes(gzip.decompress(RELEASED[1].read_bytes()))
    upgraded = World(Service(Settings(tmp_path / "data", new_database())), world.app)
    backup.restore(upgraded.service, old)
    for path in ("/operator", "/zones", "/offices"):
        assert upgraded.public.get(path) == world.public.get(path)
    named = itemgetter("id", "zones", "days_off", "issuer", "currency", "retired", "area_eic")
    own, new = (
        list(map(named, each.public.get("/borders")["items"])) for each in (upgraded, world)
    )
    upgraded.service.database.close()
    assert own == new


def test_a_registered_party_becomes_a_membership_that_the_office_entered(new_database, tmp_path):
    old = tmp_path / "old.db"
    old.write_bytes(gzip.decompress(RELEASED[1].read_bytes()))
    service = Service(Settings(tmp_path / "data", new_database()))
    load_as_released(old, service.database, "0002")
    world = World(service, None)
    world.sql("UPDATE participants SET status = 'applied' WHERE id = 1")
    world.sql("UPDATE participants SET brp_eic = NULL WHERE id = 2")
    installation.initialise(service)
    entered = world.sql("SELECT member_id, party_eic, first_day, proposed_by FROM memberships")
    service.database.close()
    assert [(key, eic, str(day), by) for key, eic, day, by in entered] == [
        (key, EIC[name], "2026-11-02", "office") for key, name in enumerate("cde", 3)
    ]


@contextmanager
def reporting(database):
    """What a server of every release does to show that it is running."""
    stopped = threading.Event()

    def report():
        with database.engines.writers.begin() as connection:
            connection.execute(update(Installation).values(seen_at=real_time()))

    def keep_reporting():
        while not stopped.wait(0.05):
            report()

    report()
    thread = threading.Thread(target=keep_reporting)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()


def test_an_upgrade_is_refused_until_the_server_has_stopped(new_database, tmp_path, monkeypatch):
    old = tmp_path / "old.db"
    old.write_bytes(gzip.decompress(RELEASED[0].read_bytes()))
    service = Service(Settings(tmp_path / "data", new_database()))
    with closing(service.database) as database:
        load_as_released(old, database, "0001")
        with reporting(database), refused(Conflict, "still_served"):
            installation.initialise(service)
        assert schema.is_old(database)
        monkeypatch.setattr("app.usecases.frame.nodes._LOST_AFTER", timedelta(seconds=0.3))
        installation.initialise(service)
        installation.require_ready(service)


def test_init_with_nothing_to_upgrade_works_beside_a_server(world):
    with reporting(world.service.database):
        assert installation.initialise(world.service) is False
