"""Single sign-on, against a real OpenID Connect provider on loopback."""

import socket
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from oidc_provider_mock import run_server_in_thread

from app.domain.access import ANONYMOUS
from app.domain.errors import Invalid, Unauthenticated
from app.usecases import accounts
from app.usecases.frame import Call
from app.usecases.frame.settings import Settings, SignOnProvider
from tests.portal.sweeps.browser import PASSWORD, logged_in, select
from tests.world import refused

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
OFFICE = {"email": "Office@test.example", "email_verified": True}


@pytest.fixture(scope="module")
def issuer():
    with pytest.MonkeyPatch.context() as patch, run_server_in_thread(require_nonce=True) as server:
        # Only the provider needs this, since it serves plain HTTP.
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        patch.setenv("NO_PROXY", "localhost,127.0.0.1")
        yield f"http://localhost:{server.server_port}"


def use(world, issuer, **more):
    provider = SignOnProvider(issuer, "tieline", "a secret", **more)
    world.service.settings = replace(world.service.settings, sign_on=provider)
    return world


def visit_provider(client, issuer, person, claims, **form):
    """Returns where the provider sends the browser back to."""
    requests.put(f"{issuer}/users/{person}", json=claims, timeout=10).raise_for_status()
    url = client.get("/sign-on?next=/capacities").location
    assert parse_qs(urlsplit(url).query)["code_challenge_method"] == ["S256"]
    back = requests.post(url, {"sub": person} | form, allow_redirects=False, timeout=10)
    return back.headers["Location"].removeprefix("http://127.0.0.1:8000")


def outcome(client, back):
    page = client.get(back, follow_redirects=True)
    return (
        " ".join(select(page, "//*[contains(@class, 'alert-danger')]/text()")) or page.request.path
    )


def sign_on(world, issuer, person, claims, **form):
    client = world.client()
    return outcome(client, visit_provider(client, issuer, person, claims, **form))


def test_the_staff_sign_on_and_keep_their_account_under_a_new_address(world, issuer):
    use(world, issuer).admin.put("/settings", {"requires_totp": True})
    assert select(world.client().get("/login"), "//a[starts-with(@href, '/sign-on')]")
    assert sign_on(world, issuer, "first", OFFICE) == "/capacities"
    assert sign_on(world, issuer, "first", {"email": "renamed@test.example"}) == "/capacities"
    assert "Somebody else" in sign_on(world, issuer, "second", OFFICE)
    (entry, _) = world.auditor.items("/audit?search=user.logged_in")
    assert (entry["actor"], entry["details"]) == ("office@test.example", {"provider": issuer})
    world.admin.patch("/users/office@test.example", {"active": False})
    assert "no account of the staff" in sign_on(world, issuer, "first", OFFICE)
    world.admin.patch("/users/office@test.example", {"active": True})
    assert sign_on(world, issuer, "second", OFFICE) == "/capacities"
    assert world.differences() == []


@pytest.mark.parametrize(
    ("claims", "form", "words"),
    [
        (OFFICE | {"email_verified": False}, {}, "no verified e-mail address"),
        ({"email": OFFICE["email"]}, {}, "no verified e-mail address"),
        (OFFICE | {"email": "a@test.example"}, {}, "no account of the staff"),
        (OFFICE | {"email": "nobody@test.example"}, {}, "no account of the staff"),
        (OFFICE, {"action": "deny"}, "Try again"),
    ],
)
@pytest.mark.only_on("sqlite")
def test_nobody_else_gets_in(world, issuer, claims, form, words):
    assert words in sign_on(use(world, issuer), issuer, "anyone", claims, **form)


@pytest.mark.only_on("sqlite")
def test_an_answer_counts_once_and_only_for_the_attempt_that_asked_for_it(world, issuer):
    own, other = use(world, issuer).client(), world.client()
    back = visit_provider(own, issuer, "first", OFFICE)
    assert "not begun in this browser" in outcome(other, back)
    with own.session_transaction() as session:
        session["sign_on"] = session["sign_on"] | {"nonce": "another"}
    assert "answer is not valid" in outcome(own, back)
    assert "used up" in outcome(own, back)


@pytest.mark.only_on("sqlite")
def test_a_provider_can_name_the_address_in_another_claim_and_be_the_only_way(world, issuer):
    use(world, issuer, email_claim="preferred_username", is_only_way=True)
    assert sign_on(world, issuer, "first", {"preferred_username": OFFICE["email"]}) == "/capacities"
    logged_in(world, "a")
    link = world.admin.post("/users/finance@test.example/password-link")["password_link"]
    anyone = Call(world.service, ANONYMOUS)
    accounts.set_password(anyone, link.rpartition("/")[2], PASSWORD)
    with refused(Unauthenticated, "sign_on_needed"):
        accounts.log_in(anyone, "here", "finance@test.example", PASSWORD)


@pytest.mark.only_on("sqlite")
def test_a_provider_that_is_down_or_has_another_name_is_reported(world, issuer):
    with socket.create_server(("127.0.0.1", 0)) as closed:
        nowhere = f"http://127.0.0.1:{closed.getsockname()[1]}"
    for wrong in (nowhere, f"{issuer}/"):
        answer = use(world, wrong).client().get("/sign-on")
        assert (answer.status_code, "cannot be used now" in answer.text) == (503, True)


@pytest.mark.parametrize(
    ("stated", "blamed"),
    [
        ({"ISSUER": "http://login.example", "CLIENT_ID": "a", "CLIENT_SECRET": "b"}, "ISSUER"),
        ({"ISSUER": "https://login.example", "CLIENT_ID": "a"}, "CLIENT_SECRET"),
        ({"ONLY": "1"}, "ISSUER"),
        ({"ONLY": "yes"}, "ONLY"),
    ],
)
def test_half_a_setting_is_refused(stated, blamed):
    with refused(Invalid, "invalid_input") as raised:
        Settings.from_environment({f"TIELINE_OIDC_{name}": v for name, v in stated.items()})
    assert raised.value.faults[0].field == f"TIELINE_OIDC_{blamed}"
