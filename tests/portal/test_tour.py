"""The demo's tour, and what the demo shows."""

from decimal import Decimal

from tests.portal.sweeps.browser import logged_in, select
from tests.portal.test_morning import move_clock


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
            ("trader@alfa", invoice),
        ]
        # 30 MW at the lowest winning bid, which is 2,200.
        paid = finance.get(f"/api/v1{invoice}").json
        assert (paid["net"], paid["status"]) == ("66000.00", "paid")
        assert finance.get("/api/v1/invoices?status=open&search=Gamma").json["items"] == []
        assert "Take the tour" in onward(demo, client, pages[-1]).text


def test_an_old_pages_button_skips_no_step(demo):
    client = demo.client("trader")
    first = onward(demo, client)
    onward(demo, client, first)
    assert "Step 2 of 6" in onward(demo, client, first).text


def test_a_bid_that_loses_is_explained_and_the_tour_can_be_taken_again(demo):
    client = demo.client("trader")
    page = onward(demo, client)
    client.put("/api/v1/auctions/AT-HU-M-2027-05/sheet", data="mw,price\n10,5\n")
    for _ in range(2):
        page = onward(demo, client, page)
    assert (user_of(page), page.request.path) == ("trader@alfa", "/auctions/AT-HU-M-2027-05")
    assert "You have won nothing" in page.text
    assert onward(demo, client, page).request.path == "/auctions/AT-HU-M-2027-06/sheet"


def test_the_tour_waits_for_a_slow_reader(demo):
    client = demo.client("trader")
    page = onward(demo, client)
    move_clock(demo.client("office"), "2027-02-11 11:30")
    for _ in range(3):
        page = onward(demo, client, page)
    assert "Step 4 of 6" in page.text


def test_going_back_to_a_former_roles_page_offers_the_way_on(demo):
    client = demo.client("trader")
    first = onward(demo, client)
    onward(demo, client, first)
    refused = client.get(first.request.path)
    assert (refused.status_code, "The tour waits at step 2" in refused.text) == (403, True)
    assert "Step 2 of 6" in onward(demo, client, refused).text


def test_the_tour_goes_on_after_a_new_login(demo):
    client = demo.client("trader")
    onward(demo, client, onward(demo, client))
    demo.submit(client, "/logout", {})
    demo.submit(client, "/login", {"email": "trader@beta.example", "password": demo.password})
    page = onward(demo, client, client.get("/"))
    assert (user_of(page), "Step 2 of 6" in page.text) == ("office@operator", True)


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
    prices = {
        way: [Decimal(e["eur_per_mwh"]) for e in bands if e["to"] == way] for way in ("RS", "HU")
    }
    assert (
        0 < min(prices["HU"]) <= max(prices["HU"]) < 1 < min(prices["RS"]) <= max(prices["RS"]) < 5
    )


def test_the_demos_traders_use_most_of_what_they_buy_in_a_dear_direction(demo):
    rows = demo.client("office").get(
        "/api/v1/reports/regulator/capacity?first_day=2027-01-01&last_day=2027-02-11"
    )
    dear = [each for each in rows.json["items"] if (each["from"], each["to"]) == ("AT", "HU")]
    assert {each["timeframe"] for each in dear} == {"yearly", "monthly", "daily"}
    assert all(each["used_mwh"] > 0.7 * each["sold_mwh"] for each in dear)


def test_a_tour_whose_auction_is_cancelled_ends_with_the_reason(demo):
    client = demo.client("office")
    page = onward(demo, client, onward(demo, client))
    client.post("/api/v1/auctions/AT-HU-M-2027-05/cancel", json={"reason": "To see what happens."})
    page = onward(demo, client, page)
    assert (page.request.path, "cannot go on" in page.text) == ("/tour", True)


def test_a_tile_says_where_a_company_has_no_credit(demo):
    tiles = "//ul[@class='tiles']//a[contains(., 'no credit')]/strong/text()"
    without, covered = (select(demo.client(role).get("/"), tiles) for role in ("rival", "trader"))
    assert {" ".join(each.split()) for each in without} == {"HU → RO", "RO → HU"}
    assert covered == []
