"""Single sign-on for the operator's staff. Their roles stay with the admin."""

from collections.abc import Mapping
from hmac import compare_digest
from typing import Any

from sqlalchemy import select

from app.db.tables.accounts import User
from app.domain.access import Permission
from app.domain.errors import NotFound, Unauthenticated, quoted
from app.domain.text import Text
from app.usecases.accounts import users
from app.usecases.frame.service import Call, Tx, staged, writing
from app.usecases.frame.settings import SignOnProvider


def _provider(call: Call) -> SignOnProvider:
    if provider := call.service.settings.sign_on:
        return provider
    raise NotFound(Text("Single sign-on is not set up here. Log in with your password."))


def _back_to(call: Call) -> str:
    return f"{call.service.settings.public_url}/sign-on/back"


@staged(Permission.PUBLIC)
def begin_sign_on(call: Call) -> dict[str, str]:
    """Gives the `url` to visit. The browser keeps the rest, for `finish_sign_on`."""
    # Its libraries are large, and most installations never need them.
    from app.usecases.accounts import provider

    return provider.authorization(_provider(call), _back_to(call))


@staged(Permission.PUBLIC)
def finish_sign_on(call: Call, attempt: Mapping[str, str], answer: Mapping[str, str]) -> User:
    """`answer` is the query with which the provider has sent the browser back."""
    from app.usecases.accounts import provider

    settings = _provider(call)
    sent, returned = attempt.get("state", ""), answer.get("state", "")
    if not (attempt and compare_digest(sent.encode(), returned.encode())):
        raise _refused(
            Text("This sign-on was not begun in this browser, or is used up. Try again.")
        )
    code = answer.get("code")
    claims = provider.claims(settings, _back_to(call), code, attempt) if code else None
    if not claims:
        raise _refused(Text("The provider did not sign you on. Try again, or tell your admin."))
    with writing(call) as tx:
        user = _user_of(tx, settings, claims)
        tx.in_name_of(user.email).audit("user.logged_in", user.email, provider=settings.issuer)
        return user


def _refused(detail: Text) -> Unauthenticated:
    return Unauthenticated("sign_on_failed", detail)


def _user_of(tx: Tx, provider: SignOnProvider, claims: Mapping[str, Any]) -> User:
    """An address counts only the first time, since a provider may later give it to another."""
    identity = f"{provider.issuer} {claims.get('sub')}"
    if known := tx.session.scalar(select(User).where(User.signs_on_as == identity, User.active)):
        return known
    email = claims.get(provider.email_claim or "email")
    is_verified = provider.email_claim or claims.get("email_verified") in (True, "true")
    if not (isinstance(email, str) and email.isascii() and email.isprintable() and is_verified):
        raise _refused(Text("The provider has given no verified e-mail address. Tell your admin."))
    user = users.user_by_email(tx, email)
    if user is None or not user.active or user.participant_id is not None:
        raise _refused(
            Text("{email} is no account of the staff. Ask your admin for one.", email=quoted(email))
        )
    if (user.signs_on_as or "").startswith(f"{provider.issuer} "):
        raise _refused(
            Text(
                "Somebody else at your provider has signed on as {email}. If that is you, have "
                "your admin switch the account off and on again.",
                email=quoted(email),
            )
        )
    user.signs_on_as = identity
    return user
