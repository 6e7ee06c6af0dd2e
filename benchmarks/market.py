"""A sandbox with 200 traders and an open daily auction, on either database."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import count, islice
from pathlib import Path

from sqlalchemy import text

from app.domain.access import COMMAND_LINE, Role
from app.domain.participants import Registration
from app.formats.requests.auctions import NewAuction
from app.usecases import accounts, borders, operations, participants, running
from app.usecases.frame import Call, Service, Settings
from app.usecases.frame.service import reading, writing
from benchmarks.sheets import as_json, cells
from tests import postgres
from tests.processes import Command, Server
from tests.world import eic_of, iso, local

ROOT = Path(__file__).parents[1]
AUCTION, GATE = "AT-HU-D-2027-03-10", "2027-03-09 10:00"
SHEET_PATH = f"/api/v1/auctions/{AUCTION}/sheet"
BACKENDS = ("SQLite", "PostgreSQL")
_DAY = date.fromisoformat(AUCTION[-10:])


@dataclass
class Market:
    service: Service
    folder: Path
    office: Call
    tokens: dict[str, str]
    cluster: postgres.Cluster | None = None

    def command(self, *program: str, **settings: str) -> Command:
        url = self.service.settings.database_url
        return Command(program, self.folder, ROOT, TIELINE_DATABASE_URL=url, **settings)

    @property
    def traders(self) -> list[str]:
        return [name for name in self.tokens if name != "office"]

    def add_user(self, name: str, role: Role, eic: str | None = None) -> None:
        admin = self.office.by(COMMAND_LINE)
        accounts.add_user(admin, f"{name}@test.example", role, eic)
        self.tokens[name] = accounts.token_for(admin, f"{name}@test.example")["token"]

    def announce(self, source: str, sink: str, day: date, **more: object) -> str:
        """A daily auction that closes at `GATE`."""
        product = {"from": source, "to": sink, "timeframe": "daily", "period": str(day)}
        terms = {"atc_mw": 900, "closes_at": iso(GATE), "rulebook": "apg-daily"}
        return running.announce(self.office, **NewAuction().read(product | terms | more))

    def auctions_on_one_gate(self, total: int) -> list[str]:
        """`AUCTION` and more: every direction for its day, and then for the days after it."""
        ways = [way for border in borders.list_borders(self.office) for way in border.directions]
        products = ((*way.ends, _DAY + timedelta(days=later)) for later in count() for way in ways)
        others = (each for each in products if each != ("AT", "HU", _DAY))
        return [AUCTION, *(self.announce(*each) for each in islice(others, total - 1))]

    def set_clock(self, moment: datetime) -> timedelta:
        """Jump there, and leave what falls due to the servers. Gives the lead over real time."""
        with writing(self.office) as tx:
            offset = tx.offset + (moment - tx.now)
            tx.installation.clock_offset_microseconds = offset // timedelta(microseconds=1)
        return offset

    def stored_mb(self) -> float:
        size = "SELECT pg_database_size(current_database())"
        if self.service.database.is_sqlite:
            size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        with reading(self.office) as tx:
            return tx.session.scalar(text(size)) / 2**20

    @contextmanager
    def copy(self) -> Iterator["Market"]:
        """The same market in a database of its own, which is far quicker than building it."""
        self.service.database.close()
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            if self.cluster:
                url = self.cluster.new_database(copy_of=self.service.settings.database_url)
                stack.callback(self.cluster.drop, url)
            else:
                url = f"sqlite:///{shutil.copy(self.folder / 'tieline.db', folder)}"
            service = Service(Settings(folder, url))
            stack.callback(service.database.close)
            office = replace(self.office, service=service)
            yield Market(service, folder, office, dict(self.tokens), self.cluster)


def sheet(seed: int) -> bytes:
    return as_json(cells(seed))


def process_ids(server: Server) -> list[int]:
    """The server's first process, and all that descend from it."""
    parents = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):  # it has ended meanwhile
            parents[int(stat.parent.name)] = int(stat.read_text().rpartition(")")[2].split()[1])
    family = [server.process.pid]
    for member in family:
        family += [child for child, parent in parents.items() if parent == member]
    return family


def peak_mb(server: Server) -> int:
    """The peaks of a running server's processes, summed."""
    statuses = "".join(Path(f"/proc/{each}/status").read_text() for each in process_ids(server))
    return sum(map(int, re.findall(r"VmHWM:\s*(\d+)", statuses))) // 1024


@contextmanager
def market(
    backend: str, traders: int = 200, cluster: postgres.Cluster | None = None
) -> Iterator[Market]:
    """On PostgreSQL it starts a cluster of its own, unless it is given one."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = f"sqlite:///{folder}/tieline.db"
        if backend == "PostgreSQL":
            cluster = cluster or stack.enter_context(postgres.throwaway_cluster(durable=True))
            url = cluster.new_database()
        service = Service(Settings(folder, url))
        stack.callback(service.database.close)
        operations.initialise(service, sandbox=True, now=local("2027-03-09 09:05"))
        site = Market(service, folder, Call(service, COMMAND_LINE), {}, cluster)
        site.add_user("office", Role.OFFICE)
        site.office = site.office.by(accounts.get_user(site.office, "office@test.example").actor)
        for name in (f"t{number}" for number in range(traders)):
            registration = Registration(eic_of(name), name, "Budapest", "HU")
            eic = participants.register(site.office, registration, consents=["UA"])
            site.add_user(name, Role.TRADER, eic)
        site.announce("AT", "HU", _DAY)
        yield site
