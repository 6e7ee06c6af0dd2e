"""The visitor's language, by their choice or else their browser's.

Only a `Text`, a literal in `_()` and one of our terms are translated. Any other string is shown
as it is, because a person may have typed it.
"""

from flask import g, has_request_context, request

from app import translations
from app.domain.text import Language, Text, Value

COOKIE = "language"


def offered() -> dict[str, str]:
    """The names of the operator's languages, by their codes."""
    codes = g.about.languages if "about" in g else translations.NAMES
    return {code: translations.NAMES[code] for code in codes}


def current() -> Language:
    if not has_request_context():
        return translations.language(None)
    chosen = request.cookies.get(COOKIE)
    if chosen in offered():
        return translations.language(chosen)
    return translations.language(request.accept_languages.best_match(offered()))


def render(text: Text) -> str:
    return text.render(current())


def finalize(value: object) -> object:
    """Jinja passes every value through this before it escapes and prints it."""
    return render(value) if isinstance(value, Text) else value


def translate(template: str, /, **values: Value) -> str:
    """The `_()` of templates. Give it a literal. The result is plain text, never markup."""
    return render(Text(template, **values))
