"""What holds for pages in general."""

import re
from decimal import Decimal

import pytest
from axe_playwright_python.sync_playwright import Axe
from flask import render_template_string
from jinja2 import UndefinedError
from sqlalchemy import event

from app.domain.text import ENGLISH
from tests.portal.sweeps.browser import select

PAGES = {
    "nobody": """/ /login /apply /calendar /auctions /auctions/AT-HU-D-2027-02-10
        /results?from=AT&to=HU /prices /rulebooks/apg-daily /rulebooks /help/ /help/trader
        /help/glossary /search?q=hu-rs""",
    "trader": """/ /auctions/HU-RS-Y-2027 /auctions/AT-HU-D-2027-02-12/sheet /portfolio /transfers
        /rights/HU-RS-Y-2027-001/transfer /rights/HU-RS-Y-2027-001/nominations/2027-02-20
        /nominations /nominations/confirmed /balance-groups /balance-groups/join /messages
        /forecast /standing-bids /standing-bids/SK/HU /participants/99XDEMO-ALFA---F
        /sheets /awards /tour""",
    "office": """/ /announce /plan?year=2028 /publish /curtailments/1 /curtailments/new /arrears
        /participants/99XDEMO-ALFA---F /balance-groups /rights/HU-RS-Y-2027-001/paper-transfer""",
    "finance": """/ /invoices /invoices/1 /payments /payments/1 /reports/journal /issuers /nav
        /books /books/HU/months/2027-01 /books/HU/reports/vat?period=2026-12 /books/HU/chart""",
    "admin": "/users /audit /settings /account/second-factor",
}
WCAG_21_AA = {
    "runOnly": {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]},
    # Otherwise axe also describes every element that passes, which takes most of its time.
    "resultTypes": ["violations"],
}


@pytest.mark.slow
def test_pages_meet_wcag_and_fit_a_phone(visit):
    found = []
    for role, paths in PAGES.items():
        page = visit(role)
        for path in paths.split():
            page.set_viewport_size({"width": 1280, "height": 800})
            assert page.goto(path).status == 200
            violations = Axe().run(page, options=WCAG_21_AA).response["violations"]
            found += [(path, each["id"], each["nodes"][0]["html"]) for each in violations]
            page.set_viewport_size({"width": 360, "height": 700})
            if page.evaluate("document.documentElement.scrollWidth") > 360:
                found.append((path, "wider than a phone"))
    assert found == []


@pytest.mark.parametrize(
    ("role", "paths"),
    [
        (
            "office",
            "/results /rights /messages /participants /users /transfers /capacities",
        ),
        ("finance", "/invoices /payments /arrears /api/v1/invoices /api/v1/payments"),
        ("auditor", "/audit /api/v1/rights /api/v1/auctions?status=published"),
        # Expected ATCs load one position for each direction on the page, whatever its rows.
        ("office", "/auctions?border=UA&status=announced /auctions?status=published"),
        ("auditor", "/api/v1/auctions?border=UA&status=announced"),
        ("trader", "/auctions /api/v1/auctions"),
    ],
)
def test_a_pages_queries_do_not_grow_with_its_rows(demo, role, paths):
    client, queries = demo.client(role), []
    event.listen(
        demo.service.database.engine, "before_cursor_execute", lambda *_: queries.append(1)
    )

    def count(url):
        queries.clear()
        assert client.get(url).status_code == 200
        return len(queries)

    for path in paths.split():
        limited = f"{path}{'&' if '?' in path else '?'}limit="
        assert 0 < count(f"{limited}50") == count(f"{limited}2"), path


def test_every_sort_link_works(demo):
    client, paths = demo.client("auditor"), "auctions results invoices payments arrears rights"
    more = "capacities partners rates nominations reports/journal reports/open-items"
    for path in f"{paths} transfers curtailments messages participants audit {more}".split():
        keys = re.findall(r"\?sort=(\w+)", client.get(f"/{path}").text)
        assert {client.get(f"/{path}?sort=-{key}").status_code for key in keys} == {200}, path
    days = [each["due_on"] for each in client.get("/api/v1/invoices?sort=payable_by").json["items"]]
    assert days == sorted(days)


