"""Day-ahead prices, and what holders are paid."""

from flask import request, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.periods import day_of
from app.domain.text import Text
from app.formats.day_ahead import read_prices
from app.formats.reports import WRITERS
from app.formats.requests import remuneration as asks
from app.formats.requests.rights import OnDay
from app.front.lanes import RouteLane
from app.usecases import remuneration
from app.usecases.frame import Call
from app.web import choices
from app.web.forms import Form, Options, uploaded
from app.web.pages import Pages, done, paging, today, warn

pages = Pages()


def _zones(call: Call) -> dict[str, Options]:
    return {"zone": choices.ends(call)["from"]}


@pages.page("/market-prices", remuneration.list_price_days, lane=RouteLane.DOWNLOADS)
def market_prices(call: Call) -> ResponseReturnValue:
    form = Form(asks.ZoneInPeriod(), choices=_zones(call))
    wanted = form.filter(period=f"{today():%Y-%m}")
    if (kind := request.args.get("format", "")) in WRITERS and not form.refusal:
        gateway.take_turn()
        return gateway.report_file(remuneration.market_price_report(call, **wanted), kind)
    days = remuneration.list_price_days(call, **wanted)
    page = paging().among(sorted(days, key=lambda each: (each.day, each.zone), reverse=True), {})
    return form.page("remuneration/prices.html", page=page)


@pages.form("/market-prices/upload", remuneration.enter_prices)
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
        return done(message, "market_prices", period=f"{day_of(prices[0].start):%Y-%m}")

    accepted = form.run(enter)
    return accepted.answer if accepted else form.page()


@pages.button("/market-prices/<zone>/<day>/delete", remuneration.delete_prices)
def delete_market_prices(call: Call, zone: str, day: str) -> ResponseReturnValue:
    remuneration.delete_prices(call, zone, **OnDay().read({"day": day}))
    return done(Text("The day's prices are deleted."), "market_prices", period=day[:7])
