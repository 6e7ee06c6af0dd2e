"""Logging in, passwords, tokens, settings and the audit trail."""

import segno
from flask import redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import login_user, logout_user

from app import gateway
from app.db.tables.accounts import User
from app.domain.access import Permission, Scope
from app.domain.errors import Invalid, Unauthenticated
from app.domain.text import Text
from app.formats.requests import accounts as asks
from app.front.lanes import RouteLane
from app.usecases import accounts, bidding, events, operations
from app.usecases.frame import Call, Paging
from app.web import language
from app.web.forms import Form
from app.web.pages import Pages, Visitor, about, done, local_url, paging, show_secret, tell

pages = Pages("company#users", staff_help="operations#users")
_KEPT_OVER_A_LOGIN = ("tour",)
_SCOPES = {
    Scope.READ: Text("Read only"),
    Scope.BID: Text("Bids and awards"),
    Scope.NOMINATE: Text("Nominations"),
    Scope.TRANSFER: Text("Transfers"),
    Scope.INVOICES: Text("Invoices"),
}


def _start_session(call: Call, email: str, password: str, code: str | None = None) -> None:
    try:
        user = accounts.log_in(call, gateway.source(), email, password, code)
    except Unauthenticated as refusal:
        field = "code" if refusal.code == "wrong_code" else "password"
        raise Invalid.at(field, refusal.code, refusal.detail) from None
    let_in(call, user)


def let_in(call: Call, user: User) -> None:
    if user.language is None:
        accounts.set_language(call.by(user.actor), language.current().code)
    kept = {key: session[key] for key in _KEPT_OVER_A_LOGIN if key in session}
    session.clear()
    session.update(kept)
    session.permanent = True
    login_user(Visitor(user))


@pages.form("/login", accounts.log_in, lane=RouteLane.PUBLIC_FORMS)
def log_in(call: Call) -> ResponseReturnValue:
    form = Form(asks.Login(), Text("Log in"), Text("Log in"))
    if form.run(_start_session, call):
        return redirect(local_url(request.args.get("next")), 303)
    has_sign_on = call.service.settings.sign_on is not None
    return form.page(
        "accounts/login.html", demo=operations.demo_users(call), has_sign_on=has_sign_on
    )


# These two wait for another server, so they take the lane of slow answers.
@pages.page("/sign-on", accounts.begin_sign_on, lane=RouteLane.DOWNLOADS)
def begin_sign_on(call: Call) -> ResponseReturnValue:
    attempt = accounts.begin_sign_on(call)
    url = attempt.pop("url")
    session["sign_on"] = attempt | {"next": local_url(request.args.get("next"))}
    return redirect(url, 303)


@pages.page("/sign-on/back", accounts.finish_sign_on, lane=RouteLane.DOWNLOADS)
def finish_sign_on(call: Call) -> ResponseReturnValue:
    attempt = session.pop("sign_on", {})
    try:
        let_in(call, accounts.finish_sign_on(call, attempt, request.args))
    except Unauthenticated as refusal:
        tell(refusal.detail, "danger")
        return redirect(url_for("log_in"), 303)
    session["has_signed_on"] = True
    return redirect(attempt["next"], 303)


@pages.button("/logout", Permission.PUBLIC)
def log_out(call: Call) -> ResponseReturnValue:
    if call.actor.user_id:
        accounts.log_out(call)
    logout_user()
    return done(Text("You are logged out."), "home")


@pages.form("/password/<secret>", accounts.set_password, lane=RouteLane.PUBLIC_FORMS)
def set_password(call: Call, secret: str) -> ResponseReturnValue:
    email = accounts.email_of_link(call, secret)
    form = Form(
        asks.NewPassword(), Text("Set your password"), Text("Set the password"), subject=email
    )
    if form.run(accounts.set_password, call, secret):
        return done(Text("Your password is set. Log in with it."), "log_in")
    return form.page()


@pages.form("/password", accounts.reset_password, lane=RouteLane.PUBLIC_FORMS)
def reset_password(call: Call) -> ResponseReturnValue:
    form = Form(
        asks.Address(), Text("Forgotten password"), Text("Send me a link"), back=url_for("log_in")
    )
    if form.run(accounts.reset_password, call, gateway.source()):
        return done(Text("If we know that address, a link is on its way to it."), "log_in")
    return form.page()


@pages.form("/account/second-factor", accounts.enable_totp)
def enable_totp(call: Call) -> ResponseReturnValue:
    secret = session.setdefault("totp", accounts.new_totp_secret(call))
    intro = Text("Scan the key with an authenticator app, and type the code that it then shows.")
    form = Form(asks.Code(), Text("Add a second factor"), intro=intro)
    if form.run(accounts.enable_totp, call, secret):
        del session["totp"]
        return done(Text("From now on, logging in needs a code too."), "account")
    picture = segno.make(accounts.totp_uri(call, secret)).svg_data_uri(scale=4)
    return form.page("accounts/totp.html", secret=secret, picture=picture)


@pages.form("/settings", accounts.change_settings)
def settings(call: Call) -> ResponseReturnValue:
    form = Form(asks.Settings(), Text("Settings"), values={"requires_totp": about().requires_totp})
    if form.run(accounts.change_settings, call):
        return done(Text("The settings are changed."), "settings")
    shown = {"settings": call.service.settings, "receipt_key": bidding.receipt_key(call)}
    return form.page("accounts/settings.html", **shown)


@pages.page("/account", accounts.own_user)
def account(call: Call) -> ResponseReturnValue:
    own = accounts.list_tokens(call, Paging(limit=1000)).items
    return render_template("accounts/account.html", user=accounts.own_user(call), tokens=own)


@pages.form("/account/password", accounts.change_password, lane=RouteLane.PUBLIC_FORMS)
def change_password(call: Call) -> ResponseReturnValue:
    form = Form(asks.PasswordChange(), Text("Change your password"), back=url_for("account"))
    if form.run(accounts.change_password, call):
        return done(Text("Your password is changed. Log in with the new one."), "log_in")
    return form.page()


@pages.form("/account/tokens/new", accounts.create_token, help="company#tokens")
def new_token(call: Call) -> ResponseReturnValue:
    form = Form(
        asks.NewToken(),
        Text("New API token"),
        Text("Make the token"),
        back=url_for("account"),
        choices={"scopes": {each: _SCOPES[each] for each in call.actor.useful_scopes}},
    )
    if accepted := form.run(accounts.create_token, call):
        return show_secret(Text("New API token"), accepted.answer["token"], "account")
    return form.page()


@pages.button("/account/tokens/<id:token_id>/revoke", accounts.revoke_token)
def revoke_token(call: Call, token_id: int) -> ResponseReturnValue:
    accounts.revoke_token(call, token_id)
    return done(Text("The token is revoked."), "account")


@pages.page("/audit", operations.list_audit_entries)
def audit_trail(call: Call) -> ResponseReturnValue:
    form = Form(asks.AuditFilter())
    entries = operations.list_audit_entries(call, paging(), **form.filter())
    return form.page("accounts/audit.html", page=entries)


@pages.page("/company/audit", events.list_company_trail, help="company#the-audit-trail")
def company_trail(call: Call) -> ResponseReturnValue:
    form = Form(asks.AuditFilter())
    entries = events.list_company_trail(call, paging(), **form.filter())
    return form.page("accounts/audit.html", page=entries)


@pages.page("/audit/verification", operations.verify, help="architecture#the-audit-chain")
def verification(call: Call) -> ResponseReturnValue:
    return render_template("accounts/verification.html", found=operations.verify(call))