def test_a_companys_name_stays_text_on_every_page(demo):
    office = demo.client("office")
    office.patch("/api/v1/participants/99XDEMO-ALFA---F", json={"name": "Őr & <b>{x}%s"})
    for path in ("/participants", "/rights", "/users/new", "/transfers", "/auctions/HU-RS-Y-2027"):
        for wanted in ("en", "hu"):
            page = office.get(path, headers={"Accept-Language": wanted}).text
            assert "Őr &amp; &lt;b&gt;{x}%s" in page
            assert "<b>" not in page


def test_the_office_asks_what_if_and_publishes_several_results(demo):
    office, example = demo.client("office"), "/api/v1/auctions/HU-RS-Y-2027/what-if"
    rows = office.post(example, json={"invalid_bid": "voids_bid"}).json["items"]
    assert {r["item"]: (r["real"], r["what_if"]) for r in rows}["99XDEMO-GAMMA--9"] == (0, 15)
    assert "Gamma" in demo.submit(office, example[7:], {"invalid_bid": "voids_bid"}).text
    assert office.post("/api/v1/auctions/HU-RS-M-2027-03/what-if").status_code == 409
    office.put("/api/v1/borders/SK/schedule", json={})
    office.put("/api/v1/sandbox/clock", json={"now": "2027-02-15T14:01:00+01:00"})
    ticked = re.findall('name="result" value="(.+?)"', office.get("/publish").text)
    assert len(ticked) == 11
    demo.submit(office, "/publish/ticked", {"result": ticked[1:]})
    assert len(office.get("/api/v1/auctions?status=cleared").json["items"]) == 1


def test_the_running_total_is_the_servers_and_stores_nothing(demo):
    trader, auction = demo.client("trader"), "/auctions/HU-RS-M-2027-03"
    messages = trader.get("/api/v1/messages").json

    def total(*bids):
        cells = {f"{name}-{row}-0": v for row, bid in enumerate(bids) for name, v in bid.items()}
        answer = demo.submit(trader, f"{auction}/running-total", cells).json
        return answer["cost"].replace("\N{NO-BREAK SPACE}", " "), answer["over_cap"]

    assert total() == ("0 HUF", False)
    assert total({"mw": "10", "price": "7 500"}, {"mw": "5", "price": "2"}) == ("75 010 HUF", False)
    assert total({"mw": "10", "price": ""}) == ("?", False)
    assert total(*({"mw": "30", "price": str(price)} for price in (1, 2, 3))) == ("180 HUF", True)
    assert trader.get(f"/api/v1{auction}/sheet").status_code == 404
    assert trader.get("/api/v1/messages").json == messages


def test_a_page_that_names_something_undefined_fails(demo):
    with demo.app.test_request_context(), pytest.raises(UndefinedError):
        render_template_string("{{ auction.misspelt }}", auction=object())


@pytest.mark.parametrize(
    ("code", "buttons"),
    [
        ("HU-RS-M-2027-03", "atc gate paper cancel"),
        ("AT-HU-D-2027-02-12", "atc gate paper hold cancel"),
        ("SK-HU-S-2027-02-12", "atc gate paper hold warning fallback cancel"),
        ("HU-RS-Y-2027", "paper what-if annul"),
    ],
)
def test_the_office_is_offered_what_an_auctions_state_allows(demo, code, buttons):
    page = demo.client("office").get(f"/auctions/{code}").text
    heading = page[page.index("<h1>") : page.index('<dl class="facts">')]
    assert re.findall(f'"/auctions/{code}/([a-z-]+)"', heading) == buttons.split()


