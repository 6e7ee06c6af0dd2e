"""Joining and leaving a balance group, and what its responsible party may see and do."""

import pytest

from app.usecases import nominations
from tests.kept_fixtures import kept_fixture
from tests.world import EIC, eic_of

APRIL = "2027-04-01"
OUTSIDER = eic_of("out")


def propose(world, by, member, party, first_day=APRIL, **options):
    body = {"member": EIC[member], "party": EIC[party], "first_day": first_day}
    return getattr(world, by).post("/memberships", body, **options)


def answer(world, by, membership, verb, body=None, **options):
    return getattr(world, by).post(f"/memberships/{membership['id']}/{verb}", body, **options)


def party_of(world, key):
    return world.office.get(f"/participants/{EIC[key]}")["brp_eic"]


def own_days(world, key):
    own = getattr(world, key).items("/memberships?status=confirmed")
    return [(m["party"], m["last_day"]) for m in own[::-1] if m["member"] == EIC[key]]


@kept_fixture
def joined(world):
    """From April, a is in b's group."""
    return answer(world, "b", propose(world.at("2026-12-01 09:00"), "a", "a", "b"), "confirm")


@kept_fixture
def cai(world, joined):
    """Two bids of a have won 30 MW for the year."""
    world.partner("a", "RS")
    return world.hold("HU-RS", "yearly", "2027", 90, {"a": [(20, 5), (10, 6)]})["a"]


def test_a_membership_counts_once_the_other_side_confirms_it(world):
    proposed = propose(world.at("2027-03-22 23:00"), "b", "a", "b")
    assert (proposed["status"], proposed["deadline"]) == ("pending", "2027-03-23T00:00:00+01:00")
    assert own_days(world, "a") == [(EIC["a"], None)]
    propose(world, "a", "a", "b", expect="proposal_exists")
    answer(world, "b", proposed, "confirm", expect="wrong_party")
    answer(world, "a", proposed, "withdraw", expect="wrong_party")
    answer(world, "c", proposed, "confirm", expect="not_found")
    assert answer(world, "a", proposed, "confirm") == answer(world, "a", proposed, "confirm")
    answer(world, "a", proposed, "decline", expect="not_pending")
    propose(world, "a", "a", "b", expect="already_member")
    assert own_days(world, "a") == [(EIC["a"], "2027-03-31"), (EIC["b"], None)]
    assert party_of(world.at("2027-03-31 23:00"), "a") == EIC["a"]
    assert party_of(world.at("2027-04-01 00:00"), "a") == EIC["b"]
    assert world.differences() == []


def test_a_proposal_lapses_at_the_deadline_and_both_sides_are_told(world):
    proposed = propose(world.at("2027-03-22 23:00"), "a", "a", "b")
    answer(world.at("2027-03-23 00:00"), "b", proposed, "confirm", expect="deadline_passed")
    world.wait(minutes=1)
    assert {world.a.subjects()[0], world.b.subjects()[0]} == {f"Membership {proposed['id']} lapsed"}
    assert "2027-05-01" in propose(world, "a", "a", "b", expect="deadline_passed")["detail"]


@pytest.mark.parametrize(("by", "verb"), [("b", "decline"), ("a", "withdraw")])
def test_a_proposal_that_is_turned_down_changes_nothing(world, by, verb):
    proposed = propose(world.at("2027-03-01 09:00"), "a", "a", "b")
    answer(world, by, proposed, verb)
    answer(world, "a", proposed, "end", expect="not_confirmed")
    assert own_days(world, "a") == [(EIC["a"], None)]


def test_a_company_proposes_only_for_itself_and_for_whole_months(world):
    propose(world.at("2027-03-01 09:00"), "c", "a", "b", expect={"wrong_party"})
    propose(world, "a", "a", "a", expect={"wrong_party"})
    propose(world, "a", "a", "b", "2027-04-02", expect={"bad_value"})
    body = {"member": EIC["a"], "party": OUTSIDER, "first_day": APRIL}
    world.a.post("/memberships", body, expect={"unknown_participant"})
    world.office.patch(f"/participants/{EIC['b']}", {"brp_eic": None})
    propose(world, "a", "a", "b", expect="not_a_party")


def test_companies_cannot_put_one_group_inside_another_and_the_office_is_warned(world, joined):
    propose(world, "c", "c", "a", expect="nested_groups")
    propose(world, "b", "b", "c", expect="nested_groups")
    assert "cannot lead one" in propose(world, "office", "c", "a")["warnings"][0]


def test_two_proposals_that_would_nest_cannot_both_be_confirmed(world):
    first = propose(world.at("2027-03-01 09:00"), "a", "a", "b")
    second = propose(world, "b", "b", "c")
    answer(world, "b", first, "confirm")
    answer(world, "c", second, "confirm", expect="nested_groups")


