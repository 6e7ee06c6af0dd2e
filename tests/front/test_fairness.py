"""Who a caller is, what it may ask for, and whose request runs next."""

import re
from hashlib import sha256

import pytest
from itsdangerous import URLSafeTimedSerializer

from app import gateway
from app.front.callers import Caller, Callers, SessionCookie
from app.front.lanes import RouteLane, Router, Width
from app.front.limits import Limits
from app.front.refusals import Refusal
from app.front.turns import FairQueue

MB = 2**20
SHEETS, ORDINARY = RouteLane.SHEETS, RouteLane.ORDINARY
COOKIE = SessionCookie("session", "secret", "salt", "hmac")
SCRIPT, DESK, RIVAL = Caller("script", "a"), Caller("desk", "a"), Caller("rival", "b")


def stranger(number):
    return Caller(f"192.0.2.{number}", "strangers")


def admitted(limits, caller, lane=SHEETS, now=0, keep=True):
    """How many requests are let in before the first refusal."""
    count = 0
    while ticket := limits.admit(caller, lane, now):
        count += 1
        if not keep:
            limits.release(ticket)
    return count


def test_one_token_cannot_use_up_its_company_nor_a_company_anothers_share():
    limits = Limits(1)
    callers = (SCRIPT, DESK, Caller("third", "a"), RIVAL)
    assert [admitted(limits, each) for each in callers] == [64, 64, 0, 64]


def test_a_script_that_polls_does_not_shut_out_its_own_sheets():
    limits = Limits(1)
    assert admitted(limits, SCRIPT, ORDINARY) == admitted(limits, SCRIPT, SHEETS) == 64


def test_strangers_share_one_limit_whose_last_places_go_to_those_who_ask_for_little():
    limits = Limits(1)
    assert [admitted(limits, stranger(n), ORDINARY) for n in range(11)] == [128, 64, *[8] * 8, 0]


def test_ten_addresses_that_flood_the_login_leave_room_for_a_desk():
    limits, lane = Limits(1), RouteLane.PUBLIC_FORMS
    for second in range(0, 600, 6):
        for number in range(10):
            admitted(limits, stranger(number), lane, second, keep=False)
        ticket = limits.admit(stranger(99), lane, second)
        assert ticket, second
        limits.release(ticket)


@pytest.mark.parametrize(
    ("caller", "lane", "burst", "per_second"),
    [(SCRIPT, SHEETS, 6000, 100), (stranger(1), RouteLane.PUBLIC_FORMS, 600, 2)],
)
def test_after_a_burst_requests_are_let_in_at_the_rate(caller, lane, burst, per_second):
    limits = Limits(1)
    counts = [admitted(limits, caller, lane, now, keep=False) for now in (0, 3, 10**6)]
    assert counts == [burst, 3 * per_second, burst]


def test_the_factor_multiplies_the_limits():
    assert admitted(Limits(3), SCRIPT) == 192


def test_only_a_caller_that_has_earned_all_back_is_forgotten():
    limits = Limits(1)
    admitted(limits, SCRIPT, keep=False)
    limits.drop_unused_accounts(1)
    assert admitted(limits, SCRIPT, now=1, keep=False) == 100
    limits.drop_unused_accounts(100)
    assert limits._accounts == {}


def test_large_bodies_are_bounded_for_a_party_and_in_all_but_a_small_one_has_room():
    limits = Limits(1)

    def weigh(party, size):
        ticket = limits.admit(Caller(f"token of {party}", party), SHEETS, 0)
        return limits.count_body(ticket, size), ticket

    assert [weigh(party, 24 * MB)[0] for party in "abcde"] == [None] * 5
    refusal, ticket = weigh("a", MB)
    assert refusal is Refusal.OVER_LIMIT
    limits.release(ticket)
    assert weigh("f", 8 * MB)[0] is None
    assert weigh("g", MB)[0] is Refusal.BUSY
    assert weigh("a", 20_000)[0] is None


def test_parties_take_turns_and_so_do_the_callers_of_one():
    queue = FairQueue()
    for caller, count in ((SCRIPT, 4), (DESK, 1), (RIVAL, 2)):
        for number in range(count):
            queue.put(caller, (caller, number))
    order = []
    while item := queue.start(Width(1, 1)):
        order.append(f"{item[0].name} {item[1]}")
        queue.finish(item[0])
    assert order == ["script 0", "rival 0", "desk 0", "rival 1", "script 1", "script 2", "script 3"]
    assert not queue


def test_a_party_gets_only_its_share_of_the_threads():
    queue, width = FairQueue(), Width(threads=3, per_party=2)
    for _ in range(5):
        queue.put(SCRIPT, "script")
    assert [queue.start(width) for _ in range(3)] == ["script", "script", None]
    queue.put(RIVAL, "rival")
    queue.put(RIVAL, "rival")
    assert [queue.start(width) for _ in range(2)] == ["rival", None]


def caller_of(proxies=0, **headers):
    callers = Callers(COOKIE, proxies)
    callers.parties = {sha256(b"known").hexdigest(): "a"}
    environ = {f"HTTP_{name.upper()}": value for name, value in headers.items()}
    return callers.of(environ | {"REMOTE_ADDR": "192.0.2.1"})


def login(secret):
    signer = URLSafeTimedSerializer(secret, "salt", signer_kwargs={"key_derivation": "hmac"})
    return f"language=hu; session={signer.dumps({'_user_id': 'known'})}"


@pytest.mark.parametrize(
    ("headers", "party"),
    [
        ({"authorization": "Bearer known"}, "a"),
        ({"cookie": login("secret")}, "a"),
        ({"authorization": "Bearer invented"}, "strangers"),
        ({"cookie": login("another secret")}, "strangers"),
        ({"cookie": "session=é.."}, "strangers"),
        ({}, "strangers"),
    ],
    ids=["token", "login", "invented token", "forged login", "broken cookie", "nothing"],
)
def test_only_a_valid_token_or_login_counts_towards_a_company(headers, party):
    assert caller_of(**headers).party == party


@pytest.mark.parametrize(
    ("proxies", "forwarded", "name"),
    [
        (0, "198.51.100.7", "192.0.2.1"),
        (1, "203.0.113.9, 198.51.100.7", "198.51.100.7"),
        (1, "2001:db8::1:2:3:4", "2001:db8::/64"),
        (1, "::ffff:198.51.100.7", "198.51.100.7"),
        (2, "198.51.100.7", "192.0.2.1"),
        (1, "nonsense", "192.0.2.1"),
    ],
)
def test_a_stranger_is_known_by_the_address_that_our_own_proxy_saw(proxies, forwarded, name):
    assert caller_of(proxies, x_forwarded_for=forwarded).name == name


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_the_front_finds_the_lane_that_each_route_declares(template):
    routes = gateway.routes_of(template.app)
    router = Router(routes)
    for route in routes:
        path = re.sub("<[^>]+>", "7", route.rule)
        for method in route.methods - {"OPTIONS"}:
            assert router.lane_of(method, path) is route.lane.taken_by(method), (method, path)
    assert router.lane_of("PUT", "/api/v1/auctions/HUAT-D-270610/sheet") is SHEETS
    assert router.lane_of("GET", "/api/v1/auctions/HUAT-D-270610/sheet") is ORDINARY
    assert router.lane_of("PUT", "/no/such/page") is ORDINARY
