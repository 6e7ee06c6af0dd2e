"""English or Hungarian, by the visitor's choice or else the browser's.

Refusals, notices and messages are made and stored in English, which is also what the API gives.
The portal recognises them sentence by sentence, by the patterns in the catalogue.
"""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from babel.messages.pofile import read_po
from flask import has_request_context, request

from app.translations import CATALOGUE

LANGUAGES = {"en": "English", "hu": "Magyar"}
COOKIE = "language"
PLACEHOLDER = re.compile(r"\{(\w+)\}")
SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z“({]|[0-9][0-9.\u00a0]* (?:EUR|HUF|MW))")
# These hold what a user wrote, which stays as it is.
_VERBATIM = ("name", "quoted", "email", "reason", "text")
_LONGEST_SENTENCE, _FEWEST_LETTERS, _CERTAIN_CLUE = 400, 7, 20
_LOCAL_FORMS = (
    (re.compile(r"(?<![\w-])(20\d\d)-(\d\d)-(\d\d)(?![\w-])"), r"\1.\2.\3."),
    (re.compile(r"(?<=\d)\.(?=\d\d (?:EUR|HUF))"), ","),
    (re.compile(r"\b([A-Z]{2}) to ([A-Z]{2})\b"), r"\1 → \2"),
)


class _Pattern(NamedTuple):
    clue: str
    regex: re.Pattern[str]
    hungarian: str


def current() -> str:
    if not has_request_context():
        return "en"
    chosen = request.cookies.get(COOKIE, "")
    return chosen if chosen in LANGUAGES else request.accept_languages.best_match(LANGUAGES, "en")


def translate(text: object, /, **values: object) -> str:
    """Plain text, never markup. `values` fill the text's `{placeholders}`."""
    english = str(text)
    if current() == "en":
        return english.format(**values) if values else english
    if values:
        return _catalogue().get(english, english).format(**values)
    return _catalogue().get(english) or "\n".join(map(_line, english.split("\n")))


@cache
def _catalogue() -> dict[str, str]:
    with CATALOGUE.open("rb") as file:
        return {str(each.id): str(each.string) for each in read_po(file) if each.id and each.string}


@cache
def _patterns() -> list[_Pattern]:
    """The most specific first."""
    patterns = []
    for english in sorted(_catalogue(), key=lambda text: -len(PLACEHOLDER.sub("", text))):
        parts = PLACEHOLDER.split(english)
        literals, names = parts[::2], parts[1::2]
        letters = sum(map(str.isalpha, "".join(literals)))
        if names and (letters >= _FEWEST_LETTERS or literals[0].strip()):
            groups = [*(f"(?P<{name}>.*?)" for name in names), ""]
            regex = "".join(re.escape(a) + b for a, b in zip(literals, groups, strict=True))
            patterns.append(
                _Pattern(max(literals, key=len), re.compile(regex), _catalogue()[english])
            )
    return patterns


@lru_cache(maxsize=4096)
def _line(line: str) -> str:
    if len(line) > 10 * _LONGEST_SENTENCE:
        return line
    return " ".join(_sentence(each) or each for each in SENTENCE_END.split(line))


def _sentence(english: str, shortest_clue: int = 0) -> str | None:
    if english in _catalogue():
        return _catalogue()[english]
    for clue, regex, hungarian in _patterns() if len(english) <= _LONGEST_SENTENCE else ():
        if len(clue) >= shortest_clue and clue in english and (match := regex.fullmatch(english)):
            values = {key: _value(key, value) for key, value in match.groupdict().items()}
            # A Hungarian date brings its own full stop.
            return re.sub(r"(?<=\d\.)\.", "", hungarian.format(**values))
    code, colon, rest = english.partition(": ")
    return f"{code}: {_catalogue()[rest]}" if colon and rest in _catalogue() else None


def _value(name: str, value: str) -> str:
    if name.startswith(_VERBATIM):
        # The service gives reasons too. A user's are unlikely to repeat this much of one.
        return (_sentence(value, _CERTAIN_CLUE) if value.endswith(".") else None) or value
    shown = _sentence(value.strip()) if value.strip() else None
    shown = value.replace(value.strip(), shown) if shown else value
    for english, hungarian in _LOCAL_FORMS:
        shown = english.sub(hungarian, shown)
    return shown
