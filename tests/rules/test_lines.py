"""The lines of credit notes, and the series in which documents are numbered."""

from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain import lines
from app.domain.invoices import Line, NumberSeries
from app.domain.money import Currency
from app.domain.periods import Period, Timeframe
from app.domain.product import PriceUnit, ProductKind


def sold(net, day=1, direction="HU-AT"):
    days = Period(date(2027, 3, day), date(2027, 3, day))
    return Line("", "", "Detail", 2, "MW", None, net, f"CAI-{day}", 48, days, direction, "daily")


def correction(net):
    return Line.lump_sum("Helyesbítés", "Correction", "HU-2027-000001", net)


def test_a_negated_line_keeps_its_price_and_names_its_document_once():
    line = replace(sold(10), unit_price=5)
    assert lines.negated(line, "N") == replace(
        line, detail="Detail · N", quantity=-2, net=-10, mwh=-48
    )
    assert lines.negated(lines.negated(line, "N"), "N") == replace(line, detail="Detail · N")


@pytest.mark.parametrize(
    ("lowered", "cai", "last_day", "direction"),
    [
        ([sold(10)], "CAI-1", 1, "HU-AT"),
        ([sold(10), sold(10, 9)], None, 9, "HU-AT"),
        ([sold(10), sold(10, 9, "AT-HU")], None, 9, None),
    ],
)
def test_a_correction_says_what_the_lines_that_it_lowers_share(lowered, cai, last_day, direction):
    assert lines.relating_to(correction(-3), lowered) == replace(
        correction(-3),
        cai=cai,
        delivery=Period(date(2027, 3, 1), date(2027, 3, last_day)),
        direction=direction,
        timeframe="daily",
    )


@pytest.mark.parametrize(
    ("granted", "excess"),
    [(30, []), (25, [("CAI-2", 5)]), (10, [("CAI-2", 20)]), (1, [("CAI-1", 9), ("CAI-2", 20)])],
)
def test_an_excess_is_taken_off_the_last_credits(granted, excess):
    found = lines.excess_over(granted, [sold(-10), sold(-20, 2)], ("Többlet", "Excess"), "N")
    assert [(line.cai, line.net) for line in found] == excess


@given(st.lists(st.integers(1, 10**12), min_size=1, max_size=28), st.integers(1, 10**12))
def test_a_lump_sum_is_spread_exactly_and_its_negation_undoes_each_part(nets, amount):
    lowered = [sold(net, day) for day, net in enumerate(nets, 1)]
    amount = min(amount, sum(nets))
    parts = {part.cai: part.net for part in lines.attributed(correction(-amount), lowered)}
    assert sum(parts.values()) == -amount
    for line in lowered:
        assert abs(parts.get(line.cai, 0) * sum(nets) + amount * line.net) < sum(nets)
    undone = lines.attributed(lines.negated(correction(-amount), "N"), lowered)
    assert {part.cai: -part.net for part in undone} == parts


@pytest.mark.parametrize(
    ("step", "timeframe", "awarded", "first_day", "last_day", "mwh"),
    [
        (None, Timeframe.YEARLY, [(1, 2)], date(2027, 3, 1), date(2027, 3, 31), 2 * 743),
        (None, Timeframe.YEARLY, [(1, 2)], date(2027, 10, 1), date(2027, 10, 31), 2 * 745),
        (60, Timeframe.DAILY, [(1, 5), (25, 7)], date(2027, 10, 31), date(2027, 10, 31), 12),
    ],
)
def test_the_energy_on_a_line(step, timeframe, awarded, first_day, last_day, mwh):
    kind = ProductKind(Currency.EUR, step and timedelta(minutes=step), PriceUnit.MW)
    product = kind.over(timeframe, Period.of(timeframe, first_day))
    assert product.mwh(awarded, Period(first_day, last_day)) == mwh


@pytest.mark.parametrize(
    ("series", "number"),
    [
        (NumberSeries.INVOICES, "HU-2027-000012"),
        (NumberSeries.INTEREST, "HU-INT-2027-000012"),
        (NumberSeries.COMPENSATION, "HU-CMP-2027-000012"),
    ],
)
def test_a_number_shows_its_series(series, number):
    assert (series.number("HU", 2027, 12), NumberSeries.of(number)) == (number, series)
