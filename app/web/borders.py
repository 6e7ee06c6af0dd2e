"""Borders, rulebooks, days off and capacities."""

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from app.domain.access import Permission
from app.domain.periods import YEARS
from app.domain.text import Text
from app.formats.capacities import read_capacities
from app.formats.requests import borders as asks
from app.formats.requests.capacity import FallReason, OneCapacity
from app.formats.requests.participants import Reason
from app.formats.requests.rights import BorderAndPeriod, OnDay
from app.usecases import auctions, borders, capacity, running
from app.usecases.capacity import Entered
from app.usecases.frame import Call
from app.web import choices
from app.web.forms import Form, Options, attributes, uploaded
from app.web.names import day_off_names
from app.web.pages import Pages, done, paging, today, warn

pages = Pages("office#the-atc")


@pages.page("/borders", Permission.REVIEW, help="markets#borders")
def border_list(call: Call) -> ResponseReturnValue:
    return render_template(
        "borders/list.html",
        borders=borders.list_borders(call),
        usual=borders.usual_rulebooks(call),
        titles={each.rulebook.id: each.rulebook.title for each in borders.list_rulebooks(call)},
    )


def _choices(call: Call) -> dict[str, Options]:
    return {"days_off": choices.countries(call), "issuer": choices.issuers(call)}


@pages.form("/borders/new", borders.add_border, help="markets#borders")
def add_border(call: Call) -> ResponseReturnValue:
    values: dict[str, object] = {"imports": True, "exports": True, "holds_daily": True}
    values["days_off"] = borders.get_operator(call).days_off
    form = Form(
        asks.TypedBorder(),
        Text("Add a border"),
        intro=Text("Add its zones under The market first."),
        back=url_for("border_list"),
        values=values,
        choices=_choices(call) | dict.fromkeys(("first_zone", "second_zone"), choices.zones(call)),
    )
    if form.run(borders.add_border, call):
        return done(Text("The border is added."), "border_list")
    return form.page()


def _border_form(country: str, form: Form) -> Form:
    return form.about(country, url_for("border_list"))


@pages.form("/borders/<country>", running.change_border, help="markets#borders")
def change_border(call: Call, country: str) -> ResponseReturnValue:
    border = borders.get_border(call, country)
    form = Form(
        asks.BorderChange(),
        Text("Change the border"),
        intro=Text("Its first zone is {zone}.", zone=border.first_zone),
        values=attributes(border, asks.BorderChange()),
        choices=_choices(call),
    )
    form = _border_form(country, form)
    if form.run(running.change_border, call, country):
        return done(Text("The border is changed."), "border_list")
    return form.page()


@pages.form(
    "/borders/<country>/rulebooks",
    running.change_border,
    help="european-rules#moving-a-border-to-these-rules",
)
def choose_rulebooks(call: Call, country: str) -> ResponseReturnValue:
    form = _border_form(
        country,
        Form(
            asks.BorderRulebooks(),
            Text("Choose the border's rulebooks"),
            intro=Text(
                "Auctions already announced keep their rulebook, and a standing schedule announces "
                "14 days ahead. To change those, switch the schedule off and on again."
            ),
            values=borders.usual_rulebooks(call)[borders.get_border(call, country).id],
            choices=choices.suitable_rulebooks(call),
        ),
    )
    if form.attempt(lambda: running.change_border(call, country, rulebooks=form.read())):
        return done(Text("The border is changed."), "border_list")
    return form.page()


@pages.form("/borders/<country>/shares", running.change_border, help="office#shares-of-the-ntc")
def reserve_shares(call: Call, country: str) -> ResponseReturnValue:
    shares = borders.get_border(call, country).split.percent
    form = _border_form(
        country,
        Form(
            asks.ReservedPercent(),
            Text("Shares of the NTC"),
            intro=Text(
                "The yearly auction offers what is not reserved, and whatever stays unsold goes "
                "to the next shorter auction. ATCs that are published already stay as they are."
            ),
            values={timeframe.value: percent for timeframe, percent in shares.items()},
        ),
    )
    if form.attempt(lambda: running.change_border(call, country, reserved_percent=form.read())):
        return done(Text("The border is changed."), "border_list")
    return form.page()


@pages.form("/borders/<country>/schedule", running.set_schedule, help="office#setting-up-a-year")
def set_schedule(call: Call, country: str) -> ResponseReturnValue:
    form = _border_form(
        country,
        Form(
            asks.StandingSchedule(),
            Text("Standing schedule"),
            intro=Text(
                "Each day's auctions are then announced by themselves, with the proposed ATC."
            ),
            values={"timeframe": borders.get_border(call, country).schedule},
        ),
    )
    if form.run(running.set_schedule, call, country):
        return done(Text("The schedule is set."), "border_list")
    return form.page()


