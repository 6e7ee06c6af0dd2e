"""Finds every text that the portal can show: `python -m app.web.extraction` updates hu.po."""

import ast
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po
from jinja2 import Environment, nodes

from app.web.language import CATALOGUE, PLACEHOLDER, SENTENCE_END

_APP = Path(__file__).parents[1]
# What these say goes to programs, to operators, or into documents that are bilingual already.
_UNSHOWN = re.compile(
    r"^(api|cli|demo|migrations|db)/|(_pdf|/pdf|nav|ical|writing|columns|settings|schema|loader"
    r"|extraction|holdings|language|backup|monitoring|mail|downloads|usecases/entsoe)\.py"
)
_NOT_FOR_USERS = {"AssertionError", "compile", "fullmatch", "sub", "findall", "audit"}
_NOT_FOR_USERS |= {"exception", "warning"}
_NOT_ENGLISH = re.compile("[áéóöőüű|]|-src |^max-age")
_LABEL_CALLS = {"_", "badge"}


def _name_of(value: ast.expr) -> str:
    while isinstance(value, ast.Subscript):
        value = value.value
    if isinstance(value, ast.Call):
        return _name_of(value.func)
    return getattr(value, "attr", getattr(value, "id", "value")).strip("_").lower()


def _pattern(text: ast.JoinedStr) -> str:
    parts, names = [], list[str]()
    for part in text.values:
        if isinstance(part, ast.FormattedValue):
            names.append(name := _name_of(part.value))
            parts.append(f"{{{name}{names.count(name) if names.count(name) > 1 else ''}}}")
        elif isinstance(part, ast.Constant):
            parts.append(str(part.value))
    return "".join(parts)


def _strings(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.JoinedStr):
        yield _pattern(node)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.Call) and _name_of(node.func) in map(str.lower, _NOT_FOR_USERS):
        return
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from _strings(child)


def _in_python(path: Path) -> Iterator[str]:
    """Anything with words and a space; where labels are made, capitalised words too."""
    tree, has_labels = ast.parse(path.read_text("utf-8")), path.parent.name in ("web", "requests")
    for text in _strings(tree):
        whole = path.parent.name == "web" or (has_labels and "{" not in text)
        for each in [text] if whole else _sentences(text):
            words = PLACEHOLDER.sub("", each)
            is_prose = " " in each and re.search("[a-z]{2}", words) and not re.search("[{}]", words)
            is_label = has_labels and re.fullmatch("[A-Z][a-z]+", each)
            if (is_prose or is_label) and not _NOT_ENGLISH.search(each):
                yield each
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef) and "StrEnum" in map(_name_of_base, node.bases):
            yield from (each.replace("_", " ") for each in _strings(node) if each.islower())


def _name_of_base(base: ast.expr) -> str:
    return getattr(base, "id", "")


def _sentences(text: str) -> list[str]:
    return [each.strip() for line in text.split("\n") for each in SENTENCE_END.split(line)]


def _in_template(path: Path) -> Iterator[str]:
    tree = Environment().parse(path.read_text("utf-8"))
    for constant in tree.find_all(nodes.Const):
        label = str(constant.value).lstrip("#~").partition("@")[0]
        if isinstance(constant.value, str) and re.match("[A-Z].*[a-z]", label):
            yield label
    for call in tree.find_all(nodes.Call):
        if getattr(call.node, "attr", getattr(call.node, "name", "")) in _LABEL_CALLS:
            for label in _alternatives(call.args[0]):
                yield label.replace("_", " ")


def _alternatives(value: nodes.Node | None) -> Iterator[str]:
    if isinstance(value, nodes.Const):
        yield value.value
    elif isinstance(value, nodes.CondExpr):
        yield from (*_alternatives(value.expr1), *_alternatives(value.expr2))


def _in_rulebook(path: Path) -> Iterator[str]:
    document = tomllib.loads(path.read_text("utf-8"))
    yield document["title"]
    sections = (each for each in document.values() if isinstance(each, dict))
    yield from (e["reading"] for each in sections for e in each.values() if "reading" in e)


def texts() -> dict[str, str]:
    """Each text, and the first file that has it."""
    found: dict[str, str] = {}
    for suffix, extract in (("html", _in_template), ("py", _in_python), ("toml", _in_rulebook)):
        for path in sorted(_APP.rglob(f"*.{suffix}")):
            name = path.relative_to(_APP).as_posix()
            if not _UNSHOWN.search(name):
                for text in extract(path):
                    found.setdefault(text, name)
    return found


def update() -> None:
    """Texts that only appear at run time, like a report's headings, are kept: they have no file."""
    with CATALOGUE.open("rb") as file:
        old = {str(each.id): each for each in read_po(file) if each.id}
    catalogue, found = Catalog("hu", fuzzy=False), texts()
    for text, name in found.items():
        catalogue.add(text, old[text].string if text in old else "", [(name, None)])  # type: ignore[list-item]
    for text, each in old.items():
        if not each.locations and text not in found:
            catalogue.add(text, each.string)
    with CATALOGUE.open("wb") as file:
        file.write(b'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n')
        write_po(file, catalogue, width=0, omit_header=True)


if __name__ == "__main__":
    update()
