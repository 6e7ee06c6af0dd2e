"""A company's own admin, its narrower roles, and tokens with scopes."""

import pytest

from tests.formats.documents import bid_document
from tests.portal.sweeps.scene import application
from tests.service.awards import win
from tests.world import EIC, eic_of


@pytest.fixture
def boss(world):
    world.add_user("boss", "viewer", EIC["a"], manages=True)
    return world.boss


def with_scopes(world, user, *scopes):
    world.tokens["script"] = user.post("/tokens", {"name": "A script", "scopes": scopes})["token"]
    return world.script


def test_a_companys_admin_manages_its_own_users_and_no_others(world, boss):
    assert boss.post("/users", {"email": "new@test.example", "role": "nominator"})["password_link"]
    assert {each["email"]: each["role"] for each in boss.items("/users")} == {
        "a@test.example": "trader",
        "a_finance@test.example": "finance",
        "boss@test.example": "viewer",
        "new@test.example": "nominator",
    }
    assert boss.items(f"/users?participant={EIC['b']}") == []
    for other in ("b", "office", "admin"):
        boss.patch(f"/users/{other}@test.example", {"active": False}, expect="not_found")
        boss.post(f"/users/{other}@test.example/password-link", expect="not_found")
    spy = {"email": "spy@test.example", "role": "trader"}
    boss.post("/users", spy | {"participant": EIC["b"]}, expect={"unknown_participant"})
    for role in ("admin", "office", "auditor"):
        boss.post("/users", spy | {"role": role}, expect={"bad_role"})
        boss.patch("/users/a@test.example", {"role": role}, expect={"bad_role"})
    boss.post("/users", spy | {"role": "finance"})
    assert world.admin.items("/users?search=spy")[0]["participant"] == EIC["a"]
    boss.patch("/users/a@test.example", {"active": False})
    world.a.get("/me", expect="bad_token")


def test_a_new_role_holds_at_once_for_the_tokens_that_exist(world, boss, band):
    path = "/users/a@test.example"
    world.a.bid(band, (10, 5))
    assert boss.patch(path, {"role": "viewer"})["role"] == "viewer"
    world.a.bid(band, (10, 6), expect="wrong_role")
    assert world.a.get(f"/auctions/{band}/sheet")["bids"][0]["price"] == "5"
    assert boss.patch(path, {"company_admin": True})["role"] == "viewer"
    assert boss.patch(path, {"role": "trader"})["company_admin"] is True
    world.a.patch("/users/boss@test.example", {"company_admin": False})
    boss.get("/users", expect="wrong_role")
    world.a.patch(path, {"company_admin": False}, expect="own_account")
    assert world.differences() == []
    world.sql("UPDATE users SET company_admin = true WHERE email = 'b@test.example'")
    assert "of users was added or changed outside" in world.differences()[0]


def test_staff_keep_to_the_roles_of_staff(world):
    path = "/users/auditor@test.example"
    world.office.patch(path, {"role": "office"}, expect="not_found")
    world.admin.patch(path, {"role": "trader"}, expect={"bad_role"})
    world.admin.patch(path, {"company_admin": True}, expect={"bad_role"})
    world.admin.patch(path, {"role": "office"})
    assert world.auditor.get("/sandbox/clock")["now"]


def test_an_applicant_is_its_companys_admin_but_adds_nobody_until_it_is_admitted(world):
    world.public.post("/applications", application("hope") | {"email": "hope@test.example"})
    world.give_token("hope")
    colleague = {"email": "second@test.example", "role": "trader"}
    world.hope.post("/users", colleague, expect="not_admitted")
    world.office.post(f"/participants/{eic_of('hope')}/admit")
    world.hope.post("/users", colleague)


def test_a_nominator_nominates_and_learns_nothing_of_bids_or_invoices(world):
    world.partner("a", "RS")
    cai = win(world.at("2027-02-10 09:00"), "HU-RS", "monthly", "2027-03", "7430")["a"]
    world.add_user("night", "nominator", EIC["a"])
    assert world.nominate("night", cai, "2027-03-10", 1)["status"] == "nominated"
    assert {each["topic"] for each in world.night.items("/messages")} <= {"account", "nomination"}
    assert "result" in {each["topic"] for each in world.a.items("/messages")}
    daily = world.announce("AT-HU", "daily", "2027-10-31", 50)
    document = bid_document(daily, [[(1, 7, 1), (3, 0)]], 1, "A03")
    world.night.post("/entsoe/documents", document, expect=403)
    world.a.get(f"/auctions/{daily}/sheet", expect="not_found")


def test_a_token_does_only_what_its_scopes_name_and_cannot_widen_them(world, band):
    script = with_scopes(world, world.a, "bid")
    script.bid(band, (10, 5))
    for path in ("/invoices", "/messages", f"/participants/{EIC['a']}/deposit", "/tokens"):
        script.get(path, expect="wrong_scope")
    script.post("/tokens", {"name": "More"}, expect="wrong_scope")
    script.get("/audit", expect="wrong_role")
    script = with_scopes(world, world.a, "read", "nominate")
    assert script.get(f"/auctions/{band}/sheet")["bid_count"] == 1
    script.delete(f"/auctions/{band}/sheet", expect="wrong_scope")
    listed = [each["scopes"] for each in world.a.items("/tokens")]
    assert listed == [None, ["bid"], ["read", "nominate"]]
    world.a_finance.post("/tokens", {"name": "No use", "scopes": ["bid"]}, expect={"bad_value"})
