"""The grid in which a sheet is typed: a row for each bid of a band, or for each hour."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from app.domain.bids import Bid
from app.domain.errors import Fault, Invalid
from app.domain.hours import Window
from app.domain.product import Product
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.formats.results import written_bid
from app.formats.uploads import Upload

_MOST_SLOTS, _MOST_BAND_ROWS = 40, 500


class GridRow(NamedTuple):
    """`hour` is None in a band."""

    label: str
    hour: int | None = None
    atc_mw: int | None = None


@dataclass
class Grid:
    """A cell is named `column-line-slot`. `size` counts a band's lines, or an hour's slots."""

    rulebook: Rulebook
    hours: Sequence[GridRow] = ()
    steps: Window | None = None
    size: int = 0
    cells: dict[str, str] = field(default_factory=dict)
    faults: dict[str, list[Text]] = field(default_factory=dict)

    @classmethod
    def of(cls, rulebook: Rulebook, product: Product, atc_mw: Sequence[int] | None) -> "Grid":
        if product.is_band:
            return cls(rulebook)
        rows = [
            GridRow(label, position, atc_mw[position - 1] if atc_mw else None)
            for position, label in enumerate(product.labels, 1)
        ]
        return cls(rulebook, rows, product.delivery)

    @property
    def lines(self) -> Sequence[GridRow]:
        return self.hours or [GridRow(str(number)) for number in range(1, self.size + 1)]

    @property
    def slots(self) -> range:
        return range(self.size if self.hours else 1)

    @property
    def largest(self) -> int:
        most = _MOST_SLOTS if self.hours else _MOST_BAND_ROWS
        return max(self.rulebook.bids.max_bids or most, 1)

    def grow(self) -> None:
        self.size = max(self.size, min(self.size + (1 if self.hours else 5), self.largest))

    def show(self, bids: Sequence[Bid]) -> None:
        by_line: dict[int, list[Bid]] = defaultdict(list)
        index_of = {line.hour: index for index, line in enumerate(self.hours)}
        for number, bid in enumerate(bids):
            by_line[index_of[bid.position] if self.hours else number].append(bid)
        for line, own in by_line.items():
            for slot, bid in enumerate(own):
                written = written_bid(bid, self.rulebook.currency)
                mark = "yes" if bid.indivisible else ""
                for column, value in {**written, "indivisible": mark}.items():
                    self.cells[f"{column}-{line}-{slot}"] = str(value)
        self.size = max(map(len, by_line.values()), default=1) if self.hours else len(bids)
        self.grow()

    def take(self, typed: Mapping[str, str]) -> None:
        """The size follows from the cells that came, so none of them can be overlooked."""
        self.cells = dict(typed)
        self.size = 1
        while f"mw-0-{self.size}" in typed if self.hours else f"mw-{self.size}-0" in typed:
            self.size += 1

    def _filled(self) -> Iterator[tuple[int, int, list[str]]]:
        typed = self.cells.get
        for index, line in enumerate(self.lines):
            for slot in self.slots:
                place = f"{index}-{slot}"
                mw, price = typed(f"mw-{place}", "").strip(), typed(f"price-{place}", "").strip()
                if mw or price:
                    mark = typed(f"indivisible-{place}", "").strip()
                    yield index, slot, [str(line.hour or ""), mw, price, mark]

    @property
    def price_cells(self) -> list[str]:
        """Those of the filled bids, in the order in which they are sent."""
        return [f"price-{index}-{slot}" for index, slot, _ in self._filled()]

    @property
    def is_empty(self) -> bool:
        return not any(self._filled())

    def upload(self) -> Upload:
        if self.hours and f"mw-{len(self.hours)}-0" in self.cells:
            message = Text("The form had more rows than there are hours. Check every hour's bids.")
            raise Invalid.at(None, "bad_shape", message)
        text = io.StringIO()
        rows = [["position", "mw", "price", "indivisible"], *(row for _, _, row in self._filled())]
        csv.writer(text).writerows(rows)
        return Upload(text.getvalue().encode(errors="replace"), "form")

    def mark(self, faults: Sequence[Fault]) -> list[Fault]:
        """Put faults into their cells. Returns all of them, placed as the grid shows them."""
        places = [(index, slot) for index, slot, _ in self._filled()]
        placed = []
        for fault in faults:
            if fault.row is None or not 1 <= fault.row <= len(places):
                placed.append(Fault(fault.code, fault.message))
                continue
            index, slot = places[fault.row - 1]
            column = "price" if fault.field == "price" else "mw"
            self.faults.setdefault(f"{column}-{index}-{slot}", []).append(fault.message)
            label = self.lines[index].label
            where = Text("Bid {number}", number=label)
            if self.hours:
                where = Text.joined([label, slot + 1], " / ")
            what = Text("Price") if column == "price" else "MW"
            message = Text.joined([Text.joined([where, what], ", "), fault.message], ": ")
            placed.append(Fault(fault.code, message))
        return placed
