"""Bank statements: camt.053 of any version and MT940, by themselves or in a ZIP archive."""

import io
import zipfile
import zlib
from collections.abc import Iterator

from app.domain.errors import Invalid, TooLarge, quoted
from app.domain.statements import Statement
from app.domain.text import Text
from app.formats import xml
from app.formats.bank import camt, mt940
from app.formats.bank.parts import NoStatement, bad_statement
from app.formats.places import PlacedFault

__all__ = ["read_statements"]

_MAX_FILES, _MAX_UNPACKED_BYTES = 1000, 20 * 2**20


def read_statements(data: bytes) -> list[Statement]:
    try:
        return _archive(data) if data.startswith(b"PK") else _file(data)
    except NoStatement as other:
        raise bad_statement(Text("file"), other.reason) from None


def _file(data: bytes) -> list[Statement]:
    statements = camt.read(xml.parse(data)) if xml.looks_like_xml(data) else mt940.read(data)
    if not statements:
        raise _none_found()
    return statements


def _none_found() -> NoStatement:
    return NoStatement(Text("This holds no camt.053 or MT940 statement. Export one from the bank."))


def _archive(data: bytes) -> list[Statement]:
    """Banks pack a statement's PDF and interim reports beside it. Those are named and left out."""
    statements: list[Statement] = []
    notes = []
    for name, content in _unpacked(data):
        try:
            statements += _file(content)
        except NoStatement:
            notes.append(Text("{name} is no statement, and was passed over.", name=quoted(name)))
        except Invalid as refusal:
            raise Invalid(
                PlacedFault.at(Text.joined([quoted(name), f.place], ", "), f.code, f.message)
                for f in refusal.faults
            ) from None
    if not statements:
        raise _none_found()
    first, *others = statements
    return [first._replace(notes=[*notes, *first.notes]), *others]


def _unpacked(data: bytes) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content, sorted by name. For most banks that is the order of days."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = [each for each in archive.infolist() if _is_content(each)]
            _require_within_limits(files)
            for each in sorted(files, key=lambda each: each.filename):
                with archive.open(each) as file:
                    yield each.filename, file.read(each.file_size)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise _unreadable_archive() from None


def _is_content(file: zipfile.ZipInfo) -> bool:
    return bool(file.file_size) and not file.filename.startswith("__MACOSX/")


def _require_within_limits(files: list[zipfile.ZipInfo]) -> None:
    if len(files) > _MAX_FILES or sum(each.file_size for each in files) > _MAX_UNPACKED_BYTES:
        detail = Text(
            "An archive may hold {count} files, and unpack to {megabytes} MB. Send it in parts.",
            count=_MAX_FILES,
            megabytes=_MAX_UNPACKED_BYTES // 2**20,
        )
        raise TooLarge("unpacks_too_large", detail)
    # The other methods unpack without a bound, whatever size the archive states.
    if any(each.compress_type > zipfile.ZIP_DEFLATED for each in files):
        raise _unreadable_archive()


def _unreadable_archive() -> Invalid:
    message = Text("This archive is damaged or has a password. Unpack it, and import its files.")
    return bad_statement(Text("file"), message)
