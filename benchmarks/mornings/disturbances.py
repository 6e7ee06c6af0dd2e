"""What else happens while the sheets come in."""

import asyncio
import json
import re
from collections.abc import Callable
from functools import partial
from urllib.parse import urlencode

from benchmarks import writes
from benchmarks.market import AUCTION, ROOT, Market
from benchmarks.mornings import wire
from benchmarks.mornings.scene import Disturbance, Scene
from benchmarks.sheets import Sender
from tests.world import eic_of

_PAGES = ("/", "/auctions", f"/auctions/{AUCTION}", "/api/v1/auctions")
_APPLICANT = json.loads((ROOT / "fixtures/demo/applicant.json").read_text("utf-8"))


def _by(site: Market, user: str) -> dict[str, str]:
    return {"Authorization": f"Bearer {site.tokens[user]}"}


def _require(is_true: object, what: str) -> None:
    if not is_true:
        raise AssertionError(f"The morning was not as planned: {what}")


async def _flood(numbered: Callable[[int], bytes], loops: int, works: int, scene: Scene) -> str:
    """`works` is the status that shows that the requests did cause the work that they aim at."""
    arguments = scene.port, numbered, loops, scene.at(2)
    statuses = await asyncio.wrap_future(scene.elsewhere.submit(wire.flood, *arguments))
    _require(statuses[works], f"the flood was answered with {statuses}")
    return "the flood got " + ", ".join(f"{n} × {status}" for status, n in sorted(statuses.items()))


def _same(data: bytes, _: int) -> bytes:
    return data


def resending(_: Market, sender: Sender) -> Disturbance:
    sheet = sender.request("XLSX", AUCTION, 0)
    return partial(_flood, partial(_same, wire.request(*sheet[:4])), 100, 200)


def _page(number: int) -> bytes:
    return wire.request("GET", _PAGES[number % len(_PAGES)])


def page_loops(*_: object) -> Disturbance:
    return partial(_flood, _page, 400, 200)


def _login(cookie: str, csrf_token: str, number: int) -> bytes:
    """Each names another address and comes from another, so that no lockout spares the hashing."""
    typed = {"csrf_token": csrf_token, "email": f"{number}@test.example", "password": "a wrong one"}
    headers = {"Cookie": cookie, "Content-Type": "application/x-www-form-urlencoded"}
    return wire.request("POST", "/login", headers | _from(number), urlencode(typed).encode())


def _from(number: int) -> dict[str, str]:
    """What a proxy would say of the caller. The range is reserved for examples."""
    return {"X-Forwarded-For": f"2001:db8:{number % 2**16:x}::1"}


def login_loops(*_: object) -> Disturbance:
    async def disturb(scene: Scene) -> str:
        page = (await wire.exchange(scene.port, wire.request("GET", "/login"))).answer.decode()
        cookie = re.findall(r"Set-Cookie: ([^;]+)", page)[0]
        csrf_token = re.findall(r'name="csrf_token"[^>]* value="([^"]+)', page)[0]
        return await _flood(partial(_login, cookie, csrf_token), 300, 422, scene)

    return disturb


def _application(number: int) -> bytes:
    own = {"eic": eic_of(f"n{number}"), "email": f"{number}@test.example", "password": "x y" * 6}
    headers = {"Content-Type": "application/json", **_from(number)}
    body = json.dumps(_APPLICANT | own).encode()
    return wire.request("POST", "/api/v1/applications", headers, body)


def application_loops(*_: object) -> Disturbance:
    return partial(_flood, _application, 300, 201)


def idle_connections(*_: object) -> Disturbance:
    async def disturb(scene: Scene) -> str:
        idle = [await asyncio.open_connection("127.0.0.1", scene.port) for _ in range(1030)]
        await scene.until(3)
        closed = sum(reader.at_eof() for reader, _ in idle)
        for _, writer in idle:
            writer.close()
        return f"the server closed {closed} idle connections"

    return disturb


def bank_statement(site: Market, _: Sender) -> Disturbance:
    statement = writes.statement(site, 2000)
    upload = wire.request("POST", "/api/v1/bank-statements", _by(site, "finance"), statement)

    async def disturb(scene: Scene) -> str:
        await scene.until(-3)
        done = await wire.exchange(scene.port, upload)
        _require(done.status == 200, f"the statement was answered with {done.answer[:500]!r}")
        return f"the import took {(done.answered_at - done.sent_at).total_seconds():.1f} s"

    return disturb


def stopping(*_: object) -> Disturbance:
    async def disturb(scene: Scene) -> str:
        await scene.sheets_sent.wait()
        scene.servers[0].process.terminate()
        return f"{scene.sheets_answered} sheets had been answered at the signal"

    return disturb


def kills(*_: object) -> Disturbance:
    async def disturb(scene: Scene) -> str:
        for server, seconds in zip(scene.servers[1:], (-0.3, 0.8), strict=True):
            await scene.until(seconds)
            server.process.kill()
            server.process.wait()
        return "two servers were killed"

    return disturb


def impatient_office(site: Market, _: Sender) -> Disturbance:
    publish = wire.request("POST", f"/api/v1/auctions/{AUCTION}/publish", _by(site, "office"))

    async def disturb(scene: Scene) -> str:
        await scene.until(0)
        for tries in range(1, 200):
            if (await wire.exchange(scene.port, publish)).status == 200:
                return f"the office tried {tries} times to publish"
            await asyncio.sleep(0.25)
        return "the office could not publish"

    return disturb
