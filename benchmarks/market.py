"""A sandbox with 200 traders and an open daily auction, on either database."""

import json
import random
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from app.domain.access import COMMAND_LINE, Role
from app.domain.participants import Registration
from app.formats.requests.auctions import NewAuction
from app.usecases import accounts, operations, participants, running
from app.usecases.frame import Call, Service, Settings
from tests import postgres
from tests.processes import Command, Server
from tests.world import eic_of, iso, local

ROOT = Path(__file__).parents[1]
AUCTION, GATE = "AT-HU-D-2027-03-10", "2027-03-09 10:00"
SHEET_PATH = f"/api/v1/auctions/{AUCTION}/sheet"
BACKENDS = ("SQLite", "PostgreSQL")


@dataclass
class Market:
    service: Service
    folder: Path
    office: Call
    tokens: dict[str, str]

    def command(self, *program: str) -> Command:
        url = self.service.settings.database_url
        return Command(program, self.folder, ROOT, TIELINE_DATABASE_URL=url)

    @property
    def traders(self) -> list[str]:
        return [name for name in self.tokens if name != "office"]


def sheet(seed: int) -> bytes:
    """240 cells: ten bids in each hour."""
    dice = random.Random(seed)
    bids = [
        {"hour": hour, "mw": dice.randint(1, 20), "price": f"{dice.randint(0, 99)}.{cents:02}"}
        for hour in range(1, 25)
        for cents in dice.sample(range(100), 10)
    ]
    return json.dumps({"bids": bids}).encode()


def peak_mb(server: Server) -> int:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) // 1024


@contextmanager
def market(backend: str, traders: int = 200) -> Iterator[Market]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = f"sqlite:///{folder}/tieline.db"
        if backend == "PostgreSQL":
            url = stack.enter_context(postgres.throwaway_cluster(durable=True)).new_database()
        service = Service(Settings(folder, url))
        stack.callback(service.database.close)
        operations.initialise(service, sandbox=True, now=local("2027-03-09 09:05"))
        admin, tokens = Call(service, COMMAND_LINE), {}

        def add_user(name: str, role: Role, eic: str | None = None) -> None:
            accounts.add_user(admin, f"{name}@test.example", role, eic)
            tokens[name] = accounts.token_for(admin, f"{name}@test.example")["token"]

        add_user("office", Role.OFFICE)
        office = admin.by(accounts.get_user(admin, "office@test.example").actor)
        for name in (f"t{number}" for number in range(traders)):
            eic = participants.register(office, Registration(eic_of(name), name, "Budapest", "HU"))
            add_user(name, Role.TRADER, eic)
        product = {"from": "AT", "to": "HU", "timeframe": "daily", "period": AUCTION[-10:]}
        running.announce(
            office, **NewAuction().read(product | {"atc_mw": 900, "closes_at": iso(GATE)})
        )
        yield Market(service, folder, office, tokens)
