"""The lines of a self-billed invoice, and the annexes from which they can be recomputed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from app.db.tables.remuneration import Remuneration
from app.domain import remuneration as rules
from app.domain.closing import whole_month
from app.domain.hours import energy
from app.domain.invoices import Annex, Line
from app.domain.money import Currency
from app.domain.periods import ZONE, local_text
from app.domain.remuneration import Cause, Run

FORMULA = (
    "Összeg = MW × óra × ár, soronként egyszer kerekítve. Az ár forrása: S másnapi árkülönbözet, "
    "D napi aukció, R továbbértékesítő aukció, O a jog saját aukciója.\n"
    "Amount = MW × hours × price, rounded once for each line. The price is that of: S the "
    "day-ahead spread, D the daily auction, R the auction that resold it, O the right's own "
    "auction."
)
_NAMES = {
    Cause.RETURN: ("Visszaadott kapacitás", "Returned capacity"),
    Cause.UNUSED: ("Fel nem használt kapacitás", "Unused capacity"),
    Cause.CURTAILMENT: ("Korlátozott kapacitás", "Curtailed capacity"),
}
_CAP = ("Módosítás a határ bevételi korlátja miatt", "Adjustment under the border's cap")
_TAKES_BACK = "A negatív MW korábbi tételt von vissza. / Negative MW take an earlier entry back."
_DENSE = (
    "Kezdet, majd MW × óra × ár; a * a megismételt óra. / "
    "Start, then MW × hours × price; * marks the repeated hour."
)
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
    """With the office's signs. What only changes a price is one item."""
    row, mwh = change.rows[0], rules.mwh_of(sum(each.mw_minutes for each in change.rows))
    right, (hungarian, english) = row.right, _NAMES[row.cause]
    way = " → ".join(right.direction)
    named = (f"{hungarian}, {way}", f"{english}, {way}", change.detail)
    line = Line(*named, mwh, "MWh", None, -change.claim, mwh=-mwh)
    if not mwh or (mwh < 0) != (change.claim < 0):
        line = Line.lump_sum(*named, -change.claim)
    for each in (line, Line.lump_sum(*_CAP, change.detail, -change.by_cap)):
        if each.net:
            yield replace(
                each,
                cai=right.cai,
                delivery=whole_month(row.month),
                direction="-".join(right.direction),
                timeframe=right.auction.timeframe.value,
            )


def annexes(change: Change) -> Iterator[Annex]:
    runs = rules.in_force(run for row in change.rows for run in row.runs)
    shown, (hungarian, english) = Currency.EUR.grouped, _NAMES[change.rows[0].cause]
    title = [f"{hungarian} / {english} · {change.detail}"]
    if before := change.claimed_before:
        title += [
            f"Korlát nélkül összesen / In all, before any cap: {shown(before + change.claim)}. "
            f"Korábban / Earlier: {shown(before)}. {_TAKES_BACK}"
        ]
    if len(runs) > _MOST_IN_PLAIN_TABLE:
        columns: Sequence[str] = ("Nap / Day", *[""] * _ENTRIES_IN_ROW)
        yield Annex("\n".join([*title, _DENSE]), columns, list(_dense_rows(runs)), is_dense=True)
    elif runs and change.claim:
        columns = ("Időszak / Time", "MW", "Óra / Hours", "Ár / Price", "Forrás / Source")
        yield Annex("\n".join(title), columns, list(map(_plain_row, runs)))


def _hours(run: Run) -> str:
    return str(energy(run.end - run.start))


def _plain_row(run: Run) -> list[str]:
    when = f"{local_text(run.start)} – {run.end.astimezone(ZONE):%H:%M %Z}".replace(
        "– 00:00", "– 24:00"
    )
    return [when, str(run.mw), _hours(run), Currency.EUR.plain(run.price), run.basis.value]


def _dense_rows(runs: Sequence[Run]) -> Iterator[list[str]]:
    for day, own in groupby(runs, lambda run: _on_the_clock(run.start)[0]):
        entries = [
            f"{_on_the_clock(run.start)[1]} {run.mw}×{_hours(run)}×{Currency.EUR.plain(run.price)} "
            f"{run.basis.value}"
            for run in own
        ]
        for first in range(0, len(entries), _ENTRIES_IN_ROW):
            row = entries[first : first + _ENTRIES_IN_ROW]
            yield [day, *row, *[""] * (_ENTRIES_IN_ROW - len(row))]


@lru_cache(maxsize=4096)
def _on_the_clock(moment: datetime) -> tuple[str, str]:
    """All holders share a month's quarter hours."""
    local = moment.astimezone(ZONE)
    return str(local.date()), f"{local:%H:%M}{'*' if local.fold else ''}"
