"""Audit entries as people read them."""

import json
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.frame import AuditEntry
from app.db.tables.participants import Participant
from app.domain.audit_words import described
from app.domain.text import Text
from app.usecases.frame.paging import Page
from app.usecases.frame.service import Tx


class TrailEntry(NamedTuple):
    position: int
    at: datetime
    actor: str
    action: str
    subject: str
    details: str
    hash: str
    description: Text

    @property
    def stated(self) -> dict[str, object]:
        """The details that have a value."""
        return {k: v for k, v in json.loads(self.details).items() if v not in (None, "", [], {})}


def in_words(tx: Tx, page: Page[AuditEntry]) -> Page[TrailEntry]:
    """A company is named beside its EIC, to those who may know it."""
    companies = select(Participant.eic, Participant.name).where(
        Participant.eic.in_({each.subject for each in page.items})
    )
    if tx.actor.participant_id:
        companies = companies.where(Participant.id == tx.actor.participant_id)
    names = {eic: f"{name} ({eic})" for eic, name in tx.session.execute(companies)}
    return page.map(
        lambda each: TrailEntry(
            position=each.position,
            at=each.at,
            actor=each.actor,
            action=each.action,
            subject=each.subject,
            details=each.details,
            hash=each.hash,
            description=described(each.action, names.get(each.subject, each.subject)),
        )
    )
