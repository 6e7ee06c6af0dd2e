"""`tieline clear` on the rulebooks' examples, and on a real auction."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import pytest
from click.testing import CliRunner

from app.cli.commands import tieline

BOOKS = Path(__file__).parents[2] / "fixtures" / "clearing"
CASES = json.loads((BOOKS / "expected.json").read_text())


def run(book, *arguments):
    return CliRunner().invoke(tieline, ["clear", str(book), *arguments], catch_exceptions=False)


def cleared(book, *arguments):
    result = run(book, *arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture
def book(tmp_path):
    def write(content):
        path = tmp_path / "book.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["shows"])
def test_case(case):
    result = cleared(BOOKS / case["book"], *case["args"])
    assert result["status"] == case["status"]
    (interval,) = result["intervals"]
    assert Decimal(interval["price"]) == Decimal(case.get("price") or 0)
    assert interval["allocations"] == case.get("allocations", {})
    won = [bid["allocated_mw"] for bid in interval["bids"]]
    assert won == case.get("allocated_by_row", [0] * len(won))
    assert all(" (M" in bid["reason"] or " (Comm" in bid["reason"] for bid in interval["bids"])


def test_a_real_auction_clears_to_its_published_figures(reference):
    published = list(csv.DictReader((reference / "seecao/results.csv").read_text().splitlines()))
    by_hour = {int(row["hour"]): row for row in published}
    atc = ",".join(by_hour.get(h, {}).get("offered_mw", "0") for h in range(1, max(by_hour) + 1))
    result = cleared(reference / "seecao/book.csv", "--rulebook", "seps-daily", "--atc", atc)
    assert len(by_hour) == 12
    for hour, row in by_hour.items():
        interval = result["intervals"][hour - 1]
        for name in ("requested_mw", "allocated_mw", "price", "income"):
            assert str(interval[name]) == row[name], (hour, name)


def test_the_table_names_winners_and_reasons():
    printed = run(BOOKS / "m1-printed-table.csv", "--rulebook", "mavir-long-term", "--atc", "150")
    assert "allocated 125 MW at 7500 HUF/MW, income 937500 HUF" in printed.stdout
    assert "Winners: a 55 MW, b 50 MW, d 20 MW" in printed.stdout
    assert "50 MW is too much. A bid is at most 30 MW. (M1.5(j))" in printed.stdout


def test_a_bid_at_the_gate_is_late(book):
    path = book("bidder,mw,price,time\na,10,5,09:59:59.999999\nb,10,9,10:00:00\n")
    result = cleared(path, "--rulebook", "apg-daily", "--atc", "10", "--gate", "10:00")
    assert [bid["outcome"] for bid in result["intervals"][0]["bids"]] == ["accepted", "late"]


@pytest.mark.parametrize(("setting", "price"), [("free", "0"), ("priced", "7")])
def test_demand_equal_to_the_atc(book, setting, price):
    arguments = ("--rulebook", "mavir-long-term", "--atc", "20", "--set", f"exact_fill={setting}")
    result = cleared(book("bidder,mw,price\na,10,9\nb,10,7\n"), *arguments)
    assert result["intervals"][0]["price"] == price


def test_298_mw_at_5_27_is_1570_46(book):
    path = book("bidder,mw,price\na,298,5.27\nb,1,1\n")
    assert cleared(path, "--rulebook", "apg-daily", "--atc", "298")["intervals"][0]["income"] == (
        "1570.46"
    )


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        ("bidder,mw,price\na,ten,5\n", (), "row 2, column mw"),
        ("bidder,mw,price\na,10,NaN\n", (), "row 2, column price"),
        ("bidder,mw\na,10\n", (), "No heading for price"),
        (b"\x89PNG\r\n\x1a\n\0\0", (), "not a table"),
        ("", (), "No heading"),
        ("bidder,mw,price\n", ("--atc", "-5"), "--atc"),
        ("bidder,mw,price\n", ("--rulebook", "none"), "Use one of apg-daily"),
        ("bidder,mw,price\n", ("--set", "colour=red"), "is no setting"),
        ("bidder,mw,price\n", ("--set", "cap=often"), "clearing.cap"),
        ("bidder,mw,price\n", ("--set", f"max_mw={'9' * 5000}"), "bids.max_mw"),
        ("bidder,mw,price\n", ("--set", f"cap_percent={'[' * 5000}"), "clearing.cap_percent"),
        ("bidder,mw,price\n", ("--gate", "10:00"), "no time column"),
    ],
)
def test_bad_input_exits_2_and_names_its_place(book, content, arguments, message):
    result = run(book(content), "--rulebook", "apg-daily", "--atc", "10", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_names_that_look_the_same_share_one_cap(book):
    path = book("bidder,mw,price\nÁ Kft.,10,9\nA\u0301\u00a0Kft.,10,8\nb,10,7\n")
    result = cleared(path, "--rulebook", "mavir-long-term", "--atc", "20")
    assert result["intervals"][0]["allocations"] == {"b": 10, "Á Kft.": 10}
