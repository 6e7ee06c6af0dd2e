"""Parts of an hour from the capacity to the invoice, beside hourly rights on the same border."""

import csv
import io
import json
from decimal import Decimal

import pytest
from click.testing import CliRunner

from app.cli.commands import tieline
from tests.kept_fixtures import kept_fixture
from tests.service.test_products import ntc
from tests.world import EIC, iso, places

QUARTERS = {"rulebook": "eu-daily", "minutes": 15}
DAY, CODE = "2027-03-10", "HU-RS-D-2027-03-10"


def announced(world, day=DAY, atc_mw=10, **more):
    world.secure("a", "b", "c").at("2027-03-09 09:00")
    return world.announce("HU-RS", "daily", day, atc_mw, **QUARTERS | more)


def table(heading, cells, rest="5,1.00"):
    return f"{heading},mw,price\n" + "".join(f"{cell},{rest}\n" for cell in cells)


@pytest.mark.parametrize(
    ("day", "minutes", "count"),
    [("2027-03-28", 15, 92), (DAY, 15, 96), ("2027-10-31", 15, 100), ("2027-10-31", 30, 50)],
)
def test_a_filled_template_is_cleared_and_published_in_each_interval(world, day, minutes, count):
    code = announced(world, day, list(range(1, count + 1)), minutes=minutes)
    title, headings, *rows = csv.reader(
        world.b.get(f"/auctions/{code}/template?format=csv").decode("utf-8-sig").splitlines()
    )
    filled = io.StringIO()
    csv.writer(filled).writerows(
        [title, headings, *([*row[:2], 200, f"{n}.00", *row[4:]] for n, row in enumerate(rows, 1))]
    )
    world.b.put(f"/auctions/{code}/sheet", filled.getvalue().encode())
    result = world.finish(code)["intervals"]
    assert [(each["allocated_mw"], each["price"]) for each in result] == [
        (n, f"{n}.00") for n in range(1, count + 1)
    ]
    assert world.held(f"{code}-001", day) == list(range(1, count + 1))
    for path in (f"publications/{code}", f"rights/{code}-001"):
        document = world.b.get(f"/entsoe/{path}").decode()
        assert f">PT{minutes}M<" in document
        assert f"<position>{count}</position>" in document
    asked = f"/OWSMP/getauctions?corridor=HU-RS&horizon=Daily&fromdate={day}"
    (listed,) = world.client().get(asked).json
    for name in ("productIdentification", "productHour"):
        assert len({each[name] for each in listed["results"]}) == count
    assert world.differences() == []


def test_three_quarter_hours_are_rounded_once_everywhere(world):
    code = announced(world)
    world.b.bid(code, *((20, "4.37", position) for position in (1, 2, 96)))
    world.finish(code)
    assert world.b.get(f"/auctions/{code}/sheet")["amount"] == "32.78"
    for rows in ("", "&bids=true"):
        awards = world.b.get(f"/awards?period={DAY}{rows}")["items"]
        assert [row["amount"] for row in awards] == ["10.93", "10.92", "10.93"]
    (invoice,) = world.at("2027-04-15 09:00").invoices("b")
    (line,) = world.b.get(f"/invoices/{invoice['id']}")["lines"]
    assert (line["net"], line["quantity"], line["mwh"]) == ("32.78", "7.5", "7.5")
    assert "23:45–24:00 10 4.37 10.93" in world.pdf(invoice)
    assert b">7.5</ram:BilledQuantity>" in world.b.get(f"/invoices/{invoice['id']}/xml")
    note = world.finance.post(f"/invoices/{invoice['id']}/credit-notes", {"reason": "A slip"})
    assert (note["net"], world.differences()) == ("-32.78", [])


@pytest.mark.parametrize(
    "sheet",
    [
        table("hour", range(1, 25)),
        table("hour", range(1, 24)),
        table("hour", range(1, 49)),
        table("time", ["07:00", "07:30", "08:00"]),
        table("hour", ["H7"]),
        table("interval", ["07:00-08:00"]),
        table("interval", ["07:00-07:30"]),
        table("interval", ["07:10"]),
        table("interval", [f"{hour:02}:00" for hour in range(24)]),
        table("time", [f"{DAY} {hour:02}:00" for hour in range(24)]),
        table("from,to", ["07:00,08:00"]),
        {"bids": [{"hour": hour, "mw": 5, "price": "1.00"} for hour in range(1, 25)]},
    ],
    ids=range(12),
)
def test_a_sheet_of_hours_is_refused_by_name(world, sheet):
    problem = world.b.put(f"/auctions/{announced(world)}/sheet", sheet, expect={"wrong_resolution"})
    assert "The resolution is 15 minutes" in problem["errors"][0]["message"]


