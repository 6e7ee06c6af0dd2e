"""A company's drafts, and what its users are told once they have handed some in."""

from collections import Counter

from flask import redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.drafts import DraftStatus
from app.domain.errors import Invalid
from app.domain.text import Text
from app.formats.requests.bidding import DraftChoice
from app.front.lanes import RouteLane
from app.usecases import bidding
from app.usecases.bidding import DraftOutcomes
from app.usecases.frame import Call
from app.web.forms import Form
from app.web.pages import Pages, done, tell, warn

pages = Pages("trader#drafts")


def _told(status: DraftStatus, count: int) -> tuple[Text, str]:
    """Only what binds is shown as a success."""
    return {
        DraftStatus.SAVED: (Text("Drafts saved: {count}. They do not bind.", count=count), "info"),
        DraftStatus.AWAITING_APPROVAL: (
            Text(
                "Drafts that await a colleague's approval: {count}. They do not count yet.",
                count=count,
            ),
            "warning",
        ),
        DraftStatus.SCHEDULED: (
            Text("Drafts that go in when bidding opens: {count}.", count=count),
            "info",
        ),
        DraftStatus.SUBMITTED: (
            Text("Sheets received: {count}. They are binding.", count=count),
            "success",
        ),
    }[status]


def handed_in(outcomes: DraftOutcomes, all_in: str) -> ResponseReturnValue:
    """Leads to the drafts, or to the URL `all_in` if none of these is left there."""
    counts = Counter(DraftStatus(each["status"]) for each in outcomes["items"])
    for status, count in counts.items():
        tell(*_told(status, count))
    warn(outcomes["warnings"])
    return redirect(
        all_in if set(counts) == {DraftStatus.SUBMITTED} else url_for("draft_list"), 303
    )


@pages.page("/drafts", bidding.list_drafts)
def draft_list(call: Call) -> ResponseReturnValue:
    return render_template("bidding/drafts.html", drafts=bidding.list_drafts(call))


def _ticked() -> list[int]:
    try:
        ids: list[int] = Form(DraftChoice()).read()["drafts"]
    except Invalid as refusal:
        raise Invalid.at(None, "missing_value", refusal.faults[0].message) from None
    return ids


@pages.button("/drafts/submit", bidding.submit_drafts, lane=RouteLane.SHEETS)
def submit_drafts(call: Call) -> ResponseReturnValue:
    return handed_in(bidding.submit_drafts(call, _ticked()), url_for("home"))


@pages.button("/drafts/approve", bidding.approve_drafts, lane=RouteLane.SHEETS)
def approve_drafts(call: Call) -> ResponseReturnValue:
    return handed_in(bidding.approve_drafts(call, _ticked()), url_for("home"))


@pages.button("/drafts/recall", bidding.recall_drafts)
def recall_drafts(call: Call) -> ResponseReturnValue:
    bidding.recall_drafts(call, _ticked())
    return done(Text("The drafts are only saved now, and will not go in."), "draft_list")


@pages.button("/drafts/discard", bidding.discard_drafts)
def discard_drafts(call: Call) -> ResponseReturnValue:
    bidding.discard_drafts(call, _ticked())
    return done(Text("The drafts are discarded."), "draft_list")
