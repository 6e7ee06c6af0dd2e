"""A report as a file, in the visitor's language."""

from dataclasses import replace
from enum import StrEnum

from flask import Response, request

from app import gateway
from app.domain.text import ENGLISH, Language, Text
from app.formats.reports import Cell, Report
from app.web import display, language


def asked_kind() -> str:
    """For a page that is nothing but a file."""
    return "csv" if request.args.get("format") == "csv" else "xlsx"


def file_language() -> Language:
    """The visitor's, unless the query asks `for_programs`."""
    return ENGLISH if "for_programs" in request.args else language.current()


def report_file(report: Report, kind: str) -> Response:
    """In English it is the API's file."""
    if file_language().code == ENGLISH.code:
        return gateway.report_file(report, kind)
    translated = replace(
        report,
        columns=list(map(_heading, report.columns)),
        rows=[list(map(_in_words, row)) for row in report.rows],
        totals=[list(map(_in_words, row)) for row in report.totals],
    )
    return gateway.report_file(translated, kind)


def _heading(column: str) -> str:
    """As a term, `account` is a user's."""
    return language.render(Text("Bank account")) if column == "account" else display.heading(column)


def _in_words(cell: Cell) -> Cell:
    """Numbers and days stay as a spreadsheet reads them."""
    return display.cell(cell) if isinstance(cell, StrEnum | Text) else cell
