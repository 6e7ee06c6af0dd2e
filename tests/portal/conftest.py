"""The portal's tests run on copies of the demo, which is filled once."""

import fcntl
import hashlib
import os
import re
import shutil
import sqlite3
from contextlib import closing
from functools import cache
from unittest.mock import patch

import pytest
from playwright.sync_api import sync_playwright

from app.demo import market
from app.domain.access import COMMAND_LINE
from app.main import build_app
from app.usecases.accounts import tokens
from app.usecases.frame.service import Call, Service
from app.usecases.frame.settings import Settings
from tests.processes import FROM_CHECKOUT, Command

USERS = {
    "admin": "admin@operator.example",
    "office": "office@operator.example",
    "finance": "finance@operator.example",
    "auditor": "auditor@operator.example",
    "trader": "trader@alfa.example",
    "rival": "trader@beta.example",
    "company finance": "finance@alfa.example",
}
# The first is the same engine without a browser's windows, and takes half the time.
_CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser")
# Hashing is slow on purpose, and gives the same for the same password and salt.
remembered_scrypt = cache(hashlib.scrypt)


def service_in(folder):
    return Service(Settings.from_environment({"TIELINE_DATA": str(folder / "data")}))


def copy_data(source, target):
    """SQLite's two side files come and go, empty, while another worker reads the source."""
    side_files = shutil.ignore_patterns("*-shm", "*-wal")
    shutil.copytree(source / "data", target / "data", ignore=side_files)


@pytest.fixture(scope="session")
def filled(tmp_path_factory):
    """The demo's folder and password. Of several workers, the first to ask fills it for all."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    folder = shared / "filled demo"
    folder.mkdir(exist_ok=True)
    with (folder / "password").open("a+") as password:
        fcntl.flock(password, fcntl.LOCK_EX)
        password.seek(0)
        if not password.read():
            service = service_in(folder)
            password.write(market.prepare(service, lambda _: None).password)
            service.database.close()
    return folder, (folder / "password").read_text()


@pytest.fixture(scope="session")
def demo_app(filled, tmp_path_factory):
    """It serves each copy of the demo in turn, so its routes and templates are compiled once."""
    folder = tmp_path_factory.mktemp("application")
    copy_data(filled[0], folder)
    service = service_in(folder)
    with closing(service.database):
        return build_app(service)


class Demo:
    """`client(role)` is logged in to the portal, and carries an API token too.

    In place of a role, it takes any of the demo's addresses.
    """

    def __init__(self, folder, password, app):
        self.service, self.password, self.app = service_in(folder), password, app
        app.extensions["tieline"] = self.service

    def client(self, role):
        client = self.app.test_client()
        if "@" in (email := USERS.get(role, role)):
            form = {"email": email, "password": self.password}
            with patch.object(hashlib, "scrypt", remembered_scrypt):
                assert self.submit(client, "/login", form).status_code == 303
            token = tokens.token_for(Call(self.service, COMMAND_LINE), email)["token"]
            client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {token}"
        return client

    def guard(self, client):
        return {"csrf_token": re.search(r'csrf_token" value="(.+?)"', client.get("/apply").text)[1]}

    def submit(self, client, path, form):
        return client.post(path, data=self.guard(client) | form)


def reset_to(source, target):
    """Overwrites the database in one transaction, so a server may keep it open meanwhile."""
    files = (folder / "data" / "tieline.db" for folder in (source, target))
    original, copy = map(sqlite3.connect, files)
    with closing(original), closing(copy):
        original.backup(copy)


@pytest.fixture(scope="module")
def served(filled, tmp_path_factory, request):
    """A folder and the real server on it, which a module's browser tests use in turn."""
    folder = tmp_path_factory.mktemp("served")
    copy_data(filled[0], folder)
    with Command(FROM_CHECKOUT, folder, cwd=request.config.rootpath).serving() as server:
        yield folder, server


@pytest.fixture
def demo(filled, demo_app, tmp_path, request):
    """A fresh copy of the demo. In a test that visits it, it is the one that is served."""
    source, password = filled
    if "visit" in request.fixturenames:
        folder, _ = request.getfixturevalue("served")
        reset_to(source, folder)
    else:
        folder = tmp_path
        copy_data(source, folder)
    copy = Demo(folder, password, demo_app)
    yield copy
    copy.service.database.close()


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, _CHROMIUMS)), None)
    if path is None:
        pytest.skip("needs chromium on the PATH")
    quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=quiet)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser, served, demo):
    """Opens the served demo as a role. A console error or another host's file fails the test."""
    problems, contexts, server = [], [], served[1]

    def note(message):
        is_refusal = re.search("status of 4(09|22)", message.text)
        if message.type == "error" and not is_refusal:
            problems.append(message.text)

    def open_as(role, **options):
        contexts.append(browser.new_context(base_url=server.url, **options))
        page = contexts[-1].new_page()
        page.on("console", note)
        page.on("pageerror", problems.append)
        page.on("request", lambda r: r.url.startswith(server.url) or problems.append(r.url))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto("/login")
        if role in USERS:
            page.fill("[name=email]", USERS[role])
            page.fill("[name=password]", demo.password)
            page.press("[name=password]", "Enter")
            page.wait_for_url(lambda url: "/login" not in url)
        return page

    yield open_as
    for context in contexts:
        context.close()
    assert problems == []
