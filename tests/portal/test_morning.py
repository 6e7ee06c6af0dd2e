"""A desk's Friday morning in a browser, with its clicks counted."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.world import iso

pytestmark = pytest.mark.slow


class Desk:
    def __init__(self, page):
        self.page, self.clicks = page, 0

    def click(self, role, name):
        self.clicks += 1
        self.page.locator("main").get_by_role(role, name=name).first.click()

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text)


def move_clock(office, written):
    assert office.put("/api/v1/sandbox/clock", json={"now": iso(written)}).status_code == 200


def open_daily(client):
    return client.get("/api/v1/auctions?status=open&timeframe=daily").json["items"]


@pytest.fixture
def friday(demo):
    """The trader has bid in all nine directions on Thursday.

    Friday sells three days of the seven under Hungary's rules, and one day of Romania's two.
    """
    office, trader = demo.client("office"), demo.client("trader")
    bids = [{"hour": hour, "mw": 1, "price": "40"} for hour in range(1, 25)]
    sheets = [{"auction": each["id"], "bids": bids} for each in open_daily(trader)]
    assert trader.put("/api/v1/sheets?replace=true", json={"sheets": sheets}).status_code == 200
    move_clock(office, "2027-02-12 09:15")
    codes = [each["id"] for each in open_daily(trader)]
    assert len(codes) == 3 * 7 + 2
    return codes, office, trader


def test_the_last_sheets_take_three_clicks_and_the_results_none(friday, visit):
    (codes, office, trader), desk = friday, Desk(visit("trader"))
    desk.click("link", "Bid in several auctions")
    desk.click("button", "Preview your last sheets")
    desk.sees("Not submitted yet. Sheets: 23.")
    assert trader.get(f"/api/v1/auctions/{codes[0]}/sheet").status_code == 404
    desk.click("button", "Submit binding bids")
    desk.sees("Sheets received: 23.")
    assert desk.clicks <= 5
    move_clock(office, "2027-02-12 12:00")
    desk.page.goto("/")
    desk.sees("Your results of 2027-02-12")
    for code in codes:
        desk.sees(code)


def test_a_workbook_takes_four_clicks(friday, visit):
    (codes, _, trader), desk = friday, Desk(visit("trader"))
    book, data = (
        openpyxl.load_workbook(io.BytesIO(trader.get("/api/v1/sheets/template").data)),
        io.BytesIO(),
    )
    for code in codes:
        book[code]["C10"], book[code]["D10"] = 1, 12
    book.save(data)
    desk.click("link", "Bid in several auctions")
    with desk.page.expect_file_chooser() as chooser:
        desk.click("button", "File")
    chooser.value.set_files({"name": "friday.xlsx", "mimeType": "", "buffer": data.getvalue()})
    desk.click("button", "Preview the file")
    desk.click("button", "Submit binding bids")
    desk.sees("Sheets received: 23.")
    assert desk.clicks <= 5


def test_the_awards_take_one_click_and_nominating_everything_two(friday, visit):
    (codes, office, trader), desk = friday, Desk(visit("trader"))
    sheets = [{"auction": code, "repeat": True} for code in codes]
    assert trader.put("/api/v1/sheets", json={"sheets": sheets}).status_code == 200
    move_clock(office, "2027-02-12 12:00")
    desk.page.goto("/")
    desk.click("link", "Your results of 2027-02-12")
    desk.sees("Awards")
    assert desk.clicks == 1
    desk.page.goto("/")
    desk.clicks = 0
    desk.page.on("dialog", lambda _: setattr(desk, "clicks", desk.clicks + 1))
    desk.click("button", "Nominate all that is due in full")
    desk.sees("Nominations received:")
    assert desk.clicks == 2
    for day in (13, 14, 15):
        listed = trader.get(f"/api/v1/nominations?day=2027-02-{day}").json["items"]
        won = [each for each in listed if "-D-" in each["cai"]]
        assert won
        assert all(each["nominated_mw"] == each["held_mw"] for each in won)
