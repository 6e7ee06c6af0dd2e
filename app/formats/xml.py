"""Reads XML with no network, no DTD and no entities, and writes it from nested pairs."""

import io
from collections.abc import Iterable
from typing import Any

from lxml import etree

from app.domain.errors import Invalid, TooLarge

Element = etree._Element
MAX_DEPTH, MAX_ELEMENTS = 40, 200_000
_MARKS = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"


def looks_like_xml(data: bytes) -> bool:
    return data[:200].lstrip(_MARKS).startswith(b"<")


def parse(data: bytes) -> Element:
    """The root. Only it keeps its namespace; all other tags are local names."""
    events = etree.iterparse(
        io.BytesIO(data.lstrip(b" \t\r\n")),
        ("start", "end"),
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    depth = 0
    try:
        for count, (event, element) in enumerate(events):
            depth += 1 if event == "start" else -1
            if depth > MAX_DEPTH or count > 2 * MAX_ELEMENTS:
                detail = f"XML may nest {MAX_DEPTH} deep, and have {MAX_ELEMENTS} elements."
                raise TooLarge("xml_too_large", detail)
            if not count and element.getroottree().docinfo.doctype:
                raise Invalid.at("file", "bad_xml", "XML with a DOCTYPE is not read. Remove it.")
            if event == "end" and depth:
                element.tag = element.tag.rpartition("}")[2]
    except (etree.XMLSyntaxError, ValueError) as error:
        raise Invalid.at("file", "bad_xml", f"This is not well-formed XML: {error}") from None
    return element  # type: ignore[no-any-return]


def text_at(element: Element, *paths: str) -> str:
    """The text at the first of the paths that has any."""
    found = (" ".join((element.findtext(path) or "").split()) for path in paths)
    return next(filter(None, found), "")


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
                    child.text = str(content)

    element = etree.Element(named(root), nsmap=namespaces)  # type: ignore[arg-type]
    fill(element, children)
    return etree.tostring(element, xml_declaration=True, encoding="UTF-8", pretty_print=True)
