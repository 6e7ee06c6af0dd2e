from contextlib import ExitStack, closing
from dataclasses import replace

import pytest

from app.usecases.frame.service import Service
from tests import postgres


@pytest.fixture(scope="session")
def pooler(cluster):
    if postgres.pgbouncer() is None:
        pytest.skip("needs PgBouncer")
    with cluster.pooler() as addition:
        yield addition


@pytest.fixture
def another_node(world):
    """Gives the same world through connections of its own, with an addition to its URL."""
    with ExitStack() as stack:

        def connect(addition=""):
            settings = world.service.settings
            service = Service(replace(settings, database_url=settings.database_url + addition))
            stack.enter_context(closing(service.database))
            return world.on(service)

        yield connect
