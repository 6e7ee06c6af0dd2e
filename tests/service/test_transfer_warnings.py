"""What a transfer tells its parties beforehand, and transfers that come on paper."""

from app.domain.errors import Conflict
from app.usecases import transfers
from tests.kept_fixtures import kept_fixture
from tests.service.awards import win
from tests.world import EIC, eic_of, iso, local, pdf_text, refused


@kept_fixture
def cai(world):
    """a won 30 MW of March 2027 for nothing. The week from the 8th closes on the 3rd at noon."""
    world.at("2027-02-10 09:00").partner("a", "RS", first_month="2027-03")
    return world.hold("HU-RS", "monthly", "2027-03", 60, {"a": [(30, 9000)]})["a"]


def terms(cai, mw=12, **more):
    return {"cai": cai, "to": EIC["d"], "start": "2027-03-08", "mw": mw} | more


def on_paper(world, cai, received, path="/paper-transfers", expect=None, **more):
    return world.office.post(path, terms(cai, received_at=iso(received), **more), expect=expect)


def last_letter(caller):
    return caller.get(f"/messages/{caller.items('/messages')[0]['id']}")["body"]


def test_a_seller_is_told_of_too_much_nominated_until_it_is_lowered(world, cai):
    world.partner("d", "RS", first_month="2027-03")
    for day, mw in (("07", 30), ("09", 30), ("10", 30), ("11", 18)):
        world.nominate("a", cai, f"2027-03-{day}", mw)
    (before,) = world.a.post("/transfers/preview", terms(cai))["warnings"]
    assert "30 MW nominated for 2027-03-09 – 2027-03-10, but would keep only 18 MW" in before
    assert world.a.items("/transfers") == []
    notice = world.a.post("/transfers", terms(cai))
    assert notice["warnings"] == [before]
    assert before in last_letter(world.a)
    path = f"/transfers/{notice['id']}"
    assert world.d.get(path)["warnings"] == world.d.post(f"{path}/confirm")["warnings"] == []
    (after,) = world.a.items("/transfers")[0]["warnings"]
    assert "now holds only 18 MW" in after
    assert after in last_letter(world.a)
    assert "nominated" not in last_letter(world.d)
    world.nominate("a", cai, "2027-03-09", 18)
    assert "for 2027-03-10, but" in world.a.get(path)["warnings"][0]
    assert world.at("2027-03-09 09:00").a.get(path)["warnings"] == []


def test_notices_that_are_too_much_only_together_are_warned_of(world, cai):
    world.nominate("a", cai, "2027-03-09", 15)
    first = world.a.post("/transfers", terms(cai, 10))
    second = world.a.post("/transfers", terms(cai, 10))
    assert (first["warnings"], len(second["warnings"])) == ([], 1)
    assert world.a.post(f"/transfers/{first['id']}/withdraw")["warnings"] == []
    assert world.a.get(f"/transfers/{second['id']}")["warnings"] == []


def test_a_buyer_that_cannot_nominate_is_warned_and_not_refused(world, cai):
    world.sql("DELETE FROM memberships WHERE party_eic = :eic", eic=EIC["d"])
    notice = world.at("2027-03-01 09:00").a.post("/transfers", terms(cai))
    path = f"/transfers/{notice['id']}"
    no_group, no_partner = world.d.get(path)["warnings"]
    assert ("balance group" in no_group, "partner" in no_partner) == (True, True)
    assert no_partner in last_letter(world.d)
    assert notice["warnings"] == []
    assert "partner" not in last_letter(world.a)
    assert world.office.get(path)["warnings"][0] == f"Енерго ТОВ: {no_group}"
    confirmed = world.d.post(f"{path}/confirm")
    assert (confirmed["status"], confirmed["warnings"]) == ("confirmed", [no_group, no_partner])


def test_a_buyer_in_arrears_is_warned_until_it_pays(world, cai):
    world.partner("d", "RS", first_month="2027-03")
    win(world.at("2027-02-19 09:00"), "HU-RO", "monthly", "2027-03", "500")
    notice = world.at("2027-03-01 09:00").a.post("/transfers", terms(cai))
    path, (invoice,) = f"/transfers/{notice['id']}", world.invoices("d")
    (warning,) = world.d.get(path)["warnings"]
    assert f"arrears bar this company. Invoice {invoice['number']} was due" in warning
    assert notice["warnings"] == []
    world.pay(invoice)
    assert world.d.get(path)["warnings"] == []


