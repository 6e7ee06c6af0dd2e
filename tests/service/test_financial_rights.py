"""Financial rights are never nominated, so nobody is asked to prepare or check a nomination."""

import pytest

from tests.service.european import EU, sell_hours, win_at
from tests.world import EIC

BIDS = {"bids": [{"mw": 1, "price": "1.00"}]}


@pytest.fixture(params=[False, True], ids=["physical", "financial"])
def is_financial(request, world):
    rulebooks = {"monthly": EU["rulebook"]}
    world.office.patch("/borders/RS", {"financial_rights": request.param, "rulebooks": rulebooks})
    world.at("2027-02-22 09:00").secure("b", "c", "e")
    return request.param


def test_only_a_bidder_for_physical_rights_needs_a_balance_group(world, is_financial):
    world.office.patch(f"/participants/{EIC['b']}", {"brp_eic": None})
    auction = world.announce("HU-RS", "monthly", "2027-03", 10, reason="A test.")
    for path in (
        f"/auctions/{auction}/sheet/check",
        "/standing-bids/HU/RS/check?timeframe=monthly",
    ):
        warnings = world.b.post(path, BIDS)["warnings"]
        assert any("balance group" in each for each in warnings) is not is_financial


def test_only_a_physical_rights_party_is_asked_to_check_nominations(world, is_financial):
    world.office.post(
        "/memberships", {"member": EIC["b"], "party": EIC["a"], "first_day": "2027-03-01"}
    )
    cai = win_at(world, "monthly", "2027-03", "1.00", b=10)["b"]
    sell_hours(world, "b", cai, "c", "2027-03-10 08:00", "2027-03-10 12:00", 2)
    bodies = [each["body"] for each in world.a.items("/messages")]
    assert any("Check its nominations" in each for each in bodies) is not is_financial


def test_a_company_is_asked_for_a_balance_group_only_for_physical_rights(world, is_financial):
    timeframes = ("yearly", "monthly")
    world.office.patch("/borders/RS", {"rulebooks": dict.fromkeys(timeframes, EU["rulebook"])})
    world.office.patch(f"/participants/{EIC['b']}", {"brp_eic": None})
    world.office.post(
        f"/participants/{EIC['b']}/admit",
        {"admissions": [{"border": "RS", "timeframe": "long_term"}]},
    )
    (border,) = world.b.items(f"/participants/{EIC['b']}/readiness")
    assert any("balance group" in each for each in border["missing"]) is not is_financial
