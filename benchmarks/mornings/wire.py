"""Requests on connections of their own, thousands at once, with the time at which each was sent."""

import asyncio
from collections import Counter
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from itertools import count
from typing import NamedTuple

# The status of a request that got no answer.
UNANSWERED = 0
_PATIENCE_SECONDS = 180


class Exchange(NamedTuple):
    """The first byte was sent after `began_at`, and the last before `sent_at`."""

    began_at: datetime
    sent_at: datetime
    answered_at: datetime
    status: int
    answer: bytes


def request(method: str, path: str, headers: Mapping[str, str] = {}, body: bytes = b"") -> bytes:
    fields = {"Host": "127.0.0.1", "Content-Length": len(body), "Connection": "close", **headers}
    lines = [f"{method} {path} HTTP/1.1", *(f"{name}: {value}" for name, value in fields.items())]
    return "\r\n".join([*lines, "", ""]).encode() + body


async def exchange(
    port: int, data: bytes, at: datetime | None = None, when_sent: Callable[[], object] = int
) -> Exchange:
    """It connects at once, and sends `at` that moment."""
    began_at = sent_at = datetime.now(UTC)
    answer = b""
    try:
        async with asyncio.timeout(_PATIENCE_SECONDS):
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            try:
                if at:
                    await sleep_until(at)
                    began_at = sent_at = datetime.now(UTC)
                writer.write(data)
                await writer.drain()
                sent_at = datetime.now(UTC)
                when_sent()
                answer = await reader.read()
            finally:
                writer.close()
    except OSError:
        pass
    return Exchange(began_at, sent_at, datetime.now(UTC), int(answer[9:12] or UNANSWERED), answer)


async def sleep_until(moment: datetime) -> None:
    await asyncio.sleep((moment - datetime.now(UTC)).total_seconds())


def flood(port: int, numbered: Callable[[int], bytes], loops: int, end: datetime) -> Counter[int]:
    """Each loop asks again as soon as it has an answer, whatever that says. Counts the statuses."""
    statuses, numbers = Counter[int](), count()

    async def loop() -> None:
        while datetime.now(UTC) < end:
            statuses[(await exchange(port, numbered(next(numbers)))).status] += 1

    async def all_loops() -> None:
        await asyncio.gather(*(loop() for _ in range(loops)))

    asyncio.run(all_loops())
    return statuses
