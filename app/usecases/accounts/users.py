"""Users and their passwords. Only hashes of secrets are stored."""

import secrets
from datetime import timedelta
from hashlib import sha256
from typing import TypedDict

from sqlalchemy import select

from app import translations
from app.db.search import mentions
from app.db.tables.accounts import ApiToken, User
from app.db.tables.participants import Participant
from app.domain.access import COMPANY_ROLES, STAFF_ROLES, Permission, Role
from app.domain.errors import Conflict, Forbidden, Invalid, NotFound, quoted
from app.domain.text import Text
from app.usecases.accounts import hashing
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Call, Tx, command, query, real_time, staged

MIN_PASSWORD_LENGTH = 12
_MAX_PASSWORD_LENGTH = 200
# Links and tokens expire in real time, so moving a sandbox's clock locks nobody out.
_LINK_LIFETIME = timedelta(days=3)


class Invitation(TypedDict):
    id: int
    email: str
    password_link: str


def hash_secret(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


def hash_password(password: str) -> str:
    if not MIN_PASSWORD_LENGTH <= len(password) <= _MAX_PASSWORD_LENGTH:
        message = Text(
            "Use {min_password_length} to {max_password_length} characters.",
            min_password_length=MIN_PASSWORD_LENGTH,
            max_password_length=_MAX_PASSWORD_LENGTH,
        )
        raise Invalid.at("password", "weak_password", message)
    return hashing.hashed(password)


def is_password_of(user: User | None, password: str) -> bool:
    """Call this outside any transaction, since it waits for its turn to hash."""
    stored = user.password_hash if user else None
    return hashing.matches(stored, password[: _MAX_PASSWORD_LENGTH + 1])


def user_by_email(tx: Tx, email: str) -> User | None:
    return tx.session.scalar(select(User).where(User.email == email.strip().lower()))


@query(Permission.PUBLIC)
def user_of_session(tx: Tx, session_secret: str) -> User | None:
    return tx.session.scalar(select(User).where(User.session_secret == session_secret, User.active))


def create_user(tx: Tx, email: str, role: Role, participant: Participant | None) -> User:
    if participant is None and role not in STAFF_ROLES:
        raise Invalid.at(
            "participant", "missing_value", Text("A {role} needs its company's EIC.", role=role)
        )
    if participant is not None and role not in COMPANY_ROLES:
        message = Text("A participant's user is a trader or finance, not {role}.", role=role)
        raise Invalid.at("role", "bad_role", message)
    if user_by_email(tx, email):
        raise Conflict("user_exists", Text("{email} has an account already.", email=email))
    user = User(email=email, role=role, participant=participant, session_secret=secrets.token_hex())
    tx.session.add(user)
    tx.session.flush()
    tx.audit("user.added", email, role=role, participant=participant and participant.eic)
    return user


@command(Permission.MANAGE_USERS, secret=True)
def add_user(tx: Tx, email: str, role: Role, participant: str | None = None) -> Invitation:
    company = None
    if participant is not None:
        company = tx.session.scalar(select(Participant).where(Participant.eic == participant))
        if company is None:
            message = Text(
                "No participant has the EIC {participant}. Register it first.",
                participant=quoted(participant),
            )
            raise Invalid.at("participant", "unknown_participant", message)
    elif role in STAFF_ROLES and tx.actor.role is not Role.ADMIN:
        raise Forbidden("wrong_role", Text("Only an admin can add the operator's own staff."))
    return invite(tx, create_user(tx, email, role, company))


def invite(tx: Tx, user: User) -> Invitation:
    secret = secrets.token_urlsafe(32)
    user.link_hash, user.link_expires_at = hash_secret(secret), real_time() + _LINK_LIFETIME
    link = f"{tx.service.settings.public_url}/password/{secret}"
    return {"id": user.id, "email": user.email, "password_link": link}


def load_managed(tx: Tx, email: str) -> User:
    user = user_by_email(tx, email)
    if user is None or (user.participant_id is None and tx.actor.role is not Role.ADMIN):
        raise NotFound(Text("There is no user {email}.", email=quoted(email)))
    return user


@command(Permission.MANAGE_USERS, secret=True)
def new_password_link(tx: Tx, email: str) -> Invitation:
    user = load_managed(tx, email)
    tx.audit("user.link_issued", user.email)
    return invite(tx, user)


@command(Permission.MANAGE_USERS)
def set_active(tx: Tx, email: str, active: bool) -> None:
    user = load_managed(tx, email)
    if user.id == tx.actor.user_id:
        raise Conflict("own_account", Text("Another admin must switch your own account off."))
    user.active, user.session_secret = active, secrets.token_hex()
    if not active:
        own = select(ApiToken).where(ApiToken.user_id == user.id, ApiToken.revoked_at.is_(None))
        for token in tx.session.scalars(own):
            token.revoked_at = real_time()
    tx.audit("user.enabled" if active else "user.disabled", user.email)


@query(Permission.OWN_ACCOUNT)
def own_user(tx: Tx) -> User:
    return tx.session.get_one(User, tx.actor.user_id)


@command(Permission.CHANGE_ACCOUNT)
def set_language(tx: Tx, language: str) -> None:
    """The language in which one's mail is written."""
    if language not in translations.NAMES:
        message = Text("Use one of {codes}.", codes=", ".join(translations.NAMES))
        raise Invalid.at("language", "bad_value", message)
    user = tx.session.get_one(User, tx.actor.user_id)
    if user.language != language:
        user.language = language
        tx.audit("user.language_set", user.email, language=language)


@query(Permission.MANAGE_USERS)
def get_user(tx: Tx, email: str) -> User:
    return load_managed(tx, email)


@query(Permission.MANAGE_USERS)
def list_users(
    tx: Tx,
    paging: Paging,
    participant: str | None = None,
    role: Role | None = None,
    search: str | None = None,
) -> Page[User]:
    statement = select(User).order_by(User.email)
    if tx.actor.role is not Role.ADMIN:
        statement = statement.where(User.participant_id.is_not(None))
    if participant:
        statement = statement.where(User.participant.has(eic=participant))
    if role:
        statement = statement.where(User.role == role)
    if search:
        statement = statement.where(mentions(search, User.email))
    return page_of(tx, statement, paging, User.email, User.role)


def _user_of_link(tx: Tx, secret: str) -> User:
    user = tx.session.scalar(
        select(User).where(
            User.link_hash == hash_secret(secret), User.link_expires_at > real_time(), User.active
        )
    )
    if user is None:
        raise NotFound(
            Text("There is no such link: it was used or has expired. Ask the office for a new one.")
        )
    return user


@query(Permission.PUBLIC)
def email_of_link(tx: Tx, secret: str) -> str:
    return _user_of_link(tx, secret).email


def store_password(tx: Tx, user: User, password_hash: str) -> None:
    user.password_hash, user.session_secret = password_hash, secrets.token_hex()
    user.link_hash = user.link_expires_at = None
    tx.audit("user.password_set", user.email)


@staged(Permission.PUBLIC)
def set_password(call: Call, secret: str, password: str) -> None:
    email_of_link(call, secret)
    hashed = hash_password(password)
    command(Permission.PUBLIC)(lambda tx: store_password(tx, _user_of_link(tx, secret), hashed))(
        call
    )


@staged(Permission.CHANGE_ACCOUNT)
def change_password(call: Call, current_password: str, password: str) -> None:
    user = own_user(call)
    if not is_password_of(user, current_password):
        raise Invalid.at("current_password", "wrong_password", Text("This is not your password."))
    hashed = hash_password(password)
    store = command(Permission.CHANGE_ACCOUNT)
    store(lambda tx: store_password(tx, tx.session.get_one(User, user.id), hashed))(call)
