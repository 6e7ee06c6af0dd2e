"""The first page, which differs by role, and the sandbox's clock."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from app.domain.access import Permission, Role
from app.domain.balance_groups import MembershipStatus
from app.domain.periods import at
from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.formats.requests.auctions import ClockMove
from app.usecases import (
    accounts,
    bank,
    bidding,
    billing,
    issuers,
    messages,
    nominations,
    operations,
    participants,
    payments,
    publishing,
    tax,
    transfers,
)
from app.usecases.billing import InvoiceFilter, Listed
from app.usecases.frame import Call, Paging
from app.usecases.rights import DayUse
from app.web import language
from app.web.diagram import diagram
from app.web.forms import Form
from app.web.pages import Pages, done, local_url, today

pages = Pages("trader", staff_help="office")
_FIRST_PAGES = {
    Role.ADMIN: "user_list",
    Role.AUDITOR: "audit_trail",
    Role.FINANCE: "invoice_list",
    Role.NOMINATOR: "nomination_list",
}
_USUAL_MOVE = timedelta(hours=1)
_SHOWN = Paging(limit=12)


@pages.page("/", operations.open_gates)
def home(call: Call) -> ResponseReturnValue:
    if call.actor.may(Permission.RUN_AUCTIONS):
        return render_template(
            "home/office.html",
            desk=operations.get_desk(call),
            outbox=messages.get_outbox(call),
            morning=at(today(), time(6)),
        )
    if call.actor.may(Permission.BILL):
        return _finance(call)
    if call.actor.may(Permission.READ_BIDS):
        return _trader(call)
    if call.actor.role:
        return redirect(url_for(_FIRST_PAGES[call.actor.role]))
    prices = operations.latest_prices(call)
    return render_template(
        "home/market.html",
        gates=operations.open_gates(call),
        prices=prices,
        drawn=diagram(list(prices)),
        notices=participants.latest_notices(call),
    )


def _invoices(call: Call, status: str) -> Sequence[Listed]:
    return billing.list_invoices(call, InvoiceFilter(status=status), _SHOWN).items


def _deadline(use: DayUse) -> tuple[datetime, date]:
    return use.deadlines.nominate_by, use.day


def _trader(call: Call) -> ResponseReturnValue:
    pending = transfers.list_transfers(call, Paging(), TransferStatus.PENDING).items
    proposed = participants.list_memberships(call, Paging(), MembershipStatus.PENDING).items
    due, drafts = nominations.due_next(call), bidding.get_draft_statuses(call)
    own_due = (use for use in due if use.right.participant_id == call.actor.participant_id)
    defaults = {each.direction for each in nominations.list_defaults(call) if each.is_set}
    company = accounts.own_user(call).participant
    rules = participants.list_acceptances_of(call, company.eic) if company else ()
    return render_template(
        "home/trader.html",
        notices=participants.latest_notices(call),
        has_rules_to_accept=not all(each.accepted for each in rules),
        memberships=[each for each in proposed if each.side is not each.row.proposed_by],
        gates=operations.open_gates(call),
        drafts=Counter(drafts.values()),
        drafts_by_subject=drafts,
        latest=publishing.latest_awards(call),
        company=company,
        transfers=[each for each in pending if each.buyer_id == call.actor.participant_id],
        due_uses=due,
        due=Counter(map(_deadline, due)),
        by_default=Counter(_deadline(use) for use in own_due if use.right.direction in defaults),
        unpaid=_invoices(call, "open"),
    )


def _finance(call: Call) -> ResponseReturnValue:
    offices = issuers.list_issuers(call)
    return render_template(
        "home/finance.html",
        due=operations.preview_billing(call),
        objections=billing.list_objections(call, _SHOWN, unanswered=True).items,
        queue=payments.list_payments(call, _SHOWN, unassigned=True).items,
        reversals=bank.recent_reversals(call),
        nav=tax.get_nav_backlog(call),
        blank_issuers=[key for key, each in offices.items() if not each],
        issuer_warnings=[text for each in offices.values() if each for text in each.warnings],
        totals=payments.open_totals(call),
        overdue=_invoices(call, "overdue"),
        unpaid=[each for each in _invoices(call, "open") if each.status == "open"],
    )


@pages.form("/sandbox/clock", operations.move_clock, help="operations#sandboxes")
def move_clock(call: Call) -> ResponseReturnValue:
    now = operations.read_clock(call)
    form = Form(
        ClockMove(),
        Text("Move the sandbox's clock"),
        Text("Move the clock"),
        intro=Text(
            "The clock only moves forward. The scheduler does everything that falls due "
            "on the way, each at its own time."
        ),
        values={"now": now + _USUAL_MOVE},
    )
    if form.run(operations.move_clock, call):
        return done(Text("The clock has moved."), "home")
    return form.page()


@pages.page("/language/<any(en, hu):chosen>", Permission.PUBLIC)
def choose_language(call: Call, chosen: str) -> ResponseReturnValue:
    """A user's mail follows the choice, unless a link on another site made it."""
    if call.actor.user_id and request.headers.get("Sec-Fetch-Site") != "cross-site":
        accounts.set_language(call, chosen)
    response = redirect(local_url(request.args.get("next")), 303)
    response.set_cookie(language.COOKIE, chosen, timedelta(days=365), samesite="Lax")
    return response
