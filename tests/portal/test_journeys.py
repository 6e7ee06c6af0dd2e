"""Each role's main journey, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.world import pdf_text

MONTHLY, DAILY = "HU-RS-M-2027-03", "AT-HU-D-2027-02-12"


def click_once_loaded(control):
    """No person clicks before a page's scripts have run, but a test on a busy machine may."""
    control.wait_for()
    control.page.wait_for_load_state()
    control.click()


def press(page, name):
    click_once_loaded(page.locator("main").get_by_role("button", name=name, exact=True).first)


def follow(page, name):
    click_once_loaded(page.get_by_role("link", name=name, exact=True).first)


def sees(page, text):
    expect(page.locator("main")).to_contain_text(text)


def test_a_trader_types_a_sheet_corrects_it_and_withdraws_it(visit):
    page = visit("trader")
    page.goto(f"/auctions/{MONTHLY}")
    follow(page, "Bid")
    page.fill("[name=mw-0-0]", "31")
    page.fill("[name=price-0-0]", "900 000")
    press(page, "Submit binding bids")
    expect(page.locator(".grid .fault")).to_contain_text("at most 30 MW")
    expect(page.locator("[name=price-0-0]")).to_have_value("900 000")
    page.fill("[name=mw-0-0]", "30")
    expect(page.locator("#running-total output")).to_have_text("27 000 000 HUF")
    press(page, "Preview")
    sees(page, "27 000 000 HUF")
    press(page, "Submit binding bids")
    sees(page, "Your sheet is received")
    press(page, "Withdraw it")
    sees(page, "Your sheet is withdrawn")


def test_the_grid_takes_a_paste_and_fills_down(visit):
    page = visit("trader")
    page.goto(f"/auctions/{DAILY}/sheet")
    page.locator("[name=mw-0-0]").evaluate("""cell => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", "5\\t1,50\\r\\n6\\t2,50\\r\\n");
        cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
    }""")
    page.focus("[name=mw-0-0]")
    for key in ("Enter", "Control+d", "ArrowRight", "Control+d"):
        page.keyboard.press(key)
    expect(page.locator("#running-total output")).to_have_text("352.50 EUR")
    press(page, "Submit binding bids")
    sees(page, "352.50 EUR")  # 5 x 1.50, and 23 hours of 6 x 2.50


def test_the_grid_works_without_its_running_total(visit):
    page = visit("trader")
    page.route("**/running-total", lambda route: route.fulfill(body="not JSON"))
    page.goto(f"/auctions/{MONTHLY}/sheet")
    expect(page.locator("#running-total")).to_be_visible()
    page.fill("[name=mw-0-0]", "10")
    page.fill("[name=price-0-0]", "750000")
    expect(page.locator("#running-total")).to_be_hidden()
    press(page, "Submit binding bids")
    sees(page, "Your sheet is received")


def test_a_file_is_shown_as_it_was_read_before_it_binds(visit):
    page = visit("trader")
    page.goto(f"/auctions/{MONTHLY}/sheet")
    content = "Mennyiség;Ár (Ft)\n10;750 000\n".encode("cp1250")
    page.set_input_files("#file", {"name": "bids.csv", "mimeType": "text/csv", "buffer": content})
    press(page, "Preview the file")
    sees(page, "Not submitted yet")
    press(page, "Submit binding bids")
    sees(page, "7 500 000 HUF")


def test_typed_bids_outlive_an_expired_login(visit, demo):
    page = visit("trader")
    page.goto(f"/auctions/{MONTHLY}/sheet")
    page.fill("[name=mw-0-0]", "12")
    page.fill("[name=pasted]", "mw price")
    # An answer that is still on its way would bring the cookie back.
    expect(page.locator("#running-total output")).to_have_text("?")
    page.context.clear_cookies()
    press(page, "Submit binding bids")
    press(page, "trader@alfa.example")
    page.fill("[name=password]", demo.password)
    press(page, "Log in")
    expect(page.locator("[name=mw-0-0]")).to_have_value("12")
    expect(page.locator("[name=pasted]")).to_have_value("mw price")
    sees(page, "nothing was sent")