@pages.form(
    "/borders/<country>/sessions", running.set_sessions, help="european-rules#intraday-sessions"
)
def choose_sessions(call: Call, country: str) -> ResponseReturnValue:
    plans = borders.get_border(call, country).sessions
    lines = (f"{each.opens:%H:%M}; {each.closes:%H:%M}; {each.hours}" for each in plans)
    intro = Text(
        "They are announced by themselves for every day, and offer what the nominations leave."
    )
    values = {"sessions": "\n".join(lines)}
    form = Form(asks.TypedSessions(), Text("Intraday sessions"), intro=intro, values=values)
    form = _border_form(country, form)
    if accepted := form.run(running.set_sessions, call, country):
        warn(accepted.answer)
        return done(Text("The schedule is set."), "border_list")
    return form.page()


@pages.page("/rulebooks", borders.list_borders, help="rulebooks")
def rulebook_list(call: Call) -> ResponseReturnValue:
    return render_template(
        "borders/rulebooks.html",
        rulebooks=borders.list_rulebooks(call),
        borders=borders.list_borders(call),
        usual=borders.usual_rulebooks(call),
    )


@pages.page("/rulebooks/<rulebook_id>", borders.get_rulebook, help="rulebooks")
def rulebook(call: Call, rulebook_id: str) -> ResponseReturnValue:
    return render_template(
        "borders/rulebook.html", cited=borders.get_rulebook(call, rulebook_id), code=None
    )


@pages.page("/auctions/<code>/rulebook", auctions.rulebook_of, help="rulebooks")
def auction_rulebook(call: Call, code: str) -> ResponseReturnValue:
    cited = auctions.rulebook_of(call, code)
    return render_template("borders/rulebook.html", cited=cited, code=code)


@pages.page("/days-off", borders.list_days_off, help="office#setting-up-a-year")
def days_off(call: Call) -> ResponseReturnValue:
    year = min(max(request.args.get("year", today().year, int), YEARS[0]), YEARS[-1])
    days = day_off_names(borders.list_days_off(call, year))
    return render_template("borders/days_off.html", year=year, days=days)


@pages.form("/days-off/new", running.set_day_off, help="office#setting-up-a-year")
def add_day_off(call: Call) -> ResponseReturnValue:
    form = Form(
        asks.NewDayOff(),
        Text("Add a day off"),
        back=url_for("days_off"),
        values={"country": next(iter(borders.get_operator(call).days_off), None)},
    )
    if accepted := form.run(running.set_day_off, call):
        warn(accepted.answer)
        return done(Text("The day off is added."), "days_off", year=form.read()["day"].year)
    return form.page()


@pages.button("/days-off/<country>/remove", running.remove_day_off)
def remove_day_off(call: Call, country: str) -> ResponseReturnValue:
    day = Form(OnDay()).read()["day"]
    running.remove_day_off(call, country, day)
    return done(Text("The day off is removed."), "days_off", year=day.year)


@pages.page("/forecast", capacity.get_forecast, help="office#the-forecast")
def forecast(call: Call) -> ResponseReturnValue:
    rows, falls = capacity.get_forecast(call), capacity.list_falls(call)
    return render_template("borders/forecast.html", rows=rows, falls=falls)


@pages.form(
    "/forecast/falls/<id:fall_id>/reason", capacity.explain_fall, help="office#the-forecast"
)
def explain_fall(call: Call, fall_id: int) -> ResponseReturnValue:
    fall = capacity.get_fall(call, fall_id)
    form = Form(
        Reason(),
        Text("Why did the forecast fall?"),
        Text("Publish the reason"),
        intro=Text("The rules require a public reason whenever the forecast falls."),
        back=url_for("forecast"),
        values={"reason": fall.reason},
    )
    if form.run(capacity.explain_fall, call, fall_id):
        return done(Text("The reason is published."), "forecast")
    return form.page("borders/fall.html", fall=fall)


@pages.page("/capacities", capacity.list_capacities)
def capacity_list(call: Call) -> ResponseReturnValue:
    form = Form(BorderAndPeriod(), choices={"border": choices.neighbours(call)})
    page = capacity.list_capacities(call, paging(), **form.filter())
    return form.page("borders/capacities.html", page=page)


def _entered(entered: Entered, message: Text) -> ResponseReturnValue:
    warn(entered["warnings"])
    if fall_id := entered["unexplained_fall"]:
        return done(message, "explain_fall", fall_id=fall_id)
    return done(message, "capacity_list")


@pages.form("/capacities/new", capacity.enter_capacities)
def enter_capacity(call: Call) -> ResponseReturnValue:
    back = url_for("capacity_list")
    form = Form(OneCapacity(), Text("Enter a capacity"), back=back, choices=choices.ends(call))
    if accepted := form.run(capacity.enter_capacities, call):
        return _entered(accepted.answer, Text("The capacity is entered."))
    return form.page()


@pages.form("/capacities/upload", capacity.enter_capacities)
def upload_capacities(call: Call) -> ResponseReturnValue:
    intro = Text(
        "The columns are from, to, period, an optional hour, and either ntc or ttc and trm."
    )
    form = Form(
        FallReason(),
        Text("Upload capacities"),
        Text("Upload"),
        intro=intro,
        back=url_for("capacity_list"),
        upload="table",
    )
    if accepted := form.attempt(
        lambda: capacity.enter_capacities(call, read_capacities(uploaded()), **form.read())
    ):
        return _entered(accepted.answer, Text("The capacities are entered."))
    return form.page()
