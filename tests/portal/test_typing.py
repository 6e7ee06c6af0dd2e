"""Typing is not lost, and the grid makes room for it. In a browser."""

import pytest
from playwright.sync_api import expect

from tests.portal.test_journeys import follow, press, sees

pytestmark = pytest.mark.slow
MONTHLY, DAILY = "/auctions/HU-RS-M-2027-03/sheet", "/auctions/AT-HU-D-2027-02-12/sheet"
STANDING = "/standing-bids/HU/SK"


def paste(page, rows, cell="mw-0-0"):
    page.locator(f"[name={cell}]").evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        "".join("\t".join(map(str, row)) + "\r\n" for row in rows),
    )


def total(page):
    return expect(page.locator("#running-total"))


def prompts_of(page):
    asked = []
    page.on("dialog", lambda dialog: asked.append(dialog.type))
    return asked


def log_in(page, demo, email="trader@alfa.example"):
    # A demo account's button works only once the page's script has run.
    page.wait_for_url(lambda url: "/login" in url)
    press(page, email)
    page.fill("[name=password]", demo.password)
    press(page, "Log in")


def test_a_wide_paste_grows_the_grid_and_all_of_it_outlives_a_new_login(visit, demo):
    page = visit("trader")
    page.goto(DAILY)
    paste(page, [(1, 3, 2, 2, 3, 1)] * 24)
    total(page).to_contain_text("240.00 EUR Bids: 72, for up to 6 MW")
    page.context.clear_cookies()
    press(page, "Submit binding bids")
    log_in(page, demo)
    total(page).to_contain_text("240.00 EUR Bids: 72")
    press(page, "Submit binding bids")
    sees(page, "Bids: 72")
    page.go_back()
    expect(page.locator("#restored")).to_be_hidden()


def test_whoever_logs_in_next_sees_nothing_of_what_was_typed(visit, demo):
    page = visit("trader")
    page.goto(MONTHLY)
    paste(page, [(12, 987654)])
    total(page).to_contain_text("12 MW")
    page.context.clear_cookies()
    press(page, "Submit binding bids")
    log_in(page, demo, "trader@beta.example")
    sees(page, "nothing was sent")
    expect(page.locator("[name=price-0-0]")).not_to_have_value("987654")
    assert "987654" not in page.evaluate("JSON.stringify(sessionStorage)")


@pytest.mark.parametrize(("mw", "button"), [("30", "Preview"), ("31", "Submit binding bids")])
def test_after_a_preview_or_a_refusal_leaving_asks_and_back_returns(visit, mw, button):
    page = visit("trader")
    asked = prompts_of(page)
    page.goto(MONTHLY)
    paste(page, [(mw, 100), *((1, price) for price in range(1, 9))])
    press(page, button)
    page.click("[name=mw-0-0]")
    assert asked == []
    follow(page, "Auctions")
    assert asked == ["beforeunload"]
    page.go_back()
    sees(page, "This is what you had typed")
    follow(page, "Magyar")
    expect(page.locator("[name=mw-0-0]")).to_have_value(mw)
    expect(page.locator("[name=price-8-0]")).to_have_value("8")
    page.click("#restored button")
    expect(page.locator("[name=mw-0-0]")).to_have_value("")
    assert asked == ["beforeunload"]


def test_back_returns_to_what_was_sent_and_never_answered(visit):
    page = visit("trader")
    page.goto(MONTHLY)
    paste(page, [(12, 100)])
    # Its own icon keeps the browser from asking for one that does not exist.
    failure = {"body": '<link rel="icon" href="data:,">Bad gateway', "content_type": "text/html"}
    page.route("**/sheet", lambda route: route.fulfill(**failure), times=1)
    press(page, "Submit binding bids")
    expect(page.locator("body")).to_have_text("Bad gateway")
    page.go_back()
    total(page).to_contain_text("1 200 HUF")


def test_any_form_keeps_its_typing_when_a_login_in_another_tab_spoils_it(visit, demo):
    page = visit("trader")
    page.goto("/complaints/new?auction=HU-RS-Y-2027")
    page.fill("[name=text]", "A long complaint.")
    other = page.context.new_page()
    other.goto("/login")
    log_in(other, demo)
    other.wait_for_url(lambda url: "/login" not in url)
    # The browser logs a 400 as an error, which `visit` does not expect.
    page.route("**/complaints/new*", lambda r: r.fulfill(response=r.fetch(), status=409), times=1)
    page.locator("main form button").click()
    follow(page, "Go back to the form")
    expect(page.locator("[name=text]")).to_have_value("A long complaint.")


def test_standing_bids_are_pasted_and_changed_hour_for_hour(visit):
    page = visit("trader")
    page.goto(STANDING)
    paste(page, [(1, 1)] * 25)
    expect(page.locator("#paste-too-large")).to_be_in_viewport()
    paste(page, [(10, 2, "", "")])
    press(page, "Copy the first hour to all")
    total(page).to_contain_text("480.00 EUR Bids: 24, for up to 10 MW")
    press(page, "Set the binding bids")
    page.goto(STANDING)
    page.fill("[name=mw-0-0]", "12")
    press(page, "Copy the first hour to all")
    total(page).to_contain_text("576.00 EUR Bids: 24, for up to 12 MW")
    paste(page, [(hour, 1) for hour in range(1, 25)])
    expect(page.locator("#paste-of-hours")).to_be_in_viewport()
    total(page).to_contain_text("300.00 EUR Bids: 24, for up to 24 MW")
    page.fill("[name=price-23-0]", "")
    total(page).to_contain_text("? 23:00")
    expect(page.locator("[name=price-23-0]")).to_have_attribute("aria-invalid", "true")
