"""Users and their passwords. Only hashes of secrets are stored."""

import secrets
from datetime import timedelta
from hashlib import sha256
from typing import TypedDict

from sqlalchemy import select

from app import translations
from app.db.tables.accounts import User
from app.db.tables.participants import Participant
from app.domain.access import ANONYMOUS, COMPANY_ROLES, STAFF_ROLES, Permission, Role
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.text import Text
from app.usecases.accounts import hashing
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


def require_fitting_role(role: Role, *, is_staff: bool, company_admin: bool) -> None:
    if is_staff and role not in STAFF_ROLES:
        raise Invalid.at(
            "participant", "missing_value", Text("A {role} needs its company's EIC.", role=role)
        )
    if not is_staff and role not in COMPANY_ROLES:
        message = Text(
            "A participant's user is a trader, a nominator, a viewer or finance, not {role}. Any "
            "of them can also be the company's admin.",
            role=role,
        )
        raise Invalid.at("role", "bad_role", message)
    if is_staff and company_admin:
        message = Text("Only a participant's user can be its company's admin.")
        raise Invalid.at("company_admin", "bad_role", message)


def create_user(
    tx: Tx, email: str, role: Role, participant: Participant | None, *, company_admin: bool = False
) -> User:
    require_fitting_role(role, is_staff=participant is None, company_admin=company_admin)
    if user_by_email(tx, email):
        raise Conflict("user_exists", Text("{email} has an account already.", email=email))
    user = User(email=email, role=role, participant=participant, session_secret=secrets.token_hex())
    user.company_admin = company_admin or None
    tx.session.add(user)
    tx.session.flush()
    eic = participant and participant.eic
    tx.audit("user.added", email, role=role, participant=eic, company_admin=company_admin)
    return user


def invite(tx: Tx, user: User) -> Invitation:
    secret = secrets.token_urlsafe(32)
    user.link_hash, user.link_expires_at = hash_secret(secret), real_time() + _LINK_LIFETIME
    link = f"{tx.service.settings.public_url}/password/{secret}"
    return {"id": user.id, "email": user.email, "password_link": link}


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
    by = tx.in_name_of(user.email) if tx.actor == ANONYMOUS else tx
    by.audit("user.password_set", user.email)


@staged(Permission.PUBLIC)
def set_password(call: Call, secret: str, password: str) -> None:
    email_of_link(call, secret)  # A bad link is refused before it costs a hash.
    _store_by_link(call, secret, hash_password(password))


@command(Permission.PUBLIC)
def _store_by_link(tx: Tx, secret: str, password_hash: str) -> None:
    store_password(tx, _user_of_link(tx, secret), password_hash)


@staged(Permission.CHANGE_ACCOUNT)
def change_password(call: Call, current_password: str, password: str) -> None:
    user = own_user(call)
    if not is_password_of(user, current_password):
        raise Invalid.at("current_password", "wrong_password", Text("This is not your password."))
    _store_own(call, hash_password(password))


@command(Permission.CHANGE_ACCOUNT)
def _store_own(tx: Tx, password_hash: str) -> None:
    store_password(tx, tx.session.get_one(User, tx.actor.user_id), password_hash)
