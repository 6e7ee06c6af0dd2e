import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from app.db.tables.base import Base
from app.domain.errors import Conflict
from app.usecases.operations import installation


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
