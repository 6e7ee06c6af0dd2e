"""The demo's users and companies, and the actions that they take."""

import json
import random
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from app.domain.access import COMMAND_LINE, STAFF_ROLES, Role
from app.domain.day_ahead import StatedPrice
from app.domain.life_cycle import Status
from app.domain.nominations import DayNomination
from app.domain.periods import Period, Timeframe, day_of, market_zone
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

OPERATOR = "operator.example"
ALL = Paging(limit=1000)
# Bids scatter around this price for one MW and hour, in minor units.
_VALUE_PER_MWH = {"EUR": 180, "HUF": 720}
# Who trades on each border.
REGULARS = {"AT": "abe", "HR": "bef", "RO": "acd", "RS": "aef", "SK": "abc", "UA": "cdf"}


def _is_peak(hour: int) -> bool:
    return 7 < hour < 21


def _halved_by_night(held_mw: Sequence[int]) -> list[int]:
    return [mw if _is_peak(hour) else mw // 2 for hour, mw in enumerate(held_mw, 1)]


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
        self.dice = random.Random(2007)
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
        self._user("finance@alfa.example", Role.FINANCE, self.eics["a"])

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

    def bid(self, timeframe: Timeframe, except_auction: str = "", except_traders: str = "") -> None:
        """A border's regulars send a sheet to each of its open auctions of a timeframe."""
        for auction in self.auctions(Status.OPEN, timeframe):
            for key in REGULARS[auction.direction.border] if auction.id != except_auction else ():
                if key not in except_traders and (bids := self._bids(auction)):
                    bidding.submit_sheet(self.trader(key), auction.id, sheet(bids))

    def announce(self, direction: str, timeframe: Timeframe, period: str) -> str:
        """Announce an auction at its usual times, with the proposed ATC."""
        source, sink = direction.split("-")
        product = {"from": source, "to": sink, "timeframe": timeframe, "period": period}
        return running.announce(self.office, **NewAuction().read(product))

    def enter_day_ahead_prices(self, days: Period) -> None:
        """Of Hungary and Romania. Hungary's are mostly the higher, and most of all by day."""
        prices: list[StatedPrice] = []
        for start in (days.start + timedelta(hours=n) for n in range(days.hours)):
            is_peak = _is_peak(start.astimezone(market_zone()).hour + 1)
            home = self.dice.randint(7000, 9000) + (3500 if is_peak else 0)
            spread = self.dice.randint(-150, 700 if is_peak else 300)
            prices += (
                StatedPrice("HU", start, home, 60),
                StatedPrice("RO", start, home - spread, 60),
            )
        remuneration.enter_prices(self.office, prices)

    def nominate(self, key: str) -> None:
        """Nominate all of each right by day, and half of it by night."""
        due = [
            DayNomination(use.right.cai, use.day, _halved_by_night(use.held_mw))
            for use in nominations.due_next(self.trader(key))
        ]
        nominations.nominate(self.trader(key), due)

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

    def _bids(self, auction: AuctionView) -> list[dict[str, Any]]:
        rulebook, is_band, dice = auction.rulebook, auction.product.is_band, self.dice
        value = _VALUE_PER_MWH[rulebook.currency] * auction.product.price_hours
        value = value * dice.randint(75, 130) // 100 + 2
        bids = []
        for hour, atc_mw in enumerate(auction.atc_mw or (), 1):
            peak = 2 if not is_band and _is_peak(hour) else 1
            count = 4 if is_band else 2
            most_mw = min(atc_mw // count, rulebook.bids.max_mw or atc_mw)
            for price in dice.sample(range(value * peak // 3, value * peak * 2), count):
                written = Decimal(price).scaleb(-rulebook.currency.decimals)
                bid = {"mw": dice.randint(most_mw // 3, most_mw), "price": str(written)}
                if bid["mw"]:
                    bids.append(bid | ({} if is_band else {"hour": hour}))
        return bids
