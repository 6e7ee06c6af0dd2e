"""Applications and admissions."""

import json
from pathlib import Path

import pytest

from tests.world import places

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
