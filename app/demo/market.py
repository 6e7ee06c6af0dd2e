"""The demo's story: the winter of 2026 to 2027 on all six borders."""

import csv
import json
import secrets
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from app.demo.stage import Stage, fixture, moment, sheet
from app.domain.access import ANONYMOUS, COMMAND_LINE
from app.domain.auctions import Direction
from app.domain.errors import Conflict
from app.domain.nominations import Schedule
from app.domain.payments import BankEntry, Statement
from app.domain.periods import Timeframe, any_period
from app.formats.capacities import read_capacities
from app.formats.requests.participants import Application
from app.formats.requests.rights import CurtailmentOrder
from app.usecases import (
    billing,
    borders,
    capacity,
    complaints,
    curtailment,
    deposits,
    installation,
    intake,
    messages,
    nominations,
    paper,
    participants,
    partners,
    payments,
    planning,
    sandbox,
    shadow,
    standing_bids,
    transfers,
)
from app.usecases.service import Call, Service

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
        installation.initialise(service, sandbox=True, now=moment("2026-11-02 09:00"))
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


def _yearly(stage: Stage) -> None:
    capacity.enter(stage.office, read_capacities(fixture("demo/yearly_capacities.csv")))
    planning.plan_long_term(stage.office, planning.usual_year(stage.office, 2027)[:5])
    for eic in stage.eics.values():
        deposits.record(stage.finance, eic, 1_000_000, date(2026, 11, 2))
    stage.move_to("2026-11-19 10:00")
    stage.bid(Timeframe.YEARLY, but=EXAMPLE)
    _printed_example(stage)
    stage.move_to("2026-11-24 10:00")
    stage.publish()
    billing.run(stage.finance)
    stage.pay()
    for key, eic in stage.eics.items():
        for border in borders.list_borders(stage.office):
            partners.register(stage.trader(key), border.country, eic, any_period("2027"))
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
                stage.office, EXAMPLE, stage.eics[key], moment("2026-11-19 09:12"), own
            )
        else:
            intake.submit(stage.trader(key), EXAMPLE, own)


def _monthly(stage: Stage) -> None:
    capacity.enter(stage.office, read_capacities(fixture("demo/capacities.csv")))
    for month in ("2026-12", "2027-01"):
        stage.move_to(f"{month}-14 10:00")
        stage.bid(Timeframe.MONTHLY)
        stage.move_to(f"{month}-18 10:00")
        stage.publish()
        stage.move_to(f"{month}-20 10:00")
        stage.pay()
        if month == "2026-12":
            _january(stage)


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
        curtailment.curtail(stage.office, **CurtailmentOrder().read(order))


def _daily(stage: Stage) -> None:
    stage.move_to("2027-02-05 10:00")
    stage.pay(but="ae")
    stage.move_to("2027-02-08 07:00")
    for key in "abcd":
        due = nominations.due_next(stage.trader(key))
        used = [Schedule(u.right.cai, u.day, [mw * 2 // 3 for mw in u.held_mw]) for u in due]
        nominations.nominate(stage.trader(key), used)
    for border in borders.list_borders(stage.office):
        timeframe = Timeframe.SHADOW if border.country == "SK" else Timeframe.DAILY
        planning.set_schedule(stage.office, border.country, timeframe)
    for key, price in (("a", "2.10"), ("b", "1.85"), ("c", "3.40"), ("f", "0.95")):
        bids = sheet([{"mw": 60, "price": price}])
        standing_bids.set_standing(stage.trader(key), Direction("SK", "HU"), bids)
    for day in ("2027-02-08", "2027-02-09"):
        stage.move_to(f"{day} 09:20")
        stage.bid(Timeframe.DAILY, "abcf")
    stage.move_to("2027-02-09 12:10")
    delivery = date(2027, 2, 10)
    shadow.report_coupling(stage.office, delivery, "warning", reason="The coupling is delayed.")
    stage.move_to("2027-02-09 12:30")
    shadow.report_coupling(stage.office, delivery, "fallback")


def _today(stage: Stage) -> None:
    stage.move_to("2027-02-09 12:45")
    for key in stage.eics:
        messages.mark_read(stage.trader(key), 2**31 - 1)
    stage.move_to("2027-02-11 09:05")
    offered = (stage.cai("b", EXAMPLE), stage.eics["a"], [date(2027, 3, 1), date(2027, 3, 8)], 15)
    transfers.give_notice(stage.trader("b"), *offered)
    stray = BankEntry(Decimal("1250.00"), "EUR", date(2027, 2, 10), "Capacity", "Epsilon Primjer")
    payments.import_statements(stage.finance, [Statement("", [stray], None)])
    stage.bid(Timeframe.MONTHLY, "bcde")
    stage.bid(Timeframe.DAILY, "bc")
    stated = json.loads(fixture("demo/applicant.json")) | {"password": secrets.token_hex()}
    participants.apply(stage.admin.by(ANONYMOUS), **Application().read(stated))


_STORY = (
    ("Holding the yearly auctions of 2027", _yearly),
    ("Holding the monthly auctions", _monthly),
    ("Holding daily and shadow auctions", _daily),
    ("Opening today's auctions", _today),
)
