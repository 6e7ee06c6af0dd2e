"""Reports for the regulator. The figures are worked out in the comments."""

from decimal import Decimal

import pytest

from app.domain.shares import largest
from tests.service.european import EU, sell_hours, skip_to, win_at
from tests.world import EIC, iso

FIGURES = ("auctions", "offered_mwh", "requested_mwh", "sold_mwh", "used_mwh", "curtailed_mwh")


def report(world, name, first_day, last_day):
    return world.auditor.get(
        f"/reports/regulator/{name}?first_day={first_day}&last_day={last_day}"
    )["items"]


def figures(row):
    return (*(row[name] for name in FIGURES), row["price_per_mwh"], row["income"])


def test_only_the_hours_of_the_period_count_and_a_reversal_takes_its_cut_back(world):
    world.at("2027-02-15 09:00").secure("a", "b", "e").partner("a", "RS", first_month="2027-03")
    cais = win_at(world, "monthly", "2027-03", "2.00", a=30, b=10)
    world.nominate("a", cais["a"], "2027-03-02", 20)
    sell_hours(world, "a", cais["a"], "c", "2027-03-03 00:00", "2027-03-03 12:00", 8)
    world.curtail("HU-RS", "2027-03-02 08:00", "2027-03-02 10:00", 20)
    slip = world.curtail("HU-RS", "2027-03-03 18:00", "2027-03-03 20:00", 0)
    world.office.post(f"/curtailments/{slip['id']}/reverse", {"reason": "A slip."})
    skip_to(world, "2027-03-04 09:00")
    row, total = report(world, "capacity", "2027-02-20", "2027-03-03")
    # 72 hours of 40 and 41 MW. 20 MW are used for 24 hours, but only 15 in the two that are cut.
    assert figures(row) == (1, 2880, 2952, 2880, 470, 40, "2.0000", "5760.00")
    assert (total["from"], total["income"]) == ("total", "5760.00")
    holders = report(world, "holders", "2027-03-03", "2027-03-03")
    assert [(each["eic"], each["mwh"], each["percent"]) for each in holders] == [
        (EIC["a"], 624, "65.00"),
        (EIC["b"], 240, "25.00"),
        (EIC["c"], 96, "10.00"),
    ]
    assert report(world, "capacity", "2027-04-01", "2030-01-01") == []


def test_income_is_what_the_awards_cost_and_ends_with_an_annulment(world):
    world.at("2027-02-15 09:00").secure("a", "b", "e")
    lower = [{"start": iso("2027-03-08 00:00"), "end": iso("2027-03-09 00:00"), "atc_mw": 5}]
    sheets = {"a": [(7, "1.00")], "b": [(3, "1.00")], "e": [(1, "0")]}
    world.hold("HU-RS", "monthly", "2027-03", 10, sheets, reductions=lower, reason="Works.", **EU)
    row, _ = report(world, "capacity", "2027-01-01", "2027-12-31")
    awards = world.office.get("/awards?period=2027")["items"]
    assert Decimal(row["income"]) == sum(Decimal(each["amount"]) for each in awards)
    # In the reduction period, 7 and 3 MW shrink to 3 and 1.
    assert (row["offered_mwh"], row["sold_mwh"]) == (7430 - 24 * 5, 7430 - 24 * 6)
    skip_to(world, "2027-03-01 23:30").office.post(
        "/auctions/HU-RS-M-2027-03/annul", {"reason": "A"}
    )
    assert report(world, "capacity", "2027-01-01", "2027-12-31")[0]["income"] == "240.00"


@pytest.mark.parametrize(
    ("held", "shares"),
    [
        ({}, []),
        ({"a": 0, "b": 1}, [("b", "100.00")]),
        ({"a": 1, "b": 1, "c": 4}, [("c", "66.67"), (None, "33.33")]),
        ({"a": 2, "b": 2, "c": 1}, [("a", "40.00"), ("b", "40.00"), (None, "20.00")]),
    ],
)
def test_whoever_ties_with_the_last_of_the_largest_is_named(held, shares):
    assert [(each.holder, str(each.percent)) for each in largest(held, 1)] == shares