def test_a_trader_sees_every_gate_and_nominates_a_day_at_once(visit):
    page = visit("trader")
    gates = [*["Daily 2027-02-12"] * 2, "Shadow 2027-02-12", *["Monthly 2027-03"] * 2]
    expect(page.locator(".gate h3")).to_have_text(gates)
    expect(page.locator(".tiles .sent strong")).to_have_text(["HU → SK", "SK → HU"])
    follow(page, "Nominate")
    page.get_by_role("checkbox", name="AT-HU-Y-2027").uncheck()
    press(page, "Nominate the ticked rights in full")
    expect(page.locator("tr", has_text="not nominated")).to_contain_text("AT-HU-Y-2027")
    expect(page.locator("tr", has_text="HU-RS-Y-2027-001").locator(".num")).to_have_text(["55"] * 3)


@pytest.mark.slow
def test_the_fallback_takes_a_second_press_that_names_it(visit):
    page = visit("office")
    follow(page, "Warning and fallback")
    page.select_option("[name=event]", "warning")
    press(page, "Preview")
    page.select_option("[name=event]", "fallback")
    press(page, "Warning: coupling may fail (2)")
    sees(page, "Nothing is announced yet")
    press(page, "Fallback: close the gates now (2)")
    sees(page, "It is announced")
    expect(page.locator(".status-open")).to_have_count(0)


@pytest.mark.slow
def test_the_office_announces_reviews_and_publishes(visit):
    page = visit("office")
    follow(page, "Announce an auction")
    for name, value in (("from", "HU"), ("to", "RS"), ("timeframe", "monthly")):
        page.select_option(f"[name={name}]", value)
    page.fill("[name=period]", "2027-07")
    page.fill("[name=closes_at]", "2027-02-11 11:00")
    press(page, "Announce it")
    sees(page, "HU-RS-M-2027-07")
    trader = visit("trader")
    trader.goto("/auctions/HU-RS-M-2027-07/sheet")
    trader.fill("[name=mw-0-0]", "10")
    trader.fill("[name=price-0-0]", "600000")
    press(trader, "Submit binding bids")
    sees(trader, "Your sheet is received")
    follow(page, "Move the clock")
    page.fill("[name=now]", "2027-02-11 11:01")
    press(page, "Move the clock")
    follow(page, "HU-RS-M-2027-07")
    sees(page, "Alfa Példa Erőmű-üzemeltető Zrt.")
    press(page, "Publish this result")
    sees(page, "every bidder is told")
    trader.reload()
    sees(trader, "HU-RS-M-2027-07-001")


@pytest.mark.slow
def test_finance_downloads_an_invoice(visit):
    page = visit("finance")
    page.goto("/invoices?participant=99XDEMO-DELTA--D")
    with page.expect_download() as download:
        follow(page, "PDF")
    assert "ТОВ «Дельта Зразок Енергія»" in pdf_text(download.value.path().read_bytes())


@pytest.mark.slow
def test_an_admin_adds_a_user_who_sets_a_password_and_verifies(visit):
    page = visit("admin")
    follow(page, "Add a user")
    page.fill("[name=email]", "second@operator.example")
    page.select_option("[name=role]", "auditor")
    press(page, "Add the user")
    new = visit("nobody")
    new.goto("/password/" + page.inner_text("#secret").rpartition("/")[2])
    new.fill("[name=password]", "a long password")
    press(new, "Set the password")
    new.fill("[name=email]", "second@operator.example")
    new.fill("[name=password]", "a long password")
    press(new, "Log in")
    follow(new, "Audit trail")
    follow(new, "Verify everything")
    expect(new.locator("main")).to_contain_text("The chain is whole", timeout=60_000)


@pytest.mark.slow
def test_the_api_docs_load_from_this_host_alone(visit):
    page = visit("nobody")
    page.goto("/api/v1/docs")
    expect(page.locator("#docs")).to_contain_text("Send a binding sheet")
    expect(page.locator("#docs")).not_to_contain_text("Announce an auction")
    page.get_by_role("link", name="The auction office").click()
    expect(page.locator("#docs")).to_contain_text("Announce an auction")
