"""The search box."""

from collections import Counter

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from app.formats.requests.search import SearchBox
from app.translations import glossary
from app.usecases import operations
from app.usecases.frame import Call
from app.usecases.operations import MOST_OF_A_KIND, Find, FindKind
from app.web import language
from app.web.pages import Pages

pages = Pages("README#finding-your-way")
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
    terms = glossary.terms_in(words, language.current())
    links = [(each, _url(each)) for each in finds]
    return render_template("search.html", words=words, links=links, is_cut=is_cut, terms=terms)
