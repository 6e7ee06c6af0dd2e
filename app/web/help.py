"""The manual, the glossary, and the explanation of terms where they appear."""

import re

from flask import render_template, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup, escape

from app.domain.access import Permission
from app.domain.errors import NotFound, quoted
from app.domain.text import Text
from app.formats import manual
from app.translations import glossary
from app.translations.glossary import Term
from app.usecases.frame import Call
from app.web import language
from app.web.pages import Pages

pages = Pages(manual.INDEX)
_TAG, _ABBREVIATION = re.compile("<[^>]*>"), re.compile(r"\b[A-Z]{3}\b(?![^<]*>)")


@pages.page("/help/glossary", Permission.PUBLIC)
def glossary_page(call: Call) -> ResponseReturnValue:
    in_order = sorted(glossary.terms(), key=lambda term: language.render(term.name).casefold())
    return render_template("help/glossary.html", terms=in_order)


@pages.page("/help/", Permission.PUBLIC)
def manual_index(call: Call) -> ResponseReturnValue:
    return render_template("help/manual.html", page=manual.manual_page(manual.INDEX))


@pages.page("/help/<topic>", Permission.PUBLIC)
def manual_topic(call: Call, topic: str) -> ResponseReturnValue:
    if topic not in manual.page_names():
        raise NotFound(Text("The manual has no page {name}.", name=quoted(topic)))
    return render_template("help/manual.html", page=manual.manual_page(topic))


def manual_url(place: str) -> str:
    """Of a place like `trader#bidding`."""
    topic, _, anchor = place.partition("#")
    return url_for("manual_topic", topic=topic, _anchor=anchor or None)


def terms_in(html: str) -> list[Term]:
    return glossary.terms_in(_TAG.sub(" ", html), language.current())


def explained(label: Text | str) -> Markup:
    """A label whose abbreviations show their meaning under the pointer."""

    def marked(found: re.Match[str]) -> str:
        term = glossary.by_english_name().get(found[0])
        if term is None:
            return found[0]
        return Markup('<abbr title="{}">{}</abbr>').format(language.render(term.meaning), found[0])

    return Markup(_ABBREVIATION.sub(marked, escape(language.finalize(label))))
