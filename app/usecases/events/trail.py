"""A company's own part of the audit trail."""

from collections.abc import Collection, Mapping

from sqlalchemy import ColumnElement, func, or_, select

from app.db import custody
from app.db.search import mentions
from app.db.tables.accounts import User
from app.db.tables.frame import AuditEntry
from app.domain.access import ANONYMOUS, COMMAND_LINE, TIMER, Permission
from app.domain.periods import Period
from app.usecases.events.reading import TrailEntry, in_words
from app.usecases.events.sources import SOURCES
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, query
from app.usecases.participants import participants

_IMPERSONAL_ACTORS = (ANONYMOUS.name, COMMAND_LINE.name, TIMER.name)


def _users_since(tx: Tx) -> dict[str, int]:
    """The audit position that added each user. Before it, the address may have been another's."""
    own = select(User.email).where(User.participant_id == tx.actor.company_id)
    added = select(AuditEntry.subject, func.max(AuditEntry.position)).where(
        AuditEntry.action == "user.added", AuditEntry.subject.in_(own)
    )
    return dict(tx.session.execute(added.group_by(AuditEntry.subject)).all())


def _concerns_company(tx: Tx, users: Mapping[str, int]) -> ColumnElement[bool]:
    company = participants.own(tx)
    by_or_about = (
        ((AuditEntry.actor == email) | (AuditEntry.subject == email))
        & (AuditEntry.position >= position)
        for email, position in users.items()
    )
    of_its_things = (each.concerns(company.id) for each in SOURCES if each.parties)
    since = AuditEntry.at >= company.registered_at
    return since & or_(*by_or_about, AuditEntry.subject == company.eic, *of_its_things)


@query(Permission.READ_COMPANY_AUDIT)
def list_company_trail(
    tx: Tx, paging: Paging, search: str | None = None, period: Period | None = None
) -> Page[TrailEntry]:
    """What its users did, and what others did to it, to its users and to its things."""
    users = _users_since(tx)
    found = select(AuditEntry).where(AuditEntry.action != custody.ACTION)
    if period:
        found = found.where(AuditEntry.at >= period.start, AuditEntry.at < period.end)
    if search:
        # Outsiders' names are hidden, so they must not be found either.
        by_own_user = mentions(search, AuditEntry.actor) & AuditEntry.actor.in_(users)
        found = found.where(mentions(search, AuditEntry.subject, AuditEntry.action) | by_own_user)
    found = found.where(_concerns_company(tx, users)).order_by(AuditEntry.position.desc())
    page = page_of(tx, found, paging, AuditEntry.position, AuditEntry.action, AuditEntry.subject)
    staff = set(tx.session.scalars(select(User.email).where(User.participant_id.is_(None))))
    return in_words(tx, page).map(lambda entry: _shown(entry, users, staff))


def _shown(entry: TrailEntry, own: Collection[str], staff: Collection[str]) -> TrailEntry:
    """Without the name of any outsider, or the details of what one did."""
    actor = entry.actor
    if actor not in own and actor not in _IMPERSONAL_ACTORS:
        actor = "the office" if actor in staff else "another company"
    is_about_a_user = entry.subject in own and entry.action.startswith(("user.", "token."))
    details = entry.details if entry.actor in own or is_about_a_user else "{}"
    return entry._replace(actor=actor, details=details)