def test_24_hours_are_refused_on_a_day_of_23_too(world):
    code = world.announce("HU-RS", "daily", "2027-03-28", 10, rulebook="eu-daily", minutes=15)
    world.b.put(f"/auctions/{code}/sheet", table("hour", range(1, 25)), expect={"wrong_resolution"})


def test_numbers_that_could_be_hours_are_taken_with_a_warning_unless_they_are_positions(world):
    check = f"/auctions/{announced(world)}/sheet/check"
    warning = "These bids are read as quarter hours, from 01:30–01:45 to 01:45–02:00, and not as"
    assert world.b.post(check, table("hour", [7, 8]))["warnings"][0].startswith(warning)
    assert world.b.bid(CODE, (5, "1.00", 7), (5, "1.00", 8))["warnings"][0].startswith(warning)
    assert world.b.post(check, table("position", range(1, 25)))["warnings"] == []
    world.b.post(check, table("position", [97]), expect={"no_such_hour"})


def test_the_border_gives_the_default_where_the_rulebook_allows_it(world):
    assert world.office.patch("/borders/RS", {"minutes": 30})["minutes"] == 30
    world.announce("HU-RS", "daily", DAY, 10, minutes=15, expect={"wrong_resolution"})
    hungarian = world.announce("HU-RS", "daily", DAY, 10)
    european = world.announce("RS-HU", "daily", DAY, 10, rulebook="eu-daily")
    hourly = world.announce("RS-HU", "daily", "2027-03-11", 10, rulebook="eu-daily", minutes=60)
    minutes = [world.public.get(f"/auctions/{c}")["minutes"] for c in (hungarian, european, hourly)]
    assert minutes == [60, 30, 60]
    world.b.put(
        f"/auctions/{hourly}/sheet", table("hour", ["00:00-00:15"]), expect={"wrong_resolution"}
    )


def test_standing_bids_count_only_in_the_resolution_in_which_they_were_set(world):
    world.office.patch("/borders/RS", {"rulebooks": {"daily": "eu-daily"}})
    standing = "/standing-bids/HU/RS?timeframe=daily"
    world.b.put(standing, {"bids": [{"mw": 4, "price": "1.00", "hour": 2}]})
    world.office.patch("/borders/RS", {"minutes": 15})
    world.c.put(standing, table("interval", ["02:15-02:30"]))
    (own,) = world.b.get("/standing-bids?timeframe=daily")["items"]
    assert own["warnings"] == [
        "They are for hours, but these auctions now sell quarter hours. Set them again."
    ]
    code = announced(world, "2027-10-31")
    sold = [each["label"] for each in world.finish(code)["intervals"] if each["allocated_mw"]]
    assert sold == ["02:15–02:30 CEST", "02:15–02:30 CET"]
    assert f"{code}: your standing bids did not count" in world.b.subjects()


def test_an_hour_offers_what_its_tightest_quarter_leaves(world):
    ntc(world, DAY, 100)
    rows = f"from,to,period,hour,minutes,ntc\nHU,RS,{DAY},00:15-00:30,,40\nHU,RS,{DAY},7,15,70\n"
    world.office.post("/capacities", rows)
    quarters = announced(world, atc_mw=None)
    atc_mw = world.public.get(f"/auctions/{quarters}")["atc_mw"]
    assert atc_mw[:8] == [100, 40, 100, 100, 100, 100, 70, 100]
    world.office.post(f"/auctions/{quarters}/cancel", {"reason": "Hours instead"})
    hours = world.announce("HU-RS", "daily", DAY, None)
    assert world.public.get(f"/auctions/{hours}")["atc_mw"][:3] == [40, 70, 100]


@kept_fixture
def rights(world):
    """b holds 60 MW of March at 2.00, and nominates them. c holds 40 MW at 4.00 from 10 to 11."""
    ntc(world.secure("b", "c").at("2027-02-15 09:00"), "2027-03", 100)
    band = {"b": [(60, "2.00")], "c": [(5, "1.00")]}
    sold = {"rulebook": "eu-long-term", "reason": "Less"}
    hourly = world.hold("HU-RS", "monthly", "2027-03", 60, band, **sold)["b"]
    world.nominate("b", hourly, DAY, 60, partner=EIC["b"])
    day = {"c": [(50, "4.00", position) for position in range(41, 45)]}
    return hourly, world.at("2027-03-09 09:00").hold("HU-RS", "daily", DAY, None, day, **QUARTERS)[
        "c"
    ]


