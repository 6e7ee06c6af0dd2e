"""Refuses files in formats that are not read, and names the format for their sender."""

from app.domain.errors import Invalid
from app.domain.text import Text
from app.formats import xml
from app.formats.tables.package import Package

_LOCKED_XLSX = "EncryptedPackage".encode("utf-16-le")
_BY_START = {
    b"%PDF": Text("This file is a PDF."),
    b"MIME-Version:": Text("This file is a web page, whatever its name says."),
}
_BY_MARKUP = {
    "html": _BY_START[b"MIME-Version:"],
    "excel": Text("This file is in Excel 2003's XML format."),
    "flat_ods": Text("This file is in OpenDocument's flat XML format."),
}
_BY_PART = {
    "xl/workbook.bin": Text("This file is a binary workbook (XLSB)."),
    "index/document.iwa": Text("This file is a Numbers document."),
    "word/document.xml": Text("This file is a Word document."),
}


def refuse_other_text(data: bytes) -> None:
    starts = (what for start, what in _BY_START.items() if data.startswith(start))
    if what := next(starts, None) or _BY_MARKUP.get(xml.table_markup(data) or ""):
        raise _save_again(what)


def refuse_other_archive(package: Package) -> None:
    for name, what in _BY_PART.items():
        if package.has(name):
            raise _save_again(what)
    is_encrypted = any(True for _ in package.elements("META-INF/manifest.xml", "encryption-data"))
    if is_encrypted:
        raise locked()
    if not any(map(package.has, ("content.xml", "_rels/.rels", "xl/workbook.xml"))):
        message = Text("This file is a ZIP archive. Unpack it, and send the table itself.")
        raise Invalid.at("file", "unreadable_file", message)


def refuse_locked_xlsx(data: bytes) -> None:
    """A password puts an XLSX into the container of the older XLS."""
    if _LOCKED_XLSX in data:
        raise locked()


def locked() -> Invalid:
    message = Text("This workbook is locked with a password. Save it without one, as XLSX or CSV.")
    return Invalid.at("file", "unreadable_file", message)


def _save_again(what: Text) -> Invalid:
    remedy = Text("Put its table into a spreadsheet, and save that as XLSX or CSV.")
    return Invalid.at("file", "unreadable_file", Text.joined([what, remedy]))
