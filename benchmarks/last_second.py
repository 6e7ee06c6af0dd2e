"""200 traders send and replace sheets in the last second, over three server processes.

Meanwhile the office tries to clear. Exits 1 unless the promises hold and the control breaks one.
"""

import asyncio
import json
import sys
from contextlib import ExitStack
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from sqlalchemy import select

from app.db.tables.bidding import Sheet
from app.domain.access import COMMAND_LINE
from app.usecases import operations
from app.usecases.auctions import auctions, results
from app.usecases.frame.service import reading, real_time
from benchmarks.market import AUCTION, BACKENDS, GATE, SHEET_PATH, Market, market, peak_mb, sheet
from tests.processes import FROM_CHECKOUT, Server
from tests.world import local

_SLOW = [sys.executable, "-m", "benchmarks.slow_server"]
_PROGRAMS = {
    "plain": FROM_CHECKOUT,
    "kills": FROM_CHECKOUT,
    "slow": _SLOW,
    "control": [*_SLOW, "without-grace"],
}


class Sent(NamedTuple):
    trader: str
    sent_at: datetime
    status: int
    answer: dict[str, Any]


async def _request(
    server: Server, line: str, token: str, body: bytes = b""
) -> tuple[datetime, int, Any]:
    """When it had been sent in full, and the answer. The status is 0 if the server died."""
    head = (
        f"{line} HTTP/1.0\r\nAuthorization: Bearer {token}\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    try:
        reader, writer = await asyncio.open_connection("127.0.0.1", urlsplit(server.url).port)
        writer.write(head.encode() + body)
        await writer.drain()
        sent_at, answer = real_time(), await reader.read()
        writer.close()
        return sent_at, int(answer[9:12]), json.loads(answer.partition(b"\r\n\r\n")[2])
    except (OSError, ValueError):
        return real_time(), 0, {}


async def _storm(site: Market, servers: list[Server], gate: datetime, kills: bool) -> list[Sent]:
    async def until(seconds: float) -> None:
        await asyncio.sleep((gate - real_time()).total_seconds() + seconds)

    async def send(number: int, seconds: float) -> Sent:
        name, body = site.traders[number % 200], sheet(number)
        await until(seconds)
        return Sent(
            name, *await _request(servers[number % 3], f"PUT {SHEET_PATH}", site.tokens[name], body)
        )

    async def kill() -> None:
        if not kills:
            return
        for server, seconds in zip(servers[1:], (-0.3, 0.8), strict=True):
            await until(seconds)
            server.process.kill()

    async def close() -> None:
        await until(0)
        publish = f"POST /api/v1/auctions/{AUCTION}/publish"
        while (await _request(servers[0], publish, site.tokens["office"]))[1] != 200:
            await asyncio.sleep(0.25)

    # Two sheets each between 1 and 0.2 seconds before the gate, and 20 more just after it.
    times = [-1 + number / 500 for number in range(400)] + [0.02] * 20
    sent, *_ = await asyncio.gather(asyncio.gather(*map(send, range(420), times)), kill(), close())
    return sent


def _broken_promises(site: Market, sent: list[Sent], gate: datetime, kills: bool) -> dict[str, int]:
    with reading(site.office) as tx:
        auction = auctions.load(tx, AUCTION)
        stored = set(tx.session.scalars(select(Sheet.sha256)))
        counted = {eic: s for s, eic in results.entries_of(tx, results.latest(tx, auction))}
    receipts = [each.answer for each in sent if each.status == 200]
    outranked = [
        each
        for each in receipts
        if each["participant"] not in counted
        or counted[each["participant"]].received_at < datetime.fromisoformat(each["received_at"])
    ]
    return {
        "acknowledged and lost": sum(each["sha256"] not in stored for each in receipts)
        + len(outranked),
        "late and counted": sum(each.status == 200 and each.sent_at >= gate for each in sent),
        "in time and refused": 0
        if kills
        else sum(e.status != 200 and e.sent_at < gate for e in sent),
        "differences in the chain": len(
            operations.verify(site.office.by(COMMAND_LINE)).differences
        ),
    }


def run(backend: str, variant: str) -> bool:
    with market(backend) as site, ExitStack() as stack:
        tieline = site.command(*_PROGRAMS[variant])
        servers = [stack.enter_context(tieline.serving()) for _ in range(3)]
        for server in servers:
            server.send("POST", f"{SHEET_PATH}/check", site.tokens["t0"], sheet(0))
        operations.move_clock(site.office, local(GATE) - timedelta(seconds=4))
        with reading(site.office) as tx:
            gate = local(GATE) - tx.offset
        sent = asyncio.run(_storm(site, servers, gate, variant == "kills"))
        broken = _broken_promises(site, sent, gate, variant == "kills")
        taken = sum(each.status == 200 for each in sent)
        print(
            f"{backend}, {variant}: {taken} of {len(sent)} taken, {peak_mb(servers[0])} MB", broken
        )
    return any(broken.values()) == (variant == "control")


if __name__ == "__main__":
    outcomes = [run(each, variant) for each in BACKENDS for variant in _PROGRAMS]
    sys.exit(not all(outcomes))
