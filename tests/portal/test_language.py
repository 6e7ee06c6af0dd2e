"""The portal speaks the visitor's language, and never touches what a person wrote."""

import csv
import io
import re
import sys
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest
from flask import render_template_string
from markupsafe import escape
from openpyxl import load_workbook

from app import translations
from app.demo.driver import fixture
from app.domain.moving_in import ImportKind
from app.domain.text import Text
from app.formats.day_ahead import read_prices
from app.formats.moving_in import read_former_table
from tests.portal.conftest import USERS
from tests.portal.sweeps.browser import select

ALFA = "99XDEMO-ALFA---F"
MONTHLY = "/auctions/HU-RS-M-2027-03"
# An old fault, an entry of the catalogue, a template of it, and braces that no template could have.
TYPED = ["The price is correct.", "Price", "There is no auction {code}.", "{0} } {x.y} {"]


def hungarian(demo, role):
    client = demo.client(role)
    client.environ_base["HTTP_ACCEPT_LANGUAGE"] = "hu"
    return client


def test_the_browser_chooses_the_language_until_the_visitor_does(demo):
    client, path = demo.client("nobody"), "/auctions/AT-HU-Y-2027"
    page = client.get(path, headers={"Accept-Language": "hu-HU,hu;q=0.9,en;q=0.5"}).text
    assert all(part in page for part in ('lang="hu"', "2026.11.20. 12:00 CET"))
    assert "Ranked within" not in page
    client.get("/language/en")
    assert "Ranked within" in client.get(path, headers={"Accept-Language": "hu"}).text


def test_the_typed_samples_would_be_translated_if_they_were_looked_up():
    assert {"Price", "There is no auction {code}."} <= translations.language("hu").templates.keys()


@pytest.mark.parametrize("words", TYPED)
def test_what_people_typed_is_shown_as_it_was_typed(demo, words):
    office, trader, finance = (hungarian(demo, role) for role in ("office", "trader", "finance"))

    def send(client, method, path, **body):
        response = client.open(f"/api/v1{path}", method=method, json=body)
        assert response.status_code < 300, response.text
        return response.json

    def shows(client, path, before, after="<"):
        assert f"{before}{escape(words)}{after}" in client.get(path).text, path

    def newest_message():
        return f"/messages/{trader.get('/api/v1/messages').json['items'][0]['id']}"

    complaint = send(trader, "POST", "/complaints", auction="HU-RS-Y-2027", text=words)["id"]
    shows(office, newest_message(), '"prose">')
    send(office, "POST", f"/complaints/{complaint}/answer", text=words)
    shows(trader, "/complaints", '<p class="prose">')
    shows(trader, "/complaints", '<blockquote class="prose">')
    shows(trader, newest_message(), '"prose">', "")
    send(office, "POST", f"{MONTHLY}/cancel", reason=words)
    shows(trader, MONTHLY, "minden ajánlata érvénytelen. Indok: ")
    send(trader, "POST", "/transfers/2/decline", reason=words)
    shows(trader, "/transfers", "<small>")
    demo.submit(office, "/days-off/new", {"day": "2027-12-23", "country": "HU", "name": words})
    send(office, "PATCH", "/borders/RS", name=words)
    shows(trader, "/days-off", "<td>HU</td><td>")
    shows(trader, "/rulebooks", "<div>", " <")
    shows(trader, "/auctions", ">RS ")
    stray = f"/payments/{finance.get('/api/v1/payments?unassigned=true').json['items'][0]['id']}"
    demo.submit(finance, f"{stray}/set-aside", {"reason": words})
    shows(finance, stray, '"text-break"> ')
    send(office, "PATCH", f"/participants/{ALFA}", name=words)
    shows(finance, "/reports/journal?period=2027", '">')
    shows(office, "/users/new", ">", f" ({ALFA})")


def test_our_own_names_of_borders_and_holidays_are_translated_and_the_offices_are_not(demo):
    office = hungarian(demo, "office")
    demo.submit(office, "/days-off/new", {"day": "2027-12-23", "country": "HU", "name": "Easter"})
    office.patch("/api/v1/borders/RS", json={"name": "Austria"})
    days = dict(re.findall(r"<td>(\S+)</td><td>HU</td><td>(.+?)<", office.get("/days-off").text))
    assert (days["2027.03.28."], days["2027.12.23."]) == ("Húsvét", "Easter")
    assert "Pihenőnap (2025." in office.get("/days-off?year=2025").text
    assert all(name in office.get("/auctions").text for name in ("AT Ausztria", "RS Austria"))


