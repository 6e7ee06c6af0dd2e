"""What a company has won, with its invoices, and the exports of rights and nominations."""

from collections import Counter
from decimal import Decimal

from tests.kept_fixtures import kept_fixture
from tests.world import EIC, iso

DAILY = "AT-HU-D-2027-03-10"


def cells(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def awards(caller, query="period=2027-03"):
    return caller.get(f"/awards?{query}")["items"]


@kept_fixture
def day(world):
    """a wins 4 of 6 MW at 2.00 in hour 1, nothing in hour 2, and 3 MW for nothing in hour 3."""
    a = [(6, "2.00", 1), (5, "1.00", 2), (3, "1.00", 3)]
    b = [(6, "3.00", 1), (10, "3.00", 2)]
    return world.at("2027-03-09 09:00").hold("AT-HU", "daily", "2027-03-10", 10, {"a": a, "b": b})


def test_each_hour_that_was_won_has_its_price_and_later_its_invoice(world, day):
    assert cells(awards(world.a), "auction", "cai", "start", "end", "mw", "price", "amount") == [
        (DAILY, day["a"], iso("2027-03-10 00:00"), iso("2027-03-10 01:00"), 4, "2.00", "8.00"),
        (DAILY, day["a"], iso("2027-03-10 02:00"), iso("2027-03-10 03:00"), 3, "0.00", "0.00"),
    ]
    assert set(cells(awards(world.a), "invoice", "billing")) == {(None, "not_invoiced")}
    world.at("2028-01-20 09:00")
    (invoice,) = world.invoices("a")
    assert set(cells(awards(world.a_finance), "invoice", "invoice_net")) == {
        (invoice["number"], "8.00")
    }
    world.pay(invoice)
    assert awards(world.a)[0]["billing"] == "paid"
    assert awards(world.a, "period=2027-04") == awards(world.a, "period=2027-03&border=SK") == []


def test_a_company_sees_its_own_awards_and_staff_see_all(world, day):
    assert awards(world.a, f"period=2027&participant={EIC['b']}") == []
    assert {row["cai"] for row in awards(world.finance)} == set(day.values())
    assert {row["cai"] for row in awards(world.office, f"period=2027&participant={EIC['b']}")} == {
        day["b"]
    }


def test_every_bid_is_listed_for_its_trader_and_the_office_alone(world, day):
    query = f"period=2027-03&bids=true&participant={EIC['a']}"
    assert cells(awards(world.a, query), "bid_mw", "mw", "amount", "outcome", "cai") == [
        (6, 4, "8.00", "reduced", day["a"]),
        (5, 0, "0.00", "rejected", None),
        (3, 3, "0.00", "accepted", day["a"]),
    ]
    assert awards(world.office, query) == awards(world.a, query)
    world.b.get(f"/awards?{query}", expect="not_found")
    for finance in (world.finance, world.a_finance):
        finance.get(f"/awards?{query}", expect="wrong_role")
    world.office.get("/awards?period=2027&bids=true", expect={"missing_value"})


def test_a_result_that_is_not_published_is_not_listed(world):
    code = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)
    world.a.bid(code, (5, "900"))
    world.wait(minutes=11)
    world.office.post(f"/auctions/{code}/clear")
    assert awards(world.a) == awards(world.a, "period=2027&bids=true") == []
    world.office.post(f"/auctions/{code}/publish")
    assert cells(awards(world.a), "mw", "amount", "billing") == [(5, "0", "nothing_to_pay")]


def test_a_years_awards_add_up_to_its_invoices_whatever_was_sold_on(world):
    sheets = {"a": [(30, "100001")], "b": [(30, "100002")], "c": [(30, "100003")], "e": [(30, "7")]}
    cai = world.at("2026-11-10 09:00").hold("HU-RS", "yearly", "2027", 90, sheets)["a"]
    for month in ("2026-12-15", "2027-01-15"):
        world.at(f"{month} 09:00").pay_all()
    world.sell("a", cai, "d", "2027-02-01", 10)
    assert awards(world.d, "period=2027") == []
    year = awards(world.a, "period=2027")
    assert cells(year, "start", "mw")[1:3] == [
        (iso("2027-02-01 00:00"), 30),
        (iso("2027-03-01 00:00"), 30),
    ]
    assert sum(Decimal(row["amount"]) for row in year) == 30 * 100001
    assert awards(world.a) == [year[2]]
    billed = Counter()
    for row in filter(lambda row: row["invoice"], year):
        billed[row["invoice"]] += Decimal(row["amount"])
    assert billed == {each["number"]: Decimal(each["net"]) for each in world.invoices("a")} != {}


def test_the_portfolio_has_every_direction_unless_one_is_named(world):
    world.at("2027-02-10 09:00")
    for way, mw in (("HU-RS", 5), ("AT-HU", 7)):
        world.hold(way, "monthly", "2027-03", 100, {"a": [(mw, "1")], "b": [(1, "2")]})
    joined = world.a.get("/portfolio?period=2027-03&joined=true")["items"]
    assert cells(joined, "from", "to", "held") == [("AT", "HU", 7), ("HU", "RS", 5)]
    assert len(world.office.get("/portfolio?period=2027-03-28")["items"]) == 2 * 23
    assert world.c.get("/portfolio?period=2027-03")["items"] == []
    world.a.get("/portfolio?period=2027-03&from=AT", expect={"missing_value"})


def test_rights_and_nominations_are_exported(world):
    cai = world.at("2027-02-10 09:00").hold("AT-HU", "monthly", "2027-03", 100, {"a": [(9, "1")]})[
        "a"
    ]
    world.curtail("AT-HU", "2027-03-10 01:00", "2027-03-10 02:00", 4)
    held = world.a.get("/reports/rights?border=AT")["items"]
    assert cells(held, "cai", "mw") == [(cai, 9), (cai, 4), (cai, 9)]
    assert cells(held, "start", "end")[1] == (iso("2027-03-10 01:00"), iso("2027-03-10 02:00"))
    world.partner("a", "AT", first_month="2027-03")
    world.nominate("a", cai, "2027-03-10", 3)
    hours = world.a.get("/reports/nominations?period=2027-03")["items"]
    assert cells(hours, "hour", "mw", "held", "counted")[:2] == [(1, 3, 9, 3), (2, 3, 4, 3)]
    assert set(cells(hours, "day", "partner", "status")) == {("2027-03-10", EIC["a"], "nominated")}
    for path in ("rights", "nominations"):
        assert world.b.get(f"/reports/{path}?period=2027&participant={EIC['a']}")["items"] == []


def test_an_instalment_that_rounds_to_nothing_still_has_its_month(world):
    sheets = {"a": [(1, "7")], "b": [(1, "7")], "c": [(1, "6")]}
    world.at("2026-11-10 09:00").hold("HU-RS", "yearly", "2027", 2, sheets)
    assert (
        cells(awards(world.finance), "mw", "amount", "billing") == [(1, "0", "nothing_to_pay")] * 2
    )
    assert [row["amount"] for row in awards(world.a, "period=2027")] == [*["0"] * 11, "7"]
    assert awards(world.a, "period=2027-03&bids=true")[0]["amount"] == "7"
