"""The portal's tests run on copies of the demo, which is filled once."""

import re
import shutil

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


def service_in(folder):
    return Service(Settings.from_environment({"TIELINE_DATA": str(folder / "data")}))


@pytest.fixture(scope="session")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    service = service_in(folder)
    password = market.prepare(service, lambda _: None).password
    service.database.close()
    return folder, password


class Demo:
    """`client(role)` is logged in to the portal, and carries an API token too."""

    def __init__(self, folder, password):
        self.service, self.password = service_in(folder), password
        self.app = build_app(self.service)

    def client(self, role):
        client = self.app.test_client()
        if role in USERS:
            form = {"email": USERS[role], "password": self.password}
            assert self.submit(client, "/login", form).status_code == 303
            token = tokens.token_for(Call(self.service, COMMAND_LINE), USERS[role])["token"]
            client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {token}"
        return client

    def guard(self, client):
        return {"csrf_token": re.search(r'csrf_token" value="(.+?)"', client.get("/apply").text)[1]}

    def submit(self, client, path, form):
        return client.post(path, data=self.guard(client) | form)


@pytest.fixture
def demo(filled, tmp_path):
    shutil.copytree(filled[0] / "data", tmp_path / "data")
    copy = Demo(tmp_path, filled[1])
    yield copy
    copy.service.database.close()


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("needs chromium on the PATH")
    quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=quiet)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser, demo, tmp_path, request):
    """Opens the served demo as a role. A console error or another host's file fails the test."""
    problems, contexts = [], []

    def note(message):
        is_refusal = re.search("status of 4(09|22)", message.text)
        if message.type == "error" and not is_refusal:
            problems.append(message.text)

    with Command(FROM_CHECKOUT, tmp_path, cwd=request.config.rootpath).serving() as server:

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
