"""Creating, checking and copying a database, and the sandbox's clock."""

from contextlib import closing

from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from app.db import schema
from app.db.tables.base import Base
from app.demo import market
from app.domain.errors import Conflict
from app.usecases.frame import Service, Settings
from app.usecases.operations import backup, installation
from tests.world import iso, local, refused


def test_a_live_installation_has_no_clock_to_move(live):
    live.office.get("/sandbox/clock", expect="not_found")
    live.office.put("/sandbox/clock", {"now": iso("2090-01-01")}, expect="not_found")


def test_the_migrations_give_the_tables_that_the_code_expects(world):
    with world.service.database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_a_database_newer_than_the_code_is_refused(world):
    world.sql("UPDATE alembic_version SET version_num = '9999'")
    for step in (installation.require_ready, installation.initialise):
        with refused(Conflict, "database_too_new"):
            step(world.service)


def test_a_live_database_never_becomes_a_sandbox(live):
    with refused(Conflict, "not_a_sandbox"):
        installation.initialise(live.service, sandbox=True)


def test_the_clock_never_goes_back(world):
    world.at("2027-06-09 09:00").office.put(
        "/sandbox/clock", {"now": iso("2027-06-08")}, expect="clock_backwards"
    )


def test_a_database_is_not_served_until_it_is_created_and_up_to_date(new_database, tmp_path):
    service = Service(Settings(tmp_path / "data", new_database()))
    with closing(service.database):
        with refused(Conflict, "no_database"):
            installation.require_ready(service)
        with schema.upgraded(service.database, "0001"):
            pass
        with refused(Conflict, "old_database"):
            installation.require_ready(service)
        installation.initialise(service)
        installation.require_ready(service)


def test_postgresql_must_store_utf8(cluster, tmp_path):
    service = Service(Settings(tmp_path / "data", cluster.new_database(encoding="LATIN1")))
    with closing(service.database), refused(Conflict, "wrong_encoding"):
        installation.initialise(service)


def test_an_existing_sandbox_keeps_its_clock_and_is_never_filled_as_a_demo(world):
    with refused(Conflict, "clock_already_set"):
        installation.initialise(world.service, sandbox=True, now=local("2030-01-01"))
    with refused(Conflict, "not_a_demo"):
        market.prepare(world.service, print)
    assert (world.now().year, world.office.items("/auctions")) == (2006, [])


def test_a_backup_overwrites_no_file_and_a_restore_no_installation(world, tmp_path):
    file = tmp_path / "backup.db"
    backup.back_up(world.service, file)
    written = file.read_bytes()
    world.at("2027-01-01 09:00")
    with refused(Conflict, "file_exists"):
        backup.back_up(world.service, file)
    with refused(Conflict, "not_empty"):
        backup.restore(world.service, file)
    assert (file.read_bytes() == written, world.now().year) == (True, 2027)