def test_each_right_is_nominated_and_matched_in_its_own_intervals(world, rights):
    hourly, quarters = rights
    problem = world.nominate("c", quarters, DAY, [0] * 24, expect={"bad_value"}, partner=EIC["c"])
    assert "has 96 quarter hours" in problem["errors"][0]["message"]

    def rows(*cells):
        lines = (f"{cai},{DAY},{cell},{mw},{EIC[key]}\n" for key, cai, cell, mw in cells)
        return "cai,day,hour,mw,partner\n" + "".join(lines)

    by_the_hour = rows(*(("c", quarters, hour, 0) for hour in range(9, 21)))
    problem = world.c.post("/nominations", by_the_hour, expect={"wrong_resolution"})
    assert places(problem) == [(2, "hour", "wrong_resolution")]
    own = [("c", quarters, "10:00-10:15", 40), ("c", quarters, 42, 30)]
    (use,) = world.c.post("/nominations", rows(*own))["items"]
    assert use["nominated_mw"][39:43] == [0, 40, 30, 0]
    assert f"{quarters}, {DAY}: 17.5 MWh" in world.c.items("/messages")[0]["body"]
    theirs = rows(*own, *(("b", hourly, hour, 60) for hour in range(1, 25)))
    assert world.office.post("/neighbour-schedules?border=RS", theirs)["mismatched"] == 0
    portfolio = world.office.get(f"/portfolio?from=HU&to=RS&period={DAY}")["items"]
    assert [(row["held"], row["counted"]) for row in portfolio[39:43]] == [
        *((60, 60), (100, 100), (100, 90), (100, 60))
    ]


def test_a_quarter_hours_cut_takes_an_hourly_right_for_its_hour_and_pays_for_that(world, rights):
    hourly, quarters = rights
    order = world.curtail("HU-RS", f"{DAY} 10:15", f"{DAY} 10:45", [75, 50], force_majeure=True)
    assert (world.held(quarters, DAY)[40:44], world.held(hourly, DAY)[9:12]) == (
        [40, 15, 0, 40],
        [60, 50, 60],
    )
    paid = {cut["cai"]: (cut["mwh"], cut["compensation"]) for cut in order["cuts"]}
    assert (order["minutes"], paid) == (15, {hourly: (10, "20.00"), quarters: ("16.25", "65.00")})
    notes = [each for each in world.at("2027-04-15 09:00").invoices() if each["kind"] != "invoice"]
    assert sum(Decimal(each["net"]) for each in notes) == -85
    assert world.differences() == []


def test_such_a_cut_is_reversed_whole(world, rights):
    hourly, quarters = rights
    before = world.held(quarters, DAY), world.held(hourly, DAY)
    order = world.curtail("HU-RS", f"{DAY} 10:15", f"{DAY} 10:30", 0)
    undone = world.office.post(f"/curtailments/{order['id']}/reverse", {"reason": "Mended"})
    assert (world.held(quarters, DAY), world.held(hourly, DAY)) == before
    assert undone["reversed_from"] == iso(f"{DAY} 10:15")
    assert {cut["compensation"] for cut in undone["cuts"]} == {"0.00"}


def test_an_hourly_offer_withdraws_the_whole_hour_of_a_cut_quarter(world):
    ntc(world, DAY, 100)
    code = announced(world, atc_mw=None, minutes=60)
    world.curtail("HU-RS", f"{DAY} 00:45", f"{DAY} 01:15", [70, 80])
    assert world.public.get(f"/auctions/{code}")["atc_mw"][:3] == [70, 80, 100]


def test_the_command_clears_a_book_of_quarter_hours(tmp_path):
    (tmp_path / "book.csv").write_text("bidder,position,mw,price\na,96,20,4.37\n")
    arguments = ["clear", str(tmp_path / "book.csv"), "--rulebook", "eu-daily", "--atc", "10"]
    ran = CliRunner().invoke(tieline, [*arguments, "--minutes", "15", "--json"])
    assert json.loads(ran.output)["intervals"][95]["income"] == "10.93"
    assert "The resolution is one hour" in CliRunner().invoke(tieline, arguments).output


def test_what_an_hourly_right_loses_beside_a_cut_quarter_is_not_sold_again(world, rights):
    world.nominate("b", rights[0], "2027-03-11", 60, partner=EIC["b"])
    world.at("2027-03-10 09:00").curtail("HU-RS", "2027-03-11 10:15", "2027-03-11 10:30", 0)
    code = world.announce("HU-RS", "daily", "2027-03-11", None, **QUARTERS)
    assert world.public.get(f"/auctions/{code}")["atc_mw"][40:44] == [40, 0, 40, 40]


def test_a_schedule_that_is_set_again_takes_the_borders_new_rulebook(world):
    world.at("2027-03-01 12:00").office.put("/borders/RS/schedule", {"timeframe": "daily"})
    world.office.patch("/borders/RS", {"rulebooks": {"daily": "eu-daily"}, "minutes": 15})
    for timeframe in (None, "daily"):
        world.office.put("/borders/RS/schedule", {"timeframe": timeframe})
    minutes = [world.public.get(f"/auctions/{code}")["minutes"] for code in (CODE, f"{CODE}-R2")]
    assert minutes == [60, 15]
