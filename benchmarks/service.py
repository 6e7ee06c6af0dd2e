"""Publishing sheets, a server's memory, and refusing files."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from sqlalchemy import select

from app.db.tables.bidding import Sheet
from app.domain.clearing import clear
from app.formats.uploads import Upload
from app.usecases import accounts, bidding, publishing
from app.usecases.auctions import auctions, results
from app.usecases.frame.service import reading, writing
from benchmarks.intake import send_all, traders_of
from benchmarks.market import AUCTION, BACKENDS, SHEET_PATH, Market, market, peak_mb, sheet
from benchmarks.ratios import fastest, line
from tests.formats.workbooks import ods, with_part, xlsx
from tests.processes import FROM_CHECKOUT, Server

_HOUR_IN_MICROSECONDS = 3600 * 10**6


def _fetch_result(server: Server) -> None:
    """Its 48,000 bids in each form, twice, and all at once."""
    paths = [
        f"/auctions/{AUCTION}",
        f"/api/v1/auctions/{AUCTION}/results",
        f"/api/v1/auctions/{AUCTION}/results/bids?format=csv",
        f"/api/v1/auctions/{AUCTION}/results/bids?format=xlsx",
        "/OWSMP/getbids?auctionid=AT-HU-D-DAILYPRODU-270310-01",
    ]
    with ThreadPoolExecutor(10) as clients:
        statuses = list(clients.map(lambda path: server.send("GET", path)[0], paths * 2))
    if set(statuses) != {200}:
        raise AssertionError(f"downloads were answered with {statuses}")


def peak_memory() -> Iterator[str]:
    for backend in BACKENDS:
        with market(backend) as site, site.command(*FROM_CHECKOUT).serving() as server:
            twice = enumerate(traders_of(site) * 2)
            send_all(server, [trader.request("JSON", AUCTION, seed) for seed, trader in twice])
            site.command(*FROM_CHECKOUT).run("tick")
            after_the_gate = {"now": "2027-03-09T10:01+01:00"}
            server.api("PUT", "/sandbox/clock", site.tokens["office"], after_the_gate)
            _fetch_result(server)
            peak = f"{peak_mb(server)} MB of 250"
            yield f"The server's peak through 400 sheets and 10 downloads, {backend}: {peak}"


def _load_and_clear(site: Market) -> None:
    with reading(site.office) as tx:
        auction = auctions.load(tx, AUCTION)
        entries = [
            results.Entry(s, str(s.participant_id)) for s in tx.session.scalars(select(Sheet))
        ]
        book = results.book_of(entries, auction, results.Bidders({}, {}, {}))
        clear(book, auction.rulebook, auction.atc_mw)


def _close_the_gate(site: Market) -> None:
    """With a sheet from each trader."""
    for seed, name in enumerate(site.traders):
        trader = site.office.by(accounts.actor_of_token(site.office, site.tokens[name]))
        bidding.submit_sheet(trader, AUCTION, Upload(sheet(seed), "json"))
    with writing(site.office) as tx:
        tx.installation.clock_offset_microseconds += _HOUR_IN_MICROSECONDS


def _time_publication(site: Market) -> tuple[float, float, float]:
    """In a copy: the seconds to publish, those of the yardstick, and the MB that it then has."""
    with site.copy() as own:
        (plain,) = fastest(partial(_load_and_clear, own), rounds=2)
        (ours,) = fastest(partial(publishing.publish, own.office, AUCTION), rounds=1)
        return ours, plain, own.stored_mb()


def publication() -> Iterator[str]:
    for backend in BACKENDS:
        with market(backend) as site:
            empty_mb = site.stored_mb()
            _close_the_gate(site)
            rounds = [_time_publication(site) for _ in range(3)]
        ours, plain, full_mb = map(min, zip(*rounds, strict=True))
        yield line(f"Gate to published, {backend}, beside loading and clearing", ours, plain, 3)
        yield f"That auction takes {full_mb - empty_mb:.1f} MB in the database"


def _seconds_to_fetch(site: Market, traders: Sequence[str]) -> float:
    """All at once, from a server that has not built the workbook yet."""
    path = f"/api/v1/auctions/{AUCTION}/results/bids?format=xlsx"
    with site.command(*FROM_CHECKOUT).serving() as server, ThreadPoolExecutor(100) as clients:
        start = time.perf_counter()
        answers = clients.map(lambda name: server.send("GET", path, site.tokens[name]), traders)
        statuses = Counter(answer[0] for answer in answers)
        seconds = time.perf_counter() - start
    if set(statuses) != {200}:
        raise AssertionError(f"downloads were answered with {statuses}")
    return seconds


def one_result_for_all() -> Iterator[str]:
    with market("SQLite") as site:
        _close_the_gate(site)
        publishing.publish(site.office, AUCTION)
        many, one = (_seconds_to_fetch(site, site.traders[:count]) for count in (100, 1))
    yield line("100 traders fetch a workbook of 48,000 bids, beside one", many, one, 3)


def _hostile() -> Iterator[bytes]:
    good, part = xlsx([["hour", "mw", "price"], [1, 5, 1]]), "xl/worksheets/sheet2.xml"
    yield b"hour,mw,price\n" + b"1,1,1\n" * 800_000
    yield b"hour,mw,price\n" + (b"12," * 59 + b"\n") * 5000
    yield b"hour,mw,price" + b",ab" * 1_600_000
    yield b'{"bids": [' + b"{}," * 1_600_000 + b"{}]}"
    yield b"<a>" + b'<b c="" d="" e="" f=""/>' * 200_000
    yield ods([["hour", "mw", "price"], [1, 5, 1]], numberrowsrepeated=10**9)
    for filler in (b"<row/>" * 8_000_000, b" " * 10**8, b"<row>" + b"<c/>" * 10**7):
        yield with_part(
            good, part, lambda xml, f=filler: xml.replace(b"<sheetData>", b"<sheetData>" + f)
        )
    styles = b"<xf/>" * 9_000_000 + b"</cellXfs>"
    yield with_part(good, "xl/styles.xml", lambda xml: xml.replace(b"</cellXfs>", styles))


def hostile_files() -> Iterator[str]:
    with market("SQLite", traders=1) as site, site.command(*FROM_CHECKOUT).serving() as server:
        slowest, statuses = 0.0, []
        for data in _hostile():
            start = time.perf_counter()
            statuses.append(server.send("PUT", SHEET_PATH, site.tokens["t0"], data)[0])
            slowest = max(slowest, time.perf_counter() - start)
        table = b"cai,day,hour,mw\n" + (b"12," * 11 + b"\n") * 25_000
        statuses.append(server.send("POST", "/api/v1/nominations", site.tokens["t0"], table)[0])
        yield f"Outsized files: {statuses}, at worst {slowest:.1f} s, {peak_mb(server)} MB of 200"
