"""House rules that import-linter cannot state."""

import importlib
import inspect
import pkgutil

import pytest

from app import usecases
from app.usecases.frame import Service, UseCase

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
