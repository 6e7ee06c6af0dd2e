"""House rules that import-linter cannot state."""

import ast
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import pytest

from app import usecases
from app.usecases.frame import Guarded, Service, UseCase
from app.usecases.operations.approvals import GUARDED

APP = Path(usecases.__file__).parents[1]
SUBJECTS = [each.name for each in pkgutil.iter_modules(usecases.__path__) if each.name != "frame"]


def sets_up_an_installation(function):
    """These run from the command line, before there is a user whose permission could count."""
    return next(iter(inspect.signature(function).parameters.values())).annotation is Service


@pytest.mark.parametrize("subject", SUBJECTS)
def test_a_subject_offers_the_doors_no_function_but_its_use_cases(subject):
    package = importlib.import_module(f"app.usecases.{subject}")
    offered = {name: getattr(package, name) for name in package.__all__}
    assert any(isinstance(each, UseCase) for each in offered.values())
    functions = {name: each for name, each in offered.items() if inspect.isfunction(each)}
    assert [name for name, each in functions.items() if not sets_up_an_installation(each)] == []


def test_no_door_can_open_a_transaction():
    assert {"Tx", "reading", "writing"}.isdisjoint(usecases.frame.__all__)


def modules_with(is_wanted):
    """The files under app/ that have a node of this kind."""
    trees = {path: ast.parse(path.read_text("utf-8")) for path in APP.rglob("*.py")}
    found = (path for path, tree in trees.items() if any(map(is_wanted, ast.walk(tree))))
    return sorted(path.relative_to(APP).as_posix() for path in found)


def test_one_module_writes_the_ledger():
    def makes_an_entry(node):
        """As an object, or as a key of the rows that are stored in bulk."""
        made = [node.func] if isinstance(node, ast.Call) else getattr(node, "keys", [])
        return any(each and ast.unparse(each).endswith("LedgerEntry") for each in made)

    assert modules_with(makes_an_entry) == ["usecases/capacity/ledger.py"]


def test_only_product_multiplies_mw_by_a_price():
    def multiplies(node):
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
            return False
        names = ast.unparse(node).lower()
        return "price" in names and re.search(r"mw\b", names)

    assert modules_with(multiplies) == ["domain/product.py"]


def test_only_time_itself_and_the_reader_of_clock_labels_know_the_hour():
    def names_the_hour(node):
        is_from_periods = isinstance(node, ast.ImportFrom) and node.module == "app.domain.periods"
        return is_from_periods and any(each.name == "HOUR" for each in node.names)

    known = ["domain/hours.py", "domain/product.py", "formats/tables/times.py"]
    assert modules_with(names_the_hour) == known


def test_every_use_case_that_waits_for_approval_can_be_approved():
    packages = (importlib.import_module(f"app.usecases.{subject}") for subject in SUBJECTS)
    offered = (getattr(package, name) for package in packages for name in package.__all__)
    names = sorted(each.name for each in offered if isinstance(each, Guarded))
    assert names == sorted({each.name for each in GUARDED})
