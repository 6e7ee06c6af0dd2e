"""Partners, nominations, matching and confirmations."""

from collections.abc import Callable
from datetime import date
from operator import attrgetter

from flask import request, url_for
from flask.typing import ResponseReturnValue

from app.domain.errors import Invalid
from app.domain.periods import DAY, Period
from app.domain.text import Text
from app.formats.requests import rights as asks
from app.formats.requests.base import Request
from app.formats.requests.nominations import (
    NeighbourUpload,
    NewPartner,
    NominationFilter,
    NominationRow,
)
from app.formats.uploads import Upload
from app.usecases import nominations
from app.usecases.frame import Call
from app.usecases.rights import DayUse
from app.web import choices
from app.web.forms import Form, ticked_values, uploaded
from app.web.pages import Pages, done, may, paging, tell, today, warn

pages = Pages("nominations#nominating", staff_help="nominations#for-the-office")
_SORTABLE: dict[str, Callable[[DayUse], object]] = {
    "cai": attrgetter("right.cai"),
    "company": attrgetter("right.participant.name"),
    "deadline": attrgetter("deadlines"),
    "status": attrgetter("status"),
}


@pages.page("/nominations", nominations.list_uses)
def nomination_list(call: Call) -> ResponseReturnValue:
    form = Form(NominationFilter(), choices={"border": choices.neighbours(call)})
    due = nominations.due_next(call) if may(call, nominations.due_next) else ()
    wanted = form.filter(day=str(due[0].day if due and not request.args else today() + DAY))
    uses, day = nominations.list_uses(call, members=True, **wanted), wanted["day"]
    page = paging().among(uses, _SORTABLE)
    beside = (day - DAY, day + DAY)
    return form.page("nominations/list.html", page=page, day=day, beside=beside, due=due)


@pages.page(
    "/nominations/confirmed",
    nominations.list_confirmations,
    help="nominations#the-operators-confirmation",
)
def confirmation_list(call: Call) -> ResponseReturnValue:
    form = Form(NominationFilter(), choices={"border": choices.neighbours(call)})
    wanted = form.filter(day=str(today() + DAY))
    page, day = paging().among(nominations.list_confirmations(call, **wanted), {}), wanted["day"]
    beside = (day - DAY, day + DAY)
    return form.page("nominations/confirmations.html", page=page, day=day, beside=beside)


@pages.button("/nominations/in-full", nominations.nominate_in_full)
def nominate_in_full(call: Call) -> ResponseReturnValue:
    day, ticked = Form(asks.OnDay()).read()["day"], ticked_values("cai")
    if not ticked:
        raise Invalid.at(None, "missing_value", Text("Tick at least one right."))
    nominations.nominate_in_full(call, ticked, day)
    return done(Text("Your nomination is received."), "nomination_list", day=day)


@pages.form("/rights/<cai>/nominations/<day>", nominations.get_use)
def nomination(call: Call, cai: str, day: str) -> ResponseReturnValue:
    use = nominations.get_use(call, cai, **asks.OnDay().read({"day": day}))
    known = (
        nominations.partners_for(call, cai, use.day) if may(call, nominations.partners_for) else ()
    )
    partner = request.args.get("partner") or next(iter([*use.by_partner, *known]), "")
    typed = request.form.getlist("mw") or list(map(str, use.by_partner.get(partner, ())))
    in_full = "all" in request.form
    # An empty cell is no nomination in that hour.
    fixed = {
        "cai": cai,
        "day": day,
        "mw": ["0"] if in_full else [each.strip() or "0" for each in typed],
    }
    form = Form(NominationRow(), values={"partner": partner}, fixed=fixed)
    if use.right.auction.rulebook.rights.counterparts != "any":
        form.choices = {"partner": {eic: eic for eic in (*known, *use.by_partner)}}

    def send() -> None:
        stated = form.read()
        if in_full:
            nominations.nominate_in_full(call, [cai], use.day, stated.partner)
        elif any(each.strip() for each in typed):
            nominations.nominate(call, [stated])
        else:
            message = Text("The grid is empty. Enter the MW, or 0 to nominate nothing.")
            raise Invalid.at(None, "missing_value", message)

    if form.attempt(send):
        return done(Text("Your nomination is received."), "nomination_list", day=day)
    return form.page("nominations/day.html", use=use, typed=typed, known=known)


@pages.form("/nominations/upload", nominations.submit_nominations)
def upload_nominations(call: Call) -> ResponseReturnValue:
    intro = Text(
        "A table of cai, day, hour, mw and perhaps partner, or an ENTSO-E Schedule document."
    )
    back = url_for("nomination_list")
    form = Form(
        Request(),
        Text("Upload nominations"),
        Text("Nominate"),
        intro=intro,
        back=back,
        upload="table",
    )
    if accepted := form.attempt(
        lambda: nominations.submit_nominations(call, Upload(uploaded(), "file"))
    ):
        return done(
            Text("Your nomination is received."), "nomination_list", day=accepted.answer[0][1]
        )
    return form.page()


@pages.form("/nominations/matching", nominations.match_schedule)
def match_nominations(call: Call) -> ResponseReturnValue:
    form = Form(
        NeighbourUpload(),
        Text("Match against the neighbour"),
        Text("Match"),
        intro=Text(
            "The neighbouring operator's schedule: a table of cai, day, hour, mw, from and to."
        ),
        back=url_for("nomination_list"),
        choices={"border": choices.neighbours(call)},
        upload="table",
    )
    if accepted := form.attempt(
        lambda: nominations.match_table(call, table=uploaded(), **form.read())
    ):
        matching = accepted.answer
        days = list(map(date.fromisoformat, matching["days"]))
        tell(Text("Nominations that differ: {count}.", count=matching["mismatched"]), "info")
        warn(matching["warnings"])
        message = Text("The schedule is matched for {days}.", days=Period(days[0], days[-1]).text)
        return done(message, "nomination_list", border=form.read()["border"], day=days[0])
    return form.page()


@pages.page("/partners", nominations.list_partners, help="nominations#partners")
def partner_list(call: Call) -> ResponseReturnValue:
    form = Form(asks.BorderAndPeriod(), choices={"border": choices.neighbours(call)})
    page = nominations.list_partners(call, paging(), **form.filter())
    return form.page("nominations/partners.html", page=page)


@pages.form("/partners/new", nominations.register_partner, help="nominations#partners")
def register_partner(call: Call) -> ResponseReturnValue:
    form = Form(
        NewPartner(),
        Text("Register a partner"),
        intro=Text("A partner is registered for whole months, at least five working days ahead."),
        back=url_for("partner_list"),
        choices={"border": choices.neighbours(call)},
    )
    if form.run(nominations.register_partner, call):
        return done(Text("The partner is registered."), "partner_list")
    return form.page()


@pages.button("/partners/<id:partner_id>/end", nominations.end_partner)
def end_partner(call: Call, partner_id: int) -> ResponseReturnValue:
    last_day = date.fromisoformat(nominations.end_partner(call, partner_id))
    tell(Text("It holds until {day} at the latest.", day=last_day), "info")
    return done(Text("The registration is ended."), "partner_list")
