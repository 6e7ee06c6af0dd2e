"""Plays one morning on a copy of a market."""

import asyncio
import random
import resource
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from datetime import timedelta
from multiprocessing import get_context

from benchmarks.market import AUCTION, GATE, Market, peak_mb
from benchmarks.mornings import judging, wire
from benchmarks.mornings.judging import Outcome, Planned, Sent
from benchmarks.mornings.scene import Disturbance, Morning, Scene
from benchmarks.mornings.weakened import Weakness
from benchmarks.sheets import Sender, senders
from tests.processes import Server
from tests.world import local

_PROGRAM = sys.executable, "-m", "benchmarks.mornings.weakened"
# A disturbance has this long to get going before the first sheet.
_LEAD_SECONDS = 2
# Connecting takes the senders longer than sending, and would make them late.
_CONNECTS_BEFORE_SECONDS = 0.7
_LATE_SHEETS, _DIFFERENT_SHEETS = 5, 211


def play(template: Market, morning: Morning, weaknesses: Sequence[Weakness] = ()) -> Outcome:
    """The market needs one trader more than the morning has."""
    _allow_many_connections()
    with ExitStack() as stack:
        elsewhere = stack.enter_context(ProcessPoolExecutor(1, get_context("fork")))
        elsewhere.submit(int).result()
        site = stack.enter_context(template.copy())
        codes = site.auctions_on_one_gate(morning.auctions)
        names = site.traders[: morning.traders + 1]
        *traders, spare = senders(site.service, [site.tokens[name] for name in names])
        plan = _plan(morning, traders, codes)
        disturbance = morning.disturbance(site, spare) if morning.disturbance else _calm
        weak = " ".join([*morning.circumstances, *weaknesses])
        tieline = site.command(*_PROGRAM, WEAKNESSES=weak, TIELINE_PROXIES="1")
        servers = [stack.enter_context(tieline.serving()) for _ in range(morning.nodes)]
        _warm_up(servers, spare, morning.formats)
        empty_mb = site.stored_mb()
        begin = local(GATE) - timedelta(seconds=morning.seconds + _LEAD_SECONDS)
        scene = Scene(servers, local(GATE) - site.set_clock(begin), elsewhere)
        results = stack.enter_context(ThreadPoolExecutor(1)).submit(
            judging.wait_for_results, site, scene.gate
        )
        sent, remark = asyncio.run(_run(scene, plan, disturbance))
        peak = None if morning.is_held else peak_mb(servers[0])
        if morning.is_held and morning.nodes == 1:
            servers[0].process.wait()
            stack.enter_context(tieline.serving())
        waited = results.result()
        broken = judging.broken_promises(site, morning, scene.gate, sent, waited)
        # Verifying takes as long as the morning, and one that is broken needs no more proof.
        differences, verify_seconds = (0, 0.0) if broken else judging.differences(site)
        broken |= {"differences in verify": differences} if differences else {}
        stored_mb = site.stored_mb() - empty_mb
        return Outcome(broken, sent, waited, remark, peak, stored_mb, verify_seconds)


def _allow_many_connections() -> None:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 20_000), most))


def _plan(morning: Morning, traders: Sequence[Sender], codes: Sequence[str]) -> list[Planned]:
    """Half of the sheets come in the last quarter of the time, and a few just after the gate."""
    pairs = [(trader, code) for trader in traders for code in codes]
    random.Random(0).shuffle(pairs)
    total, span = len(pairs) * morning.sheets_each, morning.seconds - morning.margin
    times = [-morning.margin - span * (1 - number / total) ** 2 for number in range(1, total + 1)]
    plan = []
    for number, seconds in enumerate([*times, *[0.02] * _LATE_SHEETS]):
        (trader, code), seed = pairs[number % len(pairs)], number % _DIFFERENT_SHEETS
        sheet = trader.request(morning.formats[number % len(morning.formats)], code, seed)
        plan.append(Planned(seconds, trader.call.actor.company_id, code, seed, sheet))
    return plan


def _warm_up(servers: Sequence[Server], spare: Sender, formats: Sequence[str]) -> None:
    """A server that has run for a while has loaded its code."""
    for server in servers:
        for seed, kind in enumerate(formats):
            sheet = spare.request(kind, AUCTION, seed)
            done = asyncio.run(wire.exchange(server.port, wire.request(*sheet[:4])))
            if done.status != sheet.taken:
                raise AssertionError(f"A first sheet was answered with {done.answer[:500]!r}")


async def _calm(_: Scene) -> str:
    return ""


async def _run(
    scene: Scene, plan: Sequence[Planned], disturbance: Disturbance
) -> tuple[list[Sent], str]:
    unsent = sum(each.seconds < 0 for each in plan)

    def note_sent() -> None:
        nonlocal unsent
        unsent -= 1
        if not unsent:
            scene.sheets_sent.set()

    async def send(number: int, planned: Planned) -> Sent:
        port = scene.servers[number % len(scene.servers)].port
        data = wire.request(*planned.sheet[:4])
        await scene.until(planned.seconds - _CONNECTS_BEFORE_SECONDS)
        exchange = await wire.exchange(port, data, scene.at(planned.seconds), note_sent)
        scene.sheets_answered += 1
        return Sent(planned, exchange)

    sheets = asyncio.gather(*(send(*each) for each in enumerate(plan)))
    return await asyncio.gather(sheets, disturbance(scene))
