"""The demo's tour, and what the demo shows."""

from decimal import Decimal

from tests.portal.sweeps.browser import logged_in, select


def onward(demo, client, page=None):
    """Presses the tour's button on a page, or begins a tour."""
    stops = select(page, "//aside[@class='tour']//input[@name='stop']/@value") if page else []
    form = demo.guard(client) | {"stop": stops}
    return client.post("/tour/next", data=form, follow_redirects=True)


def user_of(page):
    return select(page, "//header/a[@href='/account']/text()")[0].partition(".")[0]


def test_the_tour_leads_from_a_bid_to_a_paid_invoice_and_can_be_taken_again(demo):
    client, finance = demo.client("auditor"), demo.client("finance")
    for code in ("AT-HU-M-2027-05", "AT-HU-M-2027-06"):
        pages = [onward(demo, client)]
        for _ in range(5):
            pages.append(onward(demo, client, pages[-1]))
        invoice = pages[3].request.path
        assert [(user_of(each), each.request.path) for each in pages] == [
            ("trader@alfa", f"/auctions/{code}/sheet"),
            ("office@operator", f"/auctions/{code}"),
            ("trader@alfa", f"/auctions/{code}"),
            ("trader@alfa", invoice),
            ("finance@operator", invoice),
            ("trader@alfa", "/"),
        ]
        # 30 MW at the lowest winning bid, which is 1,400.
        paid = finance.get(f"/api/v1{invoice}").json
        assert (paid["net"], paid["status"]) == ("42000.00", "paid")
        assert "Take the tour" in onward(demo, client, pages[-1]).text


def test_an_old_pages_button_skips_no_step(demo):
    client = demo.client("trader")
    first = onward(demo, client)
    onward(demo, client, first)
    assert "Step 2 of 6" in onward(demo, client, first).text


def test_a_bid_that_loses_ends_the_tour_with_a_reason(demo):
    client = demo.client("trader")
    page = onward(demo, client)
    client.put("/api/v1/auctions/AT-HU-M-2027-05/sheet", data="mw,price\n10,5\n")
    for _ in range(3):
        page = onward(demo, client, page)
    assert (page.request.path, "won nothing" in page.text) == ("/tour", True)


def test_an_account_with_its_own_password_cannot_change_roles(demo):
    client = demo.client("rival")
    change = {"current_password": demo.password, "password": "a password of my own"}
    demo.submit(client, "/account/password", change)
    demo.submit(client, "/login", {"email": "trader@beta.example", "password": change["password"]})
    assert client.get("/account").status_code == 200
    assert onward(demo, client).status_code == 404


def test_only_a_demo_has_a_tour(world):
    client = logged_in(world, "office")
    assert "tour" not in client.get("/").text
    assert client.get("/tour").status_code == 404


def test_the_recommended_trader_is_in_good_standing_under_both_sets_of_rules(demo):
    trader = demo.client("trader")
    assert trader.get("/api/v1/invoices?status=overdue").json["items"] == []
    assert "cannot nominate" not in trader.get("/").text
    assert trader.get("/api/v1/monthly-statements").json["items"]
    bands = trader.get("/api/v1/prices?border=RS&timeframe=monthly").json["items"]
    assert all(Decimal("0.5") < Decimal(each["eur_per_mwh"]) < 5 for each in bands)
    assert len(bands) > 1


def test_a_tour_whose_auction_is_cancelled_ends_with_the_reason(demo):
    client = demo.client("office")
    page = onward(demo, client, onward(demo, client))
    client.post("/api/v1/auctions/AT-HU-M-2027-05/cancel", json={"reason": "To see what happens."})
    page = onward(demo, client, page)
    assert (page.request.path, "cannot go on" in page.text) == ("/tour", True)
