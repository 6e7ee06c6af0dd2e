"""`python -m app.translations.update` brings hu.po in line with the texts in the source."""

import ast
import io
from collections.abc import Iterator
from contextlib import redirect_stderr
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import write_po

from app.domain.text import Text
from app.translations import CATALOGUE, glossary, language, terms

APP = Path(__file__).parents[1]
_METHODS = [("**.py", "python"), ("web/templates/**.html", "jinja2")]
_OPTIONS = {"web/templates/**.html": {"silent": "false", "extensions": "jinja2.ext.do"}}
_HEADER = b'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n'


def _marked() -> list[str]:
    """The templates of `Text("…")` in Python, and of `_("…")` in pages."""
    # Babel warns of each f-string among a text's values. A test refuses one that is a template.
    with redirect_stderr(io.StringIO()):
        found = list(extract_from_dir(APP, _METHODS, _OPTIONS, {"Text": None, "_": None}))
    return [message for _, _, message, _, _ in found if isinstance(message, str)]


def _enum_members() -> Iterator[str]:
    for path in APP.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef) and "StrEnum" in map(ast.unparse, node.bases):
                values = (each.value for each in node.body if isinstance(each, ast.Assign))
                yield from map(ast.literal_eval, values)


def templates() -> set[str]:
    """Everything that can be looked up."""
    named = {Text.term(name).template for name in (*_enum_members(), *terms.TERMS)}
    listed = {*terms.HOLIDAYS, *terms.rulebook_wording()}
    explained = {text.template for term in glossary.terms() for text in term}
    return {*_marked(), *named, *listed, *explained}


def write(translated: dict[str, str]) -> None:
    """In alphabetical order and without places, so that moving code changes nothing here."""
    catalogue = Catalog("hu")
    for template in sorted(translated, key=lambda each: (each.casefold(), each)):
        catalogue.add(template, translated[template]).flags.clear()
    with CATALOGUE.open("wb") as file:
        file.write(_HEADER)
        write_po(file, catalogue, width=0, omit_header=True)


def main() -> None:
    known = language("hu").templates
    translated = {template: known.get(template, "") for template in templates()}
    write(translated)
    missing = sum(not each for each in translated.values())
    print(f"{CATALOGUE.name} has {len(translated)} texts. Still to be translated: {missing}.")


if __name__ == "__main__":
    main()
