"""Everything that the service can say is marked for Babel, and has its Hungarian."""

import ast
import re
from string import Formatter

import pytest
from babel.messages.pofile import read_po
from jinja2 import Environment, nodes

from app.translations import CATALOGUE, update

# These make a `Text` of a template that is extracted from somewhere else.
PASS_TEMPLATES_ON = {"domain/outcomes.py", "domain/rulebook.py", "web/language.py", "web/names.py"}
PASS_TEMPLATES_ON |= {"translations/glossary.py"}
SAME_IN_EVERY_LANGUAGE = {"Tieline", "MWh"}


@pytest.fixture(scope="module")
def extracted():
    return update.templates()


@pytest.fixture(scope="module")
def catalogue():
    with CATALOGUE.open("rb") as file:
        return {each.id: each.string for each in read_po(file) if each.id}


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def test_every_text_is_translated(extracted, catalogue):
    missing = sorted(each for each in extracted if not catalogue.get(each))
    assert missing == [], "Run `python -m app.translations.update`, and translate these in hu.po."


def test_the_catalogue_has_no_leftovers(extracted, catalogue):
    assert sorted(catalogue.keys() - extracted) == [], "Run `python -m app.translations.update`."


def test_every_translation_has_the_placeholders_of_its_english(catalogue):
    translated = {english: hungarian for english, hungarian in catalogue.items() if hungarian}
    assert len(translated) > 1000
    assert [e for e, h in translated.items() if placeholders(e) != placeholders(h)] == []


def test_every_text_in_python_has_a_literal_that_babel_finds(extracted):
    unfound = []
    for path in update.APP.rglob("*.py"):
        name = path.relative_to(update.APP).as_posix()
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", None) == "Text":
                template = call.args[0]
                if isinstance(template, ast.Constant):
                    is_found = template.value in extracted
                else:
                    is_found = name in PASS_TEMPLATES_ON
                if not is_found:
                    unfound.append((name, call.lineno))
    assert unfound == []


def unmarked(source):
    """The English of a page that is not inside `_()`, and whatever `_()` gets but a literal."""
    tree = Environment(extensions=["jinja2.ext.do"]).parse(source)
    calls = [call for call in tree.find_all(nodes.Call) if getattr(call.node, "name", "") == "_"]
    found = [f"_() in line {c.lineno}" for c in calls if not isinstance(c.args[0], nodes.Const)]
    marked = {id(call.args[0]) for call in calls}
    for constant in tree.find_all(nodes.Const):
        is_prose = isinstance(constant.value, str) and re.match("[A-Z][a-z]", constant.value)
        if is_prose and id(constant) not in marked and constant.value not in SAME_IN_EVERY_LANGUAGE:
            found.append(constant.value)
    html = " ".join(each.data for each in tree.find_all(nodes.TemplateData))
    words = re.findall(r"\w*[a-z]\w*", re.sub("<[^>]*>", " ", html))
    return found + [word for word in words if word not in SAME_IN_EVERY_LANGUAGE]


def test_no_page_has_unmarked_words():
    pages = (update.APP / "web" / "templates").rglob("*.html")
    found = {path.name: unmarked(path.read_text("utf-8")) for path in pages}
    assert len(found) > 50
    assert {name: words for name, words in found.items() if words} == {}
    control = '<p class="note">Bids {{ _(reason) }}</p>{{ fact("Gate", _("Open")) }}'
    assert unmarked(control) == ["_() in line 1", "Gate", "Bids"]
