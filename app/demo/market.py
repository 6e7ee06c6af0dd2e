"""The demo's story: November 2026 to February 2027, on all six borders.

Romania's is under the harmonised European rules, and the others are under Hungary's of 2007.
"""

import csv
import json
import secrets
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from app.demo import behaviour
from app.demo.driver import OPERATOR, REGULARS, Driver, fixture, moment, sheet
from app.domain.access import ANONYMOUS, COMMAND_LINE
from app.domain.auctions import Direction
from app.domain.credit import CollateralKind
from app.domain.errors import Conflict
from app.domain.money import Currency
from app.domain.periods import DAY, Period, Timeframe, any_period
from app.domain.sheets import Recurring
from app.domain.statements import BankEntry
from app.domain.text import Text
from app.formats.capacities import read_capacities
from app.formats.pdf import layout
from app.formats.requests.curtailment import CurtailmentOrder
from app.formats.requests.participants import Application
from app.translations import NAMES, wording
from app.usecases import (
    auctions,
    bidding,
    books,
    borders,
    capacity,
    credit,
    curtailment,
    issuers,
    messages,
    nominations,
    operations,
    participants,
    running,
    transfers,
)
from app.usecases.frame import Call, Service

# The printed example of M1.10 is this auction, in thousands of forints.
EXAMPLE = "HU-RS-Y-2027"
_FIRST_DAY = date(2026, 11, 2)
# Who has bid in the open auctions. Alfa is left to the visitor, and Epsilon's debts bar it.
_EARLY_BIDDERS = {"AT": "bcd", "HR": "bcd", "RO": "cd", "RS": "bcd", "SK": "bcd", "UA": "bcd"}
_STANDING_PRICES = {
    Direction("SK", "HU", "SK"): {"a": "4.10", "b": "3.85", "c": "5.40", "f": "2.95"},
    Direction("HU", "SK", "SK"): {"a": "0.21", "b": "0.18", "c": "0.34", "f": "0.09"},
}


class Logins(NamedTuple):
    password: str
    users: Sequence[tuple[str, str]]


def prepare(service: Service, say: Callable[[str], None]) -> Logins:
    """Fill a new sandbox, or reopen one filled earlier. Either way there is a new password."""
    admin = Call(service, COMMAND_LINE)
    is_new = not operations.is_installed(service)
    if is_new:
        operations.initialise(service, sandbox=True, now=moment(f"{_FIRST_DAY} 09:00"))
        driver = Driver(service)
        for title, chapter in _STORY:
            say(f"{title} …")
            chapter(driver)
    elif not operations.is_demo(admin):
        detail = Text(
            "This database is not a finished demo, so it is left as it is. Set TIELINE_DATA to "
            "an empty folder, and leave TIELINE_DATABASE_URL unset."
        )
        raise Conflict("not_a_demo", detail)
    else:
        operations.initialise(service)
    password = secrets.token_urlsafe(12)
    operations.open_demo(admin, password)
    users = [
        (user.email, user.participant.name if user.participant else user.role.value)
        for user in operations.demo_users(admin)
    ]
    return Logins(password, users)


def _publish_and_settle(driver: Driver) -> None:
    driver.publish()
    operations.run_billing(driver.finance)
    driver.pay()


def _hold_monthly(driver: Driver, month: str) -> None:
    driver.move_to(f"{month}-12 10:00")
    driver.bid(Timeframe.MONTHLY)
    driver.move_to(f"{month}-16 10:00")
    _publish_and_settle(driver)
    driver.move_to(f"{month}-20 10:00")
    driver.pay()


def _set_up(driver: Driver) -> None:
    borders.change_operator(driver.office, **json.loads(fixture("demo/operator.json")))
    capacity.enter_capacities(driver.office, read_capacities(fixture("demo/first_capacities.csv")))
    running.change_border(driver.office, "RO", **json.loads(fixture("demo/harmonised_border.json")))
    guarantee = (CollateralKind.GUARANTEE, Decimal(3_000_000), Currency.EUR, date(2028, 6, 30))
    for number, key in enumerate(REGULARS["RO"], 14):
        credit.lodge_collateral(
            driver.finance, driver.eics[key], *guarantee, f"Minta Bank G-2026/{number}"
        )
    rates = behaviour.exchange_rates(Period(_FIRST_DAY, date(2027, 2, 11)))
    issuers.enter_rates(driver.finance, list(rates))
    _publish_rules(driver)