def test_curtailed_hours_show_where_capacity_is_offered(demo):
    office, auction = demo.client("office"), "/auctions/HU-RS-M-2027-03"
    hours = {"start": "2027-03-08T08:00:00+01:00", "end": "2027-03-08T11:00:00+01:00"}
    order = {"from": "HU", "to": "RS", "remaining_mw": 0, "reason": "A storm."} | hours
    assert office.post("/api/v1/curtailments", json=order).status_code == 201
    assert "2027-03-08 08:00" in demo.client("trader").get(f"{auction}/sheet").text
    assert 'period=2027-03">3 h curtailed' in office.get("/forecast").text
    hours = {"start": "2027-02-12T08:00:00+01:00", "end": "2027-02-12T11:00:00+01:00"}
    assert (
        office.post(
            "/api/v1/curtailments", json=order | hours | {"from": "AT", "to": "HU"}
        ).status_code
        == 201
    )
    derivation = office.get("/auctions/AT-HU-D-2027-02-12/atc").text.partition(
        "<td>2027-02-12 08:00 CET</td><td>"
    )[2]
    figures = map(int, re.findall(r'"num">(\d+)', derivation)[:6])
    ntc, allocated, on_offer, curtailed, netted, free = figures
    assert curtailed > 0
    assert ntc - allocated - on_offer - curtailed + netted == free == 0


def test_an_oversold_direction_leads_the_office_to_its_curtailment(demo):
    office = demo.client("office")
    lower = {"from": "HU", "to": "RS", "period": "2027-06", "ntc_mw": "1"}
    assert demo.submit(office, "/capacities/new", lower).status_code == 303
    (link,) = re.findall(r'href="(/curtailments/new\?.+?)"', office.get("/").text)
    form = office.get(link.replace("&amp;", "&")).text
    assert 'value="2027-06-01 00:00+02:00"' in form
    assert re.findall(r'value="(\w+)" selected', form) == ["HU", "RS"]


def test_a_refused_nomination_with_too_few_cells_shows_its_fault(demo):
    path = "/rights/HU-RS-Y-2027-001/nominations/2027-02-20"
    page = demo.submit(demo.client("trader"), path, {"partner": "99XDEMO-ALFA---F", "mw": "999"})
    assert (page.status_code, 'name="mw" value="999"' in page.text) == (422, True)


def test_the_calendar_counts_a_days_gates(demo):
    page = demo.client("nobody").get("/calendar?period=2027.02.&border=AT").text
    (fifteenth,) = (day for day in page.split("<li") if 'datetime="2027-02-15"' in day)
    assert re.findall(r"(\w+ [\d-]+)\s+<small>(.+?)<", fifteenth) == [
        ("daily 2027-02-16", "10:00 CET · ×2"),
        ("monthly 2027-03", "12:00 CET · ×2"),
    ]


def test_a_months_portfolio_joins_equal_hours_and_links_their_entries(demo):
    page = demo.client("trader").get("/portfolio?from=HU&to=RS&period=2027-01").text
    starts = re.findall(r'<tr>\s*<td class="text-nowrap">2027-01-(.{8})', page)
    # The nominations change at 07:00 and 20:00. A transfer begins on the 11th, a cut on the 13th.
    assert starts[:4] == ["01 00:00", "01 07:00", "01 20:00", "02 07:00"]
    assert [each for each in starts[1:] if each[3:] not in ("07:00", "20:00")] == [
        *("11 00:00", "13 17:00", "18 00:00")
    ]
    assert all(f'href="{link}"' in page for link in ("/curtailments/1", "/transfers/1/pdf"))


