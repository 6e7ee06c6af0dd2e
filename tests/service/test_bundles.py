"""Sheets for several auctions at once. Friday 29 October 2027 sells the clock change's weekend."""

import io
from hashlib import sha256

import openpyxl
import pytest

from tests.formats import documents
from tests.formats.workbooks import delimited
from tests.world import iso

SATURDAY, SUNDAY = "AT-HU-D-2027-10-30", "AT-HU-D-2027-10-31"
BAND, FORINTS = "AT-HU-M-2027-11", "HU-RS-M-2027-11"
HEADER = ["hour", "mw", "price"]


@pytest.fixture
def friday(world):
    world.at("2027-10-29 09:00")
    for way in ("AT-HU", "HU-RS"):
        world.announce(way, "monthly", "2027-11", 100)
    for day in ("2027-10-30", "2027-10-31"):
        world.announce("AT-HU", "daily", day, 100)
    return world


def body(**bids):
    named = {"saturday": SATURDAY, "sunday": SUNDAY, "band": BAND, "forints": FORINTS}
    keys = ("mw", "price", "hour")
    return {
        "sheets": [
            {"auction": named[name], "bids": [dict(zip(keys, each, strict=False)) for each in own]}
            for name, own in bids.items()
        ]
    }


def in_force(caller, code):
    answer = caller.send("GET", f"/auctions/{code}/sheet")
    bids = answer.json["bids"] if answer.status_code == 200 else ()
    return [(bid["mw"], bid["price"], bid.get("hour")) for bid in bids]


def faults(problem):
    return [(fault["place"], fault["code"]) for fault in problem["errors"]]


def workbook(**tabs):
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in tabs.items():
        tab = book.create_sheet(name)
        for row in rows:
            tab.append(row)
    book.save(output)
    return output.getvalue()


def test_all_sheets_share_one_stamp_and_have_a_receipt_each(friday):
    sent = body(saturday=[(5, "1.50", 1)], sunday=[(6, "2.50", 25)], forints=[(7, "900")])
    before = len(friday.a.subjects())
    receipts = friday.a.put("/sheets", sent, key="once")["items"]
    assert [each["auction"] for each in receipts] == [SATURDAY, SUNDAY, FORINTS]
    assert len({each["received_at"] for each in receipts}) == 1
    assert len({each["receipt"] for each in receipts}) == 3
    for each in receipts:
        assert friday.a.get(f"/auctions/{each['auction']}/sheet")["signature"] == each["signature"]
    assert in_force(friday.a, SUNDAY) == [(6, "2.50", 25)]
    friday.wait(minutes=11)
    assert friday.a.put("/sheets", sent, key="once")["items"] == receipts
    assert friday.a.subjects()[::-1][before] == "Sheets received: 3"
    assert friday.a.subjects().count("Sheets received: 3") == 1
    assert friday.finish(FORINTS)["intervals"][0]["allocated_mw"] == 7
    assert friday.differences() == []


def test_the_bytes_are_stored_once_and_every_receipt_has_their_hash(friday):
    data = f"auction,hour,mw,price\n{SATURDAY},1,5,1\n{SUNDAY},1,5,1\n".encode()
    receipts = friday.a.put("/sheets", data)["items"]
    assert {each["sha256"] for each in receipts} == {sha256(data).hexdigest()}
    assert [bytes(raw) for (raw,) in friday.sql("SELECT raw FROM sheets ORDER BY id")] == [
        data,
        b"",
    ]


def test_one_fault_refuses_all_and_each_fault_names_its_auction(friday):
    friday.a.bid(SATURDAY, (1, "1.00", 1))
    sent = body(saturday=[(5, "1.50", 1)], sunday=[(6, "2.555", 2)], band=[(0, "9.00")])
    problem = friday.a.put("/sheets", sent, expect={"price_not_exact", "mw_too_small"})
    assert (f"{SUNDAY}, row 1, column price", "price_not_exact") in faults(problem)
    assert {fault["auction"] for fault in problem["errors"]} == {SUNDAY, BAND}
    assert in_force(friday.a, SATURDAY) == [(1, "1.00", 1)]


def test_one_closed_gate_refuses_all(friday):
    friday.office.put(
        f"/auctions/{BAND}/gate", {"closes_at": iso("2027-10-29 12:00"), "reason": "No."}
    )
    friday.wait(minutes=11)
    sent = body(band=[(5, "9.00")], saturday=[(5, "1.50", 1)])
    assert friday.a.post("/sheets/check", sent)["items"][1]["warnings"][0].startswith("The gate")
    assert faults(friday.a.put("/sheets", sent, expect="gate_closed")) == [
        (SATURDAY, "gate_closed")
    ]
    assert in_force(friday.a, BAND) == []


