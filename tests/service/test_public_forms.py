"""What a stranger can make the service do by logging in and applying is bounded."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from app import gateway
from app.domain.access import ANONYMOUS, COMMAND_LINE
from app.domain.errors import TooMany, Unauthenticated, Unavailable
from app.front.lanes import RouteLane
from app.usecases import accounts, operations
from app.usecases.accounts import hashing, tries
from app.usecases.frame import Call
from app.usecases.frame.mail_server import MailServer
from app.usecases.messages import mail
from app.usecases.participants import applications
from tests.service.test_participants import APPLICATION
from tests.world import eic_of, refused

PASSWORD = "a long password"


class Hashes:
    """Stands in for scrypt. It counts the hashes, and can do something during the next one."""

    def __init__(self, monkeypatch):
        self.count, self.meanwhile = 0, []
        monkeypatch.setattr(hashing, "generate_password_hash", self.make)
        monkeypatch.setattr(hashing, "check_password_hash", lambda s, p: s == self.make(p))
        monkeypatch.setattr(hashing, "_decoy", lambda: "decoy")

    def make(self, password):
        self.count += 1
        if self.meanwhile:
            self.meanwhile.pop()()
        return f"hash of {password}"


@pytest.fixture
def hashes(monkeypatch):
    return Hashes(monkeypatch)


@pytest.fixture
def little_room(monkeypatch):
    monkeypatch.setattr(applications, "_MOST_WAITING_FROM_ONE_SOURCE", 1)
    monkeypatch.setattr(applications, "_MOST_WAITING", 3)


def apply(world, name, source, **options):
    body = APPLICATION | {"eic": eic_of(name), "email": f"{name}@applicant.example"}
    return world.public.post("/applications", body, environ_base={"REMOTE_ADDR": source}, **options)


def set_password(world, password=PASSWORD):
    link = world.office.post("/users/a@test.example/password-link")["password_link"]
    accounts.set_password(Call(world.service, ANONYMOUS), link.rpartition("/")[2], password)


def log_in(world, password=PASSWORD, email="a@test.example"):
    return accounts.log_in(Call(world.service, ANONYMOUS), "192.0.2.1", email, password)


def writes_of(world):
    writes = []
    world.service.database.lock_observers.append(writes.append)
    return writes


def test_applications_are_bounded_by_source_and_in_all(world, hashes, little_room):
    first = apply(world, "p", "2001:db8::1", key="first")
    refusal = apply(world, "q", "2001:db8::2", expect="too_many_applications")
    assert "from your network" in refusal["detail"]
    apply(world, "q", "2001:db8:0:1::2")
    apply(world, "r", "192.0.2.1")

    writes = writes_of(world)
    refusal = apply(world, "s", "192.0.2.2", expect="too_many_applications")
    assert "from your network" not in refusal["detail"]
    assert apply(world, "p", "2001:db8::1", key="first") == first
    assert (hashes.count, writes) == (3, [])
    assert operations.health(Call(world.service, ANONYMOUS)).applications_waiting == 3

    world.service.settings = replace(world.service.settings, limit_factor=2)
    apply(world, "s", "192.0.2.1")


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_the_portals_form_shares_the_bound_and_keeps_what_was_typed(world, hashes, little_room):
    apply(world, "p", "127.0.0.1")
    browser = world.client()
    guard = re.search(r'csrf_token" value="(.+?)"', browser.get("/apply").text)[1]
    typed = APPLICATION | {"accepts_rules": "true", "admissions": "AT:daily", "csrf_token": guard}
    page = browser.post("/apply", data=typed)
    assert page.status_code == 429
    assert "from your network" in page.text
    assert APPLICATION["name"] in page.text


def test_an_answer_makes_room_and_erases_the_address(world, hashes, little_room):
    apply(world, "p", "192.0.2.1")
    world.office.post(f"/participants/{eic_of('p')}/admit", {})
    apply(world, "q", "192.0.2.1")
    world.office.post(f"/participants/{eic_of('q')}/refuse", {"reason": "No licence."})
    apply(world, "r", "192.0.2.1")
    kept = world.sql("SELECT eic FROM participants WHERE applied_from IS NOT NULL")
    assert kept == [(eic_of("r"),)]
    assert world.differences() == []


def test_room_that_is_taken_during_the_hash_is_not_given_twice(world, hashes, little_room):
    hashes.meanwhile.append(lambda: apply_from_another_thread(world))
    apply(world, "p", "192.0.2.1", expect="too_many_applications")
    world.office.get(f"/participants/{eic_of('p')}", expect="not_found")


def apply_from_another_thread(world):
    with ThreadPoolExecutor(1) as other:
        other.submit(apply, world, "q", "192.0.2.1").result()


def test_no_hash_is_made_inside_a_transaction(world, hashes):
    in_use = []
    pool = world.service.database.engine.pool
    hashes.meanwhile = [lambda: in_use.append(pool.checkedout())] * 6
    apply(world, "p", "192.0.2.1")
    set_password(world)
    log_in(world)
    accounts.change_password(world.call_of("a"), PASSWORD, "another long one")
    operations.open_demo(Call(world.service, COMMAND_LINE), PASSWORD)
    assert in_use == [0] * 6


@pytest.mark.parametrize("email", ["a@test.example", "nobody@test.example"])
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_a_login_over_the_limit_costs_no_hash_and_no_write(world, hashes, email):
    for _ in range(5):
        with refused(Unauthenticated, "wrong_login"):
            log_in(world, "wrong", email)
    writes = writes_of(world)
    with refused(TooMany, "too_many_tries"):
        log_in(world, "wrong", email)
    assert (hashes.count, writes) == (5, [])


def test_a_guess_is_not_judged_if_others_used_up_the_tries_meanwhile(world, hashes, monkeypatch):
    def guess():
        with refused(Unauthenticated, "wrong_login"):
            log_in(world, "wrong")

    monkeypatch.setattr(tries, "_FROM_ONE_SOURCE", 1)
    set_password(world)
    hashes.meanwhile.append(guess)
    with refused(TooMany, "too_many_tries"):
        log_in(world)


def test_a_password_that_is_replaced_during_the_hash_opens_nothing(world, hashes):
    set_password(world)
    hashes.meanwhile.append(lambda: set_password(world, "another long one"))
    with refused(Unauthenticated, "wrong_login"):
        log_in(world)


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_one_user_is_mailed_few_links_from_however_many_sources(world, monkeypatch):
    server, sent = MailServer("smtp", "127.0.0.1", 25, "office@test.example", None, ""), []
    world.service.settings = replace(world.service.settings, mail=server)
    monkeypatch.setattr(mail, "send_secret", lambda *arguments: sent.append(arguments))
    call = Call(world.service, ANONYMOUS)
    for source in range(10):
        accounts.reset_password(call, f"192.0.2.{source}", "a@test.example")
    with refused(TooMany, "too_many_tries"):
        accounts.reset_password(call, "192.0.2.99", " A@test.example")
    assert len(sent) == 10


def test_two_hashes_run_at_once_and_a_third_waits_only_so_long(hashes, monkeypatch):
    both_running, finish = threading.Barrier(3, timeout=10), threading.Event()
    hashes.meanwhile = [lambda: (both_running.wait(), finish.wait(10))] * 2
    monkeypatch.setattr(hashing, "_LONGEST_WAIT_SECONDS", 0.01)
    with ThreadPoolExecutor(2) as threads:
        running = [threads.submit(hashing.hashed, password) for password in "ab"]
        both_running.wait()
        with refused(Unavailable, "busy"):
            hashing.matches(None, "c")
        finish.set()
    assert [each.result() for each in running] == ["hash of a", "hash of b"]
    assert hashing.hashed("c") == "hash of c"


def test_these_forms_have_a_lane_of_their_own(template):
    routes = gateway.routes_of(template.app)
    assert {each.rule for each in routes if each.lane is RouteLane.PUBLIC_FORMS} == {
        "/login",
        "/password",
        "/password/<secret>",
        "/account/password",
        "/apply",
        "/api/v1/applications",
    }
