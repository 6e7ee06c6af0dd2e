"""The demo's story: October 2026 to February 2027, on all six borders."""

import csv
import json
import secrets
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from app.demo.driver import REGULARS, Stage, fixture, moment, sheet
from app.domain.access import ANONYMOUS, COMMAND_LINE
from app.domain.auctions import Direction
from app.domain.errors import Conflict
from app.domain.payments import BankEntry
from app.domain.periods import DAY, Timeframe, any_period
from app.formats.capacities import read_capacities
from app.formats.requests.curtailment import CurtailmentOrder
from app.formats.requests.participants import Application
from app.usecases.auctions import complaints
from app.usecases.bidding import intake, standing_bids
from app.usecases.billing import runs
from app.usecases.borders import borders
from app.usecases.capacity import capacity
from app.usecases.curtailment import orders
from app.usecases.frame.service import Call, Service
from app.usecases.messages import messages
from app.usecases.nominations import partners
from app.usecases.operations import installation, sandbox
from app.usecases.participants import participants
from app.usecases.payments import deposits
from app.usecases.running import paper, planning, shadow
from app.usecases.transfers import transfers

# The printed example of M1.10 is this auction.
EXAMPLE = "HU-RS-Y-2027"


class Logins(NamedTuple):
    password: str
    users: Sequence[tuple[str, str]]


def prepare(service: Service, say: Callable[[str], None]) -> Logins:
    """Fill a new sandbox, or reopen one filled earlier. Either way there is a new password."""
    admin = Call(service, COMMAND_LINE)
    is_new = not installation.exists(service)
    if is_new:
        installation.initialise(service, sandbox=True, now=moment("2026-10-01 09:00"))
        stage = Stage(service)
        for title, chapter in _STORY:
            say(f"{title} …")
            chapter(stage)
    elif not sandbox.is_demo(admin):
        detail = (
            "This database is not a finished demo, so it is left as it is. Set TIELINE_DATA to "
            "an empty folder, and leave TIELINE_DATABASE_URL unset."
        )
        raise Conflict("not_a_demo", detail)
    else:
        installation.initialise(service)
    password = secrets.token_urlsafe(12)
    sandbox.open_demo(admin, password)
    users = [
        (user.email, user.participant.name if user.participant else user.role.value)
        for user in sandbox.demo_users(admin)
    ]
    return Logins(password, users)


def _publish_and_settle(stage: Stage) -> None:
    stage.publish()
    runs.run(stage.finance)
    stage.pay()


def _hold_monthly(stage: Stage, month: str) -> None:
    stage.move_to(f"{month}-12 10:00")
    stage.bid(Timeframe.MONTHLY)
    stage.move_to(f"{month}-16 10:00")
    _publish_and_settle(stage)
    stage.move_to(f"{month}-20 10:00")
    stage.pay()


def _autumn(stage: Stage) -> None:
    capacity.enter(stage.office, read_capacities(fixture("demo/first_capacities.csv")))
    november, december = planning.usual_year(stage.office, 2026)
    planning.plan_long_term(stage.office, [november], ["AT"])
    planning.plan_long_term(stage.office, [december, *planning.usual_year(stage.office, 2027)[:5]])
    for month in ("2026-10", "2026-11"):
        _hold_monthly(stage, month)


def _yearly(stage: Stage) -> None:
    for eic in stage.eics.values():
        deposits.record(stage.finance, eic, 1_000_000, date(2026, 11, 2))
    stage.move_to("2026-11-20 10:30")
    stage.bid(Timeframe.YEARLY, but=EXAMPLE)
    _printed_example(stage)
    stage.move_to("2026-11-24 10:00")
    _publish_and_settle(stage)
    for key, eic in stage.eics.items():
        for border in (each for each, keys in REGULARS.items() if key in keys or each == "RS"):
            partners.register(stage.trader(key), border, eic, any_period("2027"))
    text = "Our sheet was voided for one block of 50 MW. Why did the other block not count?"
    complaint = complaints.file(stage.trader("c"), EXAMPLE, text)
    answer = "Under M1.5(j) one block above 30 MW voids the whole sheet. The result stands."
    complaints.answer(stage.office, complaint, answer)


def _printed_example(stage: Stage) -> None:
    """Bidder c's oversized block would be refused online, so that sheet comes on paper."""
    book = list(csv.DictReader(fixture("clearing/m1-printed-table.csv").decode().splitlines()))
    for key in sorted({row["bidder"] for row in book}):
        own = sheet([{"mw": r["mw"], "price": r["price"]} for r in book if r["bidder"] == key])
        if key == "c":
            paper.enter_sheet(
                stage.office, EXAMPLE, stage.eics[key], moment("2026-11-20 09:12"), own
            )
        else:
            intake.submit(stage.trader(key), EXAMPLE, own)


