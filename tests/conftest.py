"""Every test that asks for `world` runs on SQLite and on a throwaway PostgreSQL."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from app.cli.server import collect_garbage_rarely
from app.main import build_app
from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from app.usecases.operations import installation
from tests import postgres, quick_databases
from tests.world import World, local

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
ROOT = Path(__file__).parent.parent


def pytest_configure(config):
    config.addinivalue_line("markers", "only_on(backend): too long to run on both databases")
    config.addinivalue_line("markers", "postgresql: needs PostgreSQL; is set by the fixtures used")
    config.addinivalue_line("markers", "slow: is left to CI, as quicker tests cover its paths")
    quick_databases.share_compiled_statements()
    quick_databases.never_wait_for_the_disk()


def _backend_of(item):
    return item.callspec.params.get("backend") if hasattr(item, "callspec") else None


def _is_wanted(item):
    return all(_backend_of(item) in each.args for each in item.iter_markers("only_on"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    items[:] = filter(_is_wanted, items)
    for item in items:
        if _backend_of(item) == "postgresql" or "cluster" in item.fixturenames:
            item.add_marker("postgresql")


def pytest_collection_finish():
    collect_garbage_rarely()


def pytest_sessionfinish(session):
    """Where TIELINE_NO_SKIPS is set, as in CI, a skipped test fails the run."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("TIELINE_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True)
def _own_settings(monkeypatch, tmp_path):
    """No test may touch the installation that the developer's environment names."""
    for name in ("TIELINE_DATABASE_URL", "TIELINE_URL", "TIELINE_SMTP_URL", "TIELINE_NAV_URL"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TIELINE_DATA", str(tmp_path / "data"))


@pytest.fixture(scope="session")
def reference():
    folder = Path(os.environ.get("TIELINE_REFERENCE", ROOT.parent / "shared"))
    if not (folder / "seecao").is_dir():
        pytest.skip(f"needs the outside data in TIELINE_REFERENCE, which is not in {folder}")
    return folder


@pytest.fixture(scope="session")
def cluster():
    if postgres.binaries() is None:
        pytest.skip("needs PostgreSQL's initdb and pg_ctl")
    with postgres.throwaway_cluster() as started:
        yield started


@pytest.fixture(scope="session", params=["sqlite", "postgresql"])
def backend(request):
    return request.param


@pytest.fixture(scope="session")
def new_database(backend, request, tmp_path_factory):
    """Gives the URL of an empty database, or of a copy of another."""
    if backend == "postgresql":
        return request.getfixturevalue("cluster").new_database

    def create(copy_of=None):
        path = tmp_path_factory.mktemp("sqlite") / "tieline.db"
        if copy_of:
            shutil.copy(_file_of(copy_of), path)
        return f"sqlite:///{path}"

    return create


@pytest.fixture(scope="session")
def overwrite_database(backend, request):
    """Makes the database at a URL a copy of another. Neither may be open."""
    if backend == "postgresql":
        return request.getfixturevalue("cluster").overwrite
    return lambda url, source: shutil.copy(_file_of(source), _file_of(url))


def _file_of(url):
    return url.removeprefix("sqlite:///")


@pytest.fixture(scope="session")
def template(new_database, tmp_path_factory):
    """A sandbox with staff and five traders, and an application to serve copies of it."""
    service = Service(Settings(tmp_path_factory.mktemp("template"), new_database()))
    installation.initialise(service, sandbox=True, now=local("2006-10-02 09:00"))
    world = World(service, build_app(service))
    world.populate()
    service.database.close()
    return world


@pytest.fixture
def world(template, backend, new_database, tmp_path, request):
    cluster = request.getfixturevalue("cluster") if backend == "postgresql" else None
    url = new_database(template.service.settings.database_url)
    copy = template.on(Service(Settings(tmp_path / "data", url)))
    yield copy
    copy.service.database.close()
    if cluster:
        cluster.drop(url)


@pytest.fixture
def live(new_database, tmp_path):
    """An installation that is no sandbox, with the same users."""
    service = Service(Settings(tmp_path / "data", new_database()))
    installation.initialise(service)
    world = World(service, build_app(service))
    world.populate()
    yield world
    service.database.close()
