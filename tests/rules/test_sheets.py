"""What makes a sheet invalid, and which of a participant's sheets count."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

import pytest

from app.domain import sheets
from app.domain.bids import Bid, SheetCheck
from app.domain.periods import Period, Timeframe
from tests.rules.shipped import SHELF
from tests.world import local


def breaches(rulebook, *bids, atc_mw=(100, 50)):
    """Each bid is MW and price, then perhaps the hour and the mark. Gives places and codes."""
    rules = SHELF.get(rulebook)

    def written(mw, price, hour=1, indivisible=False):
        return Bid.written(Decimal(mw), Decimal(price), rules.currency, hour, indivisible)

    found = SheetCheck(rules, atc_mw).breaches([written(*bid) for bid in bids])
    return [(breach.place, breach.code) for breach in found]


@pytest.mark.parametrize(
    ("rulebook", "bid", "code"),
    [
        ("mavir-long-term", (1, 0), None),
        ("mavir-long-term", (30, 7500), None),
        ("mavir-long-term", (31, 7500), "mw_too_large"),
        ("mavir-long-term", (0, 7500), "mw_too_small"),
        ("mavir-long-term", ("5.5", 7500), "mw_not_whole"),
        ("mavir-long-term", (5, "7500.5"), "price_not_exact"),
        ("mavir-long-term", (5, -1), "price_too_low"),
        ("mavir-long-term", (5, 10**9), "price_too_high"),
        ("hep-monthly", (30, "5.27"), None),
        ("hep-monthly", (31, "5.27"), "mw_too_large"),
        ("hep-monthly", (5, "5.275"), "price_not_exact"),
        ("apg-long-term", (101, 0), None),
        ("apg-long-term", (5, 1, 1, True), None),
        ("apg-long-term", (5, "-0.01"), "price_too_low"),
        ("apg-daily", (100, 0), None),
        ("apg-daily", (101, 1), "mw_above_atc"),
        ("apg-daily", (51, 1, 2), "mw_above_atc"),
        ("apg-daily", (5, 1, 1, True), "indivisible_not_allowed"),
        ("seps-daily", (50, 0, 2), None),
        ("seps-daily", (51, 1, 2), "mw_above_atc"),
        ("seps-shadow", (5, "0.01"), None),
        ("seps-shadow", (5, 0), "price_too_low"),
        ("seps-shadow", (101, 1), "mw_above_atc"),
    ],
)
def test_one_bid(rulebook, bid, code):
    assert breaches(rulebook, bid) == ([(0, code)] if code else [])


@pytest.mark.parametrize(
    ("rulebook", "most"),
    [("mavir-long-term", 20), ("hep-monthly", 20), ("apg-daily", 10), ("seps-shadow", 10)],
)
def test_the_most_bids_in_a_band_or_an_hour(rulebook, most):
    bids = [(1, price) for price in range(1, most + 2)]
    assert breaches(rulebook, *bids[:-1]) == []
    assert breaches(rulebook, *bids) == [(None, "too_many_bids")]


@pytest.mark.parametrize(
    ("rulebook", "bids", "expected"),
    [
        ("apg-long-term", [(1, 1)] * 200, []),
        ("seps-daily", [(1, 1)] * 200, []),
        ("apg-daily", [(1, 1, 1)] * 10 + [(1, 1, 2)] * 10, []),
        ("hep-monthly", [(30, 5)] * 4, []),
        ("mavir-long-term", [(30, 1), (30, 2), (30, 3), (10, 4)], []),
        ("mavir-long-term", [(30, 1), (30, 2), (30, 3), (11, 4)], [(None, "total_above_atc")]),
        (
            "mavir-long-term",
            [(5, 7), (5, 8), (6, 7)],
            [(0, "price_repeated"), (2, "price_repeated")],
        ),
        (
            "mavir-long-term",
            [(31, "0.5"), (5, "1.5")],
            [(0, "mw_too_large"), (0, "price_not_exact"), (1, "price_not_exact")],
        ),
    ],
)
def test_a_whole_sheet(rulebook, bids, expected):
    assert breaches(rulebook, *bids) == expected


def test_a_shadow_bid_is_not_held_to_an_atc_that_is_still_unknown():
    assert breaches("seps-shadow", (9999, 1), atc_mw=None) == []


class Sent(NamedTuple):
    id: int
    received_at: datetime
    is_withdrawal: bool
    bids: list


@pytest.mark.parametrize(
    ("rulebook", "sent", "counting"),
    [
        ("apg-long-term", [(1, [10]), (2, [20])], [1]),
        ("apg-long-term", [(2, [20]), (1, [10])], [0]),
        ("apg-long-term", [(1, [10]), (1, [20])], [1]),
        ("apg-long-term", [(1, [10]), (2, None)], []),
        ("apg-long-term", [(2, [10]), (1, None)], [0]),
        ("mavir-long-term", [(1, [10]), (2, [11])], [0, 1]),
        ("hep-monthly", [(1, [10]), (2, [11])], [0, 1]),
        ("mavir-long-term", [(1, [10, 20]), (2, [20, 10])], [0]),
        ("mavir-long-term", [(1, [10]), (2, None), (3, [11])], [2]),
    ],
)
def test_which_sheets_count(rulebook, sent, counting):
    """Each is sent with its minute of receipt and its MW, or None for a withdrawal."""
    opening = local("2027-02-10 09:00")
    stored = [
        Sent(n, opening + timedelta(minutes=minute), mws is None, [Bid(mw, 5) for mw in mws or ()])
        for n, (minute, mws) in enumerate(sent)
    ]
    found = sheets.in_force(stored, SHELF.get(rulebook).bids.second_sheet)
    assert [sheet.id for sheet in found] == counting


@pytest.mark.parametrize(
    ("day", "placed"),
    [
        (date(2027, 6, 10), [(2, 2), (3, 3), (24, 24)]),
        (date(2027, 3, 28), [(2, 2), (23, 24)]),
        (date(2027, 10, 31), [(2, 2), (3, 3), (4, 3), (25, 24)]),
    ],
)
def test_standing_bids_follow_the_clock(day, placed):
    standing = [Bid(mw=hour, price=1, position=hour) for hour in (2, 3, 24)]
    product = SHELF.get("seps-shadow").kind.over(Timeframe.SHADOW, Period(day, day))
    assert [(bid.position, bid.mw) for bid in sheets.standing_bids_in(product, standing)] == placed
