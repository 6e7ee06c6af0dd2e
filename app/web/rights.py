"""Rights and their ledger."""

from flask import render_template
from flask.typing import ResponseReturnValue

from app.domain.access import Permission
from app.formats.requests import rights as asks
from app.usecases import rights
from app.usecases.service import Call
from app.web.choices import participant_filter
from app.web.pages import Pages, paging

pages = Pages()


@pages.page("/rights", Permission.READ_RIGHTS)
def right_list(call: Call) -> ResponseReturnValue:
    form = participant_filter(call, asks.RightFilter())
    return form.page("rights/list.html", page=rights.list_rights(call, paging(), **form.filter()))


@pages.page("/rights/<cai>", Permission.READ_RIGHTS)
def right(call: Call, cai: str) -> ResponseReturnValue:
    return render_template("rights/right.html", view=rights.get_right(call, cai))
