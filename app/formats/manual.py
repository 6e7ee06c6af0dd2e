"""The pages under `docs`, as HTML."""

import re
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token

from app.resources import shipped_folder

INDEX = "README"
_PAGE_LINK = re.compile(r"([\w-]+)\.md(#.*)?")


class ManualPage(NamedTuple):
    """`html` has no title. `headings` go by their anchors."""

    title: str
    html: str
    headings: dict[str, str]


@cache
def page_names() -> frozenset[str]:
    return frozenset(path.stem for path in shipped_folder("docs").glob("*.md"))


@cache
def manual_page(name: str) -> ManualPage:
    """Its links lead to other pages by their bare names, so serve them all in one folder."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    source = (shipped_folder("docs") / f"{name}.md").read_text("utf-8")
    _, title, _, *tokens = parser.parse(source)
    headings = {}
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            words = "".join(each.content for each in following.children or ())
            token.attrSet("id", _anchor(words))
            headings[_anchor(words)] = words
        _redirect_links(following.children or [])
    html = parser.renderer.render(tokens, parser.options, {})
    # What scrolls sideways must be within reach of the keyboard.
    html = re.sub("<(table|pre)>", r'<\1 tabindex="0">', html)
    return ManualPage(title.content, html, headings)


def _anchor(heading: str) -> str:
    """As code hosts make it, so that one link works in both places."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _redirect_links(tokens: list[Token]) -> None:
    for token in tokens:
        if token.type == "link_open" and (link := _PAGE_LINK.fullmatch(str(token.attrs["href"]))):
            token.attrSet("href", link[1] + (link[2] or ""))