def _publish_rules(driver: Driver) -> None:
    title, paragraphs = "Auction rules", fixture("demo/rules.txt").decode().splitlines()
    story = [layout.heading(title, "1.0"), *(layout.text(each, layout.NOTE) for each in paragraphs)]
    pdf = layout.build(wording(NAMES), story, title, OPERATOR, specimen=True)
    rules = participants.publish_rule_document(driver.office, pdf, title, "1.0", _FIRST_DAY)
    for key, eic in driver.eics.items():
        participants.accept_rule_document(driver.trader(key), eic, rules)


def _yearly(driver: Driver) -> None:
    running.plan_long_term(driver.office, running.usual_year(driver.office, 2027)[:5])
    for eic in driver.eics.values():
        credit.record_deposit(driver.finance, eic, 1_000_000, _FIRST_DAY)
    driver.move_to("2026-11-20 10:30")
    driver.bid(Timeframe.YEARLY, except_auction=EXAMPLE)
    _printed_example(driver)
    driver.move_to("2026-11-24 10:00")
    _publish_and_settle(driver)
    for key, eic in driver.eics.items():
        for border in (e for e, keys in REGULARS.items() if key in f"a{keys}" or e == "RS"):
            nominations.register_partner(driver.trader(key), border, eic, any_period("2027"))
    text = "Our sheet was voided for one block of 50 MW. Why did the other block not count?"
    complaint = auctions.file_complaint(driver.trader("c"), EXAMPLE, text)
    answer = "Under M1.5(j) one block above 30 MW voids the whole sheet. The result stands."
    auctions.answer_complaint(driver.office, complaint, answer)


def _printed_example(driver: Driver) -> None:
    """Bidder c's oversized block would be refused online, so that sheet comes on paper."""
    book = list(csv.DictReader(fixture("clearing/m1-printed-table.csv").decode().splitlines()))
    for key in sorted({row["bidder"] for row in book}):
        own = sheet(
            [{"mw": r["mw"], "price": int(r["price"]) * 1000} for r in book if r["bidder"] == key]
        )
        if key == "c":
            running.enter_paper_sheet(
                driver.office, EXAMPLE, driver.eics[key], moment("2026-11-20 09:12"), own
            )
        else:
            bidding.submit_sheet(driver.trader(key), EXAMPLE, own)


def _monthly(driver: Driver) -> None:
    capacity.enter_capacities(driver.office, read_capacities(fixture("demo/capacities.csv")))
    for border in REGULARS:
        running.change_border(driver.office, border, reserved_percent={Timeframe.DAILY: 10})
    _hold_monthly(driver, "2026-12")
    _january(driver)
    _hold_monthly(driver, "2027-01")
    driver.nominate(Period(date(2027, 2, 1), date(2027, 2, 12)))


def _january(driver: Driver) -> None:
    sold = transfers.give_notice(
        driver.trader("a"), driver.cai("a", EXAMPLE), driver.eics["f"], [date(2027, 1, 11)], 10
    )
    transfers.confirm(driver.trader("f"), sold)
    driver.nominate(any_period("2027-01"))
    joining = (driver.eics["d"], driver.eics["f"], date(2027, 2, 1))
    proposal = participants.add_membership(driver.trader("d"), *joining)
    participants.confirm_membership(driver.trader("f"), proposal)
    driver.move_to("2027-01-07 11:00")
    driver.pay()
    participants.publish_notice(
        driver.office,
        "Less capacity on 13 January",
        "Ice on two 400 kV lines must be cleared, so rights from Hungary to Serbia and from "
        "Austria to Hungary are curtailed between 07:00 and 17:00.",
    )
    for way, remaining_mw in (("HU-RS", 90), ("AT-HU", 380)):
        order = {
            **dict(zip(("from", "to"), way.split("-"), strict=True)),
            "start": "2027-01-13T07:00:00+01:00",
            "end": "2027-01-13T17:00:00+01:00",
            "remaining_mw": remaining_mw,
            "reason": "Ice on a 400 kV line must be cleared.",
        }
        curtailment.curtail(driver.office, **CurtailmentOrder().read(order))


