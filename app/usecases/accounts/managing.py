"""Adding and changing other users: by an admin, the office, or a company's own admin."""

import secrets

from sqlalchemy import ColumnElement, delete, select, true, update

from app.db.search import mentions
from app.db.tables.accounts import ApiToken, User
from app.db.tables.events import Webhook
from app.db.tables.participants import Participant
from app.domain.access import STAFF_ROLES, Permission, Role
from app.domain.errors import Conflict, Forbidden, Invalid, NotFound, quoted
from app.domain.participants import ParticipantStatus
from app.domain.text import Text
from app.usecases.accounts import users
from app.usecases.accounts.users import Invitation
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, command, query, real_time

_UNCHECKED = (ParticipantStatus.APPLIED, ParticipantStatus.REFUSED)


def _managed(tx: Tx) -> ColumnElement[bool]:
    if own := tx.actor.participant_id:
        return User.participant_id == own
    return true() if tx.actor.role is Role.ADMIN else User.participant_id.is_not(None)


def load_managed(tx: Tx, email: str) -> User:
    named = select(User).where(User.email == email.strip().lower(), _managed(tx))
    if user := tx.session.scalar(named):
        return user
    raise NotFound(Text("There is no user {email}.", email=quoted(email)))


def _own_company(tx: Tx, eic: str | None) -> Participant:
    company = tx.session.get_one(Participant, tx.actor.company_id)
    if eic not in (None, company.eic):
        message = Text("You can add users only to your own company. Leave this empty.")
        raise Invalid.at("participant", "unknown_participant", message)
    # Anyone can apply, and must not be able to take other people's addresses that way.
    if company.status in _UNCHECKED:
        detail = Text("You can add colleagues once the office has admitted your company.")
        raise Forbidden("not_admitted", detail)
    return company


def _named_company(tx: Tx, eic: str) -> Participant:
    if company := tx.session.scalar(select(Participant).where(Participant.eic == eic)):
        return company
    message = Text(
        "No participant has the EIC {participant}. Register it first.", participant=quoted(eic)
    )
    raise Invalid.at("participant", "unknown_participant", message)


@command(Permission.MANAGE_USERS, secret=True)
def add_user(
    tx: Tx, email: str, role: Role, participant: str | None = None, company_admin: bool = False
) -> Invitation:
    return users.invite(tx, enter(tx, email, role, participant, company_admin))


def enter(
    tx: Tx, email: str, role: Role, participant: str | None = None, company_admin: bool = False
) -> User:
    company = None
    if tx.actor.participant_id:
        company = _own_company(tx, participant)
    elif participant is not None:
        company = _named_company(tx, participant)
    elif role in STAFF_ROLES and tx.actor.role is not Role.ADMIN:
        raise Forbidden("wrong_role", Text("Only an admin can add the operator's own staff."))
    return users.create_user(tx, email, role, company, company_admin=company_admin)


@command(Permission.MANAGE_USERS, secret=True)
def new_password_link(tx: Tx, email: str) -> Invitation:
    user = load_managed(tx, email)
    tx.audit("user.link_issued", user.email)
    return users.invite(tx, user)


@command(Permission.MANAGE_USERS)
def change_user(
    tx: Tx,
    email: str,
    active: bool | None = None,
    role: Role | None = None,
    company_admin: bool | None = None,
) -> None:
    """What is not given stays. A new role holds at once, for the user's tokens too.

    Nobody changes their own account, so the last admin cannot be lost by a slip.
    """
    user = load_managed(tx, email)
    if user.id == tx.actor.user_id and (active, role, company_admin) != (None, None, None):
        raise Conflict("own_account", Text("Another admin must change your own account."))
    if role is not None or company_admin is not None:
        manages = bool(user.company_admin) if company_admin is None else company_admin
        _set_powers(tx, user, role or user.role, manages)
    if active is not None:
        _set_active(tx, user, active)


def _set_powers(tx: Tx, user: User, role: Role, company_admin: bool) -> None:
    is_staff = user.participant_id is None
    if is_staff and role not in STAFF_ROLES:
        message = Text("The operator's staff cannot become a {role}. Add a new user.", role=role)
        raise Invalid.at("role", "bad_role", message)
    users.require_fitting_role(role, is_staff=is_staff, company_admin=company_admin)
    if (role, company_admin) != (user.role, bool(user.company_admin)):
        user.role, user.company_admin = role, company_admin or None
        tx.audit("user.role_changed", user.email, role=role, company_admin=company_admin)


def _set_active(tx: Tx, user: User, active: bool) -> None:
    user.active, user.session_secret = active, secrets.token_hex()
    if not active:
        user.signs_on_as = None
        own = update(ApiToken).where(ApiToken.user_id == user.id, ApiToken.revoked_at.is_(None))
        tx.session.execute(own.values(revoked_at=real_time()))
        tx.session.execute(delete(Webhook).where(Webhook.user_id == user.id))
    tx.audit("user.enabled" if active else "user.disabled", user.email)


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
    statement = select(User).where(_managed(tx)).order_by(User.email)
    if participant:
        statement = statement.where(User.participant.has(eic=participant))
    if role:
        statement = statement.where(User.role == role)
    if search:
        statement = statement.where(mentions(search, User.email))
    return page_of(tx, statement, paging, User.email, User.role)
