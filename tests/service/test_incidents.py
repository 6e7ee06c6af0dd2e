"""Late payment under the harmonised rules: the notice, the incident, collateral and interest."""

import pytest

from tests.kept_fixtures import kept_fixture
from tests.service.european import skip_to, win_at
from tests.service.steps import still_open
from tests.world import EIC

GUARANTEE = {"kind": "guarantee", "currency": "EUR", "valid_until": "2028-06-30"}


@kept_fixture
def owed(world):
    """b owes EUR 74,300.00, issued on Friday 12 February 2027 and due a week later."""
    world.at("2027-02-03 09:00").secure("b", amount="30000").secure("c")
    world.finance.post(f"/participants/{EIC['b']}/collateral", GUARANTEE | {"amount": "100000"})
    sheets = {"b": [(20, "5.00")], "c": [(1, "1.00")]}
    world.hold("HU-RS", "monthly", "2027-03", 20, sheets, rulebook="eu-long-term")
    (invoice,) = world.at("2027-02-12 09:00").invoices("b")
    assert (invoice["gross"], invoice["due_on"]) == ("74300.00", "2027-02-19")
    return invoice


def incident_tasks(world):
    return [each for each in world.office.items("/tasks") if each["code"] == "payment_incident"]


def test_collateral_is_drawn_only_three_working_days_after_the_notice(world, owed):
    path = f"/invoices/{owed['id']}"
    world.at("2027-02-24 23:00").finance.post(f"{path}/draw-deposit", expect="too_early")
    world.finance.post(f"{path}/call-guarantee", {"guarantee": 1}, expect="too_early")
    assert world.finance.items("/arrears")[0]["incident_from"] == "2027-02-25"
    notice = next(m for m in world.b.items("/messages") if m["subject"].startswith("Reminder"))
    assert "From 2027-02-25 the office may draw" in world.b.get(f"/messages/{notice['id']}")["body"]
    assert incident_tasks(world) == []

    world.at("2027-02-25 00:01")
    assert f"Payment incident: {owed['number']}" in world.b.subjects()
    assert len(incident_tasks(world)) == 1
    assert world.finance.post(f"{path}/draw-deposit")["open_amount"] == "44300.00"
    world.finance.post(f"{path}/call-guarantee", {"guarantee": 9}, expect={"unknown_guarantee"})
    credit = world.finance.post(f"{path}/call-guarantee", {"guarantee": 1})
    assert (credit["cash"], credit["guarantees"][0]["left"]) == ("0.00", "55700.00")
    world.finance.post(f"{path}/call-guarantee", {"guarantee": 1}, expect="already_called")
    assert still_open(world, owed) == "44300.00"

    world.pay(owed, "44300.00")
    assert incident_tasks(world) == []
    assert world.b.get(f"/participants/{EIC['b']}/credit")["collateral"] == "55700.00"
    assert world.differences() == []


@pytest.mark.parametrize(
    ("paid_on", "interest"),
    # 74,300 at 10.5% for 20 days of 365, and the minimum in place of one day's 21.37.
    [("2027-03-11", "427.48"), ("2027-02-20", "100.00")],
)
def test_interest_has_a_minimum_and_a_rate_that_is_rounded_up(world, owed, paid_on, interest):
    world.finance.post("/rates", "series,day,value\nbase_ecb,2027-01-01,2.15")
    world.at(f"{paid_on} 09:00").pay(owed)
    assert [each["net"] for each in world.invoices("b") if each["kind"] == "interest"] == [interest]


def test_an_invoice_can_be_disputed_for_15_working_days(world, owed):
    path = f"/invoices/{owed['id']}"
    assert world.b.get(path)["object_until"] == "2027-03-05"
    world.at("2027-03-05 23:00").b.post(f"{path}/objections", {"text": "No."})
    world.at("2027-03-06 00:01")
    world.b.post(f"{path}/objections", {"text": "No."}, expect="too_late_to_object")


def test_the_minimum_interest_is_charged_once_for_a_statement(world):
    world.at("2027-02-03 09:00").secure("b", "e")
    for way in ("HU-RS", "HU-RO", "HU-HR"):
        win_at(world, "monthly", "2027-03", "0.10", way, b=1)
    first, *others = world.at("2027-02-12 09:00").invoices("b")
    world.at("2027-02-22 09:00").pay(first)
    world.invoices()
    for each in others:
        world.at("2027-02-23 09:00").pay(each)
    assert [each["net"] for each in world.invoices("b") if each["kind"] == "interest"] == ["100.00"]


def test_a_debt_is_taken_from_collateral_once_also_after_a_reissue(world, owed):
    path, call = f"/invoices/{owed['id']}", {"guarantee": 1}
    world.at("2027-02-25 09:00").finance.post(f"{path}/call-guarantee", call)
    world.finance.post(f"{path}/draw-deposit", expect="already_called")
    world.finance.post(f"{path}/credit-notes", {"reason": "A wrong address.", "reissue": True})
    again = f"/invoices/{world.at('2027-03-15 09:00').invoices('b')[-1]['id']}"
    world.finance.post(f"{again}/call-guarantee", call, expect="already_called")


def test_cash_covers_what_a_smaller_guarantee_has_left_open(world, owed):
    path = f"/invoices/{owed['id']}"
    small = world.finance.post(
        f"/participants/{EIC['b']}/collateral", GUARANTEE | {"amount": "50000"}
    )
    call = {"guarantee": max(each["id"] for each in small["guarantees"])}
    world.at("2027-02-25 09:00").finance.post(f"{path}/call-guarantee", call)
    world.pay(owed, "50000.00")
    assert world.finance.post(f"{path}/draw-deposit")["open_amount"] == "0.00"


def test_the_three_days_count_from_a_notice_that_an_outage_has_delayed(world, owed):
    skip_to(world, "2027-02-25 09:00")
    world.finance.post(f"/invoices/{owed['id']}/draw-deposit", expect="too_early")
    assert (
        world.at("2027-03-01 09:00").finance.items("/arrears")[0]["incident_from"] == "2027-03-03"
    )
