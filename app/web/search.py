"""The search box."""

from collections import Counter
from collections.abc import Sequence

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from app.domain.text import Text
from app.formats import manual
from app.formats.requests.search import SearchBox
from app.formats.tables.columns import folded
from app.translations import glossary
from app.usecases import operations
from app.usecases.frame import Call
from app.usecases.operations import MOST_OF_A_KIND, Find, FindKind
from app.web import language
from app.web.help import manual_url
from app.web.menu import menu_of
from app.web.pages import Pages

pages = Pages("README#finding-your-way")
_GUIDES, _MOST_SECTIONS = ("trader", "nominations", "office", "finance"), 10
_FILLERS = {"and", "are", "can", "for", "how", "the", "what", "who", "why", "egy", "hogyan"}
_PAGES = {
    FindKind.AUCTION: ("auction", "code"),
    FindKind.RIGHT: ("right", "cai"),
    FindKind.INVOICE: ("invoice", "invoice_id"),
    FindKind.COMPANY: ("participant", "eic"),
}


def _url(found: Find) -> str:
    endpoint, argument = _PAGES[found.kind]
    return url_for(endpoint, **{argument: found.id})  # type: ignore[arg-type]


@pages.page("/search", operations.find)
def search(call: Call) -> ResponseReturnValue:
    """What is the only find, or is named in full, opens at once."""
    words = request.args.get("q", "").strip()
    finds = operations.find(call, **SearchBox().read({"q": words})) if words else []
    named = [each for each in finds if each.name.casefold() == words.casefold()] or finds
    if len(named) == 1:
        return redirect(_url(named[0]), 303)
    is_cut = MOST_OF_A_KIND in Counter(each.kind for each in finds).values()
    asked = [each for each in folded(words).split() if len(each) > 2 and each not in _FILLERS]
    terms = [each for each in glossary.terms() if _is_about(asked, each.name)]
    links = [(each, _url(each)) for each in finds]
    shown = {"terms": terms, "own_pages": _pages(call, asked), "sections": _sections(asked)}
    return render_template("search.html", words=words, links=links, is_cut=is_cut, **shown)


def _is_about(asked: Sequence[str], title: Text | str) -> bool:
    """One of the folded words begins a word of the title, or is that word with an ending."""
    parts = [each.strip(",") for each in folded(str(language.finalize(title))).split()]
    return any(
        part.startswith(word) or (len(part) > 3 and word.startswith(part))
        for word in asked
        for part in parts
    )


def _pages(call: Call, asked: Sequence[str]) -> dict[str, Text]:
    """The labels of the visitor's menu that match, by their endpoints."""
    entries = (entry for group in menu_of(call.actor, lambda _: True).values() for entry in group)
    labels = {page: label for entry in entries for page, label in entry.pages.items()}
    return {page: label for page, label in labels.items() if _is_about(asked, label)}


def _sections(asked: Sequence[str]) -> list[tuple[str, str]]:
    """The manual's headings that match, each with its URL. The guides come first."""
    found = []
    for name in dict.fromkeys((*_GUIDES, *sorted(manual.page_names()))):
        page = manual.manual_page(name)
        found += [
            (f"{page.title}: {heading}", manual_url(f"{name}#{anchor}"))
            for anchor, heading in page.headings.items()
            if _is_about(asked, heading)
        ]
    return found[:_MOST_SECTIONS]
