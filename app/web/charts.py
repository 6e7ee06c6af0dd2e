"""The geometry of step charts. The template `charts.html` draws them as SVG."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, log10
from typing import NamedTuple

_LEFT, _TOP, _WIDTH, _HEIGHT = 76, 24, 660, 190
_MOST_X_LABELS = 8


class Step(NamedTuple):
    """A bar `width` wide. `kind` is its style, and `note` what a pointer on it shows."""

    width: int
    value: int
    kind: str
    note: str
    label: str = ""


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    step: Step


@dataclass(frozen=True, slots=True)
class Chart:
    bars: Sequence[Bar]
    x_ticks: Sequence[tuple[float, str]]
    y_ticks: Sequence[tuple[float, str]]
    marker_x: float | None


def _ticks(most: int) -> range:
    """Up to six round values from 0 that cover `most`."""
    unit = 10 ** max(ceil(log10(max(most, 1))) - 2, 0)
    step = next(unit * n for n in (1, 2, 5, 10, 20, 50) if unit * n * 5 >= most)
    return range(0, max(most, 1) + step, step)


def chart(
    steps: Sequence[Step], y_text: Callable[[int], str] = str, marker: int | None = None
) -> Chart:
    """With a `marker`, the x axis is a quantity; else it carries the steps' labels."""
    y_values = _ticks(max((step.value for step in steps), default=0))
    extent = max(sum(step.width for step in steps), marker or 0, 1)
    x_values = _ticks(extent)
    per_x = _WIDTH / (extent if marker is None else x_values[-1])
    per_y = _HEIGHT / y_values[-1]
    bars, x = [], float(_LEFT)
    for step in steps:
        height = max(step.value * per_y, 1)
        bars.append(Bar(x, _TOP + _HEIGHT - height, step.width * per_x, height, step))
        x += step.width * per_x
    if marker is None:
        every = ceil(len(bars) / _MOST_X_LABELS) or 1
        x_ticks = [(bar.x + bar.width / 2, bar.step.label) for bar in bars[::every]]
    else:
        x_ticks = [(_LEFT + value * per_x, str(value)) for value in x_values]
    y_ticks = [(_TOP + _HEIGHT - value * per_y, y_text(value)) for value in y_values]
    return Chart(bars, x_ticks, y_ticks, None if marker is None else _LEFT + marker * per_x)
