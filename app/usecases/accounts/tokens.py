"""API tokens. Only a token's hash is stored."""

import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import TypedDict

from sqlalchemy import ColumnElement, bindparam, or_, select

from app.db.tables.accounts import ApiToken, User
from app.domain.access import COMMAND_LINE, Actor, Permission, Scope
from app.domain.errors import Conflict, Forbidden, Invalid, NotFound, Unauthenticated
from app.domain.text import Text
from app.usecases.accounts import managing, users
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Call, Tx, command, query, real_time, staged


class NewToken(TypedDict):
    id: int
    token: str


def _token_is_valid(now: object) -> ColumnElement[bool]:
    return ApiToken.revoked_at.is_(None) & or_(
        ApiToken.expires_at.is_(None), ApiToken.expires_at > now
    )


_OWNER_OF_TOKEN = (
    select(User.id, User.email, User.role, User.participant_id, User.company_admin)
    .add_columns(ApiToken.expires_at, ApiToken.scopes)
    .join(ApiToken)
    .where(ApiToken.token_hash == bindparam("hash"), User.active, _token_is_valid(bindparam("now")))
)


@staged(Permission.PUBLIC)
def actor_of_token(call: Call, token: str) -> Actor:
    database = call.service.database
    if row := database.first_row(_OWNER_OF_TOKEN, hash=users.hash_secret(token), now=real_time()):
        *user, expires_at, scopes = row
        return Actor.user(*user).with_token(expires_at, scopes)
    raise Unauthenticated(
        "bad_token", Text("This token is unknown, expired or revoked. Make a new one.")
    )


def _new_token(
    tx: Tx, user: User, name: str, expires_at: datetime | None, scopes: Sequence[Scope]
) -> NewToken:
    if useless := [each for each in scopes if each not in user.actor.useful_scopes]:
        message = Text(
            "The scope {scope} gives a user with the role {role} nothing. Leave it out.",
            scope=useless[0].value,
            role=user.role,
        )
        raise Invalid.at("scopes", "bad_value", message)
    secret = f"tl_{secrets.token_urlsafe(32)}"
    token = ApiToken(
        user_id=user.id,
        name=name,
        token_hash=users.hash_secret(secret),
        created_at=real_time(),
        expires_at=expires_at,
        scopes=list(scopes) or None,
    )
    tx.session.add(token)
    tx.session.flush()
    tx.audit(
        "token.created", user.email, token=token.id, expires_at=expires_at, scopes=token.scopes
    )
    return {"id": token.id, "token": secret}


@command(Permission.CHANGE_ACCOUNT, secret=True)
def create_token(
    tx: Tx, name: str, valid_days: int | None = None, scopes: Sequence[Scope] = ()
) -> NewToken:
    """Make a token. If the caller uses a token, the new one expires no later than that."""
    wanted = real_time() + timedelta(days=valid_days) if valid_days else None
    expires_at = min(filter(None, (wanted, tx.actor.valid_until)), default=None)
    return _new_token(tx, tx.session.get_one(User, tx.actor.user_id), name, expires_at, scopes)


@command(Permission.MANAGE_USERS, secret=True)
def token_for(tx: Tx, email: str, scopes: Sequence[Scope] = ()) -> NewToken:
    """A token acts as its user, sealed bids included, so no one online can make another's."""
    if tx.actor != COMMAND_LINE:
        raise Forbidden("wrong_role", Text("Users make their own tokens."))
    user = managing.load_managed(tx, email)
    if not user.active:
        raise Conflict(
            "user_disabled",
            Text("{email} is switched off. An admin can switch it on.", email=user.email),
        )
    return _new_token(tx, user, "command line", None, scopes)


@query(Permission.CHANGE_ACCOUNT)
def list_tokens(tx: Tx, paging: Paging) -> Page[ApiToken]:
    own = select(ApiToken).where(ApiToken.user_id == tx.actor.user_id, _token_is_valid(real_time()))
    return page_of(tx, own.order_by(ApiToken.id), paging)


@command(Permission.CHANGE_ACCOUNT)
def revoke_token(tx: Tx, token_id: int) -> None:
    token = tx.session.get(ApiToken, token_id)
    if token is None or token.user_id != tx.actor.user_id:
        raise NotFound(Text("There is no token {token_id}.", token_id=token_id))
    if token.revoked_at is None:
        token.revoked_at = real_time()
        tx.audit("token.revoked", tx.actor.name, token=token.id)
