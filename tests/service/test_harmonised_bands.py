"""Bands that are priced per MWh, with the worked figures of the harmonised rules."""

import csv
import json

import pytest
from click.testing import CliRunner

from app.cli.commands import tieline
from tests.world import EIC, iso

EU = {"rulebook": "eu-long-term"}


@pytest.fixture
def world(world):
    return world.secure(*"abcde")


def reduction(start, end, atc_mw):
    return {"reductions": [{"start": iso(start), "end": iso(end), "atc_mw": atc_mw}]}


def test_a_real_auction_gives_every_published_award(reference):
    def table(name):
        return list(csv.DictReader((reference / f"jao/{name}.csv").read_text().splitlines()))

    atc = ",".join(row["allocated_mw"] for row in table("results"))
    book = str(reference / "jao/book.csv")
    ran = CliRunner().invoke(
        tieline, ["clear", book, "--rulebook", "eu-daily", "--atc", atc, "--json"]
    )
    intervals = json.loads(ran.output)["intervals"]
    won = {bid["bidder"]: bid["allocated_mw"] for each in intervals for bid in each["bids"]}
    assert won == {row["bidder"]: int(row["awarded_mw"]) for row in table("awards")}
    assert [each["price"] for each in intervals] == [row["price"] for row in table("results")]


def test_a_book_of_bands_clears_without_an_income_since_it_has_no_period(tmp_path):
    (tmp_path / "book.csv").write_text("bidder,mw,price\na,6,2.37\nb,6,2.37\n")
    arguments = ["clear", str(tmp_path / "book.csv"), "--rulebook", "eu-long-term", "--atc", "11"]
    assert "allocated 10 MW at 2.37 EUR/MWh\n" in CliRunner().invoke(tieline, arguments).output


def test_a_winner_holds_and_pays_for_its_share_of_a_reduction_period(world):
    sheets = {"b": [(20, "3.00"), (5, "2.50")], "c": [(75, "2.37")], "d": [(9, "1.00")]}
    reduced = reduction("2027-03-08 00:00", "2027-03-11 00:00", 45)
    won = world.at("2027-02-15 09:00").hold(
        "HU-RS", "monthly", "2027-03", 100, sheets, **EU, **reduced
    )
    auction = "HU-RS-M-2027-03"
    assert (world.held(won["b"], "2027-03-08"), world.held(won["c"], "2027-03-10")) == (
        [11] * 24,
        [33] * 24,
    )
    assert world.b.get(f"/auctions/{auction}/sheet")["amount"] == "41633.79"
    assert [row["amount"] for row in world.b.get("/awards?period=2027-03")["items"]] == ["41633.79"]
    of_bids = world.b.get("/awards?period=2027-03&bids=true")["items"]
    assert [row["amount"] for row in of_bids] == ["33341.16", "8292.63"]
    # c holds 75 x 671 + 33 x 72 = 52,701 MWh, for 124,901.37.
    assert world.public.get(f"/auctions/{auction}/results")["intervals"][0]["income"] == "166535.16"
    assert b"166535.16" in world.public.get(f"/entsoe/publications/{auction}")
    (invoice,) = world.at("2027-02-19 09:00").invoices("b")
    (line,) = world.b.get(f"/invoices/{invoice['id']}")["lines"]
    assert (invoice["net"], invoice["currency"], line["quantity"]) == ("41633.79", "EUR", 17567)
    assert "2027-03-11 00:00 CET 11 792" in world.pdf(invoice)
    span = ("2027-03-20 08:00", "2027-03-20 10:00")
    cut = world.curtail("HU-RS", *span, 0, force_majeure=True)["cuts"]
    assert {c["participant"]: c["compensation"] for c in cut}[EIC["b"]] == "118.50"
    assert world.differences() == []


def test_a_year_is_paid_in_twelve_instalments_each_in_the_month_before(world):
    sheets = {"b": [(13, "1.37")], "c": [(1, "1.00")]}
    reduced = reduction("2027-06-01 00:00", "2027-06-05 04:00", 0)
    world.at("2026-11-23 09:00").hold("HU-RS", "yearly", "2027", 13, sheets, **EU, **reduced)
    amounts = [row["amount"] for row in world.b.get("/awards?period=2027")["items"]]
    assert amounts == ["12852.88"] * 11 + ["12852.92"]
    issued = world.at("2027-01-31 09:00").invoices("b")
    assert [
        (each["issued_on"], each["due_on"]) for each in issued if each["kind"] == "invoice"
    ] == [
        ("2026-12-14", "2026-12-21"),
        ("2027-01-15", "2027-01-22"),
    ]
    assert "154 234.60" in world.pdf(issued[0])


def test_a_price_per_mw_is_refused_by_name_and_the_cost_reckons_with_one_price(world):
    auction = world.at("2027-02-15 09:00").announce("HU-RS", "monthly", "2027-03", 100, **EU)
    path = f"/auctions/{auction}/sheet/check"
    world.b.post(path, "mw,price [EUR/MW]\n10,3715\n", expect=422)
    checked = world.b.post(path, "mw,price [EUR/MWh]\n10,5\n20,3\n30,1\n")
    assert checked["most_it_costs"] == "66870.00"


def test_a_day_is_sold_the_day_before_at_weekends_too(world):
    day = {"from": "HU", "to": "RS", "timeframe": "daily", "period": "2027-03-08", "atc_mw": 5}
    auction = world.at("2027-03-01 09:00").office.post("/auctions", day | {"rulebook": "eu-daily"})
    assert (auction["opens_at"], auction["closes_at"]) == (
        iso("2027-03-07 09:00"),
        iso("2027-03-07 09:30"),
    )
    path, bid = f"/auctions/{auction['id']}/sheet", {"mw": 5, "price": "1.00", "position": 3}
    world.at("2027-03-07 09:10").b.put(path, {"bids": [bid]})
    assert world.b.get(path)["bids"][0]["hour"] == 3
    world.b.put(path, {"bids": [bid | {"hour": 4}]}, expect={"bad_hour"})