def _monthly(stage: Stage) -> None:
    capacity.enter(stage.office, read_capacities(fixture("demo/capacities.csv")))
    _hold_monthly(stage, "2026-12")
    _january(stage)
    _hold_monthly(stage, "2027-01")


def _january(stage: Stage) -> None:
    sold = transfers.give_notice(
        stage.trader("a"), stage.cai("a", EXAMPLE), stage.eics["f"], [date(2027, 1, 11)], 10
    )
    transfers.confirm(stage.trader("f"), sold)
    stage.move_to("2027-01-07 11:00")
    stage.pay()
    for way, remaining_mw in (("HU-RS", 90), ("AT-HU", 380)):
        order = {
            **dict(zip(("from", "to"), way.split("-"), strict=True)),
            "start": "2027-01-13T07:00:00+01:00",
            "end": "2027-01-13T17:00:00+01:00",
            "remaining_mw": remaining_mw,
            "reason": "Ice on a 400 kV line must be cleared.",
        }
        orders.curtail(stage.office, **CurtailmentOrder().read(order))


def _trade_daily(stage: Stage, *days: str) -> None:
    for day in days:
        stage.move_to(f"2027-{day} 09:20")
        stage.bid(Timeframe.DAILY)


def _fall_back(stage: Stage, today: date) -> None:
    delivery = today + DAY
    stage.move_to(f"{today} 12:10")
    shadow.report_coupling(stage.office, delivery, "warning", reason="The coupling is delayed.")
    stage.move_to(f"{today} 12:30")
    shadow.report_coupling(stage.office, delivery, "fallback")


def _daily(stage: Stage) -> None:
    for key, price in (("a", "2.10"), ("b", "1.85"), ("c", "3.40"), ("f", "0.95")):
        for way in (Direction("SK", "HU"), Direction("HU", "SK")):
            standing_bids.set_standing(stage.trader(key), way, sheet([{"mw": 110, "price": price}]))
    stage.move_to("2027-01-27 07:00")
    planning.set_schedule(stage.office, "AT", Timeframe.DAILY)
    stage.announce("HU-SK", Timeframe.DAILY, "2027-01-28")
    stage.announce("SK-HU", Timeframe.SHADOW, "2027-01-29")
    _trade_daily(stage, "01-27", "01-28")
    _fall_back(stage, date(2027, 1, 28))
    _trade_daily(stage, "01-29", "02-01", "02-02", "02-03", "02-04", "02-05")
    stage.pay(but="abe")
    _trade_daily(stage, "02-08")


def _this_week(stage: Stage) -> None:
    stage.move_to("2027-02-09 07:00")
    for border in borders.list_borders(stage.office):
        timeframe = Timeframe.SHADOW if border.country == "SK" else Timeframe.DAILY
        planning.set_schedule(stage.office, border.country, timeframe)
    _trade_daily(stage, "02-09")
    _fall_back(stage, date(2027, 2, 9))
    stage.move_to("2027-02-10 07:00")
    for key in "ae":
        stage.nominate(key)
    _trade_daily(stage, "02-10")
    stage.pay(but="ae")


def _today(stage: Stage) -> None:
    for key in stage.eics:
        messages.mark_read(stage.trader(key), 2**31 - 1)
    stage.move_to("2027-02-11 09:05")
    offered = (stage.cai("b", EXAMPLE), stage.eics["a"], [date(2027, 3, 1), date(2027, 3, 8)], 15)
    transfers.give_notice(stage.trader("b"), *offered)
    stray = BankEntry(Decimal("1250.00"), "EUR", date(2027, 2, 10), "Capacity", "Epsilon Primjer")
    stage.bank("AT", [stray])
    for timeframe in (Timeframe.MONTHLY, Timeframe.DAILY):
        stage.bid(timeframe, without="af")
    stated = json.loads(fixture("demo/applicant.json")) | {"password": secrets.token_hex()}
    participants.apply(stage.admin.by(ANONYMOUS), **Application().read(stated))


_STORY = (
    ("Holding the autumn's monthly auctions", _autumn),
    ("Holding the yearly auctions of 2027", _yearly),
    ("Holding the winter's monthly auctions", _monthly),
    ("Holding two weeks of daily auctions", _daily),
    ("Switching on every border's schedule", _this_week),
    ("Opening today's auctions", _today),
)
