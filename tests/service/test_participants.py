import json
from pathlib import Path

import pytest

from tests.world import EIC, places

APPLICATION = json.loads((Path(__file__).parents[2] / "fixtures/demo/applicant.json").read_text())
APPLICATION["password"] = "a long password"
APPLICANT = APPLICATION["eic"]


def test_an_applicant_bids_only_where_it_is_admitted(world):
    world.at("2027-02-10 09:00")
    serbian = world.announce("HU-RS", "monthly", "2027-03", 100)
    austrian = world.announce("HU-AT", "monthly", "2027-03", 100)
    world.public.post("/applications", APPLICATION)
    world.add_user("new", "trader", APPLICANT)
    assert world.new.bid(serbian, (5, 5), expect=403)["code"] == "not_admitted"
    granted = {"admissions": [{"border": "RS", "timeframe": "long_term"}]}
    world.office.post(f"/participants/{APPLICANT}/admit", granted)
    world.new.bid(serbian, (5, 5))
    world.new.bid(austrian, (5, 5), expect=403)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("eic", "99XDEMO-ETA----D"),
        ("eic", "99XDEMO- ETA----C"),
        ("iban", "HU05999000000000000000000010"),
        ("vat_id", "HU99999897"),
        ("country", "XX"),
        ("name", "Nul\0Kft."),
        ("email", "no address"),
        ("residence_certificate", None),
        ("accepts_rules", False),
        ("password", "short"),
    ],
)
def test_an_application_is_checked(world, field, value):
    refusal = world.public.post("/applications", APPLICATION | {field: value}, expect=422)
    assert [place[1] for place in places(refusal)] == [field]
    world.office.get(f"/participants/{APPLICANT}", expect=404)


def test_a_refused_company_may_apply_again_and_its_old_logins_end(world):
    world.public.post("/applications", APPLICATION)
    world.public.post("/applications", APPLICATION, expect=409)
    world.add_user("new", "trader", APPLICANT)
    world.office.post(f"/participants/{APPLICANT}/refuse", {"reason": "No balance group."})
    assert "No balance group." in world.new.items("/messages")[0]["body"]
    assert world.public.post("/applications", APPLICATION)["status"] == "applied"
    world.new.get("/messages", expect=401)


def test_ukraine_needs_the_operators_consent(world):
    auction = world.at("2027-02-10 09:00").announce("UA-HU", "monthly", "2027-03", 100)
    assert world.a.bid(auction, (5, 5), expect=403)["code"] == "consent_missing"
    world.office.patch(f"/participants/{EIC['a']}", {"consents": ["UA"]})
    world.a.bid(auction, (5, 5))


def test_affiliates_share_one_cap(world):
    world.at("2027-02-10 09:00")
    for key, group in (("a", "Sample Group"), ("b", "sample group")):
        world.office.patch(f"/participants/{EIC[key]}", {"group": group})
    sheets = {"a": [(30, 9)], "b": [(30, 8)], "c": [(50, 7)]}
    won = world.hold("AT-HU", "monthly", "2027-03", 100, sheets)
    assert [world.held(won[key], "2027-03-01")[0] for key in "abc"] == [30, 10, 40]


def test_an_excluded_participants_bids_stop_counting(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)
    world.a.bid(auction, (5, 5))
    world.office.post(f"/participants/{EIC['a']}/exclude", {"reason": "Insolvency."})
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 0


def test_leaving_needs_no_future_rights_and_starts_the_deposits_return(world):
    world.at("2027-02-10 09:00").hold("HU-RS", "monthly", "2027-03", 100, {"a": [(5, 5)]})
    body = {"amount": 10000, "booked_on": "2027-02-10"}
    world.office.post(f"/participants/{EIC['a']}/deposit", body)
    world.b.post(f"/participants/{EIC['a']}/leave", expect=404)
    assert "future hours" in world.a.post(f"/participants/{EIC['a']}/leave", expect=409)["detail"]
    assert (
        world.at("2027-04-01 09:00").a.post(f"/participants/{EIC['a']}/leave")["status"] == "left"
    )
    assert world.a.get(f"/participants/{EIC['a']}/deposit")["return_by"] == "2027-04-12"


def test_a_complaint_is_acknowledged_and_answered_with_its_deadlines(world):
    world.at("2027-02-12 09:00").hold("AT-HU", "monthly", "2027-03", 100, {})
    shadow = world.announce("SK-HU", "shadow", "2027-02-13", 10)
    austrian = world.a.post("/complaints", {"auction": "AT-HU-M-2027-03", "text": "Why?"})
    assert (austrian["regulator_by"], austrian["answer_by"]) == ("2027-02-15", None)
    filed = world.a.post("/complaints", {"auction": shadow, "text": "Why?"})
    assert filed["answer_by"] == "2027-02-22"
    path = f"/complaints/{filed['id']}"
    assert world.office.post(f"{path}/acknowledge")["status"] == "acknowledged"
    assert world.office.post(f"{path}/answer", {"text": "Because."})["status"] == "answered"
    assert world.a.items("/messages")[0]["body"] == "Because."
    world.b.get(path, expect=404)


def test_tokens_are_stored_hashed_and_can_be_revoked(world):
    made = world.a.post("/tokens", {"name": "A script"})
    world.tokens["script"] = made["token"]
    assert world.script.get("/me")["participant"] == EIC["a"]
    assert made["token"] not in str(world.sql("SELECT * FROM api_tokens"))
    world.a.delete(f"/tokens/{made['id']}")
    world.script.get("/me", expect=401)


def test_the_office_manages_participants_users_but_not_staff(world):
    world.office.post("/users", {"email": "x@test.example", "role": "admin"}, expect=403)
    world.office.patch("/users/admin@test.example", {"active": False}, expect=404)
    world.office.patch("/users/a@test.example", {"active": False})
    world.a.get("/me", expect=401)
