"""A sweep over the source, so that no conflict or prohibition is added without a test."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
KINDS = ("Conflict", "Forbidden")


def nodes_of(paths):
    for path in sorted(paths):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path, node


def codes_in(paths):
    """Each code with a place that gives it. A refusal that passes on another's `.code` has none."""
    codes = {}
    for path, node in nodes_of(paths):
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in KINDS:
            place, code = f"{path.name}:{node.lineno}", node.args[0]
            if not (isinstance(code, ast.Attribute) and code.attr == "code"):
                assert isinstance(code, ast.Constant), f"Write the code out at {place}."
                codes[code.value] = place
    return codes


def untested(sources, tests):
    named = {node.value for _, node in nodes_of(tests) if isinstance(node, ast.Constant)}
    return {code: place for code, place in codes_in(sources).items() if code not in named}


def test_every_conflict_and_prohibition_is_named_in_a_test():
    """The release's lists name every code of theirs without provoking it, so they do not count."""
    sources, folder = list((ROOT / "app").rglob("*.py")), ROOT / "tests"
    tests = set(folder.rglob("test_*.py")) - set((folder / "release").rglob("*.py"))
    assert len(codes_in(sources)) > 70
    assert untested(sources, tests) == {}


def test_control_a_code_that_no_test_names_is_found(tmp_path):
    source, test = tmp_path / "source.py", tmp_path / "test.py"
    source.write_text("Conflict('one', why)\nerrors.Forbidden('other', why)\n")
    test.write_text("post(expect='one')  # and not 'other'\n")
    assert untested([source], [test]) == {"other": "source.py:2"}
