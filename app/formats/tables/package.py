"""The ZIP archive around an XLSX or ODS workbook, read within limits."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from typing import IO, NamedTuple
from urllib.parse import unquote

from app.domain.errors import TooLarge
from app.domain.text import Text
from app.formats import xml
from app.formats.tables.cells import damaged
from app.formats.xml import Element

# A file may unpack to this many times the largest size that its caller takes.
_UNPACKED_FACTOR = 10
_ELEMENTS_AT_LEAST, _ELEMENTS_A_ROW = 250_000, 20


class Link(NamedTuple):
    """One part's reference to another. `kind` is the last word of its type, like `styles`."""

    id: str
    kind: str
    target: str


class Package:
    """Writers differ in the case and the slashes of a part's name, and Excel takes them all."""

    def __init__(self, data: bytes, max_bytes: int, max_rows: int) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        parts, limit = self._archive.infolist(), max_bytes * _UNPACKED_FACTOR
        if sum(part.file_size for part in parts) > limit:
            raise TooLarge(
                "unpacks_too_large",
                Text("A workbook may unpack to {megabytes} MB.", megabytes=limit // 2**20),
            )
        self._parts = {_normal(part.filename): part for part in parts}
        if any(part.compress_type > zipfile.ZIP_DEFLATED for part in parts):
            raise damaged()
        self._allowance = _allowance(max(_ELEMENTS_AT_LEAST, max_rows * _ELEMENTS_A_ROW))

    @property
    def names(self) -> list[str]:
        return list(self._parts)

    def has(self, name: str) -> bool:
        return _normal(name) in self._parts

    def open(self, name: str) -> IO[bytes]:
        return self._archive.open(self._parts[_normal(name)])

    def elements(self, name: str, *tags: str, keep_namespaces: bool = False) -> Iterator[Element]:
        """The elements with these tags in one part. A missing part has none."""
        if self.has(name):
            part = self.open(name)
            yield from xml.stream(part, self._allowance, *tags, keep_namespaces=keep_namespaces)

    def links(self, source: str = "") -> list[Link]:
        """The parts that one part refers to, or with no `source` the package itself."""
        folder, name = posixpath.split(_normal(source) if source else "")
        return [
            Link(
                each.get("Id", ""),
                each.get("Type", "").rpartition("/")[2],
                posixpath.join(folder, each.get("Target", "").replace("\\", "/")),
            )
            for each in self.elements(f"{folder}/_rels/{name}.rels", "Relationship")
        ]


def _normal(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/").lower()).lstrip("/")


def _allowance(elements: int) -> Iterator[int]:
    yield from range(elements)
    detail = Text(
        "This workbook has too many cells, empty ones included. Copy the table to a new one."
    )
    raise TooLarge("too_many_cells", detail)
