"""The notice board."""

from flask import url_for
from flask.typing import ResponseReturnValue

from app.domain.text import Text
from app.formats.requests import transfers as asks
from app.usecases import transfers
from app.usecases.frame import Call
from app.web import choices
from app.web.forms import Form
from app.web.pages import Pages, done, paging

pages = Pages("european-rights#the-notice-board")
_ONE = "/notice-board/<id:offer_id>"


@pages.page("/notice-board", transfers.list_offers)
def notice_board(call: Call) -> ResponseReturnValue:
    form = Form(asks.BoardFilter(), choices={"border": choices.neighbours(call)})
    page = transfers.list_offers(call, paging(), **form.filter())
    return form.page("rights/board.html", page=page)


@pages.form("/notice-board/new", transfers.post_offer)
def post_board_offer(call: Call) -> ResponseReturnValue:
    form = Form(
        asks.NewBoardOffer(),
        Text("Post an offer"),
        Text("Post it"),
        intro=Text("It shows your company's name. It binds nobody, and sets no MW aside."),
        back=url_for("notice_board"),
        choices=choices.ends(call),
    )
    if form.run(transfers.post_offer, call):
        return done(Text("The offer is on the notice board."), "notice_board")
    return form.page()


@pages.button(f"{_ONE}/remove", transfers.remove_offer)
def remove_board_offer(call: Call, offer_id: int) -> ResponseReturnValue:
    transfers.remove_offer(call, offer_id)
    return done(Text("The offer is removed."), "notice_board")


@pages.form(f"{_ONE}/reply", transfers.reply_to_offer)
def reply_to_board_offer(call: Call, offer_id: int) -> ResponseReturnValue:
    offer = transfers.get_offer(call, offer_id).offer
    form = Form(
        asks.NewBoardReply(),
        Text("Reply to the offer"),
        Text("Send the reply"),
        subject=offer.participant.name,
        intro=Text("A reply binds nobody. MW move only when the buyer confirms a transfer."),
        back=url_for("notice_board"),
        values={"mw": offer.mw},
    )
    if form.run(transfers.reply_to_offer, call, offer_id):
        return done(Text("Your reply is sent."), "notice_board")
    return form.page()
