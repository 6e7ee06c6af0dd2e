"""Entering, correcting and deleting day-ahead prices."""

from app.domain.errors import Conflict
from app.formats.day_ahead import read_prices
from app.usecases import remuneration
from tests.formats.test_day_ahead import a44
from tests.service.european import price_table
from tests.world import iso, places, refused


def listed(world, query=""):
    rows = world.a.get(f"/market-prices?period=2027-03{query}")["items"]
    return [(row["zone"], row["start"][11:16], row["end"][11:16], row["price"]) for row in rows]


def test_prices_are_entered_once_corrected_and_deleted(world):
    table = price_table("2027-03-10 09:00", RS=["-5.50", "7"])
    assert "RS 2027-03-10" in world.office.post("/market-prices", table)["warnings"][0]
    entries = len(world.auditor.items("/audit"))
    assert world.office.post("/market-prices", table)["corrected_days"] == 0
    assert len(world.auditor.items("/audit")) == entries
    world.office.post("/market-prices", a44({1: "1.25"}))
    row = {"zone": "rs", "start": iso("2027-03-10 10:00"), "price": "8.00"}
    assert world.office.post("/market-prices", {"prices": [row]})["corrected_days"] == 1
    assert listed(world) == [
        ("HU", "09:00", "09:15", "1.25"),
        ("RS", "09:00", "10:00", "-5.50"),
        ("RS", "10:00", "11:00", "8.00"),
    ]
    download = world.office.get("/market-prices?period=2027&format=xlsx")
    assert world.office.post("/market-prices", download)["corrected_days"] == 0
    world.office.delete("/market-prices/RS/2027-03-10")
    world.office.delete("/market-prices/RS/2027-03-10", expect="not_found")
    assert listed(world, "&zone=RS") == []
    assert world.differences() == []


def test_a_faulty_file_stores_nothing(world):
    table = price_table("2027-03-10 09:00", HU=["1"], FR=["1"])
    refusal = world.office.post("/market-prices", table, expect=422)
    assert places(refusal) == [(3, "zone", "unknown_zone")]
    twice = "start,price\n2027-03-10 09:00,1\n2027-03-10 09:00,2"
    world.office.post("/market-prices?zone=HU", twice, expect={"repeated_row"})
    assert listed(world) == []


def test_a_known_price_is_kept_unless_the_caller_corrects(world):
    def enter(price):
        prices = read_prices(price_table("2027-03-10 00:00", HU=[price]).encode()).prices
        return remuneration.enter_prices(world.call_of("office"), prices, corrects=False)

    assert [enter("5.00")["corrected_days"] for _ in range(2)] == [0, 0]
    with refused(Conflict, "prices_differ"):
        enter("5.01")


def test_a_price_beyond_the_markets_limits_brings_a_warning(world):
    def warnings(price):
        table = price_table("2027-03-10 00:00", HU=[price] * 24)
        return world.office.post("/market-prices", table)["warnings"]

    assert [len(warnings(price)) for price in ("4000", "5500", "-500", "-500.01")] == [0, 1, 0, 1]