def _trade_daily(driver: Driver, *days: str) -> None:
    for day in days:
        driver.move_to(f"2027-{day} 09:20")
        driver.bid(Timeframe.DAILY)


def _fall_back(driver: Driver, today: date) -> None:
    delivery = today + DAY
    driver.move_to(f"{today} 12:10")
    running.report_coupling(driver.office, delivery, "warning", reason="The coupling is delayed.")
    driver.move_to(f"{today} 12:30")
    running.report_coupling(driver.office, delivery, "fallback")


def _defaults() -> Iterator[tuple[str, Direction]]:
    """A border's regulars nominate by default what they win in its dear direction."""
    for border, keys in REGULARS.items():
        ways = (Direction(border, "HU", border), Direction("HU", border, border))
        yield from ((key, way) for key in keys for way in ways if behaviour.is_dear(way))


def _daily(driver: Driver) -> None:
    for way, prices in _STANDING_PRICES.items():
        for key, price in prices.items():
            bids = sheet([{"mw": 110, "price": price}])
            bidding.set_standing(driver.trader(key), Recurring(way), bids)
    driver.move_to("2027-01-29 07:00")
    for key, way in _defaults():
        nominations.set_default(driver.trader(key), way)
    running.set_schedule(driver.office, "AT", Timeframe.DAILY)
    driver.announce("HU-SK", Timeframe.DAILY, "2027-01-30")
    driver.announce("SK-HU", Timeframe.SHADOW, "2027-01-30")
    _trade_daily(driver, "01-29")
    _fall_back(driver, date(2027, 1, 29))
    _trade_daily(driver, "02-01", "02-02", "02-03")
    driver.move_to("2027-02-04 07:00")
    for border in ("HR", "RO", "RS", "UA"):
        running.set_schedule(driver.office, border, Timeframe.DAILY)
    _trade_daily(driver, "02-04", "02-05")
    driver.pay(late_on_at="be")
    _trade_daily(driver, "02-06", "02-07", "02-08")


def _this_week(driver: Driver) -> None:
    driver.move_to("2027-02-09 07:00")
    running.set_schedule(driver.office, "SK", Timeframe.SHADOW)
    _trade_daily(driver, "02-09")
    _fall_back(driver, date(2027, 2, 9))
    _trade_daily(driver, "02-10")
    driver.pay(late_on_at="e")


def _close_books(driver: Driver) -> None:
    """December is closed, and January waits for the visitor."""
    books.set_chart(driver.finance, "HU", json.loads(fixture("demo/chart.json")))
    books.set_share(driver.finance, "HU", "AT", _FIRST_DAY, Decimal(50))
    books.close_month(driver.finance, "HU", date(2026, 12, 1))


def _today(driver: Driver) -> None:
    for key in driver.eics:
        messages.mark_read(driver.trader(key), 2**31 - 1)
    driver.move_to("2027-02-11 09:05")
    driver.enter_day_ahead_prices(Period(date(2027, 1, 1), date(2027, 2, 11)))
    offered = (driver.cai("b", EXAMPLE), driver.eics["a"], [date(2027, 3, 1), date(2027, 3, 8)], 15)
    transfers.give_notice(driver.trader("b"), *offered)
    stray = BankEntry(Decimal("1250.00"), "EUR", date(2027, 2, 10), "Capacity", "Epsilon Primjer")
    driver.bank("AT", [stray])
    for key, way in _defaults():
        if key == "a":
            nominations.remove_default(driver.trader(key), way)
    for timeframe in (Timeframe.MONTHLY, Timeframe.DAILY):
        driver.bid(timeframe, _EARLY_BIDDERS)
    stated = json.loads(fixture("demo/applicant.json")) | {"password": secrets.token_hex()}
    participants.apply(driver.admin.by(ANONYMOUS), **Application().read(stated))


_STORY = (
    ("Setting up the market", _set_up),
    ("Holding the yearly auctions of 2027", _yearly),
    ("Holding the winter's monthly auctions", _monthly),
    ("Holding two weeks of daily auctions", _daily),
    ("Falling back on the Slovak shadow auctions", _this_week),
    ("Closing December's books", _close_books),
    ("Opening today's auctions", _today),
)
