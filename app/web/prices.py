"""A border's past prices: averages, the hourly profile, the course over the days, and demand."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from flask import request
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.periods import Period
from app.domain.prices import DECIMALS, Mean, Quote, means_by
from app.formats.reports import WRITERS
from app.formats.requests import auctions as asks
from app.front.lanes import RouteLane
from app.usecases import operations
from app.usecases.frame import Call
from app.usecases.operations import PriceFilter
from app.web import choices, display
from app.web.charts import Chart, Step, chart
from app.web.downloads import report_file
from app.web.forms import Form
from app.web.pages import Pages

pages = Pages("trader#prices")
_MOST_BARS_APART = 100
_NOTHING = Mean(None, 0, 0)


class _Charts(NamedTuple):
    profile: Chart
    demand: Chart
    days: Chart


@pages.page("/prices", operations.price_histories, lane=RouteLane.DOWNLOADS)
def price_history(call: Call) -> ResponseReturnValue:
    borders = choices.neighbours(call)
    form = Form(asks.PriceFilter(), choices={"border": borders})
    wanted = PriceFilter(**form.filter(border=next(iter(borders))))
    gateway.take_turn()
    if (kind := request.args.get("format", "")) in WRITERS:
        return report_file(operations.price_report(call, wanted), kind)
    histories = operations.price_histories(call, wanted)
    charts = {each.direction: _charts(each.hours) for each in histories if each.hours}
    return form.page("auctions/prices.html", histories=histories, charts=charts)


def _charts(hours: Sequence[Quote]) -> _Charts:
    by_hour = means_by(hours, lambda start: start.hour)
    clock = {f"{hour:02}:00": by_hour.get(hour, _NOTHING) for hour in range(24)}
    by_day: Mapping[date, Mean] = means_by(hours, lambda start: start.date())
    days = Period(min(by_day), max(by_day)).days()
    return _Charts(
        _price_chart(clock),
        chart([_demand_step(*each) for each in clock.items()], labels=list(clock)),
        _price_chart({display.day(day): by_day.get(day, _NOTHING) for day in days}),
    )


def _price_chart(means: Mapping[str, Mean]) -> Chart:
    style = "won solid" if len(means) > _MOST_BARS_APART else "won"
    steps = [
        Step(1, int((each.price or 0) * 10**DECIMALS), style, f"{label}: {_shown(each.price)}")
        for label, each in means.items()
    ]
    return chart(
        steps, lambda tick: _shown(Decimal(tick).scaleb(-DECIMALS).normalize()), labels=list(means)
    )


def _shown(price: Decimal | None) -> str:
    return "–" if price is None else display.cell(price)


def _demand_step(label: str, mean: Mean) -> Step:
    """The lower of the two stands in front."""
    note = f"{label}: {mean.requested_mw} / {mean.offered_mw} MW"
    front, behind = sorted([(mean.requested_mw, "spare"), (mean.offered_mw, "won")])
    return Step(1, *behind, note, [front])
