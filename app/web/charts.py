"""The geometry of step charts. The macro `chart` in `parts.html` draws them as SVG."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, log10
from typing import NamedTuple

_LEFT, _TOP, _WIDTH, _HEIGHT = 76, 24, 660, 190
_MOST_X_LABELS, _WIDEST_BAR = 8, 80
# How wide a letter is in the narrowest chart.
_LETTER = 10


class Step(NamedTuple):
    """A bar `width` wide. `kind` is its style, and `note` what a pointer on it shows.

    `layers` are lower bars in front of it, each a value and a style, the lowest first.
    """

    width: int
    value: int
    kind: str
    note: str
    layers: Sequence[tuple[int, str]] = ()


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    kind: str
    note: str


@dataclass(frozen=True, slots=True)
class Chart:
    bars: Sequence[Bar]
    x_ticks: Sequence[tuple[float, str]]
    y_ticks: Sequence[tuple[float, str]]
    marker_x: float | None
    level: tuple[float, str] | None


def _ticks(most: int) -> range:
    """Up to six round values from 0 that cover `most`."""
    unit = 10 ** max(ceil(log10(max(most, 1))) - 2, 0)
    step = next(unit * n for n in (1, 2, 5, 10, 20, 50) if unit * n * 5 >= most)
    return range(0, max(most, 1) + step, step)


def chart(
    steps: Sequence[Step],
    y_text: Callable[[int], str] = str,
    *,
    labels: Sequence[str] = (),
    marker: int | None = None,
    level: int | None = None,
) -> Chart:
    """The x axis has a label for each unit of width or, with a `marker`, is a quantity.

    `level` draws a line across the chart at that value.
    """
    y_values = _ticks(max((step.value for step in steps), default=0))
    extent = max(sum(step.width for step in steps), marker or 0, 1)
    x_values = _ticks(extent)
    per_x = min(_WIDTH / extent, _WIDEST_BAR) if marker is None else _WIDTH / x_values[-1]
    per_y = _HEIGHT / y_values[-1]
    bars, x = [], float(_LEFT)
    for step in steps:
        styles = dict([(step.value, step.kind), *reversed(step.layers)])
        for value, kind in styles.items():
            height = max(value * per_y, 1)
            if value or len(styles) == 1:
                bars.append(
                    Bar(x, _TOP + _HEIGHT - height, step.width * per_x, height, kind, step.note)
                )
        x += step.width * per_x
    if marker is None:
        room = _WIDTH // (max(map(len, labels), default=1) * _LETTER + 2 * _LETTER)
        every = ceil(len(labels) / min(_MOST_X_LABELS, room)) or 1
        x_ticks = [(_LEFT + (n + 0.5) * per_x, labels[n]) for n in range(0, len(labels), every)]
    else:
        x_ticks = [(_LEFT + value * per_x, str(value)) for value in x_values]
    y_ticks = [(_TOP + _HEIGHT - value * per_y, y_text(value)) for value in y_values]
    marker_x = None if marker is None else _LEFT + marker * per_x
    line = (_TOP + _HEIGHT - level * per_y, y_text(level)) if level else None
    return Chart(bars, x_ticks, y_ticks, marker_x, line)
