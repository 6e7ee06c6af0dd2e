"""The languages that the portal and the mail speak, and their catalogues."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from babel import Locale
from babel.messages.pofile import read_po

from app.domain.text import ENGLISH, Language, Text, Wording

NAMES = {"en": "English", "hu": "Magyar"}
CATALOGUE = Path(__file__).parent / "hu.po"


@cache
def language(code: str | None) -> Language:
    """English serves whoever has chosen no language."""
    if code != "hu":
        return ENGLISH
    with CATALOGUE.open("rb") as file:
        templates = {str(m.id): str(m.string) for m in read_po(file) if m.id and m.string}
    return Language(code, templates, day_format="%Y.%m.%d.", decimal_mark=",")


def wording(codes: Iterable[str]) -> Wording:
    """English comes last."""
    return Wording([language(code) for code in sorted(codes, key=lambda code: code == "en")])


def line_names(text: Text) -> tuple[str, str]:
    """A document stores both for each line, whichever it prints. NAV and the portal need them."""
    return text.render(language("hu")), str(text)


def in_every_language(text: Text) -> list[str]:
    """For recognising our own words in what a user sends back."""
    return [text.render(language(code)) for code in NAMES]


def country_name(country: str, code: str) -> str:
    """In the language `code`. A country that has no name there keeps its letters."""
    return str(Locale(code).territories.get(country, country))
