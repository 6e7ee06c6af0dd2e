"""The operator's confirmation of nominations."""

from tests.kept_fixtures import kept_fixture
from tests.world import EIC, iso

DAY = "2027-03-10"
CONFIRMED = "Nomination confirmed"


@kept_fixture
def cai(world):
    """20 of its 30 MW are nominated for the day."""
    world.at("2026-12-01 09:00").partner("a", "RS")
    cai = world.hold("HU-RS", "monthly", "2027-03", 90, {"a": [(30, 5)]})["a"]
    world.nominate("a", cai, DAY, 20)
    return cai


def match(world, cai, mw, border="RS"):
    rows = "".join(f"{cai},{DAY},{hour},{each}\n" for hour, each in enumerate(mw, 1))
    world.office.post(f"/neighbour-schedules?border={border}", "cai,day,hour,mw\n" + rows)
    world.wait(seconds=1)


def confirmed(world, key="a"):
    (only,) = getattr(world, key).items(f"/confirmations?day={DAY}")
    return only


def test_a_matched_nomination_is_confirmed_once_its_deadline_has_passed(world, cai):
    match(world.at("2027-03-09 07:00"), cai, [20] * 24)
    waiting = confirmed(world)
    assert (waiting["confirmed_mw"], waiting["due_at"]) == (None, iso("2027-03-09 08:00"))
    done = confirmed(world.at("2027-03-09 18:00"))
    assert (done["confirmed_mw"], done["matched"]) == ([20] * 24, True)
    assert done["confirmed_at"].startswith("2027-03-09T08:00:0")
    assert (world.a.subjects().count(CONFIRMED), world.differences()) == (1, [])
    assert world.b.items(f"/confirmations?day={DAY}") == []


def test_without_the_neighbour_it_is_confirmed_at_three_and_again_if_that_differs(world, cai):
    assert confirmed(world.at("2027-03-09 14:59"))["confirmed_at"] is None
    assert confirmed(world.at("2027-03-09 15:00"))["matched"] is False
    match(world, cai, [20] * 24)
    assert (confirmed(world)["matched"], world.a.subjects().count(CONFIRMED)) == (True, 1)
    match(world, cai, [15] + [20] * 23)
    assert confirmed(world)["confirmed_mw"][:2] == [15, 20]
    assert "475 of 480 MWh are confirmed. This replaces" in world.a.items("/messages")[0]["body"]


def test_a_mismatched_shadow_nomination_waits_for_its_correction(world):
    cai = world.at("2027-03-09 12:00").hold("SK-HU", "shadow", DAY, 9, {"a": [(9, 1, 1)]})["a"]
    world.nominate("a", cai, DAY, [5] + [0] * 23, partner=EIC["c"])
    match(world, cai, [8], "SK")
    assert confirmed(world.at("2027-03-09 15:10"))["confirmed_at"] is None
    world.nominate("a", cai, DAY, [8] + [0] * 23, partner=EIC["c"])
    world.wait(seconds=1)
    assert confirmed(world)["confirmed_mw"][0] == 8


def test_the_responsible_party_gets_the_confirmation_too(world, cai):
    world.office.post("/memberships", {"member": EIC["a"], "party": EIC["b"], "first_day": DAY})
    assert confirmed(world.at("2027-03-09 15:00"), "b")["participant"] == EIC["a"]
    assert world.a.subjects()[0] == world.b.subjects()[0] == CONFIRMED
