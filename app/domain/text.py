"""What the service says to people: a template and its values, kept apart until they are shown.

Only the template is translated, by exact lookup. A `str` value is never touched, so what a person
typed stays as it was typed.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from string import Formatter
from typing import Any, NamedTuple, TypeAlias

Value: TypeAlias = "str | int | Decimal | date | Text"


@dataclass(frozen=True, slots=True)
class Language:
    """How one language writes days and numbers, and its `templates` by their English."""

    code: str
    templates: Mapping[str, str]
    day_format: str = "%Y-%m-%d"
    decimal_mark: str = "."

    def day(self, value: date) -> str:
        return value.strftime(self.day_format)

    def number(self, value: Decimal) -> str:
        """Thousands are set apart by spaces, because a comma is many countries' decimal mark."""
        return f"{value:,f}".replace(",", "\N{NO-BREAK SPACE}").replace(".", self.decimal_mark)


ENGLISH = Language("en", {})


class Text:
    """`Text("{count} bids are late.", count=3)`. Write the template as one literal, for Babel.

    A day, a `Decimal` and another `Text` are shown in the reader's language. So is the member of a
    `StrEnum`, which is one of our own terms. `str(text)` is the English.
    """

    __slots__ = ("template", "values")

    def __init__(self, template: str, /, **values: Value) -> None:
        self.template = template
        self.values: Mapping[str, Value] = values

    @classmethod
    def verbatim(cls, words: str) -> "Text":
        """Words that are not ours to translate, such as a user's or a library's."""
        return cls(_VERBATIM, words=words)

    @classmethod
    def term(cls, name: str) -> "Text":
        """One of our own names, such as `long_term`, as words.

        An enum's member has its own `words` where its value means something else elsewhere.
        """
        return getattr(name, "words", None) or cls(name.replace("_", " "))

    @classmethod
    def joined(cls, parts: Iterable["Value | None"], separator: str = " ") -> "Text":
        """Sentences or lines in a row. A part that is None is left out."""
        values = {f"p{n}": part for n, part in enumerate(parts) if part is not None}
        return cls(separator.join(f"{{{name}}}" for name in values), **values)

    @classmethod
    def first_of(cls, items: Sequence["Value"], most: int) -> "Text":
        """A list with commas, which ends in an ellipsis where there are more than `most`."""
        return cls.joined([*items[:most], "…" if len(items) > most else None], ", ")

    @classmethod
    def lines(cls, lines: Iterable["Value | None"]) -> "Text":
        return cls.joined(lines, "\n")

    def with_values(self, **changed: Value) -> "Text":
        return type(self)(self.template, **{**self.values, **changed})

    def render(self, language: Language = ENGLISH) -> str:
        pieces: list[str] = []
        days_end_in_stop = language.day_format.endswith(".")
        for literal, name in _parsed(language.templates.get(self.template, self.template)):
            if days_end_in_stop and pieces and pieces[-1].endswith("."):
                # Where a day is written with a full stop, that also ends the sentence.
                literal = literal.removeprefix(".")
            pieces.append(literal)
            if name is not None:
                pieces.append(_shown(self.values[name], language))
        return "".join(pieces)

    def stored(self) -> list[Any]:
        """The text as plain JSON values. This is part of the stored format."""
        return [self.template, {name: stored_value(value) for name, value in self.values.items()}]

    @classmethod
    def restored(cls, stored: list[Any]) -> "Text":
        template, values = stored
        return cls(template, **{name: restored_value(value) for name, value in values.items()})

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<Text {self.render()!r}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Text):
            return NotImplemented
        return (self.template, self.values) == (other.template, other.values)

    def __lt__(self, other: "Text") -> bool:
        return self.render() < other.render()

    def __hash__(self) -> int:
        return hash((self.template, *self.values.values()))


class Wording(NamedTuple):
    """The languages of a document, in which it says everything side by side.

    Give a `Text` its days and amounts as strings, so that they read the same in all of them.
    """

    languages: Sequence[Language]

    def __call__(self, text: Text, separator: str = " / ") -> str:
        return separator.join(text.render(each) for each in self.languages)

    def stacked(self, text: Text) -> str:
        return self(text, "\n")


_VERBATIM = "{words}"
# Most values are of these types, and asking whether one is an enum's member is slow.
_PLAIN = (str, int)


@lru_cache(maxsize=4096)
def _parsed(template: str) -> list[tuple[str, str | None]]:
    return [(literal, name) for literal, name, _, _ in Formatter().parse(template)]


def _shown(value: Value, language: Language) -> str:
    if type(value) in _PLAIN:
        return str(value)
    if isinstance(value, Text):
        return value.render(language)
    if isinstance(value, StrEnum):
        return Text.term(value).render(language)
    if isinstance(value, Decimal):
        return language.number(value)
    return language.day(value) if isinstance(value, date) else str(value)


def stored_value(value: Value) -> object:
    if type(value) in _PLAIN:
        return value
    if isinstance(value, Text):
        return value.stored()
    if isinstance(value, StrEnum):
        return Text.term(value).stored()
    if isinstance(value, Decimal):
        return {"number": f"{value:f}"}
    return {"day": value.isoformat()} if isinstance(value, date) else value


def restored_value(stored: Any) -> Value:
    if isinstance(stored, list):
        return Text.restored(stored)
    if isinstance(stored, dict):
        return date.fromisoformat(stored["day"]) if "day" in stored else Decimal(stored["number"])
    value: str | int = stored
    return value
