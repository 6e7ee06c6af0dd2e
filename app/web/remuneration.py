"""Day-ahead prices, and what holders are paid."""

from functools import partial

from flask import request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.closing import month_name
from app.domain.periods import day_of
from app.domain.text import Text
from app.formats.day_ahead import read_prices
from app.formats.reports import WRITERS
from app.formats.requests import remuneration as asks
from app.formats.requests.rights import OnDay, ParticipantInPeriod
from app.front.lanes import RouteLane
from app.usecases import remuneration
from app.usecases.frame import Call
from app.web import choices
from app.web.downloads import report_file
from app.web.forms import Form, Options, uploaded
from app.web.pages import Pages, done, paging, today, warn
from app.web.reports import report_page, table_page

pages = Pages("remuneration")


def _zones(call: Call) -> dict[str, Options]:
    return {"zone": choices.zones(call)}


@pages.page(
    "/market-prices",
    remuneration.list_price_days,
    lane=RouteLane.DOWNLOADS,
    help="remuneration#day-ahead-prices",
)
def market_prices(call: Call) -> ResponseReturnValue:
    form = Form(asks.ZoneInPeriod(), choices=_zones(call))
    wanted = form.filter(period=f"{today():%Y-%m}")
    if (kind := request.args.get("format", "")) in WRITERS and not form.refusal:
        gateway.take_turn()
        return report_file(remuneration.market_price_report(call, **wanted), kind)
    days = remuneration.list_price_days(call, **wanted)
    page = paging().among(sorted(days, key=lambda each: (each.day, each.zone), reverse=True), {})
    return form.page("remuneration/prices.html", page=page)


@pages.form(
    "/market-prices/upload", remuneration.enter_prices, help="remuneration#day-ahead-prices"
)
def upload_market_prices(call: Call) -> ResponseReturnValue:
    intro = Text(
        "A table of zone, start and price in EUR per MWh, by the hour or the quarter hour. The "
        "ENTSO-E Transparency Platform's CSV export and its price document (A44) are taken as "
        "they are."
    )
    form = Form(
        asks.PriceUpload(),
        Text("Upload day-ahead prices"),
        Text("Upload"),
        intro=intro,
        back=url_for("market_prices"),
        choices=_zones(call),
        upload="table",
    )

    def enter(corrects: bool, zone: str | None = None) -> ResponseReturnValue:
        prices, warnings = read_prices(uploaded(), zone)
        entered = remuneration.enter_prices(call, prices, corrects)
        warn([*warnings, *entered["warnings"]])
        message = Text(
            "Prices read: {count}. Days corrected: {days}.",
            count=entered["count"],
            days=entered["corrected_days"],
        )
        if entered["corrected_days"]:
            message = Text.joined([message, Text("What was billed at them gets a correction.")])
        return done(message, "market_prices", period=f"{day_of(prices[0].start):%Y-%m}")

    accepted = form.run(enter)
    return accepted.answer if accepted else form.page()


@pages.button("/market-prices/<zone>/<day>/delete", remuneration.delete_prices)
def delete_market_prices(call: Call, zone: str, day: str) -> ResponseReturnValue:
    remuneration.delete_prices(call, zone, **OnDay().read({"day": day}))
    return done(Text("The day's prices are deleted."), "market_prices", period=day[:7])


@pages.page("/remunerations", remuneration.remuneration_report, lane=RouteLane.DOWNLOADS)
def remuneration_report(call: Call) -> ResponseReturnValue:
    gateway.take_turn()
    page = partial(table_page, "remuneration/list.html")
    title, schema = Text("Remuneration"), ParticipantInPeriod()
    return report_page(call, title, schema, remuneration.remuneration_report, page)


@pages.page(
    "/remunerations/intervals", remuneration.remunerated_intervals, lane=RouteLane.DOWNLOADS
)
def remunerated_intervals(call: Call) -> ResponseReturnValue:
    gateway.take_turn()
    title = Text("Intervals that are paid for")
    return report_page(call, title, asks.RightInPeriod(), remuneration.remunerated_intervals)


@pages.form("/borders/<country>/compensation", remuneration.set_compensation_terms)
def set_compensation_terms(call: Call, country: str) -> ResponseReturnValue:
    history = remuneration.list_compensation_terms(call, country)
    latest = history[-1]._asdict() if history else {}
    form = Form(
        asks.NewCompensationTerms(),
        Text("The border's terms of compensation"),
        subject=country,
        intro=Text(
            "They hold under the European rules, from that month on. If it is billed already, "
            "holders get correcting documents."
        ),
        back=url_for("border_list"),
        values=latest | {"first_month": month_name(today())},
    )
    if form.run(remuneration.set_compensation_terms, call, country):
        return done(Text("The border is changed."), "set_compensation_terms", country=country)
    return form.page("remuneration/terms.html", history=history)
