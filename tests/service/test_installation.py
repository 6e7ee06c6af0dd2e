"""Creating, checking and copying a database, and the sandbox's clock."""

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from app.db.tables.base import Base
from app.domain.errors import Conflict
from app.usecases.operations import installation
from tests.world import iso


def test_a_live_installation_has_no_clock_to_move(live):
    live.office.get("/sandbox/clock", expect="not_found")
    live.office.put("/sandbox/clock", {"now": iso("2090-01-01")}, expect="not_found")


def test_the_migrations_give_the_tables_that_the_code_expects(world):
    with world.service.database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_a_database_newer_than_the_code_is_refused(world):
    world.sql("UPDATE alembic_version SET version_num = '9999'")
    for step in (installation.require_ready, installation.initialise):
        with pytest.raises(Conflict, match="newer than this Tieline"):
            step(world.service)


def test_a_live_database_never_becomes_a_sandbox(live):
    with pytest.raises(Conflict, match="can never become a sandbox"):
        installation.initialise(live.service, sandbox=True)


def test_the_clock_never_goes_back(world):
    world.at("2027-06-09 09:00").office.put(
        "/sandbox/clock", {"now": iso("2027-06-08")}, expect="clock_backwards"
    )
