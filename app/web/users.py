"""Managing users: the operator's, or one's own company's."""

from flask import request, url_for
from flask.typing import ResponseReturnValue

from app.domain.access import COMPANY_ROLES, STAFF_ROLES, Role
from app.domain.text import Text
from app.formats.requests import accounts as asks
from app.formats.requests.base import Request
from app.usecases import accounts
from app.usecases.frame import Call
from app.web import choices
from app.web.forms import Form, Options, attributes
from app.web.pages import Pages, done, paging, show_secret

pages = Pages("company#users", staff_help="operations#users")
_LINK = Text("Link to set the password")
_ROLES_EXPLAINED = Text(
    "A trader bids, transfers and nominates. A nominator only nominates, and sees no bids. A "
    "viewer reads all that a trader does, and changes nothing. Finance sees invoices and awards."
)


def _roles(among: frozenset[Role]) -> Options:
    return {role: Text.term(role) for role in Role if role in among}


def _users_form(call: Call, schema: Request) -> Form:
    """A company's own admin chooses no company, and none of the operator's roles."""
    if call.actor.participant_id:
        return Form(schema, choices={"role": _roles(COMPANY_ROLES)}, fixed={"participant": None})
    return Form(schema, choices={"participant": choices.companies(call)})


@pages.page("/users", accounts.list_users)
def user_list(call: Call) -> ResponseReturnValue:
    form = _users_form(call, asks.UserFilter())
    page = accounts.list_users(call, paging(), **form.filter())
    return form.page("accounts/users.html", page=page)


@pages.form("/users/new", accounts.add_user)
def add_user(call: Call) -> ResponseReturnValue:
    form = _users_form(call, asks.NewUser())
    form.title, form.button, form.intro = Text("Add a user"), Text("Add the user"), _ROLES_EXPLAINED
    form.values = {"role": "trader", "participant": request.args.get("participant")}
    form.back = url_for("user_list")
    if accepted := form.run(accounts.add_user, call):
        link, email = accepted.answer["password_link"], accepted.answer["email"]
        return show_secret(_LINK, link, "user_list", email)
    return form.page()


@pages.form("/users/<email>/role", accounts.change_user)
def change_role(call: Call, email: str) -> ResponseReturnValue:
    user, schema = accounts.get_user(call, email), asks.Powers()
    form = Form(
        schema,
        Text("Change the role"),
        subject=user.email,
        back=url_for("user_list"),
        values=attributes(user, schema),
        intro=_ROLES_EXPLAINED if user.participant else None,
        choices={"role": _roles(COMPANY_ROLES if user.participant else STAFF_ROLES)},
        fixed={} if user.participant else {"company_admin": False},
    )
    if form.run(accounts.change_user, call, email):
        return done(Text("The user is changed."), "user_list")
    return form.page()


@pages.button("/users/<email>/password-link", accounts.new_password_link)
def password_link(call: Call, email: str) -> ResponseReturnValue:
    link = accounts.new_password_link(call, email)["password_link"]
    return show_secret(_LINK, link, "user_list", email)


@pages.button("/users/<email>/switch", accounts.change_user)
def switch_user(call: Call, email: str) -> ResponseReturnValue:
    accounts.change_user(call, email, active=request.form.get("active") == "true")
    return done(Text("The user is changed."), "user_list")


@pages.button("/users/<email>/second-factor/remove", accounts.remove_totp)
def remove_totp(call: Call, email: str) -> ResponseReturnValue:
    accounts.remove_totp(call, email)
    return done(Text("The user is changed."), "user_list")
