"""Delimited text: its encoding and its separator."""

import codecs
import csv
import re
from collections.abc import Iterator

from app.domain.errors import Invalid
from app.domain.text import Text
from app.formats.tables.cells import Row, too_wide
from app.formats.tables.other_formats import refuse_other_text

_LONGEST_LINE = 100_000
_SEPARATORS = (",", ";", "\t", "|")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[^\S\r\n]*[,;]*(?=[\r\n])', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or Windows-1250, which is what Hungarian Excel saves."""
    refuse_other_text(data)
    refusal = Invalid.at(
        "file", "unreadable_file", Text("This file is not a table. Save it as CSV, XLSX or ODS.")
    )
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding).rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        if _CONTROL.search(text):
            raise refusal
        return text.lstrip("\ufeff")
    raise refusal


def _encodings(data: bytes) -> tuple[str, ...]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    if data[1:2] == b"\0":
        return ("utf-16-le",)
    if data[:1] == b"\0":
        return ("utf-16-be",)
    return ("utf-8", "cp1250")


def has_doubtful_letters(data: bytes) -> bool:
    """Whether a file is not in Unicode, and Windows-1250 and 1252 read it differently."""
    try:
        data.decode(_encodings(data)[0])
    except UnicodeDecodeError:
        return data.decode("cp1250", "replace") != data.decode("cp1252", "replace")
    return False


def readings(text: str, first_row: int) -> Iterator[Iterator[Row]]:
    """The filled rows under each separator that the text may have. The header shows which it is."""
    separators: tuple[str, ...] = _SEPARATORS
    if declared := _SEPARATOR_LINE.match(text):
        # The line is emptied, not removed, so that rows keep their numbers.
        separators, text = (declared[1],), text[declared.end() :]
    for separator in separators:
        if separator not in '"\r\n':
            yield _rows(text, separator, first_row)


def _lines(text: str) -> Iterator[str]:
    for line in _LINE.finditer(text):
        if line.end() - line.start() > _LONGEST_LINE:
            raise too_wide()
        yield line[0]


def _rows(text: str, separator: str, first_row: int) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=separator != " ")
    number, has_open_quote = first_row - 1, text.count('"') % 2
    known: dict[str, str] = {}  # so that equal cells share one string
    try:
        for number, cells in enumerate(reader, first_row):
            if has_open_quote and any("\n" in cell or "\r" in cell for cell in cells):
                message = Text(
                    "A quotation mark opens here and is never closed. Remove or close it."
                )
                raise Invalid.at(None, "open_quote", message, number)
            commas = len(cells) - 1 if separator == "," else 0
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                texts = list(map(str.strip, cells))
                yield Row(number, list(map(known.setdefault, texts, texts)), commas)
    except csv.Error:
        message = Text(
            "A cell here is far too long. Look for a quotation mark that is never closed."
        )
        raise Invalid.at(None, "unreadable_row", message, number + 1) from None
