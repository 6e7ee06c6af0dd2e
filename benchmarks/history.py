"""Ten years of history beside one. The history is the demo's, copied into the past in SQL."""

import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from sqlalchemy import Column, Date

from app.cli import server
from app.db.tables.base import Base
from app.db.types import UtcTime
from app.demo import market as demo
from app.domain.access import TIMER
from app.main import build_app
from app.usecases import operations
from app.usecases.frame import Call
from benchmarks.market import sheet
from benchmarks.ratios import fastest, line
from tests.portal.conftest import Demo, service_in

# 12 copies have about 4,000 auctions: a year of daily ones on six borders.
_COPIES_A_YEAR, _ID_STEP = 12, 10_000
_TABLES = [
    "auctions",
    "sheets",
    "results",
    "rights",
    "ledger_entries",
    "invoices",
    "monthly_statements",
    "statement_parts",
    "charges",
    "messages",
    "audit_entries",
]
_FINISHED = {
    "stage": "CASE stage WHEN 'published' THEN stage ELSE 'cancelled' END",
    "open_amount": "0",
    "pdf": "x''",
    "release_from": "NULL",
    "read_at": "at",
    "dropped": "invoice_id IS NULL",
}
_PAGES = {
    "nobody": ["/", "/search?q=hu-rs", "/calendar", "/auctions", "/results", "/forecast"],
    "trader": ["/", "/rights", "/messages", "/invoices", "/portfolio"],
    "office": ["/"],
    "finance": ["/", "/invoices"],
}


def _copied(column: Column[object]) -> str:
    name, days = f'"{column.name}"', "'-' || (500 + 28 * :copy) || ' days'"
    if column.primary_key or any(key.column.table.name in _TABLES for key in column.foreign_keys):
        return f"{name} - :copy * {_ID_STEP}"
    if column.unique:
        return f"{name} || '-' || :copy"
    if isinstance(column.type, UtcTime | Date) and column.name not in _FINISHED:
        return f"{'date' if isinstance(column.type, Date) else 'datetime'}({name}, {days})"
    return _FINISHED.get(column.name, name)


def _age(folder: Path, years: int) -> None:
    with closing(sqlite3.connect(folder / "data/tieline.db")) as database, database:
        for table in (Base.metadata.tables[name] for name in _TABLES):
            names = ", ".join(f'"{column.name}"' for column in table.c)
            values, (key,) = ", ".join(map(_copied, table.c)), table.primary_key
            copy = (
                f"INSERT INTO {table} ({names}) SELECT {values} FROM {table} WHERE {key.name} > 0"
            )
            for number in range(years * _COPIES_A_YEAR, 0, -1):
                database.execute(copy, {"copy": number})


def _works(site: Demo) -> dict[str, Callable[[], object]]:
    def open_page(client: object, path: str) -> None:
        if client.get(path).status_code != 200:
            raise AssertionError(f"{path} failed")

    clients = {role: site.client(role) for role in _PAGES}
    works = {
        f"{role} {p}": partial(open_page, clients[role], p) for role in _PAGES for p in _PAGES[role]
    }
    path = "/api/v1/auctions/AT-HU-D-2027-02-12/sheet"
    return works | {
        "intake": partial(clients["trader"].put, path, data=sheet(1)),
        "a tick": partial(operations.tick, Call(site.service, TIMER)),
    }


def history() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as temporary:
        one, ten = Path(temporary, "one"), Path(temporary, "ten")
        service = service_in(one)
        server.collect_garbage_rarely()  # As `tieline demo` does.
        start = time.perf_counter()
        password = demo.prepare(service, lambda _: None).password
        yield f"Filling the demo: {time.perf_counter() - start:.0f} s of 30"
        service.database.close()
        shutil.copytree(one, ten)
        _age(one, 1)
        _age(ten, 10)
        sites = (Demo(folder, password, build_app(service_in(folder))) for folder in (ten, one))
        older, younger = map(_works, sites)
        for name in older:
            yield line(f"Ten years beside one: {name}", *fastest(older[name], younger[name]), 1.5)
