"""What holds for every route, checked on the demo. Hostile input and roles are in `sweeps`."""

import re
from html import unescape

import pytest
from openapi_spec_validator import validate

from tests.contract import template_of
from tests.portal.conftest import USERS

AUCTION, EIC = "HU-RS-M-2027-03", "99XDEMO-ALFA---F"


def test_the_openapi_document_is_valid_and_complete(demo):
    document = demo.client("nobody").get("/api/v1/openapi.json").json
    validate(document)
    served = {
        (template_of(rule), method.lower())
        for rule in demo.app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith("/api/") and not re.search("/docs|/openapi.json", rule.rule)
    }
    assert {(path, method) for path, item in document["paths"].items() for method in item} == served


def test_the_document_names_what_it_describes(demo):
    document = demo.client("nobody").get("/api/v1/openapi.json").json
    schemas = document["components"]["schemas"]
    assert [name for name in schemas if name[-1].isdigit()] == []
    for name, schema in schemas.items():
        status = schema.get("properties", {}).get("status", {})
        assert not status or "$ref" in status or name == "Problem", name
    for operation in (each for item in document["paths"].values() for each in item.values()):
        for content in (answer.get("content", {}) for answer in operation["responses"].values()):
            if "application/json" in content:
                assert next(iter(content)) == "application/json"
                assert "$ref" in content["application/json"]["schema"], operation["operationId"]


def test_a_roles_document_has_only_its_operations(demo):
    def paths(role):
        return demo.client("nobody").get(f"/api/v1/openapi.json?role={role}").json["paths"]

    assert "put" in paths("trader")["/api/v1/sheets"]
    assert list(paths("trader")["/api/v1/auctions"]) == ["get"]
    assert list(paths("office")["/api/v1/auctions"]) == ["get", "post"]
    assert "/api/v1/sheets" not in paths("company_finance")
    assert demo.client("nobody").get("/api/v1/docs?role=boss").status_code == 422


@pytest.mark.slow
@pytest.mark.parametrize("role", ["nobody", *USERS])
def test_every_link_that_a_role_is_shown_opens(demo, role):
    """Follows up to three links of each kind. To verify the demo is slow, and done elsewhere."""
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
            if (
                link not in kind
                and len(kind) < 3
                and not re.search("/language/|/verification", link)
            ):
                kind.add(link)
                waiting.append(link)
    assert len(seen) > 10


def test_a_form_without_its_csrf_token_changes_nothing(demo):
    client, path = demo.client("office"), f"/auctions/{AUCTION}"
    refused = client.post(f"{path}/cancel", data={"reason": "Forged."})
    assert (refused.status_code, "This form is too old" in refused.text) == (400, True)
    assert client.get(f"/api/v1{path}").json["status"] == "open"


def test_a_double_click_counts_once(demo):
    client = demo.client("office")
    form = demo.guard(client) | {"nonce": "1", "amount": "5,50", "booked_on": "2027-02-01"}
    for _ in range(2):
        client.post(f"/participants/{EIC}/deposit", data=form)
    assert client.get(f"/api/v1/participants/{EIC}/deposit").json["balance"] == "10005.50"


@pytest.mark.parametrize("target", ["//other.example/x", "https://other.example/x", "/\\/x"])
def test_logging_in_never_leads_off_the_site(demo, target):
    form = {"email": USERS["office"], "password": demo.password}
    assert demo.submit(demo.client("nobody"), f"/login?next={target}", form).location == "/x"


def test_a_body_over_the_limit_is_refused(demo):
    path = f"/api/v1/auctions/{AUCTION}/sheet"
    for megabytes in (6, 9):
        refused = demo.client("trader").put(path, data=b"x" * megabytes * 2**20)
        assert (refused.status_code, refused.json["code"]) == (413, "too_large")