def test_a_sheet_that_cannot_be_changed_is_replaced_only_on_request(friday):
    first = friday.a.bid(FORINTS, (7, "900"))
    sent = body(saturday=[(5, "1.50", 1)], forints=[(8, "900")])
    assert faults(friday.a.put("/sheets", sent, expect="sheet_exists")) == [
        (FORINTS, "sheet_exists")
    ]
    assert in_force(friday.a, SATURDAY) == []
    same = friday.a.put("/sheets", body(forints=[(7, "900")], saturday=[(5, "1.50", 1)]))
    assert same["items"][0]["receipt"] == first["receipt"]
    friday.a.put("/sheets?replace=true", sent)
    own = friday.a.get(f"/auctions/{FORINTS}/sheet")
    assert (own["counts"], own["bids"][0]["mw"]) == (True, 8)


def test_no_publication_shows_staff_the_bids_for_another_auction(friday):
    friday.office.put(
        f"/auctions/{BAND}/gate", {"closes_at": iso("2027-10-29 12:00"), "reason": "No."}
    )
    friday.a.put("/sheets", body(saturday=[(5, "1.50", 1)], band=[(0, "9.00")]), expect=422)
    friday.a.put("/sheets", body(saturday=[(5, "1.50", 1)], band=[(5, "9.00")]))
    friday.finish(SATURDAY)
    own = {"Sheets received: 2", "Sheets for several auctions refused"}
    assert own <= set(friday.a.subjects())
    assert own.isdisjoint(friday.office.subjects())


def test_a_dry_run_totals_each_currency_and_stores_nothing(friday):
    friday.a.bid(SUNDAY, (1, "1.00", 1))
    sent = body(sunday=[(5, "1.50", 1)], band=[(2, "100.00")], forints=[(7, "900")])
    preview = friday.a.post("/sheets/check", sent)
    totals = {each["currency"]: each["most_it_costs"] for each in preview["totals"]}
    assert totals == {"EUR": "207.50", "HUF": "6300"}
    assert [each["replaces"] for each in preview["items"]] == [True, False, False]
    assert in_force(friday.a, BAND) == []


def test_the_last_sheets_are_repeated_by_the_clock_but_no_withdrawn_one(world):
    world.at("2027-10-27 09:00")
    world.hold("AT-HU", "daily", "2027-10-28", 100, {"a": [(5, "1.50", 3), (6, "2.50", 24)]})
    slip = world.at("2027-10-28 09:00").announce("AT-HU", "daily", "2027-10-29", 100)
    world.a.bid(slip, (5, "65000.00", 1))
    world.a.delete(f"/auctions/{slip}/sheet")
    world.at("2027-10-29 09:00").announce("AT-HU", "daily", "2027-10-31", 100)
    sent = {"sheets": [{"auction": SUNDAY, "repeat": True}]}
    world.a.put("/sheets", sent)
    assert in_force(world.a, SUNDAY) == [(5, "1.50", 3), (5, "1.50", 4), (6, "2.50", 25)]
    world.b.put("/sheets", sent, expect={"nothing_to_repeat"})


def test_a_filled_template_is_read_back_as_it_was(friday):
    bids = {"sunday": [(n, f"{n}.25", 4) for n in range(1, 6)], "forints": [(7, "1900")]}
    friday.a.put("/sheets", body(**bids))
    template = friday.a.get("/sheets/template?filled=true")
    assert set(openpyxl.load_workbook(io.BytesIO(template)).sheetnames) == {
        SATURDAY,
        SUNDAY,
        BAND,
        FORINTS,
    }
    assert len(friday.b.post("/sheets/check", template)["warnings"]) == 2
    taken = friday.b.put("/sheets", template, key="once")
    assert (len(taken["items"]), len(taken["warnings"])) == (2, 2)
    assert friday.b.put("/sheets", template, key="once") == taken
    assert in_force(friday.b, SUNDAY) == bids["sunday"]
    assert in_force(friday.b, FORINTS) == [(7, "1900", None)]
    friday.b.put("/sheets", friday.b.get("/sheets/template"), expect={"empty_sheet"})


def test_one_table_holds_bands_hours_and_both_currencies(friday):
    rows = [
        [f"Bids for {SUNDAY} and {BAND}"],
        ["Auction", "Hour", "MW 1", "Price 1", "MW 2", "Price 2"],
        [SUNDAY, "02:00", 5, "1,5", 6, "1,25"],
        [BAND.lower(), "", 2, "1 000,5"],
        [SUNDAY, "02:00*", 7, 3],
        [FORINTS, "", 3, 900],
        ["Total", "", 17],
    ]
    friday.a.put("/sheets", delimited(rows, ";"))
    assert in_force(friday.a, SUNDAY) == [(5, "1.50", 3), (6, "1.25", 3), (7, "3.00", 4)]
    assert in_force(friday.a, BAND) == [(2, "1000.50", None)]
    assert in_force(friday.a, FORINTS) == [(3, "900", None)]


