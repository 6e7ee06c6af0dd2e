"""Reading the audit chain, and proving the database against it."""

from typing import NamedTuple

from sqlalchemy import select

from app.db import chain, custody
from app.db.search import mentions
from app.db.tables.frame import AuditEntry
from app.domain.access import Permission
from app.domain.errors import Invalid
from app.domain.periods import Period
from app.domain.text import Text
from app.usecases.bidding.checks import wrongly_struck
from app.usecases.billing.checks import wrong_open_amounts
from app.usecases.books.checks import balances_that_disagree, closed_months_that_differ
from app.usecases.borders.checks import rows_on_wrong_borders
from app.usecases.capacity import findings
from app.usecases.capacity.checks import capacities_that_differ, oversold_by_a_write
from app.usecases.events.reading import TrailEntry, in_words
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, query
from app.usecases.frame.steps import Check
from app.usecases.operations.approvals import changed_setting
from app.usecases.payments.checks import wrong_remainders
from app.usecases.publishing.checks import (
    published_codes,
    results_that_differ,
    unaudited_imports,
    unaudited_publications,
)
from app.usecases.remuneration.valuation import remunerations_that_differ

_SORTABLE = (AuditEntry.position, AuditEntry.actor, AuditEntry.action, AuditEntry.subject)


class Verification(NamedTuple):
    entries: int
    head: str
    auctions: int
    differences: list[str]
    # Rights that exceed what a direction carries now. They do not mean that data was changed.
    excesses: list[Text]


@query(Permission.READ_AUDIT)
def list_audit_entries(
    tx: Tx, paging: Paging, search: str | None = None, period: Period | None = None
) -> Page[TrailEntry]:
    statement = select(AuditEntry).order_by(AuditEntry.position.desc())
    if search != custody.ACTION:
        # An entry of changed rows only repeats, as digests, what the entries before it say.
        statement = statement.where(AuditEntry.action != custody.ACTION)
    if period:
        statement = statement.where(AuditEntry.at >= period.start, AuditEntry.at < period.end)
    if search:
        statement = statement.where(
            mentions(search, AuditEntry.subject, AuditEntry.actor, AuditEntry.action)
        )
    return in_words(tx, page_of(tx, statement, paging, *_SORTABLE))


CHECKS: tuple[Check, ...] = (
    lambda tx: chain.differences(tx.session, tx.installation),
    lambda tx: custody.differences(tx.session),
    changed_setting,
    rows_on_wrong_borders,
    wrong_open_amounts,
    wrong_remainders,
    wrongly_struck,
    capacities_that_differ,
    oversold_by_a_write,
    unaudited_publications,
    unaudited_imports,
    results_that_differ,
    remunerations_that_differ,
    balances_that_disagree,
    closed_months_that_differ,
)


@query(Permission.READ_AUDIT)
def verify(tx: Tx) -> Verification:
    """Check the chain and every sealed record, and clear every published auction again."""
    differences: list[str] = []
    for check in CHECKS:
        try:
            differences.extend(map(str, check(tx)))
        except (ArithmeticError, LookupError, TypeError, ValueError, Invalid) as error:
            name = type(error).__name__
            differences.append(f"A record cannot be read, so it has been changed: {name}.")
    # Records that differ may not even be readable.
    found = [] if differences else findings.everywhere(tx)
    excesses = [each.text for each in found if each.auction is None]
    head, count = tx.installation, len(published_codes(tx))
    return Verification(head.audit_position, head.audit_hash, count, differences, excesses)
