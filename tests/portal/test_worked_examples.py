"""The guides' worked examples, played on the demo. A change of its story moves their figures."""

from decimal import Decimal

from app.resources import shipped_folder
from tests.portal.test_morning import move_clock

API = "/api/v1"


def untold(page, *phrases):
    """Those that the manual's page does not have."""
    words = " ".join((shipped_folder("docs") / f"{page}.md").read_text("utf-8").split())
    return [each for each in phrases if each not in words]


def figures(client, code, position=1):
    return client.get(f"{API}/auctions/{code}/results").json["intervals"][position - 1]


def euros(amount):
    return f"EUR {Decimal(amount):,}"


def test_the_traders_example(demo):
    trader, code = demo.client("trader"), "AT-HU-D-2027-02-12"
    bids = [{"hour": 9, "mw": 30, "price": "12.00"}, {"hour": 9, "mw": 20, "price": "1.00"}]
    trader.put(f"{API}/auctions/{code}/sheet", json={"bids": bids})
    move_clock(demo.client("office"), "2027-02-11 10:05")
    hour, own = figures(trader, code, 9), trader.get(f"{API}/auctions/{code}/sheet").json
    assert [each["allocated_mw"] for each in own["bids"]] == [30, 0]
    assert not untold(
        "trader",
        f"is {hour['offered_mw']} MW",
        f"= {euros(own['most_it_costs'])}",
        f"total {hour['requested_mw']} MW, and its price is {hour['price']}",
        f"you owe {euros(own['amount'])}",
        f"`{own['cai']}`",
    )


def test_the_offices_example(demo):
    office, code = demo.client("office"), "SK-HU-M-2027-03"
    move_clock(office, "2027-02-15 12:05")
    office.post(f"{API}/auctions/{code}/publish")
    month = figures(office, code)
    assert [each["outcome"] for each in month["bids"]].count("capped") == 2
    assert not untold(
        "office",
        f"of {month['offered_mw']} MW",
        f"bid for {month['requested_mw']} MW, and {month['allocated_mw']} MW are allocated at",
        f"{int(month['price']):,} HUF/MW. The income is HUF {int(month['income']):,}",
    )


def test_finances_example(demo):
    finance = demo.client("finance")

    def listed(query):
        return finance.get(f"{API}/invoices?{query}").json["items"]

    def overdue():
        return euros(sum(Decimal(each["open_amount"]) for each in listed("status=overdue")))

    before, (invoice,) = overdue(), listed("search=AT-2027-000017")
    (stray,) = finance.get(f"{API}/payments?unassigned=true").json["items"]
    demo.submit(finance, f"/payments/{stray['id']}/assign", {"invoice": invoice["id"]})
    rest = listed("search=AT-2027-000017")[0]["open_amount"]
    paid = {"invoice": invoice["id"], "amount": rest, "paid_on": "2027-02-11"}
    finance.post(f"{API}/payments", json=paid)
    finance.post(f"{API}/billing/run")
    (interest,) = listed("kind=interest&search=AT-INT")
    assert not untold(
        "finance",
        f"shows {before} overdue on three invoices",
        f"`AT-2027-000017` for {euros(invoice['open_amount'])}",
        f"{euros(rest)} is still open",
        f"now shows {overdue()} overdue",
        f"interest notice for {euros(interest['gross'])}",
    )


def test_the_nominators_example(demo):
    nominator, cai = demo.client("nominator@alfa.example"), "AT-HU-Y-2027-001"
    held = nominator.get(f"{API}/rights/{cai}/hours?day=2027-02-13").json["mw"]
    form = {"partner": "99XDEMO-ALFA---F", "mw": ["100"] * 24}
    assert demo.submit(nominator, f"/rights/{cai}/nominations/2027-02-13", form).status_code == 303
    move_clock(demo.client("office"), "2027-02-15 12:05")
    (confirmed,) = nominator.get(f"{API}/confirmations?day=2027-02-13").json["items"]
    assert not untold(
        "nominations",
        f"`{cai}`. It holds {held[0]} MW",
        f"show {sum(confirmed['confirmed_mw']):,} MWh",
    )


def test_the_credit_in_the_manual(demo):
    own = demo.client("trader").get(f"{API}/participants/99XDEMO-ALFA---F/credit").json
    assert not untold("credit", f"leaves Alfa {euros(own['available'])}")


def test_what_the_apis_example_prints(demo):
    trader = demo.client("trader")
    daily = trader.get(f"{API}/auctions?status=open&timeframe=daily").json["items"]
    codes = [each["id"] for each in daily if each["currency"] == "EUR"]
    bids = [{"hour": hour, "mw": 10, "price": "7.50"} for hour in (8, 9)]
    sheets = [{"auction": code, "bids": bids} for code in codes]
    assert len(trader.put(f"{API}/sheets", json={"sheets": sheets}).json["items"]) == 9
    move_clock(demo.client("office"), "2027-02-11 10:05")
    awards = f"{API}/awards?period=2027-02-12&auction="
    won = [row for code in codes for row in trader.get(awards + code).json["items"]]
    first = "{auction} {start:.5} {mw} MW at {price} {price_unit}"
    shown = first.format(**won[0] | {"start": won[0]["start"][11:]})
    assert not untold("api", f"prints {len(won)} awards, the first being `{shown}`")
