"""Curtailing on runs gives what a plain model gives that takes every hour by itself."""

from collections import Counter
from datetime import timedelta
from fractions import Fraction
from math import floor
from random import Random
from typing import NamedTuple

import pytest

from app.domain.curtailment import Claim, compensation_by_month, curtail, cuts_of
from app.domain.hours import Window
from app.domain.money import Currency
from app.domain.periods import HOUR, Timeframe, any_period, market_zone
from app.domain.product import PriceUnit, ProductKind
from app.domain.rights import Lot, cheapest, held, held_by_rank
from app.domain.series import Series

# The clocks go back on 31 October, and the next day begins a month.
LAST_DAY = any_period("2027-10-31")
WINDOW = Window(LAST_DAY.start, LAST_DAY.end + timedelta(hours=5))
HOURS = range(len(WINDOW))
YEAR = any_period("2027")
CUT_IN_TURN = [Timeframe.DAILY, Timeframe.MONTHLY, Timeframe.YEARLY]


class Right(NamedTuple):
    """`by_rank` and `usable_mw` have a figure for each hour."""

    timeframe: Timeframe
    is_pro_rata: bool
    by_rank: dict[int, list[int]]
    usable_mw: list[int]

    @property
    def lots(self):
        return [
            Lot(WINDOW.start_of(hour), WINDOW.start_of(hour + 1), mw[hour], rank)
            for rank, mw in self.by_rank.items()
            for hour in HOURS
        ]

    @property
    def claim(self):
        order = "pro_rata" if self.is_pro_rata else "cheapest_first"
        series = held_by_rank(WINDOW, self.lots), held(WINDOW, self.lots)
        return Claim(self.timeframe, order, *series, Series.of(WINDOW, self.usable_mw))


def some_mw(dice, most):
    """Runs of any length, a fifth of them 0."""
    mw = []
    while len(mw) < len(HOURS):
        mw += [max(dice.randint(-most // 4, most), 0)] * dice.choice([1, 2, 7, 30])
    return mw[: len(HOURS)]


def some_right(dice):
    by_rank = {rank: some_mw(dice, 12) for rank in dice.sample(range(4), dice.randint(1, 3))}
    closed, nominated = dice.choice([0, 0, 25, 30]), some_mw(dice, 20)
    all_mw = [sum(mw[hour] for mw in by_rank.values()) for hour in HOURS]
    usable = [min(mw, nominated[hour]) if hour < closed else mw for hour, mw in enumerate(all_mw)]
    return Right(dice.choice(CUT_IN_TURN), dice.random() < 0.4, by_rank, usable)


def usable_by_standing(rights, hour):
    groups = {}
    for number, right in enumerate(rights):
        left = right.usable_mw[hour]
        for rank in sorted(right.by_rank):
            mw = min(right.by_rank[rank][hour], left)
            standing = CUT_IN_TURN.index(right.timeframe), 0 if right.is_pro_rata else -rank
            groups.setdefault(standing, Counter())[number] += mw
            left -= mw
    return [groups[standing] for standing in sorted(groups)]


def model_hour(rights, offers, remaining_mw, hour):
    """The MW cut and lapsed for each right, then those withdrawn from each offer."""
    all_mw = [sum(mw[hour] for mw in right.by_rank.values()) for right in rights]
    usable, offered = [right.usable_mw[hour] for right in rights], [mw[hour] for mw in offers]
    excess, withdrawn, cut = max(sum(usable + offered) - remaining_mw, 0), [], [0] * len(rights)
    for mw in offered:
        withdrawn.append(min(mw, excess))
        excess -= withdrawn[-1]
    for group in usable_by_standing(rights, hour):
        if taken := min(group.total(), excess):
            exact = {number: Fraction(mw * taken, group.total()) for number, mw in group.items()}
            odd_mw = taken - sum(map(floor, exact.values()))
            rounded_up = sorted(exact, key=lambda number: (-(exact[number] % 1), number))[:odd_mw]
            for number, share in exact.items():
                cut[number] += floor(share) + (number in rounded_up)
            excess -= taken
    is_short = sum(all_mw + offered) > remaining_mw
    lapsed = [mw - used if is_short else 0 for mw, used in zip(all_mw, usable, strict=True)]
    return [*cut, *lapsed, *withdrawn]


def test_every_right_and_offer_loses_the_same_mw_in_every_hour():
    dice = Random(1)
    for _ in range(120):
        rights = [some_right(dice) for _ in range(dice.randrange(7))]
        offers = [some_mw(dice, 8) for _ in range(dice.randrange(3))]
        remaining = some_mw(dice, 10 * len(rights) + 4)
        losses = curtail(
            [right.claim for right in rights],
            [Series.of(WINDOW, mw) for mw in offers],
            Series.of(WINDOW, remaining),
        )
        found = [series.per_step(WINDOW) for kind in losses for series in kind]
        for hour in HOURS:
            assert [mw[hour] for mw in found] == model_hour(rights, offers, remaining[hour], hour)


def test_the_mw_that_go_are_those_of_the_cheapest_bids_in_every_hour():
    dice = Random(2)
    for _ in range(60):
        right = some_right(dice)
        wanted = list(map(min, right.usable_mw, some_mw(dice, 25)))
        taken = cheapest(right.lots, Series.of(WINDOW, wanted))
        for rank in sorted(right.by_rank, reverse=True):
            expected = list(map(min, right.by_rank[rank], wanted))
            own = [lot for lot in taken if lot.rank == rank]
            assert held(WINDOW, own).per_step(WINDOW) == expected
            wanted = [mw - gone for mw, gone in zip(wanted, expected, strict=True)]


@pytest.mark.parametrize(("unit", "price_hours"), [(PriceUnit.MWH, 1), (PriceUnit.MW, 8760)])
def test_every_month_earns_the_same_to_the_cent(unit, price_hours):
    dice, product = Random(3), ProductKind(Currency.EUR, None, unit).over(Timeframe.YEARLY, YEAR)
    for _ in range(100):
        cut_mw, prices = some_mw(dice, 40), some_mw(dice, 999_999)
        earned, expected = Fraction(0), Counter()
        for hour in HOURS:
            before, earned = earned, earned + Fraction(cut_mw[hour] * prices[hour], price_hours)
            month = (WINDOW.start + HOUR * hour).astimezone(market_zone()).date().replace(day=1)
            expected[month] += floor(earned + Fraction(1, 2)) - floor(before + Fraction(1, 2))
        cuts = cuts_of(Series.of(WINDOW, cut_mw), Series.of(WINDOW, prices))
        assert Counter(compensation_by_month(cuts, product)) == expected
        assert sum(cut.mwh for cut in cuts) == sum(cut_mw)
