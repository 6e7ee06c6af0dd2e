"""Each role's menu, and the search box."""

import lxml.html
import pytest

from app.domain.access import ANONYMOUS, COMPANY_ROLES, STAFF_ROLES, Actor, Role
from app.web.menu import menu_of
from app.web.routes import ROUTES

ACTORS = [ANONYMOUS, *(Actor.user(1, role, role, None) for role in sorted(STAFF_ROLES))]
ACTORS += [Actor.user(1, f"company {role}", role, 1, True) for role in sorted(COMPANY_ROLES)]


def entries(actor, is_offered=lambda _: True):
    return [entry for group in menu_of(actor, is_offered).values() for entry in group]


@pytest.mark.parametrize("actor", ACTORS, ids=lambda actor: actor.name)
def test_a_menu_is_short_and_has_each_page_that_its_role_may_open_once(actor):
    def may(page):
        return actor.may(ROUTES[page].permission)

    # Some roles begin on another page than home.
    everything = {page for each in ACTORS for e in entries(each) for page in e.pages} - {"home"}
    own = [page for entry in entries(actor, may) for page in entry.pages if page != "home"]
    assert sorted(own) == sorted(filter(may, everything))
    assert len(entries(actor, may)) <= 18


def test_the_pages_of_one_entry_are_tabs(demo):
    page = lxml.html.fromstring(demo.client("trader").get("/portfolio").text)
    assert page.xpath("//nav[@class='tabs']/a/text()") == ["Rights", "Portfolio", "Rights document"]
    assert page.xpath("normalize-space(//nav[@id='menu']/a[@aria-current])") == "Rights"


def found(client, words):
    items = client.get("/api/v1/search", query_string={"q": words}).json["items"]
    return {each["name"]: each for each in items}


def test_the_search_finds_only_what_its_user_may_open(demo):
    visitor, trader, auditor = map(demo.client, ("nobody", "trader", "auditor"))
    assert list(found(visitor, "hu-rs y 2027")) == ["HU-RS-Y-2027"]
    assert list(found(trader, "hu-rs y 2027")) == ["HU-RS-Y-2027", "HU-RS-Y-2027-001"]
    assert "HU-RS-Y-2027-002" in found(auditor, "hu-rs y 2027")
    assert [each["id"] for each in found(auditor, "ЗРАЗОК").values()] == ["99XDEMO-DELTA--D"]
    assert found(trader, "ЗРАЗОК") == found(visitor, "alfa") == found(auditor, "%") == {}
    invoices = found(trader, "AT-2026-0000").values()
    assert {each["description"].partition(" ")[0] for each in invoices} == {"Alfa"}
    assert found(demo.client("office"), "AT-2026-0000") == {}


def test_what_is_named_in_full_opens_at_once(demo):
    trader = demo.client("trader")
    assert trader.get("/search?q=hu-rs-y-2027").location == "/auctions/HU-RS-Y-2027"
    assert trader.get("/search?q=alfa").location == "/participants/99XDEMO-ALFA---F"
    assert "Add a word" in trader.get("/search?q=2027").text
    assert "No auction, right, invoice or company" in trader.get("/search?q=<b>").text
    assert "HU-RS-Y-2027" in found(trader, "HU → RS y")
    assert "<h2>Glossary</h2>" in trader.get("/search?q=nominate").text


@pytest.mark.parametrize("words", ["Serbia yearly 2027", "szerb éves 2027", "hungary rs year 2027"])
def test_an_auction_is_found_by_its_countries_and_its_timeframe(demo, words):
    assert set(found(demo.client("nobody"), words)) == {"HU-RS-Y-2027", "RS-HU-Y-2027"}


def test_the_search_lists_open_auctions_before_those_that_open_later(demo):
    assert next(iter(found(demo.client("nobody"), "Austria").values()))["description"].endswith(
        "open"
    )


def test_a_day_may_be_typed_as_the_hungarian_portal_shows_it(demo):
    assert list(found(demo.client("nobody"), "at-hu 2027.02.12.")) == ["AT-HU-D-2027-02-12"]


@pytest.mark.parametrize(
    ("code", "words", "links"),
    [
        ("en", "how to bid", {"/sheets", "/help/trader#bidding"}),
        ("en", "invoice", {"/invoices"}),
        ("hu", "szamla", {"/invoices"}),
    ],
)
def test_everyday_words_find_pages_and_the_manual(demo, code, words, links):
    trader = demo.client("trader")
    trader.set_cookie("language", code)
    page = lxml.html.fromstring(trader.get("/search", query_string={"q": words}).text)
    assert links <= set(page.xpath("//main//a/@href"))


def test_every_page_of_a_traders_menu_shows_its_entrys_tabs(demo):
    trader, actor = demo.client("trader"), Actor.user(1, "trader", Role.TRADER, 1, True)
    menu = menu_of(actor, lambda page: actor.may(ROUTES[page].permission))
    for entry in (entry for group in menu.values() for entry in group if len(entry.pages) > 1):
        for endpoint in entry.pages:
            answer = trader.get(ROUTES[endpoint].path, follow_redirects=True)
            tabs = lxml.html.fromstring(answer.text).xpath("//nav[@class='tabs']/a")
            assert len(tabs) == len(entry.pages), endpoint
