"""Collateral, exposure, the check at clearing, and the notices."""

import pytest

from tests.world import EIC

EU, REASON = {"rulebook": "eu-long-term"}, {"reason": "The bank has asked for it."}
MARCH, SHEET = "HU-RS-M-2027-03", [(10, "5.00"), (20, "3.00"), (30, "1.00")]


def lodge(world, key, amount, valid_until=None, expect=None, **more):
    kind = {"kind": "guarantee", "valid_until": valid_until} if valid_until else {"kind": "cash"}
    body = {"amount": amount, "currency": "EUR"} | kind | more
    return world.finance.post(f"/participants/{EIC[key]}/collateral", body, expect=expect)


def credit(world, key, by=None, query=""):
    line = getattr(world, by or key).get(f"/participants/{EIC[key]}/credit{query}")
    return line["collateral"], line["exposure"], line["available"]


def test_a_sheet_above_the_credit_is_taken_with_a_warning_and_cut_at_clearing(world):
    lodge(world.at("2027-02-15 09:00").secure("c"), "b", "20000")
    lodge(world, "b", "30000", "2027-04-30")
    world.announce("HU-RS", "monthly", "2027-03", 60, **EU)
    (warning,) = world.b.bid(MARCH, *SHEET)["warnings"]
    assert "credit of 66 870.00 EUR, and you have 50 000.00 EUR" in " ".join(warning.split())
    assert world.b.get(f"/auctions/{MARCH}/sheet")["warnings"] == [warning]
    world.c.bid(MARCH, (60, "0.50"))
    assert credit(world, "b", by="office") == ("50000.00", "0.00", "50000.00")
    (public,) = world.finish(MARCH)["intervals"]
    assert (public["requested_mw"], [bid["price"] for bid in public["bids"]]) == (
        70,
        ["5.00", "0.50"],
    )
    own = world.b.get(f"/auctions/{MARCH}/sheet")["bids"]
    assert [bid["allocated_mw"] for bid in own] == [10, 0, 0]
    assert "fitted the credit" in own[1]["reason"]
    assert "Bids that fell for lack of credit: 2." in world.b.items("/messages")[0]["body"]
    assert world.office.get(f"/auctions/{MARCH}/review")["credit"][EIC["b"]] == "50000.00"
    assert credit(world, "b") == ("50000.00", "3715.00", "46285.00")
    world.c.get(f"/participants/{EIC['b']}/credit", expect="not_found")
    # Clearing again uses the credit of the time, whatever has happened to it since.
    lodge(world, "b", "90000")
    assert world.differences() == []


def test_exposure_has_vat_and_goes_from_the_award_to_the_invoice_to_nothing(world):
    lodge(world.at("2027-02-15 09:00"), "a", "1000")
    world.hold("HU-RS", "daily", "2027-02-16", 10, {"a": [(20, "10.00", 1)]}, rulebook="eu-daily")
    assert credit(world, "a") == ("1000.00", "127.00", "873.00")
    (invoice,) = world.at("2027-03-16 09:00").invoices("a")
    assert credit(world, "a") == ("1000.00", "127.00", "873.00")
    world.pay(invoice)
    assert credit(world, "a") == ("1000.00", "0.00", "1000.00")


def test_a_year_needs_its_next_two_unpaid_instalments(world):
    lodge(world.at("2026-11-23 09:00").secure("c"), "b", "14600")
    world.hold("HU-RS", "yearly", "2027", 10, {"b": [(10, "1.00")], "c": [(10, "0.60")]}, **EU)
    assert credit(world, "b")[1] == "14600.00"
    (january,) = world.at("2026-12-15 09:00").invoices("b")
    assert credit(world, "b")[1] == "14600.00"
    world.pay(january)
    assert credit(world, "b")[1] == "14600.00"


@pytest.mark.parametrize("first_published", [0, 1])
def test_two_auctions_of_one_gate_never_use_the_same_euro(world, first_published):
    lodge(world.at("2027-02-15 09:00").secure("c"), "b", "10000")
    later = world.announce("RS-HU", "monthly", "2027-03", 10, **EU)
    gate = world.public.get(f"/auctions/{later}")["closes_at"]
    codes = [world.announce("HU-RS", "monthly", "2027-03", 10, closes_at=gate, **EU), later]
    sheets = [{"auction": code, "bids": [{"mw": 10, "price": "1.00"}]} for code in codes]
    first, second = world.b.put("/sheets", {"sheets": sheets})["items"]
    assert (first["warnings"], second["warnings"][0][:20]) == ([], "Your sheets together")
    for code in codes:
        world.c.bid(code, (10, "0.90"))
    world.let_time_pass(minutes=11)
    world.office.post(f"/auctions/{codes[first_published]}/publish")
    world.office.post(f"/auctions/{codes[1 - first_published]}/publish")
    assert [right["auction"] for right in world.b.items("/rights")] == [MARCH]


