"""The manual's glossary, which the portal also shows term by term, in the visitor's language."""

import re
from functools import cache
from typing import NamedTuple

from app.domain.text import Language, Text
from app.resources import shipped_folder

_ROW = re.compile(r"^\| ([A-Z].*?) \| (.+) \|$", re.MULTILINE)


class Term(NamedTuple):
    """`name` lists the term's forms, with commas between them."""

    name: Text
    meaning: Text

    def forms(self, language: Language) -> list[str]:
        return self.name.render(language).split(", ")


@cache
def terms() -> tuple[Term, ...]:
    page = (shipped_folder("docs") / "glossary.md").read_text("utf-8")
    return tuple(Term(Text(name), Text(meaning)) for name, meaning in _ROW.findall(page))


@cache
def by_english_name() -> dict[str, Term]:
    return {term.name.template: term for term in terms()}


def terms_in(words: str, language: Language) -> list[Term]:
    """A form may have an ending, as in “gates”, unless it is as short as “cap”.

    An abbreviation must be in capitals.
    """
    folded = words.casefold()

    def is_used(form: str) -> bool:
        text, start = (words, form) if form.isupper() else (folded, form.casefold())
        end = r"\b" if len(form) <= 3 and not form.isupper() else ""
        return start in text and re.search(rf"(?<!\w){re.escape(start)}{end}", text) is not None

    return [term for term in terms() if any(map(is_used, term.forms(language)))]