@pytest.mark.parametrize(("euros", "forints"), [("1.50", "20.000"), ("1,250", "2,000,000")])
def test_one_auctions_numbers_say_nothing_of_how_anothers_are_written(friday, euros, forints):
    rows = [["auction", *HEADER], [SATURDAY, 1, 5, euros], [FORINTS, "", 5, forints]]
    friday.a.put("/sheets", delimited(rows, ";"), expect={"ambiguous_number"})


GOOD = [HEADER, [1, 5, 1.5]]


@pytest.mark.parametrize(
    ("sent", "expected"),
    [
        ({"Monday": GOOD}, [("tab “Monday”, auction", "missing_column")]),
        (
            {SUNDAY: [["hour", "mw", "cost"], [1, 5, 1]]},
            [(f"tab “{SUNDAY}”, row 1, column price", "missing_column")],
        ),
        (
            {SUNDAY: [[f"Bid sheet for {BAND}"], *GOOD]},
            [(f"{SUNDAY}, row 1, column auction", "wrong_auction")],
        ),
        (
            {"Sunday": [["hour", "mw", "cost"], [1, 5, 1]]},
            [("tab “Sunday”, row 1, column price", "missing_column")],
        ),
        ({"Sunday": [[SUNDAY, 1, 5, 1]]}, [("tab “Sunday”, row 1, column file", "missing_column")]),
        ({"HU-AT": [[SUNDAY], *GOOD]}, [(f"{SUNDAY}, row 2, column auction", "wrong_auction")]),
        (
            {"AT-HU 2027-11-01": [[SUNDAY], *GOOD]},
            [(f"{SUNDAY}, row 2, column auction", "wrong_auction")],
        ),
        (
            {BAND: [["mw", "price"] * 2, [5, 100, 7, 300]]},
            [(f"{BAND}, row 2, column mw 2", "repeated_column")],
        ),
        ({f"{SATURDAY} (2)": GOOD}, [(f"{SATURDAY}, auction", "repeated_auction")]),
        ({"AT-HU-D-2027-12-24": GOOD}, [("tab “AT-HU-D-2027-12-24”", "unknown_auction")]),
        (
            {"All": [["auction", *HEADER], [SUNDAY, 1, 5, 1], [None, 2, 5, 1]]},
            [("tab “All”, row 3, column auction", "missing_value")],
        ),
        (
            {"All": [["auction", "mw", "price [EUR/MW]"], [BAND, 5, 1], [FORINTS, 5, 1]]},
            [(f"{FORINTS}, row 1, column price", "wrong_unit")],
        ),
    ],
)
def test_a_tab_whose_bids_would_be_lost_or_misplaced_refuses_the_workbook(friday, sent, expected):
    data = workbook(**{SATURDAY: GOOD}, Notes=[[f"Ask about {SUNDAY}"]], **sent)
    assert faults(friday.a.put("/sheets", data, expect=422)) == expected
    assert in_force(friday.a, SATURDAY) == []


def test_a_bundle_has_limits(friday):
    friday.a.put("/sheets", {"sheets": body(band=[(1, "1.00")])["sheets"] * 51}, expect=413)
    rows = f"{SATURDAY},1,1,1\n" * 20_001
    friday.a.put("/sheets", f"auction,hour,mw,price\n{rows}", expect=413)


def weekend_document(revision, *, series=True, interval="2027-10-29T22:00Z"):
    saturday = "<start>2027-10-29T22:00Z</start><end>2027-10-30T22:00Z</end>"
    both = [documents.period([(1, 0), (24, 5, "1.50")], saturday), [(1, 0), (25, 6, "2.50")]]
    text = documents.bid_document(SUNDAY, both if series else [], revision, "A03")
    return text.replace(SUNDAY, SATURDAY, 1).replace("2027-10-30T22:00Z", interval, 1).encode()


def test_one_document_bids_in_several_auctions_and_its_empty_revision_withdraws_all(friday):
    too_short = weekend_document(1, interval="2027-10-30T22:00Z")
    assert b"These auctions deliver" in friday.a.post("/entsoe/documents", too_short, expect=422)
    assert b"2 receipts" in friday.a.post("/entsoe/documents", weekend_document(1))
    assert in_force(friday.a, SATURDAY) == [(5, "1.50", 24)]
    only_sunday = documents.bid_document(SUNDAY, [[(1, 1, "1.00")]], 2, "A03")
    friday.a.put("/sheets", only_sunday, expect="series_missing")
    friday.a.post("/entsoe/documents", weekend_document(2, series=False))
    assert in_force(friday.a, SATURDAY) == in_force(friday.a, SUNDAY) == []
    friday.a.put("/sheets", weekend_document(3))
    friday.finish(SUNDAY)
    allocation = friday.a.get(f"/entsoe/allocations/{SUNDAY}")
    assert (b">S2<" in allocation, b">S1<" in allocation) == (True, False)
