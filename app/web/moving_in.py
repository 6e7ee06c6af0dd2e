"""Importing a former system's tables."""

from dataclasses import replace
from datetime import date

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.errors import Invalid, NotFound, quoted
from app.domain.moving_in import ImportKind
from app.domain.text import ENGLISH, Text
from app.formats.moving_in import labels
from app.formats.requests import moving_in as asks
from app.usecases import moving_in
from app.usecases.frame import Call
from app.web import language
from app.web.bid_form import carried, sent_file, step
from app.web.forms import Form
from app.web.pages import Pages, done, warn

pages = Pages("moving-in")
_TITLES = {
    ImportKind.PARTICIPANTS: Text("Participants"),
    ImportKind.USERS: Text("Users"),
    ImportKind.BALANCE_GROUPS: Text("Balance groups"),
    ImportKind.COLLATERAL: Text("Collateral"),
    ImportKind.RESULTS: Text("Past auction prices"),
    ImportKind.RIGHTS: Text("Rights"),
    ImportKind.OPEN_INVOICES: Text("Open invoices"),
}


def _kind(name: str) -> ImportKind:
    if name not in _TITLES:
        raise NotFound(Text("There is no import of {kind}.", kind=quoted(name)))
    return ImportKind(name)


def _headings(kind: ImportKind) -> dict[str, str]:
    """By the columns' names. In English they are those names, as in the API's file."""
    is_english = language.current().code == ENGLISH.code
    return {
        name: name if is_english else language.render(label) for name, label in labels(kind).items()
    }


@pages.page("/imports", moving_in.list_progress)
def import_list(call: Call) -> ResponseReturnValue:
    progress = moving_in.list_progress(call)
    return render_template("moving_in/list.html", progress=progress, titles=_TITLES)


@pages.page("/imports/<kind>/template", moving_in.table_template)
def import_template(call: Call, kind: str) -> ResponseReturnValue:
    template, headings = moving_in.table_template(call, _kind(kind)), _headings(_kind(kind))
    columns = [headings[name] for name in template.columns]
    return gateway.report_file(replace(template, columns=columns), "xlsx")


@pages.form("/imports/<kind>", moving_in.import_table)
def import_table(call: Call, kind: str) -> ResponseReturnValue:
    chosen = _kind(kind)
    form = Form(
        asks.Takeover(),
        Text("Import"),
        Text("Preview"),
        back=url_for("import_list"),
        fixed={} if chosen is ImportKind.RIGHTS else {"first_day": None},
        upload="table",
    )
    shown = {"kind": chosen, "title": _TITLES[chosen]}

    def take(first_day: date | None) -> ResponseReturnValue:
        upload = sent_file()
        if step() == "upload":
            outcome = moving_in.preview_import(call, chosen, upload.data, first_day)
            sent = {"carried": carried(upload), "first_day": first_day}
            return form.page("moving_in/preview.html", outcome=outcome, **sent, **shown)
        outcome = moving_in.import_table(call, chosen, upload.data, first_day)
        warn(outcome["warnings"])
        return done(Text("Records imported: {count}.", count=len(outcome["added"])), "import_list")

    if accepted := form.run(take):
        return accepted.answer
    columns, headings = asks.ROWS[chosen]().inputs(), _headings(chosen)
    if isinstance(form.refusal, Invalid):
        form.refusal = Invalid(
            replace(fault, field=headings.get(fault.field or "", fault.field))
            if fault.row
            else fault
            for fault in form.refusal.faults
        )
    return form.page("moving_in/table.html", columns=columns, headings=headings, **shown)
