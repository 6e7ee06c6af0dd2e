"""An installation from `fixtures/market.toml`, which has no Hungarian end."""

from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from app.domain.periods import use_market_zone
from app.formats.market import read_market
from app.usecases import operations
from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from tests.world import EIC, World, local

FIXTURES = Path(__file__).parents[2] / "fixtures"
FILE = (FIXTURES / "market.toml").read_text()
COMPANIES = {
    "a": {"name": "Example Power Ltd", "country": "GB", "address": "1 Sample Road, London N1 1AA"},
    "b": {"name": "Sample Trading S.A.", "country": "LU", "address": "2 Sample Street, 1000 Town"},
    "e": {"name": "Specimen Energy d.o.o.", "country": "RS", "address": "3 Sample St, 11000 Town"},
}


def with_staff(service, app, text):
    start, market = local("2027-02-15 09:00"), read_market(text.encode())
    operations.initialise(service, sandbox=True, now=start, market=market)
    world = World(service, app)
    for role in ("admin", "office", "finance", "auditor"):
        world.add_user(role, role)
    return world


def _installed(service, app, text):
    """A sandbox with its staff and three traders."""
    world = with_staff(service, app, text)
    for key, company in COMPANIES.items():
        world.office.post("/participants", company | {"eic": EIC[key], "brp_eic": EIC[key]})
        world.add_user(key, "trader", EIC[key])
    return world.secure(*COMPANIES, amount="9000000")


@pytest.fixture(autouse=True)
def _usual_time_zone():
    """The process keeps that of its last transaction, and other tests count on this one."""
    yield
    use_market_zone("Europe/Budapest")


@pytest.fixture
def install(template, new_database, tmp_path):
    """Takes a market file's text."""
    service = Service(Settings(tmp_path, new_database()))
    with closing(service.database):
        yield partial(_installed, service, template.app)


@pytest.fixture(scope="session")
def template_abroad(template, new_database, tmp_path_factory):
    service = Service(Settings(tmp_path_factory.mktemp("abroad"), new_database()))
    with closing(service.database):
        return _installed(service, template.app, FILE)


@pytest.fixture
def abroad(template_abroad, new_database, tmp_path):
    url = new_database(template_abroad.service.settings.database_url)
    world = template_abroad.on(Service(Settings(tmp_path, url)))
    with closing(world.service.database):
        yield world
