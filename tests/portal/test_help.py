"""The manual in the portal, each page's link to it, and the glossary."""

import lxml.html
import pytest

from app import translations
from app.domain.text import ENGLISH
from app.formats.manual import INDEX, manual_page, page_names
from app.translations import glossary
from app.web.routes import ROUTES

DAILY = "/auctions/AT-HU-D-2027-02-12"


def page(client, path, **options):
    return lxml.html.fromstring(client.get(path, **options).text)


def exists(place):
    topic, _, anchor = place.partition("#")
    return topic in page_names() and (not anchor or anchor in manual_page(topic).headings)


def links_of(name):
    found = lxml.html.fromstring(manual_page(name).html).xpath("//a/@href")
    return {name + link if link.startswith("#") else link for link in found if "://" not in link}


def test_every_link_in_the_manual_leads_to_a_page_and_a_heading():
    links = {(name, link) for name in page_names() for link in links_of(name)}
    assert len(links) > 200
    assert sorted(each for each in links if not exists(each[1])) == []
    assert not exists("trader#no-such-heading")


def test_the_index_names_every_page():
    assert {link.partition("#")[0] for link in links_of(INDEX)} == page_names() - {INDEX}


def test_every_page_of_the_portal_has_its_place_in_the_manual():
    places = {place for route in ROUTES.values() for place in (route.help, route.staff_help)}
    assert sorted(place for place in places if not exists(place)) == []


@pytest.mark.parametrize(
    ("role", "path", "place"),
    [
        ("trader", DAILY, "trader#bidding"),
        ("office", DAILY, "office#running-an-auction"),
        ("finance", "/", "finance"),
        ("finance", "/rates", "issuers#rates"),
    ],
)
def test_help_is_for_the_page_and_its_reader(demo, role, path, place):
    assert page(demo.client(role), path).xpath("//a[@class='help']/@href") == [f"/help/{place}"]


def test_the_manual_is_served_and_nothing_beside_it(demo):
    visitor = demo.client("nobody")
    guide = page(visitor, "/help/trader")
    assert guide.xpath("//h1/text()") == ["Guide for traders"]
    assert guide.xpath("//h2[@id='drafts']/text()") == ["Drafts"]
    assert visitor.get("/help/trader.md").status_code == 404
    assert visitor.get("/help/..%2FREADME").status_code == 404


def test_a_page_explains_the_terms_that_it_uses_in_the_readers_language(demo):
    visitor = demo.client("nobody")
    english = page(visitor, DAILY)
    used = english.xpath("//details[@class='terms-used']//dt/text()")
    assert {"ATC", "Gate"} <= set(used)
    assert "TRM" not in used
    assert english.xpath("//abbr[.='ATC']/@title")[0].startswith("Available transfer capacity")
    hungarian = page(visitor, DAILY, headers={"Accept-Language": "hu"})
    assert "Kapuzárás" in hungarian.xpath("//details[@class='terms-used']//dt/text()")


@pytest.mark.parametrize(
    ("words", "language", "found"),
    [
        ("Nominations due at two gates", ENGLISH, ["Gate", "Nominate, nomination"]),
        ("Watch the aggregate in Cairo", ENGLISH, []),
        ("A menetrend-bejelentések", translations.language("hu"), ["Nominate, nomination"]),
    ],
)
def test_a_term_is_found_with_any_ending_and_never_inside_a_word(words, language, found):
    assert [str(term.name) for term in glossary.terms_in(words, language)] == found
