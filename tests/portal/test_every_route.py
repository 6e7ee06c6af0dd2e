"""Sweeps over all routes, so that a new one is checked without anybody remembering to."""

import re
from html import unescape

import pytest
from openapi_spec_validator import validate

from app.api.door import OPERATIONS
from app.domain.access import COMMAND_LINE
from app.usecases.accounts import users
from app.usecases.frame.service import Call
from app.web.door import ROUTES
from tests.portal.conftest import USERS

HOSTILE = [
    *("", " ", "x", "0", "-1", "1.5", "1e999", "9" * 40, "\0", "é" * 5000, "<b>'\"", "٣"),
    *("2027-02-30", "0001-01-01", "9999-12-31T23:00:00-12:00", "2099-12-31", "2000-01-01"),
]
SWEEPERS = ("trader", "office", "finance", "admin")
SAMPLES = {
    "code": "HU-RS-M-2027-03",
    "cai": "HU-RS-Y-2027-001",
    "eic": "99XDEMO-ALFA---F",
    "email": "trader@zeta.example",
    "country": "AT",
    "source": "SK",
    "sink": "HU",
    "day": "2027-03-15",
    "chosen": "en",
    "rulebook_id": "apg-daily",
}


def filled(path, value=None):
    return re.sub(r"<(?:[^:>]+:)?(\w+)>", lambda name: value or SAMPLES.get(name[1], "1"), path)


def test_the_openapi_document_is_valid_and_complete(demo):
    document = demo.client("nobody").get("/api/v1/openapi.json").json
    validate(document)
    assert sum(map(len, document["paths"].values())) == len(OPERATIONS)


@pytest.mark.parametrize("role", ["nobody", *USERS])
def test_every_link_that_a_role_is_shown_opens(demo, role):
    """Follows up to three links of each kind."""
    client, waiting, seen = demo.client(role), ["/"], {}
    adapter = demo.app.url_map.bind("localhost")
    while waiting:
        url = waiting.pop(0)
        response = client.get(url, follow_redirects=True)
        assert response.status_code == 200, url
        page = response.text if response.mimetype == "text/html" else ""
        for link in map(unescape, re.findall(r'href="([/?][^"#]*)', page)):
            link = response.request.path + link if link.startswith("?") else link
            kind = seen.setdefault(adapter.match(link.partition("?")[0])[0], set())
            if link not in kind and len(kind) < 3 and "/language/" not in link:
                kind.add(link)
                waiting.append(link)
    assert len(seen) > 10


def is_swept_by(demo, role, permission):
    """Each route is swept once, by the first role that may use it."""
    admin = Call(demo.service, COMMAND_LINE)
    actors = ((each, users.get_user(admin, USERS[each]).actor) for each in SWEEPERS)
    return role == next(each for each, actor in actors if actor.may(permission))


@pytest.mark.parametrize("role", SWEEPERS)
def test_no_input_to_a_page_gives_a_500(demo, role):
    client = demo.client(role)
    guard = demo.guard(client)
    for endpoint, route in ROUTES.items():
        path = filled(route.path)
        is_own = is_swept_by(demo, role, route.permission) or endpoint in ("home", "auction")
        if not is_own or endpoint in ("log_out", "revoke_token", "verification", "settings"):
            continue
        shown = client.get(path)
        assert shown.status_code < 500, path
        names = {"page", "year", "hour", "day", "next"}
        if shown.mimetype == "text/html":
            names |= set(re.findall(r' name="([\w-]+)"', shown.text)) - {"csrf_token", "step"}
        for value in HOSTILE:
            values = dict.fromkeys(names, value)
            if "GET" in route.methods:
                assert client.get(path, query_string=values).status_code < 500, (path, value)
            if "POST" in route.methods:
                assert client.post(path, data=guard | values).status_code < 500, (path, value)


def test_a_form_without_its_csrf_token_changes_nothing(demo):
    client, path = demo.client("office"), f"/auctions/{SAMPLES['code']}"
    assert client.post(f"{path}/cancel", data={"reason": "Forged."}).status_code == 400
    assert client.get(f"/api/v1{path}").json["status"] == "open"


def test_a_double_click_counts_once(demo):
    client = demo.client("office")
    form = demo.guard(client) | {"nonce": "1", "amount": "5,50", "booked_on": "2027-02-01"}
    for _ in range(2):
        client.post(f"/participants/{SAMPLES['eic']}/deposit", data=form)
    assert (
        client.get(f"/api/v1/participants/{SAMPLES['eic']}/deposit").json["balance"] == "10005.50"
    )


@pytest.mark.parametrize("target", ["//other.example/x", "https://other.example/x", "/\\/x"])
def test_logging_in_never_leads_off_the_site(demo, target):
    form = {"email": USERS["office"], "password": demo.password}
    assert demo.submit(demo.client("nobody"), f"/login?next={target}", form).location == "/x"


def test_a_body_over_the_limit_is_refused(demo):
    path = f"/api/v1/auctions/{SAMPLES['code']}/sheet"
    for megabytes in (6, 9):
        refused = demo.client("trader").put(path, data=b"x" * megabytes * 2**20)
        assert (refused.status_code, refused.json["code"]) == (413, "too_large")
