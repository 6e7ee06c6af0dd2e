"""Applications and admissions."""

import json
from importlib import import_module
from pathlib import Path

import pytest

from tests.world import EIC, places

APPLICATION = json.loads((Path(__file__).parents[2] / "fixtures/demo/applicant.json").read_text())
APPLICATION["password"] = "a long password"
APPLICANT = APPLICATION["eic"]
MIGRATION = "migrations.versions.0003_texts_languages_and_passed_deadlines"


def test_an_applicant_bids_only_where_it_is_admitted(world):
    world.at("2027-02-10 09:00")
    serbian = world.announce("HU-RS", "monthly", "2027-03", 100)
    austrian = world.announce("HU-AT", "monthly", "2027-03", 100)
    world.public.post("/applications", APPLICATION)
    world.add_user("new", "trader", APPLICANT)
    world.new.bid(serbian, (5, 5), expect="not_admitted")
    nothing = {"admissions": []}
    world.office.post(f"/participants/{APPLICANT}/admit", nothing, expect={"missing_value"})
    granted = {"admissions": [{"border": "RS", "timeframe": "long_term"}]}
    world.office.post(f"/participants/{APPLICANT}/admit", granted)
    world.new.bid(serbian, (5, 5))
    world.new.bid(austrian, (5, 5), expect="not_admitted")


@pytest.mark.parametrize(
    ("field", "value", "code"),
    [
        ("eic", "99XDEMO-ETA----D", "bad_eic"),
        ("eic", "99XDEMO- ETA---C", "bad_eic"),
        ("iban", "HU05999000000000000000000010", "bad_iban"),
        ("vat_id", "HU99999897", "bad_vat_id"),
        ("country", "XX", "bad_value"),
        ("name", "Nul\0Kft.", "bad_value"),
        ("email", "no address", "bad_value"),
        ("residence_certificate", None, "missing_value"),
        ("accepts_rules", False, "rules_not_accepted"),
        ("password", "short", "weak_password"),
    ],
)
def test_an_application_is_checked(world, field, value, code):
    refusal = world.public.post("/applications", APPLICATION | {field: value}, expect={code})
    assert [place[1] for place in places(refusal)] == [field]
    world.office.get(f"/participants/{APPLICANT}", expect="not_found")


def test_a_refused_company_may_apply_again_and_its_old_logins_end(world):
    world.public.post("/applications", APPLICATION)
    world.public.post("/applications", APPLICATION, expect="participant_exists")
    world.add_user("new", "trader", APPLICANT)
    world.office.post(f"/participants/{APPLICANT}/refuse", {"reason": "No balance group."})
    assert "No balance group." in world.new.items("/messages")[0]["body"]
    assert world.public.post("/applications", APPLICATION)["status"] == "applied"
    world.new.get("/messages", expect="bad_token")


@pytest.mark.parametrize("stored_by", ["this release", "schema 0002"])
def test_whoever_applies_under_a_refused_eic_reads_none_of_the_earlier_messages(world, stored_by):
    world.public.post("/applications", APPLICATION)
    world.office.post(f"/participants/{APPLICANT}/refuse", {"reason": "Insolvent."})
    earlier = world.office.items(f"/messages?participant={APPLICANT}")
    world.public.post("/applications", APPLICATION | {"name": "Muster Zweite GmbH"})
    if stored_by == "schema 0002":
        world.sql("UPDATE messages SET withheld = NULL")
        world.sql(import_module(MIGRATION).WITHHOLD_EARLIER_MESSAGES)
    world.add_user("new", "trader", APPLICANT)
    assert world.new.subjects() == ["Application received", "Application"]
    for message in earlier:
        world.new.get(f"/messages/{message['id']}", expect=404)
    assert len(world.office.items(f"/messages?participant={APPLICANT}")) == len(earlier) + 2 == 5


def test_only_an_applicant_is_refused_and_only_a_member_leaves(world):
    path, reason = f"/participants/{EIC['a']}", {"reason": "Insolvency."}
    world.office.post(f"{path}/refuse", reason, expect="wrong_status")
    world.office.post(f"{path}/exclude", reason)
    world.a.post(f"{path}/leave", expect="wrong_status")
    assert world.office.get(path)["status"] == "excluded"


def test_a_new_applicant_finds_nothing_that_a_refused_one_left(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)
    world.public.post("/applications", APPLICATION)
    world.add_user("old", "trader", APPLICANT)
    world.office.post(f"/participants/{APPLICANT}/refuse", {"reason": "Insolvent."})
    complaint = world.old.post("/complaints", {"auction": auction, "text": "Why?"})["id"]
    months = {"first_month": "2027-04", "last_month": "2027-12"}
    world.old.post("/partners", {"border": "RS", "partner": EIC["b"]} | months)
    world.public.post("/applications", APPLICATION | {"name": "Stranger"})
    world.add_user("new", "trader", APPLICANT)
    world.office.post(f"/complaints/{complaint}/answer", {"text": "You are insolvent."})
    assert world.new.items("/complaints") == world.new.items("/partners") == []
    assert "insolvent" not in str(world.new.items("/messages")).lower()
    assert len(world.office.items("/complaints")) == 1


def test_nobody_applies_for_the_deposit_of_a_refused_applicant(world):
    world.at("2027-02-10 09:00").public.post("/applications", APPLICATION)
    deposit = {"amount": "10000.00", "booked_on": "2027-02-10"}
    world.finance.post(f"/participants/{APPLICANT}/deposit", deposit)
    world.office.post(f"/participants/{APPLICANT}/refuse", {"reason": "Incomplete."})
    world.public.post("/applications", APPLICATION, expect="participant_exists")
    assert world.office.post(f"/participants/{APPLICANT}/admit", {})["status"] == "admitted"
