"""What needs no database starts without loading the application."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
HEAVY = {"alembic", "flask", "openpyxl", "reportlab", "sqlalchemy", "werkzeug", "xlrd"}
_LISTING = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"


def loaded_by(code, *arguments):
    command = [sys.executable, "-c", f"{_LISTING}\n{code}", *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    return set(done.stderr.split())


def loaded_by_tieline(*arguments):
    return loaded_by("from app.main import main; main()", *arguments)


def test_the_main_module_loads_nothing_else():
    assert loaded_by("import app.main") - loaded_by("import typing") == {"app", "app.main"}


def test_help_loads_no_library_but_click():
    added = loaded_by_tieline("--help") - loaded_by("import click")
    assert {name.partition(".")[0] for name in added} - sys.stdlib_module_names <= {"app", "click"}


def test_clearing_a_csv_file_loads_no_heavy_library(tmp_path):
    book = tmp_path / "book.csv"
    book.write_text("bidder,mw,price\nA,30,5\nB,30,4\nC,10,3\n")
    loaded = loaded_by_tieline("clear", book, "--rulebook", "mavir-long-term", "--atc", "50")
    assert "app.domain.clearing" in loaded
    assert loaded & HEAVY == set()
