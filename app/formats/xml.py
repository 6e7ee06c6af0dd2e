"""Reads XML with no network, no DTD and no entities, and writes it from nested pairs."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any, Literal

from lxml import etree

from app.domain.errors import Invalid, TooLarge
from app.domain.text import Text

Element = etree._Element
MAX_DEPTH, MAX_ELEMENTS = 40, 150_000
_MOST_ATTRIBUTES = 60
# Elements and attributes: enough for a row whose 16,384 cells are all formatted.
_MOST_HELD = 70_000
_CHUNK_BYTES, _LONGEST_TAG_BYTES = 2**14, 2**20
_MARKS = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"
_PROLOGUE = re.compile(rb"<!--.*?-->|<[?!][^>]*>", re.DOTALL)
_FIRST_TAG = re.compile(rb"<([\w:.-]+)")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
Markup = Literal["html", "excel", "flat_ods"]
_MARKUP_BY_ROOT: dict[bytes, Markup] = {
    **dict.fromkeys(b"html head meta title style link body div p h1 h2 table".split(), "html"),
    **dict.fromkeys((b"workbook", b"ss:workbook"), "excel"),
    b"office:document": "flat_ods",
}


def looks_like_xml(data: bytes) -> bool:
    """Whether this is a document. A table in markup is left to the reader of tables."""
    return _starts_with_tag(data) and table_markup(data) is None


def table_markup(data: bytes) -> Markup | None:
    """Many programs export a web page, or a spreadsheet as XML, under the name of a workbook."""
    if not _starts_with_tag(data):
        return None
    root = _FIRST_TAG.search(_PROLOGUE.sub(b"", data[:4000].replace(b"\0", b"")))
    return _MARKUP_BY_ROOT.get(root[1].lower()) if root else None


def _starts_with_tag(data: bytes) -> bool:
    return data[:200].lstrip(_MARKS).startswith(b"<")


def _too_large() -> TooLarge:
    return TooLarge(
        "xml_too_large",
        Text(
            "XML may nest {max_depth} deep, with {max_elements} elements.",
            max_depth=MAX_DEPTH,
            max_elements=MAX_ELEMENTS,
        ),
    )


def _events(source: IO[bytes]) -> Iterator[tuple[int, bool, Element]]:
    """Yield each element twice with its depth: when it starts (True) and when it ends (False)."""
    parser: Any = etree.XMLPullParser(
        ("start", "end"),
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    depth = bytes_in_tag = 0
    try:
        while chunk := source.read(_CHUNK_BYTES):
            parser.feed(chunk)
            bytes_in_tag += len(chunk)
            for event, element in parser.read_events():
                starts, bytes_in_tag = event == "start", 0
                if starts and not depth and element.getroottree().docinfo.doctype:
                    raise Invalid.at(
                        "file", "bad_xml", Text("XML with a DOCTYPE is not read. Remove it.")
                    )
                if depth >= MAX_DEPTH or len(element.attrib) > _MOST_ATTRIBUTES:
                    raise _too_large()
                if not starts:
                    depth -= 1
                yield depth, starts, element
                if starts:
                    depth += 1
            if bytes_in_tag > _LONGEST_TAG_BYTES:
                raise _too_large()
        parser.close()
    except (etree.XMLSyntaxError, ValueError) as error:
        raise Invalid.at(
            "file", "bad_xml", Text("This is not well-formed XML: {error}", error=str(error))
        ) from None


def _drop_namespace(element: Element) -> str:
    element.tag = name = element.tag.rpartition("}")[2].rpartition(":")[2] or "unnamed"
    return name


def parse(data: bytes) -> Element:
    """The root. Only it keeps its namespace; all other tags are local names."""
    found, count = None, 0
    for depth, starts, element in _events(io.BytesIO(data.lstrip(b" \t\r\n"))):
        if starts:
            count += 1 + len(element.attrib)
        if count > MAX_ELEMENTS:
            raise _too_large()
        if depth and not starts:
            _drop_namespace(element)
        found = element
    if found is None:
        raise Invalid.at("file", "bad_xml", Text("This XML has no content."))
    return found


def stream(source: IO[bytes], allowance: Iterator[object], *tags: str) -> Iterator[Element]:
    """The elements with these local names, one at a time. Everything else is let go at once.

    Each element uses up one item of the `allowance`, which several streams can share, and
    which raises its own refusal when it runs out.
    """
    wanted_at, held = None, 0
    for depth, starts, element in _events(source):
        if starts:
            held += 1 + len(element.attrib)
            next(allowance)
            if held > _MOST_HELD:
                raise _too_large()
            if wanted_at is None and element.tag.rpartition("}")[2] in tags:
                wanted_at = depth
            continue
        _drop_namespace(element)
        if wanted_at == depth:
            yield element
            wanted_at = None
        if wanted_at is None and (parent := element.getparent()) is not None:
            element.clear()
            while (earlier := element.getprevious()) is not None:
                parent.remove(earlier)
            held = 0


def text_at(element: Element, *paths: str) -> str:
    """The text at the first of the paths that has any."""
    found = (" ".join((element.findtext(path) or "").split()) for path in paths)
    return next(filter(None, found), "")


def spelt(text: str) -> str:
    """A character that XML cannot hold is spelt as its code, as it is on a printed page."""
    return _NOT_IN_XML.sub(lambda found: f"[U+{ord(found[0]):04X}]", text)


def build(root: str, children: Iterable[Any], namespaces: dict[str | None, str]) -> bytes:
    """A child is `(tag, content)` or `(tag, content, attributes)`, and content is text or a list.

    A child whose content is None is left out. A tag may have a prefix, like `base:city`.
    """

    def named(tag: str) -> str:
        prefix, _, name = tag.rpartition(":")
        return f"{{{namespaces[prefix or None]}}}{name}"

    def fill(parent: Element, nodes: Iterable[Any]) -> None:
        for tag, content, *attributes in nodes:
            if content is not None:
                child = etree.SubElement(parent, named(tag), *attributes)
                if isinstance(content, list):
                    fill(child, content)
                else:
                    child.text = spelt(str(content))

    element = etree.Element(named(root), nsmap=namespaces)  # type: ignore[arg-type]
    fill(element, children)
    return etree.tostring(element, xml_declaration=True, encoding="UTF-8", pretty_print=True)
