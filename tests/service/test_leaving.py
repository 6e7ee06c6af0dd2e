"""Participants that leave or are excluded."""

from tests.service.awards import win
from tests.world import EIC


def test_exclusion_brings_austrian_debts_forward(world):
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "1200.00")
    world.at("2027-02-01 09:00").office.post(
        f"/participants/{EIC['a']}/exclude", {"reason": "Fraud."}
    )
    assert world.invoices("a")[-1]["due_on"] == "2027-02-08"


def test_an_excluded_participants_bids_stop_counting(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)
    world.a.bid(auction, (5, 5))
    world.office.post(f"/participants/{EIC['a']}/exclude", {"reason": "Insolvency."})
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 0


def test_leaving_needs_no_future_rights_and_starts_the_deposits_return(world):
    world.at("2027-02-10 09:00").hold("HU-RS", "monthly", "2027-03", 100, {"a": [(5, 5)]})
    body = {"amount": 10000, "booked_on": "2027-02-10"}
    world.office.post(f"/participants/{EIC['a']}/deposit", body)
    world.b.post(f"/participants/{EIC['a']}/leave", expect="not_found")
    assert (
        "future hours"
        in world.a.post(f"/participants/{EIC['a']}/leave", expect="cannot_leave")["detail"]
    )
    assert (
        world.at("2027-04-01 09:00").a.post(f"/participants/{EIC['a']}/leave")["status"] == "left"
    )
    assert world.a.get(f"/participants/{EIC['a']}/deposit")["return_by"] == "2027-04-12"
