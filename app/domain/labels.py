"""The short names, such as H1, by which the legal texts know their auctions."""

from collections.abc import Iterable
from typing import NamedTuple

from app.domain.periods import Timeframe


class Label(NamedTuple):
    """`ends` are the countries that power flows from and to."""

    name: str
    ends: tuple[str, str]
    timeframe: Timeframe


class Labels:
    """All the labels of a market. One name can serve a direction's yearly and monthly auctions."""

    def __init__(self, labels: Iterable[Label]) -> None:
        self._labels = tuple(dict.fromkeys(labels))

    def named(self, name: str) -> list[Label]:
        return [label for label in self._labels if label.name == name]

    def of(self, ends: tuple[str, str], timeframe: Timeframe) -> str | None:
        """The label that an auction is shown with: the first that fits."""
        for label in self._labels:
            if (label.ends, label.timeframe) == (ends, timeframe):
                return label.name
        return None
