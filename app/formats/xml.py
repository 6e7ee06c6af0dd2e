"""Reads XML with no network, no DTD and no entities, and writes it from nested pairs."""

import io
import re
from collections import deque
from collections.abc import Container, Iterable, Iterator
from itertools import islice
from typing import IO, Any, Literal, NamedTuple

from lxml import etree

from app.domain.errors import Invalid, TooLarge
from app.domain.text import Text

Element = etree._Element
MAX_DEPTH, MAX_ELEMENTS = 40, 150_000
_TOO_DEEP = f"boolean({'/*' * (MAX_DEPTH + 1)})"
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


class _Growth(NamedTuple):
    """The tree so far, and the elements and attributes that one chunk has added to it."""

    root: Element
    elements: int
    attributes: int
    is_whole: bool = False


def _growing(source: IO[bytes]) -> Iterator[_Growth]:
    """Parse a chunk at a time. The limits are checked by the chunk, which is far quicker."""
    parser: Any = etree.XMLPullParser(
        ("start",),
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    root, bytes_in_tag = None, 0
    try:
        while chunk := source.read(_CHUNK_BYTES):
            parser.feed(chunk)
            begun = [element for _, element in parser.read_events()]
            attributes = list(map(len, map(Element.keys, begun)))
            bytes_in_tag = 0 if begun else bytes_in_tag + len(chunk)
            if bytes_in_tag > _LONGEST_TAG_BYTES or max(attributes, default=0) > _MOST_ATTRIBUTES:
                raise _too_large()
            if begun:
                root = _without_doctype(begun[0]) if root is None else root
                del begun  # or lxml could not free the elements that the caller drops
                yield _Growth(root, len(attributes), sum(attributes))
        root = _without_doctype(parser.close())
    except (etree.XMLSyntaxError, ValueError) as error:
        raise Invalid.at(
            "file", "bad_xml", Text("This is not well-formed XML: {error}", error=str(error))
        ) from None
    yield _Growth(root, 0, 0, is_whole=True)


def _without_doctype(root: Element) -> Element:
    if root.getroottree().docinfo.doctype:  # type: ignore[attr-defined]
        raise Invalid.at("file", "bad_xml", Text("XML with a DOCTYPE is not read. Remove it."))
    return root


def _local_name(tag: str) -> str:
    return tag.rpartition("}")[2].rpartition(":")[2] or "unnamed"


def _drop_namespaces(elements: Iterable[Element], known: dict[str, str]) -> None:
    for element in elements:
        tag = element.tag
        element.tag = known.get(tag) or known.setdefault(tag, _local_name(tag))


def parse(data: bytes) -> Element:
    """The root. Only it keeps its namespace; all other tags are local names."""
    count = 0
    for growth in _growing(io.BytesIO(data.lstrip(b" \t\r\n"))):
        count += growth.elements + growth.attributes
        if count > MAX_ELEMENTS:
            raise _too_large()
    if growth.root.xpath(_TOO_DEEP):
        raise _too_large()
    _drop_namespaces(growth.root.iterdescendants(), {})
    return growth.root


def stream(
    source: IO[bytes], allowance: Iterator[object], *tags: str, keep_namespaces: bool = False
) -> Iterator[Element]:
    """The elements with these local names, one at a time. Everything else is let go at once.

    Each element uses up one item of the `allowance`, which several streams can share, and
    which raises its own refusal when it runs out. It is quicker to `keep_namespaces` in the tags.
    """
    held, known = 0, dict[str, str]()
    for root, elements, attributes, is_whole in _growing(source):
        deque(islice(allowance, elements), maxlen=0)  # uses up one item for each element
        held += elements + attributes
        if held > _MOST_HELD or root.xpath(_TOO_DEEP):
            raise _too_large()
        for element in _finished(root, tags, is_open=not is_whole):
            if not keep_namespaces:
                _drop_namespaces(element.iter(), known)
            yield element
        if _drop_finished(root, tags):
            held = 0


def _finished(element: Element, tags: Container[str], *, is_open: bool) -> Iterator[Element]:
    """The outermost closed elements with these names. Only a last child can still be open."""
    if _local_name(element.tag) not in tags:
        for child in element:
            yield from _finished(child, tags, is_open=is_open and child.getnext() is None)
    elif not is_open:
        yield element


def _drop_finished(element: Element, tags: Container[str]) -> bool:
    """Keep only what may be open, and say whether anything has gone."""
    has_dropped = False
    while len(element) and _local_name(element.tag) not in tags:
        has_dropped |= len(element) > 1
        del element[:-1]
        element = element[0]
    return has_dropped


def text_at(element: Element, *paths: str) -> str:
    """The text at the first of the paths that has any."""
    for path in paths:
        if words := (element.findtext(path) or "").split():
            return " ".join(words)
    return ""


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
