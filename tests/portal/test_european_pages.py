"""What a trader reads about credit and annulment, on the demo."""

import re
from decimal import Decimal

from tests.portal.test_morning import move_clock
from tests.service.european import price_table
from tests.world import iso

CODE = "HU-RS-W-2027-W10"
PAGE, API = f"/auctions/{CODE}", f"/api/v1/auctions/{CODE}"
AWARDS = "/api/v1/awards?period=2027-02"
WEEK = {"from": "HU", "to": "RS", "timeframe": "weekly", "period": "2027-W10", "atc_mw": 10}


def words(page):
    return " ".join(re.sub("<.*?>", " ", page.text, flags=re.DOTALL).split())


def bid_beyond_the_credit(demo):
    """The trader can afford its dearer bid, and wins 5 MW at the rival's 1.00."""
    office, trader, rival = map(demo.client, ("office", "trader@zeta.example", "rival"))
    more = {"from": "HU", "to": "RS", "period": "2027-03", "ntc_mw": 900}
    office.post("/api/v1/capacities", json={"capacities": [more]})
    terms = {"closes_at": iso("2027-02-11 11:00"), "reason": "The rest is kept for the days."}
    announced = office.post("/api/v1/auctions", json=WEEK | terms)
    assert announced.json.get("id") == CODE, announced.json
    bidders = [(trader, 12_000, [(5, "9.00"), (5, "8.00")]), (rival, 10**6, [(10, "1.00")])]
    for client, credit, own in bidders:
        (eic,) = {row["participant"] for row in client.get(AWARDS).json["items"]}
        short = client.get(f"/api/v1/participants/{eic}/credit").json["available"]
        cash = {"kind": "cash", "currency": "EUR", "amount": str(credit - Decimal(short))}
        office.post(f"/api/v1/participants/{eic}/collateral", json=cash)
        client.put(f"{API}/sheet", json={"bids": [{"mw": mw, "price": p} for mw, p in own]})
    return office, trader


def test_the_auction_warns_of_credit_until_its_gate_and_then_counts_what_fell(demo):
    office, trader = bid_beyond_the_credit(demo)
    assert "With VAT, these bids need credit of 17 068.80 EUR" in words(trader.get(PAGE))
    move_clock(office, "2027-02-11 11:01")
    office.post(f"{API}/publish")
    shown = words(trader.get(PAGE))
    assert "Bids that fell for lack of credit: 1." in shown
    assert "need credit" not in shown


def test_the_awards_total_leaves_out_an_annulled_auction(demo):
    office, trader = bid_beyond_the_credit(demo)

    def total():
        shown = words(trader.get("/awards?period=2027-03"))
        return re.search(r"without VAT: (?:0.00 EUR \+ )?(.*?)\. ", shown)[1]

    before = total()
    move_clock(office, "2027-02-11 11:01")
    office.post(f"{API}/publish")
    assert total() != before
    office.post(f"{API}/annul", json={"reason": "The regulator has ordered it."})
    assert total() == before
    assert "ENTSO-E XML" not in trader.get(PAGE).text
    assert f"{CODE} annulled" in words(trader.get("/awards?period=2027-03"))


def test_a_known_price_is_replaced_only_when_the_office_says_so(demo):
    office = demo.client("office")

    def upload(price, **more):
        table = price_table("2027-02-12 00:00", HU=[price, "1.00"])
        return demo.submit(office, "/market-prices/upload", {"pasted": table, **more})

    def stored():
        return office.get("/api/v1/market-prices?period=2027-02-12").json["items"][0]["price"]

    assert [upload("84.10").status_code for _ in range(2)] == [303, 303]
    assert (upload("8.41").status_code, stored()) == (409, "84.10")
    assert (upload("8.41", corrects="true").status_code, stored()) == (303, "8.41")
    shown = words(office.get("/market-prices"))
    assert "Days corrected: 1." in shown
    assert "The first gap: 2027-02-12 02:00 CET" in shown
