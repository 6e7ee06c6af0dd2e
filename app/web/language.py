"""The visitor's language, by their choice or else their browser's.

Only a `Text`, a literal in `_()` and one of our terms are translated. Any other string is shown
as it is, because a person may have typed it.
"""

from flask import has_request_context, request

from app import translations
from app.domain.text import Language, Text, Value

COOKIE = "language"


def current() -> Language:
    if not has_request_context():
        return translations.language(None)
    chosen = request.cookies.get(COOKIE)
    if chosen in translations.NAMES:
        return translations.language(chosen)
    return translations.language(request.accept_languages.best_match(translations.NAMES))


def render(text: Text) -> str:
    return text.render(current())


def finalize(value: object) -> object:
    """Jinja passes every value through this before it escapes and prints it."""
    return render(value) if isinstance(value, Text) else value


def translate(template: str, /, **values: Value) -> str:
    """The `_()` of templates. Give it a literal. The result is plain text, never markup."""
    return render(Text(template, **values))
