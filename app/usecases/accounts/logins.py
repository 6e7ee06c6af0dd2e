"""Logging in, the second factor, and a forgotten password."""

import secrets
from hmac import compare_digest

import pyotp

from app.db.tables.accounts import User
from app.db.tables.borders import Operator
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, Unauthenticated
from app.domain.text import Text
from app.usecases.accounts import managing, tries, users
from app.usecases.frame.service import Call, Tx, command, reading, real_time, staged, writing
from app.usecases.messages import mail

_STEP_SECONDS = 30
_WRONG_LOGIN = Text("The e-mail address or the password is wrong.")
_WRONG_CODE = Text("Give the current code from your authenticator.")


def _accepted_step(secret: str, code: str, after: int) -> int | None:
    """A code from the step before or after is taken too, but no step twice."""
    now, typed = int(real_time().timestamp()) // _STEP_SECONDS, code.replace(" ", "").encode()
    steps = (step for step in (now, now - 1, now + 1) if step > after)
    codes = pyotp.TOTP(secret).generate_otp
    return next((step for step in steps if compare_digest(codes(step).encode(), typed)), None)


@staged(Permission.PUBLIC)
def log_in(call: Call, source: str, email: str, password: str, code: str | None = None) -> User:
    """A try is judged and counted in one write, so that many at once gain nothing.

    One that is over the limit costs neither a hash nor the write lock.
    """
    attempt = tries.Try.to_log_in(email, source)
    with reading(call) as tx:
        attempt.require_allowed(tx)
        before = users.user_by_email(tx, email)
    proven = before if users.is_password_of(before, password) else None
    with writing(call) as tx:
        attempt.require_allowed(tx)
        # The password may have changed, or the user been switched off, during the hash.
        user = users.user_by_email(tx, email)
        if not (proven and user and user.active and user.password_hash == proven.password_hash):
            refusal = Unauthenticated("wrong_login", _WRONG_LOGIN)
        elif user.participant_id is None and _needs_sign_on(tx):
            refusal = Unauthenticated("sign_on_needed", Text("The staff use single sign-on here."))
        elif not _passes_second_factor(user, code or ""):
            refusal = Unauthenticated("wrong_code", _WRONG_CODE)
        else:
            attempt.forget_earlier(tx)
            tx.in_name_of(user.email).audit("user.logged_in", user.email)
            return user
        attempt.record(tx)
    # Only now, since a refusal inside the transaction would undo the count.
    raise refusal


def _needs_sign_on(tx: Tx) -> bool:
    provider = tx.service.settings.sign_on
    return provider is not None and provider.is_only_way


def _passes_second_factor(user: User, code: str) -> bool:
    """A code that passes is used up."""
    if user.totp_secret:
        step = _accepted_step(user.totp_secret, code, user.totp_step)
        if step is None:
            return False
        user.totp_step = step
    return True


@command(Permission.CHANGE_ACCOUNT)
def log_out(tx: Tx) -> None:
    """End all of the user's sessions, so that no copy of a cookie stays valid."""
    tx.session.get_one(User, tx.actor.user_id).session_secret = secrets.token_hex()
    tx.audit("user.logged_out", tx.actor.name)


@staged(Permission.CHANGE_ACCOUNT)
def new_totp_secret(_: Call) -> str:
    return pyotp.random_base32()


@staged(Permission.CHANGE_ACCOUNT)
def totp_uri(call: Call, secret: str) -> str:
    with reading(call) as tx:
        name = tx.session.get_one(Operator, 1).name
    return pyotp.TOTP(secret).provisioning_uri(call.actor.name, issuer_name=name)


@command(Permission.CHANGE_ACCOUNT)
def enable_totp(tx: Tx, secret: str, code: str) -> None:
    user, step = tx.session.get_one(User, tx.actor.user_id), _accepted_step(secret, code, 0)
    if user.totp_secret:
        raise Conflict(
            "totp_exists", Text("You have a second factor. Only an admin can remove it.")
        )
    if step is None:
        raise Invalid.at("code", "wrong_code", _WRONG_CODE)
    user.totp_secret, user.totp_step = secret, step
    tx.audit("user.totp_enabled", user.email)


@command(Permission.ADMINISTER)
def remove_totp(tx: Tx, email: str) -> None:
    """Remove a lost second factor. The office cannot, or it could take over a trader's login."""
    user = managing.load_managed(tx, email)
    user.totp_secret = None
    tx.audit("user.totp_removed", user.email)


@command(Permission.ADMINISTER)
def change_settings(tx: Tx, requires_totp: bool = False) -> None:
    tx.installation.requires_totp = requires_totp
    tx.audit("settings.changed", "installation", requires_totp=requires_totp)


@staged(Permission.PUBLIC)
def reset_password(call: Call, source: str, email: str) -> None:
    """Mail a link. The answer is the same whether the address is known or not."""
    if call.service.settings.mail is None:
        raise Conflict(
            "no_mail", Text("Mail is not set up here. Ask the auction office for a new link.")
        )
    attempt = tries.Try.to_reset(email, source)
    with reading(call) as tx:
        attempt.require_allowed(tx)
    with writing(call) as tx:
        attempt.require_allowed(tx)
        attempt.record(tx)
        user = users.user_by_email(tx, email)
        if user is None or not user.active:
            return
        link = users.invite(tx, user)["password_link"]
        tx.audit("user.reset_requested", user.email)
    text = Text(
        "Set a new password here, within three days:\n\n{link}\n\nIf you didn't ask, ignore this.",
        link=link,
    )
    mail.send_secret(call, user, Text("Your password for the auctions"), text)
