"""Who loses which MW in a curtailed hour."""

import pytest

from app.domain.curtailment import Claim, curtail
from app.domain.hours import Window
from app.domain.periods import HOUR, Timeframe
from app.domain.rights import pro_rata
from app.domain.series import Series
from tests.rules.shipped import SHELF
from tests.world import local

START = local("2027-03-10 08:00")


def hours(*mw):
    return Series.of(Window(START, START + HOUR * len(mw)), mw)


def right(rulebook, timeframe, by_rank, nominated=None):
    """One hour of a right, as MW by its bids' ranks. `nominated` counts after the deadline."""
    held, cut_order = hours(sum(by_rank.values())), SHELF.get(rulebook).rights.cut_order
    usable = held if nominated is None else hours(nominated)
    series = {rank: hours(mw) for rank, mw in by_rank.items()}
    return Claim(Timeframe(timeframe), cut_order, series, held, usable)


def cuts(rights, remaining_mw):
    losses = curtail(list(rights.values()), [], hours(remaining_mw))
    cut_mw = (each.at(START) for each in losses.cut_mw)
    return {holder: mw for holder, mw in zip(rights, cut_mw, strict=True) if mw}


SERBIA = {
    "a": right("mavir-long-term", "yearly", {1: 30}),
    "b": right("mavir-long-term", "yearly", {2: 30}),
    "c": right("mavir-long-term", "yearly", {3: 20}),
    "d": right("mavir-long-term", "monthly", {1: 20}),
}
AUSTRIA = {
    "d": right("apg-long-term", "yearly", {1: 40}),
    "a": right("apg-long-term", "monthly", {1: 25}),
    "b": right("apg-long-term", "monthly", {2: 20}),
    "c": right("apg-long-term", "monthly", {3: 15}),
    "e": right("apg-daily", "daily", {0: 10}),
}
SLOVAKIA = {
    "a": right("mavir-long-term", "monthly", {1: 30}),
    "b": right("mavir-long-term", "monthly", {2: 30}),
    "c": right("seps-shadow", "shadow", {0: 20}),
    "d": right("seps-shadow", "shadow", {0: 10}),
}
TWO_BIDS = {
    "a": right("mavir-long-term", "monthly", {1: 20, 3: 10}),
    "b": right("mavir-long-term", "monthly", {2: 30}),
}


@pytest.mark.parametrize(
    ("rights", "remaining_mw", "expected"),
    [
        pytest.param(SERBIA, 55, {"d": 20, "c": 20, "b": 5}, id="the Serbian worked case"),
        pytest.param(SERBIA, 100, {}, id="all fits"),
        pytest.param(SERBIA, 99, {"d": 1}, id="monthly before yearly"),
        pytest.param(SERBIA, 0, {"a": 30, "b": 30, "c": 20, "d": 20}, id="nothing remains"),
        pytest.param(
            AUSTRIA, 75, {"e": 10, "a": 11, "b": 8, "c": 6}, id="the Austrian worked case"
        ),
        pytest.param(AUSTRIA, 105, {"e": 5}, id="daily before monthly"),
        pytest.param(AUSTRIA, 39, {"e": 10, "a": 25, "b": 20, "c": 15, "d": 1}, id="yearly last"),
        pytest.param(SLOVAKIA, 81, {"c": 6, "d": 3}, id="shadow rights pro rata"),
        pytest.param(SLOVAKIA, 50, {"c": 20, "d": 10, "b": 10}, id="each by its own rulebook"),
        pytest.param(TWO_BIDS, 45, {"a": 10, "b": 5}, id="by bid and not by holder"),
    ],
)
def test_the_order_of_cuts(rights, remaining_mw, expected):
    assert cuts(rights, remaining_mw) == expected


@pytest.mark.parametrize(
    ("remaining_mw", "withdrawn", "cut"),
    [(130, [0, 0], 0), (125, [5, 0], 0), (105, [20, 5], 0), (95, [20, 10], 5)],
)
def test_unsold_capacity_is_withdrawn_before_any_right_is_cut(remaining_mw, withdrawn, cut):
    losses = curtail(list(SERBIA.values()), [hours(20), hours(10)], hours(remaining_mw))
    assert [each.at(START) for each in losses.withdrawn_mw] == withdrawn
    assert [each.at(START) for each in losses.cut_mw] == [0, 0, 0, cut]


@pytest.mark.parametrize(
    ("remaining_mw", "expected"), [(30, {}), (25, {"b": 5}), (5, {"a": 5, "b": 20})]
)
def test_after_the_deadline_only_what_was_nominated_is_cut(remaining_mw, expected):
    rights = {
        "a": right("mavir-long-term", "yearly", {1: 30}, nominated=10),
        "b": right("mavir-long-term", "yearly", {2: 30}, nominated=20),
        "d": right("mavir-long-term", "monthly", {1: 20}, nominated=0),
    }
    assert cuts(rights, remaining_mw) == expected


def test_each_hour_is_cut_by_itself():
    held = hours(10, 0, 30)
    claim = Claim(Timeframe.DAILY, "pro_rata", {0: held}, held, held)
    assert curtail([claim], [], hours(4, 4, 25)).cut_mw == [hours(6, 0, 5)]


@pytest.mark.parametrize(
    ("holdings", "cut_mw", "expected"),
    [
        ([40, 20], 15, [10, 5]),
        ([25, 20, 15], 25, [11, 8, 6]),  # 10.42, 8.33 and 6.25
        ([10, 20], 1, [0, 1]),
        ([10, 10, 10], 2, [1, 1, 0]),
        ([0, 5], 3, [0, 3]),
        ([5, 5], 11, [5, 5]),
        ([0, 0], 0, [0, 0]),
    ],
)
def test_pro_rata_rounds_down_then_goes_by_remainder_and_age(holdings, cut_mw, expected):
    assert pro_rata(holdings, cut_mw) == expected
