"""An auction as its bidders and the public see it: lists, downloads and complaints."""

import io

import openpyxl
import pytest
from icalendar import Calendar

from tests.world import local


def test_a_complaint_is_acknowledged_and_answered_with_its_deadlines(world):
    world.at("2027-02-12 09:00").hold("AT-HU", "monthly", "2027-03", 100, {})
    shadow = world.announce("SK-HU", "shadow", "2027-02-13", 10)
    austrian = world.a.post("/complaints", {"auction": "AT-HU-M-2027-03", "text": "Why?"})
    assert (austrian["regulator_by"], austrian["answer_by"]) == ("2027-02-15", None)
    filed = world.a.post("/complaints", {"auction": shadow, "text": "Why?"})
    assert filed["answer_by"] == "2027-02-22"
    path = f"/complaints/{filed['id']}"
    assert world.office.post(f"{path}/acknowledge")["status"] == "acknowledged"
    assert world.office.post(f"{path}/answer", {"text": "Because."})["status"] == "answered"
    world.office.post(f"{path}/answer", {"text": "Otherwise."}, expect="already_answered")
    assert world.a.items("/messages")[0]["body"] == "Because."
    world.b.get(path, expect="not_found")


def test_directions_are_never_swapped(world):
    world.at("2027-02-10 09:00")
    out = world.announce("HU-SK", "monthly", "2027-03", 100)
    world.announce("SK-HU", "monthly", "2027-03", 700)
    listed = {(a["from"], a["to"]): a["atc_mw"] for a in world.public.items("/auctions")}
    assert listed == {("HU", "SK"): 100, ("SK", "HU"): 700}
    assert [a["id"] for a in world.public.items("/auctions?from=HU&period=2027-03")] == [out]
    assert world.public.items("/auctions?period=2027-02") == []


def test_an_auction_keeps_the_rulebook_it_was_announced_under(world):
    world.at("2027-02-10 09:00")
    auction = world.announce("HU-RS", "monthly", "2027-03", 100)
    folder = world.service.settings.rulebook_folder
    folder.mkdir(parents=True)
    text = world.service.shelf.text("mavir-long-term").replace("value = 30,", "value = 5,")
    (folder / "mavir-long-term.toml").write_text(text)
    world.a.bid(auction, (30, 1))
    world.a.bid(
        world.announce("RS-HU", "monthly", "2027-03", 100), (30, 1), expect={"mw_too_large"}
    )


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
    world.a.get(f"/auctions/{auction}/sheet", expect="not_found")
    world.a.put(f"/auctions/{auction}/sheet", filled.getvalue())
    other = world.announce("HU-AT", "daily", "2027-10-31", 50)
    world.a.put(f"/auctions/{other}/sheet", filled.getvalue(), expect={"wrong_auction"})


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


def test_an_early_complaint_gets_the_regulators_deadline_at_publication(world):
    auction = world.at("2027-02-12 09:00").announce("AT-HU", "monthly", "2027-03", 10)
    world.a.post("/complaints", {"auction": auction, "text": "Too short."})
    world.finish(auction)
    assert world.a.items("/complaints")[0]["regulator_by"] == "2027-02-15"