def test_a_result_that_is_not_published_shows_only_to_those_who_review_it(world):
    lodge(world.at("2027-02-15 09:00").secure("c"), "b", "10000")
    world.announce("HU-RS", "monthly", "2027-03", 10, **EU)
    world.b.bid(MARCH, (10, "1.00"))
    world.c.bid(MARCH, (10, "0.90"))
    world.wait(minutes=11)
    shown = [credit(world, "b", by)[1] for by in ("b", "finance", "office")]
    assert shown == ["0.00", "0.00", "7430.00"]
    back = {"amount": "-5000", "booked_on": "2027-02-15"}
    world.finance.post(f"/participants/{EIC['b']}/deposit", back, expect="collateral_in_use")


def test_a_guarantee_counts_only_until_30_days_before_its_end(world):
    lodge(world.at("2027-02-15 09:00"), "b", "100000", "2027-04-29")
    world.announce("HU-RS", "monthly", "2027-03", 60, **EU)
    assert (credit(world, "b")[2], credit(world, "b", query=f"?auction={MARCH}")[2]) == (
        *("100000.00", "0.00"),
    )
    world.b.bid(MARCH, *SHEET)
    assert world.finish(MARCH)["intervals"][0]["requested_mw"] == 0


def test_the_office_can_switch_the_check_on_under_a_hungarian_rulebook(world):
    world.at("2027-02-15 09:00")
    rate = {"series": "eur_huf", "day": "2027-02-15", "value": "400"}
    world.finance.post("/rates", {"rates": [rate]})
    lodge(world, "b", "20000", "2027-12-31", currency="HUF")
    lodge(world, "b", "50")
    opened = world.announce("RS-HU", "monthly", "2027-03", 20)
    assert world.office.patch("/borders/RS", {"checks_credit": True})["checks_credit"]
    world.b.bid(opened, (10, "5000"), (10, "4000"))
    won = world.hold("HU-RS", "monthly", "2027-03", 20, {"b": [(10, "4000"), (10, "3000")]})
    assert world.held(won["b"], "2027-03-01")[0] == 10
    assert world.finish(opened)["intervals"][0]["allocated_mw"] == 20


def test_a_guarantee_that_runs_out_brings_notices_and_then_a_task(world):
    lodge(world.at("2027-02-15 09:00"), "b", "1000", "2027-04-02")
    world.hold("HU-RS", "daily", "2027-03-01", 10, {"b": [(20, "10.00", 1)]}, rulebook="eu-daily")
    assert "A guarantee is about to run out" not in world.b.subjects()
    assert world.at("2027-02-17 00:01").b.subjects().count("A guarantee is about to run out") == 1
    # It secures that delivery for as long as it is valid.
    assert credit(world.at("2027-04-02 09:00"), "b") == ("100.00", "100.00", "0.00")
    notice = world.at("2027-04-03 09:00").b.items("/messages")[0]
    assert "It is short by 100.00 EUR" in " ".join(notice["body"].split())

    def tasks(moment):
        return [task["code"] for task in world.at(moment).office.get("/tasks")["items"]]

    assert "collateral_short" not in tasks("2027-04-06 16:00")
    assert "collateral_short" in tasks("2027-04-07 00:01")
    (listed,) = world.finance.get("/credit")["items"]
    assert (listed["available"], listed["suspend_from"]) == ("-100.00", "2027-04-07")
    lodge(world, "b", "100")
    world.wait(minutes=1)
    assert world.b.subjects()[0] == "Your collateral is enough again"
    assert ("collateral_short" not in tasks("2027-04-07 09:00"), world.differences()) == (True, [])


def test_a_guarantee_in_use_goes_only_if_it_was_a_mistake(world):
    terms = {"valid_until": "2027-04-02", "reference": "Minta Bank 7"}
    (held,) = lodge(world.at("2027-02-15 09:00"), "b", "1000", **terms)["guarantees"]
    lodge(world, "b", "1000", expect="guarantee_exists", **terms)
    world.hold("HU-RS", "daily", "2027-03-01", 10, {"b": [(20, "10.00", 1)]}, rulebook="eu-daily")
    release = f"/participants/{EIC['b']}/guarantees/{held['id']}/release"
    assert credit(world, "b")[2] == "900.00"
    world.at("2027-03-20 09:00").finance.post(release, REASON, expect="collateral_in_use")
    assert world.finance.post(release, REASON | {"mistaken": True})["available"] == "-100.00"
    world.sql("UPDATE guarantees SET released_at = NULL")
    assert len(world.differences()) == 1