def test_a_portfolios_page_is_the_same_if_its_downloads_join_equal_hours(demo):
    path, client = "/portfolio?from=HU&to=RS&period=2027-01", demo.client("office")
    hourly, joined = (client.get(path + more).text for more in ("", "&joined=true"))
    assert ['value="true" checked' in page for page in (hourly, joined)] == [False, True]
    table = re.compile("<tbody.*</tbody>", re.DOTALL)
    assert table.search(joined)[0] == table.search(hourly)[0]
    assert len(client.get(f"{path}&joined=true&format=csv").text.splitlines()) == 1 + (
        1 + 2 * 31 + 3
    )


def test_a_portfolios_page_counts_the_entries_that_it_does_not_name(demo, monkeypatch):
    monkeypatch.setattr("app.web.holdings._ENTRIES_SHOWN", 1)
    path, client = "/portfolio?from=HU&to=RS&period=2027-01-13", demo.client("office")
    names = [hour["entries"].split(", ") for hour in client.get(f"/api/v1{path}").json["items"]]
    further = re.findall(r"and (\d+) more in the download", client.get(path).text)
    assert further == [str(len(each) - 1) for each in names]


def test_the_demo_has_every_kind_of_auction_and_document(demo):
    auditor = demo.client("auditor")
    published = auditor.get("/api/v1/auctions?status=published&limit=1000").json["items"]
    documents = auditor.get("/api/v1/invoices?limit=1000").json["items"]
    assert len({each["rulebook"] for each in published}) == 8
    assert {each["kind"] for each in documents} == {"invoice", "credit_note", "interest"}
    assert {each["status"] for each in documents} == {"paid", "open", "overdue"}


def test_metrics_show_overdue_timed_work(demo):
    client = demo.client("nobody")
    assert client.get("/healthz", headers={"X-Request-Id": "r-1"}).headers["X-Request-Id"] == "r-1"
    assert "tieline_overdue_auctions 0.0" in client.get("/metrics").text
    with demo.service.database.engine.begin() as connection:
        later = "clock_offset_microseconds + 3600000000"
        connection.exec_driver_sql(f"UPDATE installation SET clock_offset_microseconds = {later}")
    metrics = client.get("/metrics").text
    assert "tieline_overdue_auctions 9.0" in metrics
    assert 'tieline_request_seconds_count{method="GET",route="/healthz",status="200"} 1' in metrics


def test_the_public_home_draws_every_direction_with_prices_in_one_unit(demo):
    page = demo.client("nobody").get("/")
    assert len(select(page, "//figure[@class='diagram']//path[@class='arrow']")) == 11
    assert select(page, "//circle[@cx='240.0'][@cy='240.0']/following::text[1]/text()") == ["HU"]
    # 7,500,000 forints for the 8,760 hours of 2027, at 400 forints a euro.
    assert select(page, "//a[@title='HU-RS-Y-2027']/text()") == ["2.14"]
    assert "HUF" not in page.text


def test_a_reports_page_has_totals_and_its_file_has_none(demo):
    finance = demo.client("finance")
    rows = finance.get("/api/v1/reports/income?period=2027").json["items"]
    euros = sum(Decimal(row["net_income"]) for row in rows if row["currency"] == "EUR")
    totals = select(finance.get("/reports/income"), "//tr[td='total'][td='EUR']/td[last()]/text()")
    assert totals == [ENGLISH.number(euros)]
    assert "total" not in finance.get("/reports/income?format=csv").text


@pytest.mark.slow
def test_a_phone_shows_every_figure_of_a_wide_table_without_scrolling(visit):
    page = visit("finance", viewport={"width": 360, "height": 700})
    for path in (
        "/reports/income",
        "/reports/open-items",
        "/compensation?period=2027",
        "/payments",
    ):
        page.goto(path)
        assert page.locator("td").count() > 5
        assert (
            page.evaluate("[...document.querySelectorAll('.table')].map(t => t.scrollWidth)")[0]
            <= 360
        )
    page.goto("/reports/income")
    assert page.locator("td").last.get_attribute("data-label") == "Net income"
    assert Axe().run(page, options=WCAG_21_AA).response["violations"] == []