def test_ending_a_membership_before_it_begins_brings_the_former_one_back(world, joined):
    assert answer(world, "a", joined, "end")["status"] == "cancelled"
    assert answer(world, "a", joined, "end")["status"] == "cancelled"
    assert own_days(world, "a") == [(EIC["a"], None)]
    assert "is not in your group" in world.b.items("/messages")[0]["body"]


def test_either_side_ends_it_with_a_month_that_is_still_open(world, joined):
    world.at("2027-03-23 09:00")
    answer(world, "b", joined, "end", {"last_day": "2027-03-31"}, expect="deadline_passed")
    answer(world, "b", joined, "end", {"last_day": "2027-05-15"}, expect={"bad_value"})
    assert answer(world, "b", joined, "end")["last_day"] == "2027-04-30"
    assert "from 2027-05-01 on: none" in world.a.items("/messages")[0]["body"]
    answer(world, "a", joined, "end", {"last_day": "2027-05-31"}, expect={"bad_value"})
    own = next(m for m in world.b.items("/memberships") if m["member"] == EIC["b"])
    answer(world, "b", own, "end", expect="wrong_party")


def test_the_office_enters_any_day_and_a_party_that_is_no_participant(world, joined):
    body = {"member": EIC["a"], "party": OUTSIDER, "first_day": "2026-12-01"}
    world.office.post("/memberships", body, expect={"missing_value"})
    entered = world.office.post("/memberships", body | {"party_name": "Kívül Példa Zrt."})
    assert (entered["last_day"], party_of(world, "a")) == ("2027-03-31", OUTSIDER)
    answer(world, "office", entered, "end", {"last_day": "2026-11-30"})
    assert party_of(world, "a") == EIC["a"]


def test_changing_the_party_among_the_details_enters_a_membership_from_today(world, joined):
    path = f"/participants/{EIC['a']}"
    world.office.patch(path, {"brp_eic": EIC["a"], "bank": "Példa Bank"})
    assert len(own_days(world, "a")) == 2
    world.office.patch(path, {"brp_eic": OUTSIDER})
    assert world.office.patch(path, {"brp_name": "Kívül Zrt."})["brp_name"] == "Kívül Zrt."
    assert own_days(world, "a")[1:] == [(OUTSIDER, "2027-03-31"), (EIC["b"], None)]
    assert world.office.patch(path, {"brp_eic": None})["brp_eic"] is None
    assert (party_of(world.at("2027-04-01 09:00"), "a"), world.differences()) == (EIC["b"], [])


def test_the_party_nominates_its_members_rights_on_their_days_in_its_group(world, cai):
    world.nominate("b", cai, "2027-03-31", 5, expect="not_found")
    assert world.nominate("b", cai, APRIL, 5)["participant"] == EIC["a"]
    for key in "ab":
        body = getattr(world, key).items("/messages")[0]["body"]
        assert "120 MWh, nominated by Muster Strom GmbH" in body
    assert world.nominate("a", cai, APRIL, 7)["counted_mw"] == [7] * 24
    assert "168 MWh" in world.b.items("/messages")[0]["body"]
    assert world.differences() == []


def test_the_party_sees_what_is_held_but_no_ledger_and_its_own_lists_stay_its_own(world, cai):
    (seen,) = world.b.items("/member-rights")
    assert [(span["start"][:10], span["mw"]) for span in seen["held"]] == [(APRIL, 30)]
    assert world.b.get(f"/rights/{cai}/hours?day={APRIL}")["mw"] == [30] * 24
    world.b.get(f"/rights/{cai}/hours?day=2027-03-31", expect="not_found")
    world.b.get(f"/rights/{cai}", expect="not_found")
    world.transfer("b", cai, "c", "2027-04-05", 1, expect="not_found")
    assert world.b.items("/rights") == world.b.items(f"/nominations?day={APRIL}") == []
    assert len(world.b.items(f"/nominations?day={APRIL}&members=true")) == 1
    assert world.b.items("/nominations?day=2027-03-31&members=true") == []
    due = nominations.due_next(world.at("2027-03-30 07:00").call_of("b"))
    assert [str(use.day) for use in due] == [APRIL]


def test_a_group_is_needed_on_the_day_of_delivery(world, cai, joined):
    world.nominate("a", cai, "2027-05-03", 5)
    answer(world, "a", joined, "end", {"last_day": "2027-04-30"})
    world.nominate("a", cai, "2027-04-30", 5)
    world.nominate("a", cai, "2027-05-03", 5, expect="balance_group_missing")
    assert world.nominate("a", cai, "2027-05-03", 0)["counted_mw"] == [0] * 24


