"""A series of runs gives what a list with a value for each step gives."""

from datetime import timedelta
from operator import sub
from random import Random

import pytest

from app.domain.hours import Span, Window
from app.domain.periods import HOUR, any_period
from app.domain.series import Series, combined, paired, summed

# The clocks go back on this day, so it has 25 hours.
DAY = Window.of(any_period("2027-10-31"))
QUARTERS = Window(DAY.start, DAY.end, timedelta(minutes=15))


def some_spans(dice, window):
    """They overlap, touch, cancel out, are empty and reach beyond the window."""
    steps = range(-3, len(window) + 4)
    return [
        Span(*map(window.start_of, sorted(dice.choices(steps, k=2))), dice.randint(-2, 2))
        for _ in range(dice.randrange(7))
    ]


def covering(window, spans):
    starts = map(window.start_of, range(len(window)))
    return [[mw for start, end, mw in spans if start <= moment < end] for moment in starts]


@pytest.mark.parametrize("window", [DAY, QUARTERS], ids=["hours", "quarter hours"])
def test_every_operation_agrees_with_a_list_of_steps(window):
    dice = Random(1)
    for _ in range(150):
        one, other = some_spans(dice, window), some_spans(dice, window)
        ones, others = ([sum(mw) for mw in covering(window, each)] for each in (one, other))
        series, second = Series.total(window, one), Series.total(window, other)
        assert series.per_step(window) == ones
        assert series == Series.of(window, ones) == Series.total(window, series.spans())
        assert series.map(abs) == Series.of(window, map(abs, ones))
        assert combined(sub, series, second) == Series.of(window, map(sub, ones, others))
        assert paired(series, second) == Series.of(window, zip(ones, others, strict=True))
        assert summed(window, [series, second]) == Series.total(window, one + other)
        last = [mw[-1] if mw else None for mw in covering(window, one)]
        assert Series.latest(window, one) == Series.of(window, last)
        first, stop = sorted(dice.sample(range(len(window) + 1), 2))
        part = Window(window.start_of(first), window.start_of(stop), window.step)
        assert series.part(part.start, part.end) == Series.of(part, ones[first:stop])
        assert series.at(part.start) == ones[first]


def test_a_year_without_a_change_is_one_run():
    year = Window.of(any_period("2027"))
    months = (any_period(f"2027-{month:02}") for month in range(1, 13))
    series = Series.total(year, ((month.start, month.end, 5) for month in months))
    assert list(series.runs()) == [(year.start, year.end, 5)]


def test_hours_and_quarter_hours_combine():
    quarter = Series.of(QUARTERS, [0, 3] + [0] * 98)
    left = combined(sub, Series.of(DAY, [10] + [7] * 24), quarter)
    assert left.per_step(QUARTERS)[:6] == [10, 7, 10, 10, 7, 7]
    with pytest.raises(AssertionError, match="within a step"):
        left.per_step(DAY)


def test_an_empty_window_has_no_runs():
    empty = Window(DAY.start, DAY.start)
    ways = Series.constant(empty, 1), Series.total(empty, [(DAY.start - HOUR, DAY.end, 1)])
    assert [list(each.runs()) for each in (*ways, Series.latest(empty, []))] == [[], [], []]


@pytest.mark.parametrize(
    "misuse",
    [
        lambda series: series.at(DAY.end),
        lambda series: series.per_step(Window(DAY.start, DAY.end + HOUR)),
        lambda series: combined(sub, series, series.part(DAY.start + HOUR, DAY.end)),
    ],
)
def test_a_series_says_nothing_beyond_its_time_range(misuse):
    with pytest.raises(AssertionError):
        misuse(Series.constant(DAY, 1))
