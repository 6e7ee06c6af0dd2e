"""A portfolio as its page shows it: runs of equal hours, in a table and as a chart."""

from itertools import groupby
from typing import Any

from app.domain.periods import HOUR, MAX_HOURS_IN_DAY
from app.domain.rights import EntryKind
from app.formats.reports import Report
from app.web import display
from app.web.charts import Step, chart
from app.web.pages import paging

_ALWAYS_SHOWN = (EntryKind.WON, "held", "nominated")


def holdings(report: Report) -> dict[str, Any]:
    """A single day keeps a row for each hour. Columns of nothing but 0 are left out."""
    by_hour = len(report.rows) <= MAX_HOURS_IN_DAY
    runs: list[dict[str, Any]] = []
    for _, same in groupby(report.rows, lambda row: row if by_hour else row[1:]):
        rows = list(same)
        run: dict[str, Any] = dict(zip(report.columns, rows[0], strict=True))
        runs.append(run | {"hours": len(rows), "end": run["start"] + HOUR * len(rows)})
    figures = report.columns[1:-1]
    columns = [name for name in figures if name in _ALWAYS_SHOWN or any(r[name] for r in runs)]
    labels = [display.cell(row[0]) for row in report.rows]
    labels = [text.split()[1] if by_hour else text.split()[0] for text in labels]
    drawn = chart(list(map(_step, runs)), labels=labels)
    return {"page": paging().among(runs, {}), "columns": columns, "drawn": drawn}


def _step(run: dict[str, Any]) -> Step:
    held, used = run["held"], run["counted"]
    note = f"{display.moment(run['start'])} – {display.moment(run['end'])}: {held} MW"
    sold = held - run[EntryKind.SOLD]
    layers = [(used, "won solid"), (held, "spare solid"), (sold, "lost solid")]
    top = run[EntryKind.WON] + run[EntryKind.BOUGHT]
    return Step(run["hours"], top, "taken solid", note, layers)
