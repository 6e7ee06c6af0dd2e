"""Work that needs no database."""

import os
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from scipy.optimize import linprog

from app.domain.bids import Bid
from app.domain.clearing import Book, Clearing, clear
from app.domain.credit import Credit
from app.domain.periods import Timeframe, any_period
from app.rulebooks.loader import Shelf
from benchmarks.ratios import fastest, line
from tests.processes import FROM_CHECKOUT

ATC_MW = 10_000


def clearing() -> Iterator[str]:
    dice, rulebook = random.Random(1), Shelf(Path("none")).get("apg-daily")
    cells = [(sender, hour) for sender in range(200) for hour in range(1, 25) for _ in range(10)]
    bids = [Bid(dice.randint(1, 50), dice.randint(0, 9999), hour) for _, hour in cells]
    names, times = [f"T{n}" for n in range(200)], dice.sample(range(10**6), 200)
    book = Book(bids, [names[n] for n, _ in cells], [times[n] for n, _ in cells], 10**7)
    hours = [[bid for bid in bids if bid.position == hour] for hour in range(1, 25)]
    programs = [([-b.price for b in own], [(0, b.mw) for b in own]) for own in hours]

    def solve() -> float:
        return -sum(linprog(c, [[1] * len(c)], [ATC_MW], bounds=b).fun for c, b in programs)

    won = clear(book, rulebook, [ATC_MW] * 24).allocated_mw
    if sum(bid.price * mw for bid, mw in zip(bids, won, strict=True)) != round(solve()):
        raise AssertionError("the engine and the solver disagree")
    ours, plain = fastest(lambda: clear(book, rulebook, [ATC_MW] * 24), lambda: sorted(bids))
    yield line("Clearing 24 x 2,000 bids, beside sorted()", ours, plain, 3)
    yield line("The same, beside HiGHS", ours, fastest(solve, rounds=3)[0], 0.1)


def quarter_hours() -> Iterator[str]:
    """Every bidder's credit is checked, and half of them have too little."""
    dice, rulebook = random.Random(1), Shelf(Path("none")).get("eu-daily")
    product = rulebook.kind.in_minutes(15).over(Timeframe.DAILY, any_period("2027-03-10"))
    cells = [(f"T{n}", step) for n in range(200) for step in product.intervals for _ in range(10)]
    bids = [Bid(dice.randint(1, 50), dice.randint(0, 199) * 50, step) for _, step in cells]
    senders, offered = [name for name, _ in cells], [ATC_MW] * len(product.intervals)
    credit = {f"T{n}": Credit(10**9 if n % 2 else 10**7, Decimal(27)) for n in range(200)}

    def run() -> Clearing:
        affordable = {name: each.affordable(product) for name, each in credit.items()}
        return clear(Book(bids, senders, [0] * len(bids), affordable=affordable), rulebook, offered)

    if not {"equal_share", "over_credit"} <= {why.code for why in run().reasons}:
        raise AssertionError("the book has no tie, or no bid above its credit")
    ours, plain = fastest(run, lambda: sorted(bids))
    yield line("96 x 2,000 bids with ties and credit, beside sorted()", ours, plain, 4)


def large_book() -> Iterator[str]:
    """The whole command, from the file to its JSON."""
    dice = random.Random(1)
    rows = (
        f"b{n // 240},{n % 24 + 1},{dice.randint(1, 50)},{dice.randint(0, 9999) / 100:.2f}\n"
        for n in range(10**6)
    )
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book.csv")
        book.write_text("bidder,hour,mw,price\n" + "".join(rows))
        arguments = ["clear", book, "--rulebook", "apg-daily", "--atc", "1000", "--json"]
        start = time.perf_counter()
        process = subprocess.Popen([*FROM_CHECKOUT, *arguments], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise AssertionError("the book was not cleared")
        seconds = time.perf_counter() - start
    yield f"A book of a million rows: {seconds:.0f} s, {usage.ru_maxrss // 1024} MB"
