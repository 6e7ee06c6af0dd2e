"""The guides' worked examples. A change of the demo's story moves their figures."""

from app.formats.manual import manual_page
from tests.portal.test_morning import move_clock


def figures(client, code, position=1):
    return client.get(f"/api/v1/auctions/{code}/results").json["intervals"][position - 1]


def test_the_traders_and_the_offices_examples_have_the_demos_figures(demo):
    trader, office = demo.client("trader"), demo.client("office")
    bids = [{"hour": 9, "mw": 100, "price": "9.00"}, {"hour": 9, "mw": 50, "price": "1.00"}]
    trader.put("/api/v1/auctions/AT-HU-D-2027-02-12/sheet", json={"bids": bids})
    move_clock(office, "2027-02-15 12:05")
    office.post("/api/v1/auctions/HU-SK-M-2027-03/publish")
    hour, month = figures(trader, "AT-HU-D-2027-02-12", 9), figures(office, "HU-SK-M-2027-03")
    told = f"total {hour['requested_mw']} MW, and its price is {hour['price']}"
    assert told in manual_page("trader").html
    told = f"{month['allocated_mw']} MW are allocated at {int(month['price']):,} HUF/MW"
    assert told in manual_page("office").html


def test_the_invoice_in_finances_example_is_the_demos(demo):
    found = demo.client("finance").get("/api/v1/invoices?search=AT-2027-000016").json["items"]
    assert [(each["status"], each["open_amount"]) for each in found] == [("overdue", "75809.00")]
    assert "AT-2027-000016</code> for EUR 75,809.00" in manual_page("finance").html
