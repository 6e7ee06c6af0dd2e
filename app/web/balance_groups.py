"""Balance groups: memberships, and what a responsible party sees of its members' rights."""

from flask import url_for
from flask.typing import ResponseReturnValue

from app.domain.balance_groups import Side
from app.domain.periods import DAY, local_text
from app.domain.text import Text
from app.formats.requests.balance_groups import MembershipEnd, MembershipFilter, NewMembership
from app.usecases import accounts, participants, rights
from app.usecases.frame import Call, Paging
from app.web import choices
from app.web.forms import Form
from app.web.pages import Pages, done, may, paging, tell, today, warn

pages = Pages("nominations#balance-groups")
_MEMBERSHIP = "/balance-groups/<id:membership_id>"
_SHOWN = Paging(limit=200)


@pages.page("/balance-groups", participants.list_memberships)
def membership_list(call: Call) -> ResponseReturnValue:
    form = choices.participant_filter(call, MembershipFilter())
    is_trader = may(call, rights.list_member_rights)
    return form.page(
        "participants/memberships.html",
        page=participants.list_memberships(call, paging(), **form.filter()),
        held=rights.list_member_rights(call, _SHOWN) if is_trader else None,
    )


def _proposal(call: Call, own_side: Side, title: Text, intro: Text) -> ResponseReturnValue:
    first_day, deadline = participants.earliest_change(call)
    when = Text(
        "A change takes effect on the first of a month. For {day}, the other side must confirm it "
        "before {deadline}.",
        day=first_day,
        deadline=local_text(deadline),
    )
    company = accounts.own_user(call).participant
    form = Form(
        NewMembership(),
        title,
        Text("Propose it"),
        intro=Text.joined([intro, when]),
        back=url_for("membership_list"),
        values={"first_day": first_day},
        fixed={own_side.value: company and company.eic, "party_name": None},
    )
    if form.run(participants.add_membership, call):
        return done(Text("The other side is asked to confirm it."), "membership_list")
    return form.page()


@pages.form("/balance-groups/join", participants.confirm_membership)
def join_group(call: Call) -> ResponseReturnValue:
    intro = Text(
        "The responsible party will see your rights and can nominate them. It never sees your "
        "bids, prices or invoices."
    )
    return _proposal(call, Side.MEMBER, Text("Join a balance group"), intro)


@pages.form("/balance-groups/invite", participants.confirm_membership)
def invite_member(call: Call) -> ResponseReturnValue:
    intro = Text("You will see the member's rights, and can nominate them.")
    return _proposal(call, Side.PARTY, Text("Invite a member"), intro)


@pages.form("/balance-groups/new", participants.register)
def enter_membership(call: Call) -> ResponseReturnValue:
    form = Form(
        NewMembership(),
        Text("Enter a membership"),
        Text("Enter it"),
        intro=Text(
            "It needs no confirmation. For a company that is its own responsible party, give its "
            "own EIC. Any other party will see the member's rights, and can nominate them."
        ),
        back=url_for("membership_list"),
        values={"first_day": today()},
        choices={"member": choices.companies(call)},
    )
    if accepted := form.run(participants.add_membership, call):
        warn(participants.get_membership(call, accepted.answer).warnings)
        return done(Text("The membership is entered."), "membership_list")
    return form.page()


@pages.button(f"{_MEMBERSHIP}/confirm", participants.confirm_membership)
def confirm_membership(call: Call, membership_id: int) -> ResponseReturnValue:
    participants.confirm_membership(call, membership_id)
    return done(Text("The membership is confirmed."), "membership_list")


@pages.button(f"{_MEMBERSHIP}/decline", participants.decline_membership)
def decline_membership(call: Call, membership_id: int) -> ResponseReturnValue:
    participants.decline_membership(call, membership_id)
    return done(Text("The proposal is declined."), "membership_list")


@pages.button(f"{_MEMBERSHIP}/withdraw", participants.withdraw_membership)
def withdraw_membership(call: Call, membership_id: int) -> ResponseReturnValue:
    participants.withdraw_membership(call, membership_id)
    return done(Text("The proposal is withdrawn."), "membership_list")


@pages.form(f"{_MEMBERSHIP}/end", participants.end_membership)
def end_membership(call: Call, membership_id: int) -> ResponseReturnValue:
    view = participants.get_membership(call, membership_id)
    first_open, _ = participants.earliest_change(call)
    form = Form(
        MembershipEnd(),
        Text("End a membership"),
        Text("End it"),
        subject=f"{view.row.member.name} – {view.row.party.shown}",
        intro=Text(
            "A company that is in no balance group cannot nominate its rights. An end cannot be "
            "taken back: to go on, both sides confirm a new membership."
        ),
        back=url_for("membership_list"),
        danger=True,
        values={"last_day": min(first_open - DAY, view.last_day or first_open)},
    )
    if not form.run(participants.end_membership, call, membership_id):
        return form.page()
    if last_day := participants.get_membership(call, membership_id).last_day:
        tell(Text("After that, the member needs another group to nominate."), "warning")
        return done(Text("The membership ends with {day}.", day=last_day), "membership_list")
    tell(Text("The member's group stays as it was."), "info")
    return done(Text("The membership is cancelled."), "membership_list")
