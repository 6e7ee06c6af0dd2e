"""Printing one invoice, and issuing thousands."""

import io
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from functools import partial

from reportlab.platypus import SimpleDocTemplate, Table

from app.formats.pdf import layout
from app.formats.pdf.invoice import render_invoice
from app.main import build_app
from app.usecases import operations
from benchmarks.market import Market, market
from benchmarks.ratios import fastest, line
from tests.formats.invoice_samples import BAND, HUNGARIAN, INVOICE
from tests.world import World, local

TRADERS = 200
MONTHS = [*(f"2027-{month:02}" for month in range(4, 13)), "2028-01"]


def _plain_page() -> bytes:
    rows = [[HUNGARIAN.name, "10", "5.27", "52.70"]] * 30
    output = io.BytesIO()
    SimpleDocTemplate(output).build(
        [Table(rows, style=[("FONT", (0, 0), (-1, -1), layout.REGULAR)])]
    )
    return output.getvalue()


def invoice_pdf() -> Iterator[str]:
    document = replace(INVOICE, lines=[BAND] * 3)
    ours, beside = fastest(partial(render_invoice, document), _plain_page, rounds=40)
    yield line("A Factur-X invoice, beside a plain one-page table", ours, beside, 4)


def sell(site: Market, months: list[str]) -> None:
    """Every trader wins 1 MW of each month, and all the invoices fall due at once."""
    world = World(site.service, build_app(site.service), site.tokens)
    auctions = [world.announce("HU-RS", "monthly", month, TRADERS) for month in months]
    for auction in auctions:
        for name in site.traders:
            getattr(world, name).bid(auction, (1, "74300"), (1, "100"))
    world.let_time_pass(minutes=11)
    for auction in auctions:
        world.office.post(f"/auctions/{auction}/publish")
    world.let_time_pass(days=(local("2027-12-21 09:00") - world.now()) // timedelta(days=1))


def _seconds_to_bill(site: Market, expected: int) -> float:
    finance = World(site.service, None)
    finance.add_user("finance", "finance")
    start = time.perf_counter()
    run = operations.run_billing(finance.call_of("finance"))
    seconds = time.perf_counter() - start
    if len(run["issued"]) != expected:
        raise AssertionError(f"{len(run['issued'])} were issued; held back: {run['held_back'][:1]}")
    return seconds


def _store_plain_pages(site: Market, count: int) -> None:
    with closing(sqlite3.connect(site.folder / "plain.db", isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE pages (pdf BLOB)")
        for _ in range(count):
            database.execute("INSERT INTO pages VALUES (?)", [_plain_page()])


def billing_run() -> Iterator[str]:
    each = []
    for months in (MONTHS[:1], MONTHS):
        count = TRADERS * len(months)
        with market("SQLite", TRADERS) as site:
            sell(site, months)
            ours = _seconds_to_bill(site, count)
            (plain,) = fastest(partial(_store_plain_pages, site, count), rounds=1)
        each.append(ours / count)
        yield line(
            f"Billing {count:,} invoices, beside storing as many plain pages", ours, plain, 8
        )
    yield line("One invoice of the large run, beside one of the small", each[1], each[0], 1.5)
