import io

import openpyxl
import pytest
from icalendar import Calendar

from tests.world import local


def test_a_filled_template_is_read_back_and_fits_no_other_auction(world):
    auction = world.at("2027-10-29 09:00").announce(
        "AT-HU", "daily", "2027-10-31", [*range(10, 35)]
    )
    book = openpyxl.load_workbook(
        io.BytesIO(world.a.get(f"/auctions/{auction}/template?format=xlsx"))
    )
    assert [cell.value for cell in book.active[6][:2]] == ["02:00–03:00 CET", 13]
    book.active["E6"], book.active["F6"] = 13, 5.27
    book.save(filled := io.BytesIO())
    read = world.a.post(f"/auctions/{auction}/sheet/check", filled.getvalue())
    assert (read["bids"][0]["hour"], read["most_it_costs"]) == (4, "68.51")
    world.a.get(f"/auctions/{auction}/sheet", expect=404)
    world.a.put(f"/auctions/{auction}/sheet", filled.getvalue())
    other = world.announce("HU-AT", "daily", "2027-10-31", 50)
    world.a.put(f"/auctions/{other}/sheet", filled.getvalue(), expect=422)


@pytest.mark.parametrize("way", ["AT-HU", "HU-RS"])
def test_a_bands_csv_template_takes_rows_below_it(world, way):
    auction = world.at("2027-02-10 09:00").announce(way, "monthly", "2027-03", 50)
    template = world.public.get(f"/auctions/{auction}/template?format=csv")
    assert world.a.put(f"/auctions/{auction}/sheet", template + b"5,7\r\n")["bid_count"] == 1


def test_results_and_the_bid_curve_as_tables(world):
    sheets = {"a": [(298, "5.27")], "b": [(5, "1")]}
    auction = world.at("2027-02-10 09:00").announce("HU-AT", "daily", "2027-03-10", 298)
    for key, ((mw, price),) in sheets.items():
        getattr(world, key).bid(auction, (mw, price, 1))
    world.finish(auction)
    rows = world.public.get(f"/auctions/{auction}/results/table?format=csv").decode().splitlines()
    assert rows[1] == "1,00:00–01:00,298,303,298,5.27,1570.46,EUR,2,1"
    curve = world.public.get(f"/auctions/{auction}/results/bids")["items"]
    assert [(row["mw"], row["outcome"]) for row in curve] == [(298, "accepted"), (5, "rejected")]


def test_the_calendar_feed_follows_a_cancellation(world):
    world.at("2027-02-01 09:00")
    body = {"from": "HU", "to": "RS", "timeframe": "monthly", "period": "2027-03", "atc_mw": 5}
    auction = world.office.post("/auctions", body)["id"]
    world.office.post(f"/auctions/{auction}/cancel", {"reason": "No capacity."})
    (event,) = Calendar.from_ical(world.public.get("/calendar.ics?border=RS")).events
    assert (event.start, event["status"], event["sequence"]) == (
        local("2027-02-15 12:00"),
        "CANCELLED",
        1,
    )