@pytest.mark.parametrize(
    ("stated", "fault"),
    [
        ({"amount": "0"}, "bad_amount"),
        ({"amount": "1.005"}, "bad_amount"),
        ({"currency": "HUF"}, "bad_currency"),
        ({"kind": "guarantee"}, "bad_date"),
        ({"valid_until": "2001-01-01"}, "bad_date"),
        ({"reference": "A bank"}, "bad_value"),
    ],
)
def test_collateral_that_makes_no_sense_is_refused(world, stated, fault):
    lodge(world, "b", expect={fault}, **{"amount": "5"} | stated)


def test_cash_is_not_swapped_for_a_guarantee_that_ends_before_the_delivery(world):
    lodge(world.at("2027-02-15 09:00").secure("c"), "b", "50000")
    world.hold("HU-RS", "quarterly", "2027-Q3", 10, {"b": [(10, "2.00")], "c": [(10, "1.00")]})
    lodge(world, "b", "50000", "2027-04-20")
    back = {"amount": "-50000", "booked_on": "2027-02-15"}
    world.finance.post(f"/participants/{EIC['b']}/deposit", back, expect="collateral_in_use")


def test_a_paper_sheet_keeps_the_order_of_credit_and_clears_later_auctions_again(world):
    lodge(world.at("2027-02-15 09:00").secure("c", "d"), "b", "16000")
    first = world.announce("HU-RS", "monthly", "2027-03", 10, **EU)
    world.wait(minutes=1)
    second = world.announce("RS-HU", "monthly", "2027-03", 10, **EU)
    for code in (first, second):
        world.b.bid(code, (10, "2.00" if code == first else "1.00"))
    world.c.bid(second, (10, "0.50"))
    world.wait(minutes=15)

    def winners():
        reviews = (world.office.get(f"/auctions/{code}/review") for code in (first, second))
        return [list(each["intervals"][0]["allocations"]) for each in reviews]

    assert winners() == [[EIC["b"]], [EIC["b"]]]
    # With a rival, b pays 14,860 in the first auction, and has too little for the second.
    origin = f"participant={EIC['d']}&received_at=2027-02-15T08:05:00Z"
    world.office.post(f"/auctions/{first}/paper-sheets?{origin}", "mw,price\n1,0.01\n")
    assert winners() == [[EIC["b"]], [EIC["c"]]]


def test_drafts_and_standing_bids_are_warned_of_their_credit_too(world):
    world.at("2027-02-15 09:00").announce("HU-RS", "monthly", "2027-03", 60, **EU)
    sheet = {"bids": [{"mw": 10, "price": "1.00"}]}
    (draft,) = world.b.put(f"/auctions/{MARCH}/draft", sheet)["items"]
    standing = world.b.put("/standing-bids/HU/RS?timeframe=weekly", sheet)
    for answer, needed in ((draft, "7 430.00"), (standing, "1 680.00")):
        assert f"need credit of {needed} EUR" in " ".join(answer["warnings"][0].split())


def test_credit_below_zero_is_named_as_the_reason_even_for_a_bid_that_costs_nothing(world):
    sheets = {"b": [(2, "12000")], "c": [(2, "600")], "d": [(2, "120")]}
    world.at("2026-11-23 09:00").hold("HU-RS", "yearly", "2027", 4, sheets)
    world.at("2027-02-15 09:00").pay_all()
    world.announce("HU-RS", "monthly", "2027-03", 60, **EU)
    (warning,) = world.b.bid(MARCH, (1, "0.00"))["warnings"]
    assert "no bid counts, even at a price of 0" in warning


def test_an_auction_says_that_standing_bids_are_more_than_it_offers(world):
    world.secure("b").at("2027-02-15 09:00")
    bids = [{"mw": 60, "price": "1.00"}, {"mw": 45, "price": "2.00"}]
    world.b.put("/standing-bids/HU/RS?timeframe=weekly", {"bids": bids})
    for week, atc_mw, count in (("2027-W10", 100, 1), ("2027-W11", 105, 0)):
        code = world.announce("HU-RS", "weekly", week, atc_mw)
        warnings = world.b.get(f"/auctions/{code}/sheet")["warnings"]
        assert ["do not fit this auction" in each for each in warnings] == [True] * count