def test_a_message_that_the_first_release_stored_is_shown_as_it_is(demo):
    trader = hungarian(demo, "trader")
    trader.put(f"/api/v1{MONTHLY}/sheet", data="mw,price\n5,100\n")
    message = trader.get("/api/v1/messages").json["items"][0]
    path = f"/messages/{message['id']}"
    assert "ajánlati lap beérkezett" in trader.get(path).text
    with demo.service.database.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE messages SET subject_text = NULL, body_text = NULL")
    page = unescape(trader.get(path).text)
    assert f"<h1>{message['subject']}<" in page
    assert message["body"] in page


def test_a_refusal_is_translated_around_the_value_that_it_quotes(demo):
    form = {"mw-0-0": "open", "price-0-0": "1", "mw-1-0": "31", "price-1-0": "2", "step": "send"}
    page = demo.submit(hungarian(demo, "trader"), f"{MONTHLY}/sheet", form).text
    assert "“open” nem szám." in page
    assert "31 MW túl sok." in page


def test_mail_follows_the_first_login_and_then_the_users_choice(demo):
    def language_of_mail(client):
        page = client.get("/account").text
        return re.search(r"(?:your mail|Leveleinek nyelve)</dt><dd>(\w+)", page)[1]

    first = hungarian(demo, "nobody")
    demo.submit(first, "/login", {"email": USERS["trader"], "password": demo.password})
    assert language_of_mail(first) == "Magyar"
    second = demo.client("trader")
    assert language_of_mail(second) == "Magyar"
    second.get("/language/en", headers={"Sec-Fetch-Site": "cross-site"})
    assert language_of_mail(second) == "Magyar"
    second.get("/language/en")
    assert language_of_mail(first) == "English"


@pytest.fixture
def untranslated(monkeypatch):
    """Collects the lookups that miss, and each `Text` that a page turns into English."""
    found, real = set(), translations.language("hu")

    class Watched(dict):
        def get(self, template, default=None):
            if template not in self and re.search("[A-Za-z]{2}", re.sub(r"{\w+}", "", template)):
                found.add(template)
            return super().get(template, default)

    def in_english(text):
        caller = Path(sys._getframe(1).f_code.co_filename)
        if {"jinja2", "markupsafe", "templates", "<template>"} & set(caller.parts):
            found.add(text.template)
        return text.render()

    watched = replace(real, templates=Watched(real.templates))
    monkeypatch.setattr(translations, "language", lambda _: watched)
    monkeypatch.setattr(Text, "__str__", in_english)
    return found


def test_no_page_of_the_demo_has_a_text_without_its_hungarian(demo, untranslated):
    """Follows up to two links of each kind. Roles share the count, so each adds what is new."""
    adapter, seen = demo.app.url_map.bind("localhost"), {}
    for role in ("trader", "office", "finance", "admin", "nobody"):
        client = hungarian(demo, role)
        waiting = ["/", "/auctions?status=published", "/auctions/HU-RS-Y-2027", "/missing"]
        while waiting:
            page = client.get(waiting.pop(), follow_redirects=True)
            assert page.status_code < 500
            html = page.text if page.mimetype == "text/html" else ""
            for link in map(unescape, re.findall(r'href="(/(?!api|language|static)[^"#]*)', html)):
                kind = seen.setdefault(adapter.match(link.partition("?")[0])[0], set())
                if link not in kind and len(kind) < 2 and "verification" not in link:
                    kind.add(link)
                    waiting.append(link)
    assert len(seen) > 90
    assert not untranslated, sorted(untranslated)


def test_the_sweep_notices_a_missing_text_and_one_that_turns_english(demo, untranslated):
    texts = {"known": Text("Gate"), "new": Text("Never said."), "joined": Text("Price")}
    with demo.app.test_request_context():
        page = render_template_string("{{ known }} {{ new }} {{ joined ~ '!' }}", **texts)
    assert page == "Kapuzárás Never said. Price!"
    assert untranslated == {"Never said.", "Price"}