def test_applying_under_a_partys_eic_shows_nothing_and_makes_no_membership(world, cai):
    body = {"member": EIC["a"], "party": OUTSIDER, "first_day": APRIL, "party_name": "Kívül Zrt."}
    world.office.post("/memberships", body)
    details = dict.fromkeys(("name", "address", "register_number", "tax_number", "bank"), "Példa")
    details |= {"eic": OUTSIDER, "country": "AT", "iban": "AT611904300234573201"}
    details |= {"brp_name": "Példa", "brp_eic": EIC["c"], "contact_name": "Desk"}
    details |= dict.fromkeys(("email", "contact_email"), "new@test.example")
    world.public.post("/applications", details | {"password": "x y z" * 4, "accepts_rules": True})
    world.add_user("applicant", "trader", OUTSIDER)
    assert world.applicant.items("/member-rights") == world.applicant.items("/memberships") == []
    world.nominate("applicant", cai, APRIL, 5, expect="not_found")
    assert len(world.c.items("/memberships")) == 1
    world.office.post(f"/participants/{OUTSIDER}/admit")
    assert len(world.c.items("/memberships")) == 2
    assert world.c.subjects()[0] == "The balance group of Példa has changed"


def test_a_company_is_shown_what_it_lacks_on_each_border(world, cai, joined):
    def missing():
        found = world.a.get(f"/participants/{EIC['a']}/readiness")["items"]
        return {each["border"]: " ".join(each["missing"]) for each in found}

    world.at("2027-02-23 09:00").pay_all()
    found = missing()
    assert found["RS"] == ""
    assert "2027-02-24 – 2027-03-31 cannot be nominated: no partner" in found["RO"]
    assert ("deposit" in found["SK"], "consent" in found["UA"]) == (True, True)
    answer(world, "a", joined, "end", {"last_day": "2027-06-30"})
    assert "no balance group for 2027-07-01 – 2027-12-31. Join one by 2027-06-21" in missing()["RS"]


def last_message(caller):
    return caller.items("/messages")[0]["body"]


def test_a_party_is_told_what_changes_its_members_rights_on_its_own_days(world, cai):
    world.at("2027-03-22 09:00").curtail("HU-RS", "2027-03-31 20:00", "2027-04-01 04:00", 5)
    assert "2027-03-31" in last_message(world.a)
    head, hours, reason = last_message(world.b).splitlines()
    assert (cai in head, hours[:16], reason[:7]) == (True, "2027-04-01 00:00", "Reason:")
    world.sell("a", cai, "d", "2027-04-05", 10)
    assert last_message(world.b) == (
        f"{cai} has lost 10 MW. Check its nominations for 2027-04-05 – 2027-04-11."
    )
    world.office.post("/days-off", {"country": "HU", "day": "2027-04-07", "name": "A rest day"})
    assert f"{cai}: nominate 2027-04-08 by 2027-04-06" in last_message(world.b)
    assert "transfer" not in last_message(world.b)


def test_members_are_told_when_their_party_leaves(world, joined):
    world.b.post(f"/participants/{EIC['b']}/leave")
    assert "Nominate your rights yourself" in last_message(world.a)


def test_a_backdated_entry_says_which_membership_cuts_it_short(world):
    wrong = propose(world.at("2026-12-10 09:00"), "office", "a", "b", "2026-12-10")
    right = propose(world, "office", "a", "c", "2026-12-01")
    assert (wrong["warnings"], right["last_day"]) == ([], "2026-12-09")
    assert "gives way on 2026-12-10" in right["warnings"][0]
    answer(world, "office", wrong, "end", {"last_day": "2026-12-09"})
    assert party_of(world, "a") == EIC["c"]
    assert world.office.get(f"/memberships/{right['id']}")["warnings"] == []


def test_a_new_party_does_not_keep_the_former_ones_name(world):
    path = f"/participants/{EIC['a']}"
    world.office.patch(path, {"brp_eic": OUTSIDER, "brp_name": "Minta Mérlegkör"})
    assert world.office.patch(path, {"brp_eic": EIC["d"]})["brp_name"] == "Енерго ТОВ"


def test_a_change_cannot_be_cancelled_into_a_group_that_has_joined_another(world):
    world.at("2026-12-01 09:00")
    answer(world, "b", propose(world, "a", "a", "b", "2027-01-01"), "confirm")
    change = answer(world, "c", propose(world, "a", "a", "c"), "confirm")
    answer(world, "d", propose(world, "b", "b", "d"), "confirm")
    answer(world, "c", change, "end", {"last_day": "2027-03-31"}, expect="nested_groups")
    assert own_days(world, "a")[-1] == (EIC["c"], None)


def test_a_gap_in_the_group_shows_on_every_border(world, joined, cai):
    answer(world, "a", joined, "end", {"last_day": "2027-06-30"})
    for border in world.a.items(f"/participants/{EIC['a']}/readiness"):
        assert "2027-07-01 – 2027-12-31" in "".join(border["missing"])
