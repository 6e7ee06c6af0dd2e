"""A cleared book under another ATC or other settings, beside its real result."""

from collections import defaultdict
from typing import Any

from flask import url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.formats.requests.auctions import WhatIf
from app.usecases import auctions
from app.usecases.frame import Call
from app.web.forms import Form
from app.web.pages import Pages

pages = Pages()
_OPTIONS = {
    "cap": {"none": "No cap", "drop_whole": "Drop bids whole", "trim": "Trim bids"},
    "margin": {"whole_prices": "Is never cut", "reduce": "Gets what is left"},
    "ranking": {"price_time": "Price, then time", "price_mw_time": "Price, size, then time"},
    "exact_fill": {"free": "Is free", "priced": "Pays the lowest bid"},
    "invalid_bid": {"voids_sheet": "Voids its sheet", "voids_bid": "Is void alone"},
}


@pages.form("/auctions/<code>/what-if", auctions.clear_what_if)
def what_if(call: Call, code: str) -> ResponseReturnValue:
    rulebook = auctions.get_auction(call, code).rulebook
    real = {name: getattr(rulebook.clearing, name, None) for name in _OPTIONS}
    real["invalid_bid"] = rulebook.bids.invalid_bid
    intro = "The same bids under another ATC or other settings. Nothing is stored."
    back = url_for("auction", code=code)
    more: dict[str, Any] = {"intro": intro, "back": back, "values": real, "choices": _OPTIONS}
    form = Form(WhatIf(), "What if", "Compare", subject=code, **more)
    gateway.take_turn()
    intervals: dict[str, dict[str, tuple[Any, Any]]] = defaultdict(dict)
    winners: dict[str, list[int]] = defaultdict(lambda: [0, 0])
    if form.run(auctions.clear_what_if, call, code):
        names = auctions.review_result(call, code).names
        for label, item, before, after in form.answer.rows:
            if item in names:
                winners[names[item]][0] += before
                winners[names[item]][1] += after
            else:
                intervals[label][item] = before, after
    return form.page("office/what_if.html", intervals=intervals, winners=winners, rulebook=rulebook)
