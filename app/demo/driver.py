"""The demo's users and companies, and the actions that they take."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from app.demo import behaviour
from app.domain.access import COMMAND_LINE, STAFF_ROLES, Role
from app.domain.life_cycle import Status
from app.domain.nominations import DayNomination
from app.domain.periods import Period, Timeframe, day_of, market_zone
from app.domain.rights import held
from app.domain.statements import BankEntry, Statement
from app.formats.requests.auctions import NewAuction
from app.formats.requests.participants import NewParticipant
from app.formats.uploads import Upload
from app.resources import shipped_folder
from app.usecases import (
    accounts,
    auctions,
    bank,
    bidding,
    billing,
    issuers,
    nominations,
    operations,
    participants,
    publishing,
    remuneration,
    rights,
    running,
)
from app.usecases.auctions import AuctionFilter, AuctionView
from app.usecases.billing import InvoiceFilter
from app.usecases.frame import Call, Paging, Service
from app.usecases.rights import RightView

OPERATOR = "operator.example"
ALL = Paging(limit=1000)
# Who trades on each border.
REGULARS = {"AT": "abe", "HR": "bef", "RO": "acd", "RS": "aef", "SK": "abc", "UA": "cdf"}


def _nominations(view: RightView, days: Period) -> Iterator[DayNomination]:
    for day in view.right.window.period.within(days).days():
        hours = view.right.steps.on(day)
        held_mw = held(hours, view.lots).per_step(hours)
        if any(used_mw := behaviour.used_mw(view.right.direction, day, held_mw)):
            yield DayNomination(view.right.cai, day, used_mw)


def fixture(name: str) -> bytes:
    return (shipped_folder("fixtures") / name).read_bytes()


def moment(written: str) -> datetime:
    return datetime.fromisoformat(written).replace(tzinfo=market_zone())


def sheet(bids: Sequence[dict[str, Any]]) -> Upload:
    return Upload(json.dumps({"bids": bids}).encode(), "json")


class Driver:
    """`traders` and `eics` go by the letters that the rulebooks' examples use for bidders."""

    def __init__(self, service: Service) -> None:
        self.admin = Call(service, COMMAND_LINE)
        staff = {
            role: self._user(f"{role}@{OPERATOR}", role) for role in Role if role in STAFF_ROLES
        }
        self._office, self._finance = staff[Role.OFFICE], staff[Role.FINANCE]
        self._traders: dict[str, Call] = {}
        self.eics: dict[str, str] = {}
        for company in json.loads(fixture("demo/companies.json")):
            key, domain = company.pop("key"), f"{company.pop('login')}.example"
            own_group = {"brp_name": company["name"], "brp_eic": company["eic"]}
            contact = {"contact_name": "Trading desk", "contact_email": f"desk@{domain}"}
            stated = NewParticipant().read({**company, **own_group, **contact, "consents": ["UA"]})
            self.eics[key] = participants.register(self.office, **stated)
            self._traders[key] = self._user(f"trader@{domain}", Role.TRADER, self.eics[key])
        for role in (Role.NOMINATOR, Role.FINANCE):
            self._user(f"{role}@alfa.example", role, self.eics["a"])

    def _user(self, email: str, role: Role, eic: str | None = None) -> Call:
        accounts.add_user(self.admin, email, role, eic, company_admin=role is Role.TRADER)
        return self.admin.by(accounts.get_user(self.admin, email).actor)

    @property
    def office(self) -> Call:
        return self._office.by(self._office.actor)

    @property
    def finance(self) -> Call:
        return self._finance.by(self._finance.actor)

    def trader(self, key: str) -> Call:
        return self._traders[key].by(self._traders[key].actor)

    def move_to(self, written: str) -> None:
        operations.move_clock(self.office, moment(written))

    def auctions(self, status: Status, timeframe: Timeframe | None = None) -> Sequence[AuctionView]:
        wanted = AuctionFilter(status=[status], timeframe=timeframe, soonest_first=True)
        return auctions.list_auctions(self.office, wanted, ALL).items

    def bid(
        self, timeframe: Timeframe, bidders: Mapping[str, str] = REGULARS, except_auction: str = ""
    ) -> None:
        """Each border's bidders send a sheet to its open auctions of a timeframe."""
        for auction in self.auctions(Status.OPEN, timeframe):
            for key in bidders[auction.direction.border] if auction.id != except_auction else ():
                if bids := behaviour.bids(auction, key):
                    bidding.submit_sheet(self.trader(key), auction.id, sheet(bids))

    def announce(self, direction: str, timeframe: Timeframe, period: str) -> str:
        """Announce an auction at its usual times, with the proposed ATC."""
        source, sink = direction.split("-")
        product = {"from": source, "to": sink, "timeframe": timeframe, "period": period}
        return running.announce(self.office, **NewAuction().read(product))

    def enter_day_ahead_prices(self, days: Period) -> None:
        remuneration.enter_prices(self.office, list(behaviour.day_ahead_prices(days)))

    def nominate(self, days: Period) -> None:
        """Each company nominates the long-term rights that it holds now."""
        for key in self.eics:
            own = rights.list_rights(self.trader(key), ALL, period=days).items
            wanted = [each for view in own for each in _nominations(view, days)]
            nominations.nominate(self.trader(key), wanted)

    def publish(self) -> None:
        for auction in self.auctions(Status.CLEARED):
            publishing.publish(self.office, auction.id)

    def pay(self, late_on_at: str = "") -> None:
        """Import statements that pay all open invoices, but not what some traders owe on AT."""
        today, late = (
            day_of(operations.read_clock(self.office)),
            [self.eics[key] for key in late_on_at],
        )
        entries: dict[str, list[BankEntry]] = defaultdict(list)
        for each, _ in billing.list_invoices(self.finance, InvoiceFilter(status="open"), ALL).items:
            if each.border != "AT" or each.participant.eic not in late:
                amount, payer = each.currency.exact(each.open_amount), each.participant.name
                entries[each.issuer].append(
                    BankEntry(amount, each.currency, today, each.number, payer)
                )
        for issuer, own in entries.items():
            self.bank(issuer, own)

    def bank(self, issuer: str, entries: Sequence[BankEntry]) -> None:
        details = issuers.list_issuers(self.finance)[issuer]
        account = details.iban if details else ""
        bank.import_statements(self.finance, [Statement(account, entries, None)])

    def cai(self, key: str, auction: str) -> str:
        return rights.list_rights(self.trader(key), ALL, auction=auction).items[0].right.cai
