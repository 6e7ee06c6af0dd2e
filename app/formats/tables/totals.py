"""Tells a row of totals from a row of data, and refuses where it could be either."""

import re
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import chain

from app.domain.errors import Fault
from app.formats.tables.cells import Row
from app.formats.tables.columns import folded
from app.formats.tables.numbers import Unreadable, quantity

_SUM = r"(grand |sub ?)?totals?|sum|summe|summa|gesamt|σ|∑|ossz|osszeg|(mind)?osszesen"
_AVERAGE = re.compile(r"(weighted )?(average|avg|mean)|atlag")
_IS_TOTAL = re.compile(rf"({_SUM})( mw| mwh| bids)?|\w+ osszesen|{_AVERAGE.pattern}")
_RESEMBLES_TOTAL = re.compile(rf"({_SUM})\b")


def without_totals(
    rows: Sequence[Row],
    numeric: Sequence[int],
    keys: Collection[int],
    names: Collection[int],
    faults: list[Fault],
) -> Iterator[Row]:
    """The places are those of the numbers, of hours, days and the like, and of companies' names.

    A company or a note may be called Total, so there the figures decide.
    """
    words = {cell for cell in set(chain.from_iterable(r.cells for r in rows)) if cell[:1] > "9"}
    labels = {cell for cell in words if _IS_TOTAL.fullmatch(folded(cell[:100]))}
    suspects = labels | {cell for cell in words if _RESEMBLES_TOTAL.match(folded(cell[:100]))}
    kept: list[Row] = []
    sums, summed = [Decimal(0)] * len(numeric), 0
    for row in rows:
        if not suspects.isdisjoint(row.cells):
            place, label = next(each for each in enumerate(row.cells) if each[1] in suspects)
            figures = [_figure(row, each) for each in numeric]
            is_name, is_label = place in names, label in labels
            if place in keys or place in numeric:
                continue
            if None in figures and (is_label or not is_name) and not _is_dated(row, keys):
                continue
            for other in kept[summed:]:
                sums = [s + (_figure(other, p) or 0) for s, p in zip(sums, numeric, strict=True)]
            summed = len(kept)
            adds_up = summed > is_name and any(map(Decimal.__eq__, sums, figures))
            if is_label and (adds_up or (_AVERAGE.fullmatch(folded(label)) and not is_name)):
                continue
            if adds_up or (is_label and not is_name):
                message = "This row may be a total or data. Remove it, or reword its label."
                faults.append(Fault("ambiguous_total", message, row=row.number))
        kept.append(row)
        yield row


def _is_dated(row: Row, keys: Collection[int]) -> bool:
    return bool(keys) and all(place < len(row.cells) and row.cells[place] for place in keys)


def _figure(row: Row, place: int) -> Decimal | None:
    try:
        return quantity(row.cells[place], ".").value
    except (IndexError, Unreadable):
        return None
