"""Logging in: throttling, the second factor, and a forgotten password."""

import secrets
from datetime import timedelta
from hashlib import sha256
from hmac import compare_digest

import pyotp
from sqlalchemy import delete, select

from app.db.tables.accounts import LoginAttempt, User
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, TooMany, Unauthenticated
from app.domain.text import Text
from app.usecases.accounts import users
from app.usecases.frame.service import Call, Tx, command, real_time, staged, writing
from app.usecases.messages import mail

_REMEMBERED_FOR = timedelta(minutes=15)
# Per address and source, so that a stranger cannot lock a trader out before a gate.
_TRIES_FROM_ONE_SOURCE, _TRIES_IN_ALL = 5, 100
_STEP_SECONDS = 30


def _count_attempt(call: Call, email: str, source: str) -> tuple[str, str]:
    """Count a try before it is judged, so that many at once gain nothing."""
    account = sha256(email.strip().lower().encode()).hexdigest()
    with writing(call) as tx:
        tx.session.execute(
            delete(LoginAttempt).where(LoginAttempt.at < real_time() - _REMEMBERED_FOR)
        )
        tries = tx.session.scalars(select(LoginAttempt.source).filter_by(account=account)).all()
        if tries.count(source) >= _TRIES_FROM_ONE_SOURCE or len(tries) >= _TRIES_IN_ALL:
            raise TooMany("too_many_tries", Text("That was too many tries. Wait 15 minutes."))
        tx.session.add(LoginAttempt(account=account, source=source, at=real_time()))
    return account, source


def _accepted_step(secret: str, code: str, after: int) -> int | None:
    """A code from the step before or after is taken too, but no step twice."""
    now, typed = int(real_time().timestamp()) // _STEP_SECONDS, code.replace(" ", "").encode()
    steps = (step for step in (now, now - 1, now + 1) if step > after)
    codes = pyotp.TOTP(secret).generate_otp
    return next((step for step in steps if compare_digest(codes(step).encode(), typed)), None)


@staged(Permission.PUBLIC)
def log_in(call: Call, source: str, email: str, password: str, code: str | None = None) -> User:
    account, source = _count_attempt(call, email, source)
    known = users.check_password(call, email, password)
    with writing(call) as tx:
        user = tx.session.get_one(User, known.id)
        if user.totp_secret:
            step = _accepted_step(user.totp_secret, code or "", user.totp_step)
            if step is None:
                raise Unauthenticated(
                    "wrong_code", Text("Give the current code from your authenticator.")
                )
            user.totp_step = step
        tx.session.execute(delete(LoginAttempt).filter_by(account=account, source=source))
        tx.audit("user.logged_in", user.email)
        return user


@command(Permission.OWN_ACCOUNT)
def log_out(tx: Tx) -> None:
    """Everywhere, so that no copy of a cookie outlives it."""
    tx.session.get_one(User, tx.actor.user_id).session_secret = secrets.token_hex()
    tx.audit("user.logged_out", tx.actor.name)


@staged(Permission.OWN_ACCOUNT)
def new_totp_secret(_: Call) -> str:
    return pyotp.random_base32()


@staged(Permission.OWN_ACCOUNT)
def totp_uri(call: Call, secret: str) -> str:
    return pyotp.TOTP(secret).provisioning_uri(call.actor.name, issuer_name="Tieline")


@command(Permission.OWN_ACCOUNT)
def enable_totp(tx: Tx, secret: str, code: str) -> None:
    user, step = tx.session.get_one(User, tx.actor.user_id), _accepted_step(secret, code, 0)
    if user.totp_secret:
        raise Conflict(
            "totp_exists", Text("You have a second factor. Only an admin can remove it.")
        )
    if step is None:
        raise Invalid.at(
            "code", "wrong_code", Text("Give the current code from your authenticator.")
        )
    user.totp_secret, user.totp_step = secret, step
    tx.audit("user.totp_enabled", user.email)


@command(Permission.ADMINISTER)
def remove_totp(tx: Tx, email: str) -> None:
    """For a lost phone. The office cannot, or it could take over a trader's login by itself."""
    user = users.load_managed(tx, email)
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
    _count_attempt(call, f"reset {email}", source)
    with writing(call) as tx:
        user = users.user_by_email(tx, email)
        if user is None or not user.active:
            return
        link = users.invite(tx, user)["password_link"]
        tx.audit("user.reset_requested", user.email)
    text = Text(
        "Set a new password here, within three days:\n\n{link}\n\nIf you didn't ask, ignore this.",
        link=link,
    )
    mail.send_secret(call, user, Text("Your Tieline password"), text)
