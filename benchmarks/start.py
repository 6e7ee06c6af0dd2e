"""How long the `tieline` command takes to start, beside a Python that does nothing."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.ratios import fastest, line

_BOOK = "bidder,mw,price\nA,30,5\nB,30,4\nC,10,3\n"


def starting() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        book = Path(name, "book.csv")
        book.write_text(_BOOK)
        # An installed package has its bytecode, so the first round writes it, outside the checkout.
        environ = os.environ | {"PYTHONPYCACHEPREFIX": name, "PYTHONDONTWRITEBYTECODE": ""}

        def python(*arguments: str) -> None:
            command = [sys.executable, *arguments]
            subprocess.run(command, env=environ, check=True, stdout=subprocess.DEVNULL)

        tieline = partial(python, "-m", "app.main")
        bare, helping, clearing = fastest(
            partial(python, "-c", "pass"),
            partial(tieline, "--help"),
            partial(tieline, "clear", str(book), "--rulebook", "mavir-long-term", "--atc", "50"),
        )
    yield line("tieline --help / a bare Python", helping, bare, 10)
    yield line("tieline clear, three rows / a bare Python", clearing, bare, 25)
