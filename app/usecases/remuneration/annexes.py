"""The lines of a self-billed invoice, and the annexes from which they can be recomputed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.db.tables.remuneration import Remuneration
from app.domain import remuneration as rules
from app.domain.hours import energy
from app.domain.invoices import Annex, Line
from app.domain.money import Currency
from app.domain.periods import local_text, market_zone, whole_month
from app.domain.remuneration import Cause, Run
from app.domain.text import Text, Wording
from app.translations import line_names

FORMULA = Text(
    "Amount = MW × hours × price, rounded once for each line. The price is that of: S the "
    "day-ahead spread, D the daily auction, R the auction that resold it, O the right's own "
    "auction."
)
_NAMES = {
    Cause.RETURN: Text("Returned capacity"),
    Cause.UNUSED: Text("Unused capacity"),
    Cause.CURTAILMENT: Text("Curtailed capacity"),
}
_CAP = Text("Adjustment under the border's cap")
_TAKES_BACK = Text("Negative MW take an earlier entry back.")
_DENSE = Text("Start, then MW × hours × price; * marks the repeated hour.")
_MOST_IN_PLAIN_TABLE, _ENTRIES_IN_ROW = 62, 6


class Change(NamedTuple):
    """One remuneration's rows that one document bills, and what earlier documents claimed."""

    rows: Sequence[Remuneration]
    claimed_before: int

    @property
    def claim(self) -> int:
        return sum(row.claim for row in self.rows)

    @property
    def by_cap(self) -> int:
        return sum(row.amount for row in self.rows) - self.claim

    @property
    def detail(self) -> str:
        row = self.rows[0]
        reference = row.reference.replace("curtailment", "No.")
        return " · ".join(filter(None, (f"{row.month:%Y-%m}", f"CAI {row.right.cai}", reference)))


def lines(change: Change) -> Iterator[Line]:
    """A change's lines, negative where the office pays. A change of price alone is a lump sum."""
    row, mwh = change.rows[0], rules.mwh_of(sum(each.mw_minutes for each in change.rows))
    right = row.right
    named = (
        *line_names(Text.joined([_NAMES[row.cause], right.direction.arrow], ", ")),
        change.detail,
    )
    line = Line(*named, mwh, "MWh", None, -change.claim, mwh=-mwh)
    if not mwh or (mwh < 0) != (change.claim < 0):
        line = Line.lump_sum(*named, -change.claim)
    for each in (line, Line.lump_sum(*line_names(_CAP), change.detail, -change.by_cap)):
        if each.net:
            yield replace(
                each,
                cai=right.cai,
                delivery=whole_month(row.month),
                direction=right.direction.corridor,
                timeframe=right.auction.timeframe.value,
            )


def annexes(words: Wording, change: Change) -> Iterator[Annex]:
    runs = rules.in_force(run for row in change.rows for run in row.runs)
    currency = change.rows[0].right.auction.rulebook.currency
    title = [f"{words(_NAMES[change.rows[0].cause])} · {change.detail}"]
    if before := change.claimed_before:
        now, earlier = words(Text("In all, before any cap")), words(Text("Billed earlier"))
        title += [
            f"{now}: {currency.grouped(before + change.claim)}. "
            f"{earlier}: {currency.grouped(before)}. {words(_TAKES_BACK)}"
        ]
    if len(runs) > _MOST_IN_PLAIN_TABLE:
        columns: Sequence[str] = (words(Text("Day")), *[""] * _ENTRIES_IN_ROW)
        rows = list(_dense_rows(runs, currency))
        yield Annex("\n".join([*title, words(_DENSE)]), columns, rows, is_dense=True)
    elif runs and change.claim:
        columns = (
            words(Text("Period")),
            "MW",
            words(Text("Hours")),
            words(Text("Price")),
            words(Text("Source")),
        )
        yield Annex("\n".join(title), columns, [_plain_row(run, currency) for run in runs])


def _hours(run: Run) -> str:
    return str(energy(run.end - run.start))


def _plain_row(run: Run, currency: Currency) -> list[str]:
    end = f"{run.end.astimezone(market_zone()):%H:%M %Z}"
    when = f"{local_text(run.start)} – {end}".replace("– 00:00", "– 24:00")
    return [when, str(run.mw), _hours(run), currency.plain(run.price), run.basis.value]


def _dense_rows(runs: Sequence[Run], currency: Currency) -> Iterator[list[str]]:
    zone = market_zone()
    for day, own in groupby(runs, lambda run: _on_the_clock(run.start, zone)[0]):
        entries = [
            f"{_on_the_clock(run.start, zone)[1]} "
            f"{run.mw}×{_hours(run)}×{currency.plain(run.price)}"
            f"{run.basis.value}"
            for run in own
        ]
        for first in range(0, len(entries), _ENTRIES_IN_ROW):
            row = entries[first : first + _ENTRIES_IN_ROW]
            yield [day, *row, *[""] * (_ENTRIES_IN_ROW - len(row))]


@lru_cache(maxsize=4096)
def _on_the_clock(moment: datetime, zone: ZoneInfo) -> tuple[str, str]:
    """A moment's local day and time. It is cached, since all holders share the quarter hours."""
    local = moment.astimezone(zone)
    return str(local.date()), f"{local:%H:%M}{'*' if local.fold else ''}"
