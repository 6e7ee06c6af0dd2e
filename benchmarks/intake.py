"""What it costs to take a sheet: JSON beside one bare insert, and each format beside JSON."""

import json
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date
from functools import partial
from http.client import HTTPConnection
from itertools import count
from urllib.parse import urlsplit

from benchmarks.market import AUCTION, BACKENDS, Market, market
from benchmarks.ratios import fastest, line
from benchmarks.sheets import FORMATS, Sender, SheetRequest, as_json, cells, senders
from tests.processes import FROM_CHECKOUT, Server

_CLIENTS, _ROUNDS = 50, 3
_BESIDE_AN_INSERT, _BESIDE_JSON = dict(zip(BACKENDS, (2, 3), strict=True)), 2


def traders_of(site: Market) -> list[Sender]:
    return senders(site.service, [site.tokens[name] for name in site.traders])


def _send(server: Server, sheet: SheetRequest) -> None:
    with closing(HTTPConnection(urlsplit(server.url).netloc, timeout=120)) as connection:
        connection.request(sheet.method, sheet.path, sheet.body, sheet.headers)
        response = connection.getresponse()
        answer = response.read()
    if response.status != sheet.taken:
        raise AssertionError(f"a sheet was answered with {response.status}: {answer[:500]!r}")


def send_all(server: Server, sheets: Sequence[SheetRequest]) -> None:
    """Each on a connection of its own."""
    with ThreadPoolExecutor(_CLIENTS) as clients:
        list(clients.map(partial(_send, server), sheets))


class _Rush:
    """Every trader sends a sheet. Each round has its own, all made before any is timed."""

    def __init__(self, server: Server, kind: str, traders: Sequence[Sender]) -> None:
        self._server, seeds = server, count()
        self._rounds = [
            [trader.request(kind, AUCTION, next(seeds)) for trader in traders]
            for _ in range(_ROUNDS)
        ]

    def __call__(self) -> None:
        send_all(self._server, self._rounds.pop())


def beside_an_insert() -> Iterator[str]:
    for backend, target in _BESIDE_AN_INSERT.items():
        with market(backend) as site:
            twice = traders_of(site) * 2
            bare = site.command(sys.executable, "-m", "benchmarks.bare_server")
            with site.command(*FROM_CHECKOUT).serving() as ours, bare.serving() as other:
                rushes = (_Rush(server, "JSON", twice) for server in (ours, other))
                times = fastest(*rushes, rounds=_ROUNDS)
        name = f"{len(twice)} sheets from {_CLIENTS} clients, {backend}, beside one insert"
        yield line(name, *times, target)


def beside_json() -> Iterator[str]:
    for backend in BACKENDS:
        with market(backend) as site, site.command(*FROM_CHECKOUT).serving() as server:
            traders = traders_of(site)
            rushes = (_Rush(server, kind, traders) for kind in FORMATS)
            times = dict(zip(FORMATS, fastest(*rushes, rounds=_ROUNDS), strict=True))
        plain = times.pop("JSON")
        for kind, seconds in times.items():
            name = f"{len(traders)} sheets as {kind}, {backend}, beside JSON"
            yield line(name, seconds, plain, _BESIDE_JSON)


def in_one_request() -> Iterator[str]:
    for backend in BACKENDS:
        with market(backend, traders=1) as site:
            codes, (trader,) = site.auctions_on_one_gate(33), traders_of(site)
            singly = [trader.request("JSON", code, seed) for seed, code in enumerate(codes)]
            listed = [
                {"auction": c, **json.loads(s.body)} for c, s in zip(codes, singly, strict=True)
            ]
            body = json.dumps({"sheets": listed}).encode()
            bundle = singly[0]._replace(path="/api/v1/sheets", body=body)
            with site.command(*FROM_CHECKOUT).serving() as server:
                times = fastest(
                    partial(send_all, server, [bundle]), partial(send_all, server, singly)
                )
        yield line(f"33 sheets in one request, {backend}, beside 33 at once", *times, 0.5)


def per_cell() -> Iterator[str]:
    """Both under the same rulebook, which also checks each sender's credit."""
    for backend in BACKENDS:
        with market(backend, traders=50) as site, site.command(*FROM_CHECKOUT).serving() as server:
            traders, day, rushes = traders_of(site), date(2027, 3, 10), []
            for way, minutes in ((("HU", "RS"), 15), (("RS", "HU"), 60)):
                code = site.announce(*way, day, rulebook="eu-daily", minutes=minutes)
                positions = range(1, 24 * 60 // minutes + 1)
                sheets = [
                    trader.request("JSON", code, seed)._replace(
                        body=as_json(cells(seed, positions))
                    )
                    for seed, trader in enumerate(traders)
                ]
                rushes.append(partial(send_all, server, sheets))
            long, short = fastest(*rushes, rounds=_ROUNDS)
        yield line(f"A cell among 960, {backend}, beside one among 240", long / 4, short, 1)
