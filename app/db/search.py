"""Searching text, whatever its case."""

import re

from sqlalchemy import ColumnElement, SQLColumnExpression, or_


def mentions(text: str, *columns: SQLColumnExpression[str | None]) -> ColumnElement[bool]:
    """The condition that any of the columns contains the text, in upper or lower case.

    SQLite folds ASCII only, and so does PostgreSQL in the C locale. Any other text is therefore
    looked for with a pattern that spells out each letter's cases.
    """
    if text.isascii():
        return or_(*(column.icontains(text, autoescape=True) for column in columns))
    pattern = "".join(_in_any_case(char) for char in text)
    return or_(*(column.regexp_match(pattern) for column in columns))


def _in_any_case(char: str) -> str:
    cases = {each for each in (char, char.lower(), char.upper()) if len(each) == 1}
    if "Σ" in cases:
        cases |= set("σς")  # Greek has a second small sigma, for the end of a word.
    return f"[{''.join(sorted(cases))}]" if len(cases) > 1 else re.escape(char)
