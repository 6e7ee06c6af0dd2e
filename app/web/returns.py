"""Returns of long-term rights."""

from flask import request, url_for
from flask.typing import ResponseReturnValue

from app.domain.text import Text
from app.formats.requests import returns as asks
from app.usecases import returns
from app.usecases.frame import Call
from app.usecases.returns import ReturnChoice
from app.web import display
from app.web.choices import participant_filter
from app.web.forms import Form
from app.web.pages import Pages, done, paging, warn

pages = Pages("european-rights#returns")


@pages.page("/returns", returns.list_returns)
def return_list(call: Call) -> ResponseReturnValue:
    form = participant_filter(call, asks.ReturnFilter())
    return form.page(
        "rights/returns.html", page=returns.list_returns(call, paging(), **form.filter())
    )


def _label(choice: ReturnChoice) -> Text:
    return Text(
        "{code}: up to {mw} MW, until {deadline}",
        code=choice.auction.code,
        mw=choice.most_mw,
        deadline=display.moment(choice.auction.opens_at),
    )


@pages.form("/rights/<cai>/return", returns.return_rights)
def return_rights(call: Call, cai: str) -> ResponseReturnValue:
    possible = {each.auction.code: each for each in returns.possible_returns(call, cai)}
    chosen = possible.get(request.args.get("auction", "")) or next(iter(possible.values()), None)
    form = Form(
        asks.NewReturn(),
        Text("Return MW"),
        Text("Give notice of the return"),
        subject=cai,
        intro=Text(
            "The MW leave your right for that auction's whole period, and earn its price, even if "
            "that is 0. Their own price stays owed."
        ),
        back=url_for("right", cai=cai),
        values={"auction": chosen.auction.code, "mw": chosen.returned_mw or None} if chosen else {},
        choices={"auction": {code: _label(each) for code, each in possible.items()}},
        fixed={"cai": cai},
    )
    if accepted := form.run(returns.return_rights, call):
        view = returns.get_return(call, accepted.answer)
        warn(view.warnings)
        withdrawn = Text("The return is withdrawn, and your right holds the MW again.")
        return done(
            Text("Your notice is in force.") if view.notice.mw else withdrawn, "return_list"
        )
    if possible or form.refusal:
        return form.page()
    nothing = Text(
        "No auction takes a return of this right now. One must be announced and not open."
    )
    return form.page("nothing_to_choose.html", why=nothing)
