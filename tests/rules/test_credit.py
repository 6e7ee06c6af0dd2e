"""The credit check at clearing, against a naive model of the rule."""

import random
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from app.domain.bids import Bid
from app.domain.clearing import Book, clear
from app.domain.credit import Credit, secured_until, to_secure
from app.domain.periods import Timeframe, parse_period
from app.domain.sheets import most_at_one_price
from app.rulebooks.loader import Shelf

DAILY, BANDS = map(Shelf(Path("none")).get, ("eu-daily", "eu-long-term"))


def band(timeframe, name):
    return BANDS.kind.over(Timeframe(timeframe), parse_period(Timeframe(timeframe), name))


def kept(rulebook, product, bids, credit):
    book = Book(
        bids, ["a"] * len(bids), [0] * len(bids), affordable={"a": credit.affordable(product)}
    )
    clearing = clear(book, rulebook, [10**4] * len(product.intervals))
    assert sum(each.requested_mw for each in clearing.intervals) == sum(clearing.allocated_mw)
    return sorted(bid for bid, mw in zip(bids, clearing.allocated_mw, strict=True) if mw)


@pytest.mark.parametrize(
    ("available", "vat", "count"),
    [
        (66_870_00, 0, 3),
        (66_869_99, 0, 1),
        (50_000_00, 0, 1),
        (37_150_00, 0, 1),
        (37_149_99, 0, 0),
        (47_180_50, 27, 1),
        (47_180_49, 27, 0),
        (-1, 0, 0),
        (10**20, 27, 3),
    ],
)
def test_the_worked_example(available, vat, count):
    bids, credit = (
        [Bid(10, 500, 1), Bid(20, 300, 1), Bid(30, 100, 1)],
        Credit(available, Decimal(vat)),
    )
    assert kept(BANDS, band("monthly", "2027-03"), bids, credit) == bids[:count]


@pytest.mark.parametrize(
    ("timeframe", "name", "secured", "until"),
    [
        ("yearly", "2027", 2000, "2027-02-28"),
        ("seasonal", "2027-winter", 4000, "2027-11-30"),
        ("quarterly", "2027-Q2", 4000, "2027-04-30"),
        ("monthly", "2027-03", 12001, "2027-03-31"),
        ("weekly", "2027-W13", 12001, "2027-04-04"),
    ],
)
def test_only_the_next_instalments_are_secured(timeframe, name, secured, until):
    product = band(timeframe, name)
    assert to_secure(product, 12001, Decimal(0)) == secured
    assert secured_until(product) == date.fromisoformat(until)


@pytest.mark.parametrize("seed", range(40))
def test_bids_fall_cheapest_first_and_then_the_later_whatever_their_order(seed):
    dice, day = random.Random(seed), parse_period(Timeframe.DAILY, "2027-03-10")
    product = DAILY.kind.in_minutes(dice.choice([None, 15])).over(Timeframe.DAILY, day)
    bids = [Bid(dice.randint(1, 9), dice.randint(0, 4) * 37, dice.randint(1, 4)) for _ in range(15)]
    credit = Credit(dice.randint(0, 9000), Decimal(dice.choice([0, 27])))
    left = sorted(bids, key=lambda bid: (-bid.price, bid.position, -bid.mw))
    while (
        to_secure(product, most_at_one_price(product, left), credit.vat_percent) > credit.available
    ):
        left.pop()
    assert kept(DAILY, product, bids, credit) == sorted(left)
    assert kept(DAILY, product, bids[::-1], credit) == sorted(left)