@pytest.mark.parametrize(
    ("role", "paths"),
    [
        (
            "trader",
            "/portfolio /awards /reports/rights /reports/nominations /remunerations /prices",
        ),
        ("trader", "/rights-document /compensation?period=2027 /awards?bids=true"),
        ("finance", "/invoices /invoices?format=lines-csv /payments /reports/open-items"),
        ("finance", "/reports/income /reports/account /books/HU/reports/vat"),
        ("finance", "/reports/journal /books/HU/reports/journal /market-prices"),
        ("anyone", "/auctions/HU-RS-Y-2027/result /auctions/HU-RS-Y-2027/bid-curve"),
        ("office", "/reports/regulator/capacity /reports/regulator/holders"),
    ],
)
def test_a_download_is_in_the_portals_language(demo, untranslated, role, paths):
    client = hungarian(demo, role)
    for path in paths.split():
        answer = client.get(path + ("&" if "?" in path else "?") + "format=csv")
        assert answer.mimetype == "text/csv", path
        assert "_" not in answer.text.partition("\n")[0], path
        assert not re.search(
            r"\b(matched|[Mm]onthly|paid|accepted|item|the|no|price)\b", answer.text
        ), path
    assert not untranslated, sorted(untranslated)


@pytest.mark.parametrize("path", ["/books/HU/reports/journal", "/reports/journal"])
def test_a_hungarian_journal_offers_the_erp_its_usual_file(demo, path):
    finance = hungarian(demo, "finance")
    (link,) = select(finance.get(path), "//a[contains(@href, 'for_programs')]/@href")
    assert finance.get(path + link).data == demo.client("finance").get(f"{path}?format=csv").data


def test_hungarian_day_ahead_prices_can_be_uploaded_again(demo):
    office = hungarian(demo, "office")
    own, usual = (e.get("/market-prices?format=csv").data for e in (office, demo.client("office")))
    assert own != usual
    assert read_prices(own, None) == read_prices(usual, None)


@pytest.mark.parametrize("kind", ImportKind)
def test_a_hungarian_import_template_is_read_like_the_english_one(demo, kind):
    def headings(client):
        data = client.get(f"/imports/{kind}/template").data
        return next(load_workbook(io.BytesIO(data)).active.values)

    names, labels = headings(demo.client("admin")), headings(hungarian(demo, "admin"))
    assert not set(names) & set(labels)
    sample = fixture(f"moving_in/{kind}.csv")
    rows = list(csv.DictReader(sample.decode().splitlines()))
    in_words = {"trader": "kereskedő", "guarantee": "Bankgarancia"}
    table = io.StringIO()
    cells = ([in_words.get(row.get(name), row.get(name)) for name in names] for row in rows)
    csv.writer(table).writerows([labels, *cells])
    assert read_former_table(kind, table.getvalue().encode()) == read_former_table(kind, sample)


@pytest.mark.parametrize("code", ["AT-HU-D-2027-02-12", "AT-HU-M-2027-03", "HU-RS-M-2027-03"])
def test_a_hungarian_template_can_be_filled_in_and_sent(demo, code):
    trader = hungarian(demo, "trader")
    title, headings, *rows = trader.get(f"/auctions/{code}/template?format=csv").text.splitlines()
    assert ("ajánlati lap" in title.lower(), "Ár" in headings) == (True, True)
    filled = "\n".join([title, headings, rows[0].rstrip(",") + ",5,2" if rows else "5,2"])
    sent = trader.put(f"/api/v1/auctions/{code}/sheet", data=filled.encode())
    assert sent.json["bid_count"] == 1
    other = trader.put("/api/v1/auctions/HU-AT-M-2027-03/sheet", data=filled.encode())
    assert other.status_code == 422


def test_a_term_that_a_page_states_outright_is_in_each_visitors_language(demo):
    assert "company admin" in demo.client("trader").get("/account").text
    assert "társasági adminisztrátor" in hungarian(demo, "trader").get("/account").text


def test_a_fault_in_an_import_names_the_hungarian_templates_column(demo):
    table = (
        fixture("moving_in/open_invoices.csv")
        .decode()
        .replace("2027-", "soon-")
        .replace("EUR", "Ft")
    )
    form = {"step": "upload", "pasted": table}
    page = demo.submit(hungarian(demo, "finance"), "/imports/open_invoices", form)
    faults = " ".join(select(page, "//div[@role='alert']//li/text()"))
    assert ("Fizetési határidő oszlop" in faults, "Pénznem" in faults) == (True, False)
    assert "due_on" not in " ".join(select(page, "//main//*[self::li or self::td]//text()"))