def test_the_confirmation_names_both_responsible_parties_and_contacts(world, cai):
    for key, desk in (("a", "Day desk"), ("d", "Night <desk>")):
        contact = {"contact_name": desk, "contact_email": f"{key}@desk.example"}
        world.office.patch(f"/participants/{EIC[key]}", contact | {"contact_phone": "+36 1 000"})
    party = {"party": eic_of("brp"), "party_name": "Minta Mérlegkör", "first_day": "2027-03-10"}
    world.office.post("/memberships", {"member": EIC["d"]} | party)
    world.sell("a", cai, "d", "2027-03-08", 12)
    text = pdf_text(world.d.get(f"/transfers/{world.d.items('/transfers')[0]['id']}/pdf"))
    for part in (
        *(f"({EIC['a']})", f"({EIC['d']}) Minta Mérlegkör ({eic_of('brp')})"),
        *("Day desk +36 1 000 a@desk.example", "Night <desk> +36 1 000 d@desk.example"),
    ):
        assert part in text


def test_a_paper_that_came_in_time_is_entered_after_the_deadline(world, cai):
    world.nominate("a", cai, "2027-03-09", 30)
    world.at("2027-03-04 09:00")
    preview = on_paper(world, cai, "2027-03-03 11:59", "/paper-transfers/preview")
    assert [each[:5] for each in preview["warnings"]] == ["Őrség", "Енерг"]
    entered = on_paper(world, cai, "2027-03-03 11:59")
    assert (entered["status"], entered["on_paper"]) == ("confirmed", True)
    assert entered["noticed_at"].startswith("2027-03-03T11:59")
    assert [world.held(each, "2027-03-08")[0] for each in (cai, entered["cai"])] == [18, 12]
    assert all("on paper" in last_letter(each) for each in (world.a, world.d))
    assert "now holds only 18 MW" in last_letter(world.a)
    assert "Received on paper" in pdf_text(world.a.get(f"/transfers/{entered['id']}/pdf"))
    on_paper(world, cai, "2027-03-03 11:59", expect="already_entered")
    again = on_paper(world, cai, "2027-03-03 11:00", "/paper-transfers/preview")
    assert "has moved the same MW already" in again["warnings"][-1]
    assert world.differences() == []


def test_a_paper_is_held_to_the_same_rules(world, cai):
    world.at("2027-03-04 09:00")
    in_time = "2027-03-03 11:59"
    on_paper(world, cai, "2027-03-03 12:00", expect="deadline_passed")
    on_paper(world, cai, "2027-03-04 10:00", expect={"future_time"})
    on_paper(world, cai, "2027-02-03 11:59", expect={"bad_value"})
    on_paper(world, cai, in_time, mw=31, expect="not_enough_mw")
    on_paper(world, cai, in_time, to=EIC["a"], expect={"unknown_participant"})
    on_paper(world, cai, in_time, start="2027-03-09", expect={"no_transfer_period"})
    start, received = [local("2027-03-08").date()], local(in_time)
    with refused(Conflict, "preview_unseen"):
        transfers.enter_paper_transfer(
            world.call_of("office"), cai, EIC["d"], start, 1, received, ""
        )
    on_paper(world.at("2027-03-05 12:00"), cai, in_time, expect="nominations_closed")
    assert world.office.items("/transfers") == []


def test_a_paper_replaces_the_same_notice_that_waits_online(world, cai):
    notice = world.at("2027-03-01 09:00").a.post("/transfers", terms(cai, 30))
    entered = on_paper(world.at("2027-03-01 11:00"), cai, "2027-03-01 10:00", mw=30)
    world.d.post(f"/transfers/{notice['id']}/confirm", expect="not_pending")
    assert f"as transfer {entered['id']}" in world.a.get(f"/transfers/{notice['id']}")["reason"]
    assert world.held(cai, "2027-03-08")[0] == 0
    assert world.differences() == []
