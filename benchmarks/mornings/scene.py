"""What a morning is, and the scene in which it plays."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from benchmarks.market import Market
from benchmarks.mornings import wire
from benchmarks.mornings.weakened import Weakness
from benchmarks.sheets import Sender
from tests.processes import Server


@dataclass
class Scene:
    """`gate` is in real time. `elsewhere` runs a flood without delaying the traders' sheets."""

    servers: Sequence[Server]
    gate: datetime
    elsewhere: Executor
    sheets_sent: asyncio.Event = field(default_factory=asyncio.Event)
    sheets_answered: int = 0

    @property
    def port(self) -> int:
        """That of the node that is disturbed."""
        return self.servers[0].port

    def at(self, seconds: float) -> datetime:
        return self.gate + timedelta(seconds=seconds)

    async def until(self, seconds: float) -> None:
        await wire.sleep_until(self.at(seconds))


# It plays beside the sheets, and says what happened. It raises if it failed to disturb.
Disturbance = Callable[[Scene], Awaitable[str]]
# It makes a disturbance ready before the clock runs. The sender bids in no auction otherwise.
Preparation = Callable[[Market, Sender], Disturbance]


@dataclass(frozen=True, kw_only=True)
class Morning:
    """Each trader sends each auction a sheet in the last `seconds`, ever more towards the gate."""

    about: str
    auctions: int = 1
    traders: int = 60
    seconds: float = 5
    # The last sheet is sent this many seconds before the gate.
    margin: float = 0.2
    sheets_each: int = 1
    formats: Sequence[str] = ("JSON", "CSV", "XLSX", "grid")
    nodes: int = 1
    circumstances: Sequence[Weakness] = ()
    disturbance: Preparation | None = None
    # A server goes away, so the gate must be held. If it is killed, its sheets may go unanswered.
    is_held: bool = False
    has_kills: bool = False
    published_within: float | None = 30
    control: Sequence[Weakness] = ()
