"""What returned, unused and curtailed MW earn."""

from datetime import date

import pytest

from app.domain import remuneration
from app.domain.curtailment import Claim, curtail, rounded_down
from app.domain.hours import Window, step_of
from app.domain.periods import Timeframe, at
from app.domain.remuneration import Basis, Run
from app.domain.series import Series

START = at(date(2027, 3, 10))


def series(values, minutes=60):
    step = step_of(minutes)
    return Series.of(Window(START, START + step * len(values), step), values)


def earned(mw, spreads, minutes=60):
    rates = remuneration.spread(series([0] * len(spreads), minutes), series(spreads, minutes))
    return remuneration.earned(series(mw, minutes), rates)


@pytest.mark.parametrize(
    ("mw", "spreads", "minutes", "cents"),
    [
        ([15] * 3, [1240, -300, 55], 60, 19425),
        ([21] * 4, [1240] * 4, 60, 104160),
        # Each quarter hour alone would round to 10.93.
        ([10] * 3, [437] * 3, 15, 3278),
        ([0, 5], [None, 100], 60, 500),
    ],
)
def test_the_positive_spread_is_summed_exactly_and_rounded_once(mw, spreads, minutes, cents):
    found = earned(mw, spreads, minutes)
    assert (found.amount, found.waiting_days) == (cents, [])


def test_a_missing_price_holds_back_its_own_day_alone():
    found = earned([1] * 72, [100] * 30 + [None] + [200] * 41)
    assert (found.amount, found.waiting_days) == (24 * 100 + 24 * 200, [date(2027, 3, 11)])


def test_a_change_takes_back_only_the_runs_that_differ():
    before, after = earned([1] * 3, [1, 2, 3]).runs, earned([1] * 3, [1, 9, 3]).runs
    change = remuneration.change(before, after)
    assert [(run.mw, run.price) for run in change] == [(-1, 2), (1, 9)]
    assert remuneration.in_force([*before, *change]) == after
    assert [Run.restored(run.stored(START), START) for run in change] == change
    assert change[0].basis is Basis.SPREAD


@pytest.mark.parametrize(
    ("claims", "income", "paid_first", "paid"),
    [
        ([5000, 3000], 6000, 0, [3750, 2250]),
        ([5000, 3000], 9000, 3000, [3750, 2250]),
        ([5000, 3000], 8001, 0, [5000, 3000]),
        ([5000, 3000], 100, 200, [0, 0]),
        ([1, 1, 1], 2, 0, [1, 1, 0]),
    ],
)
def test_claims_shrink_to_what_is_left_of_the_income(claims, income, paid_first, paid):
    assert remuneration.within_cap(claims, income, paid_first) == paid


@pytest.mark.parametrize(
    ("holdings", "cut_mw", "cuts"),
    [
        ([("a", 50), ("b", 30), ("c", 21)], 41, [21, 13, 9]),
        # a keeps 3 of its 6 MW, where each right by itself would keep 1.
        ([("a", 3), ("b", 4), ("a", 3)], 5, [2, 2, 1]),
        ([("a", 3)], 9, [3]),
    ],
)
def test_what_each_holder_keeps_is_rounded_down(holdings, cut_mw, cuts):
    assert rounded_down(holdings, cut_mw) == cuts


def test_days_go_first_and_then_all_long_term_rights_together():
    def claim(timeframe, mw):
        held = series([mw])
        return Claim(Timeframe(timeframe), "rounded_down", {0: held}, held, held, holder=timeframe)

    claims = [claim("yearly", 50), claim("monthly", 30), claim("daily", 7), claim("weekly", 21)]
    assert [each.values for each in curtail(claims, [], series([60])).cut_mw] == [
        (21,),
        (13,),
        (7,),
        (9,),
    ]
