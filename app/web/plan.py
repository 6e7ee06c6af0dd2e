"""The office plans a year's long-term auctions."""

from collections.abc import Sequence
from typing import Any

from flask import redirect, request, url_for
from flask.typing import ResponseReturnValue

from app.domain.errors import Fault, Invalid
from app.domain.periods import DAY, LONG_TERM, YEARS, Timeframe, day_of, period_name
from app.domain.text import Text
from app.formats.requests import auctions as asks
from app.formats.requests.base import Request
from app.formats.requests.borders import BorderShares, ReservedPercent
from app.usecases import borders, running
from app.usecases.frame import Call
from app.usecases.running import Planned
from app.web import choices
from app.web.forms import ANSWERABLE, Form
from app.web.pages import Pages, about, tell, warn

pages = Pages("office#setting-up-a-year")
_DAYS = ("atc_day", "gate_day", "results_day")
_Row = dict[str, str]


@pages.form("/plan", running.plan_long_term)
def plan_year(call: Call) -> ResponseReturnValue:
    """The page always shows what its values would give, unless they are refused."""
    usual = day_of(about().now + 90 * DAY).year
    year = min(max(request.args.get("year", usual, int), YEARS[1]), YEARS[-1])
    form = Form(asks.LongTermPlan(), choices={"borders": choices.neighbours(call)})
    asked = request.values.getlist("timeframe")
    timeframes = [each for each in LONG_TERM if each in (asked or ("yearly", "monthly"))]
    if request.method == "POST":
        rows, shares = _typed(asks.LongTermRow()), _typed(BorderShares())
    else:
        rows, shares = _usual_rows(call, year, timeframes), _present_shares(call)
    preview = None
    try:
        plan = _read(rows, shares)
        if request.method == "POST" and "preview" not in request.form:
            _report(running.plan_long_term(call, **plan))
            return redirect(url_for("auction_list", period=year), 303)
        preview = running.preview_plan(call, **plan)
    except Invalid as refusal:
        form.refusal = Invalid(_by_period(fault, rows) for fault in refusal.faults)
    except ANSWERABLE as refusal:
        form.refusal = refusal
    return form.page(
        "office/plan.html",
        year=year,
        timeframes={each: each in timeframes for each in LONG_TERM},
        rows=rows,
        shares=shares,
        share_fields=ReservedPercent().inputs(),
        preview=preview,
    )


def _usual_rows(call: Call, year: int, timeframes: Sequence[Timeframe]) -> list[_Row]:
    return [
        {
            "timeframe": days.timeframe,
            "period": period_name(days.timeframe, days.period),
            **{name: str(getattr(days, name)) for name in _DAYS},
        }
        for days in running.usual_year(call, year, timeframes)
    ]


def _present_shares(call: Call) -> list[_Row]:
    return [
        dict.fromkeys(ReservedPercent().inputs(), "")
        | {timeframe.value: str(percent) for timeframe, percent in border.split.percent.items()}
        | {"border": border.id}
        for border in borders.list_borders(call)
    ]


def _typed(row: Request) -> list[_Row]:
    """A table's rows. Each of its columns repeats one field's name."""
    names = list(row.inputs())
    typed = zip(*(request.form.getlist(name) for name in names), strict=False)
    return [dict(zip(names, cells, strict=True)) for cells in typed]


def _filled(rows: Sequence[_Row]) -> list[_Row]:
    return [row for row in rows if any(row[name] for name in _DAYS)]


def _by_period(fault: Fault, rows: Sequence[_Row]) -> Fault:
    """The page's rows have no numbers."""
    if fault.row is None:
        return fault
    return Fault(fault.code, fault.message, _filled(rows)[fault.row - 1]["period"])


def _read(rows: Sequence[_Row], shares: Sequence[_Row]) -> dict[str, Any]:
    """A row whose dates are all emptied is left out."""
    faults: list[Fault] = []

    def read_each(schema: Request, table: Sequence[_Row], named_by: str) -> list[Any]:
        values = []
        for row in table:
            try:
                values.append(schema.read_typed({name: [text] for name, text in row.items()}))
            except Invalid as refusal:
                faults.extend(Fault(f.code, f.message, row[named_by]) for f in refusal.faults)
        return values

    dates = read_each(asks.LongTermRow(), _filled(rows), "period")
    reserved_percent = dict(read_each(BorderShares(), shares, "border"))
    if faults:
        raise Invalid(faults)
    chosen = asks.LongTermPlan().read_typed(request.form.to_dict(flat=False), dates=[])
    return {"dates": dates, "borders": chosen["borders"], "reserved_percent": reserved_percent}


def _report(planned: Planned) -> None:
    tell(Text("Newly announced: {count}.", count=len(planned["announced"])), "success")
    if kept := planned["already_announced"]:
        text = Text(
            "Announced before, and left as they were: {count}. Move a gate on its own page.",
            count=kept,
        )
        tell(text, "warning")
    warn(planned["warnings"])
