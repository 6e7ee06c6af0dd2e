"""Reading the audit chain, and proving the database against it."""

import json
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from app.db import chain, custody
from app.db.tables.auctions import Auction
from app.db.tables.bidding import Sheet
from app.db.tables.billing import Invoice
from app.db.tables.frame import AuditEntry
from app.db.tables.payments import Allocation
from app.domain.access import Permission
from app.domain.life_cycle import Stage
from app.domain.periods import Period
from app.domain.text import Text
from app.usecases.bidding import sheets
from app.usecases.capacity import findings
from app.usecases.capacity.checks import oversold_by_a_write
from app.usecases.frame.paging import Page, Paging, page_of
from app.usecases.frame.service import Tx, query
from app.usecases.running import clearing

_SORTABLE = (AuditEntry.position, AuditEntry.actor, AuditEntry.action, AuditEntry.subject)


class Verification(NamedTuple):
    entries: int
    head: str
    auctions: int
    differences: list[str]
    # Rights that exceed what a direction carries now: the office's task, and no difference.
    excesses: list[Text]


@query(Permission.READ_AUDIT)
def list_audit_entries(
    tx: Tx, paging: Paging, search: str | None = None, period: Period | None = None
) -> Page[AuditEntry]:
    statement = select(AuditEntry).order_by(AuditEntry.position.desc())
    if search != custody.ACTION:
        # Each only repeats, as digests, what the entries before it say.
        statement = statement.where(AuditEntry.action != custody.ACTION)
    if period:
        statement = statement.where(AuditEntry.at >= period.start, AuditEntry.at < period.end)
    if search:
        statement = statement.where(
            AuditEntry.subject.icontains(search, autoescape=True)
            | AuditEntry.actor.icontains(search, autoescape=True)
            | AuditEntry.action.icontains(search, autoescape=True)
        )
    return page_of(tx, statement, paging, *_SORTABLE)


@query(Permission.READ_AUDIT)
def verify(tx: Tx) -> Verification:
    """Check the chain and every sealed record, and clear every published auction again."""
    head = tx.installation
    differences: list[str] = []
    for found in (
        chain.differences(tx.session, head),
        custody.differences(tx.session),
        _wrong_balances(tx),
        _wrongly_struck(tx),
        oversold_by_a_write(tx),
    ):
        try:
            differences.extend(found)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            name = type(error).__name__
            differences.append(f"A record cannot be read, so it has been changed: {name}.")
    audited = select(AuditEntry.subject).where(AuditEntry.action == "auction.published")
    published = select(Auction.code).where(Auction.stage == Stage.PUBLISHED)
    codes = set(tx.session.scalars(published))
    for code in sorted(codes.symmetric_difference(tx.session.scalars(audited))):
        differences.append(f"The chain and the auction {code} disagree on whether it is published.")
    for code in sorted(codes):
        if not _clears_the_same(tx, code):
            differences.append(f"Clearing {code} again does not give its published result.")
    found_now = [] if differences else findings.everywhere(tx)
    excesses = [each.text for each in found_now if each.auction is None]
    return Verification(head.audit_position, head.audit_hash, len(codes), differences, excesses)


def _wrong_balances(tx: Tx) -> Iterator[str]:
    """An open amount changes, so it is not sealed. The allocations that give it are."""
    settled: dict[int | None, Decimal] = defaultdict(Decimal)
    for invoice_id, amount in tx.session.execute(select(Allocation.invoice_id, Allocation.amount)):
        settled[invoice_id] += amount
    paid = select(Invoice.id, Invoice.number, Invoice.currency, Invoice.gross - Invoice.open_amount)
    for invoice_id, number, currency, minor in tx.session.execute(paid):
        if currency.exact(minor) != settled[invoice_id]:
            yield f"The open amount of {number} does not follow from its payments."


def _wrongly_struck(tx: Tx) -> Iterator[str]:
    entries = select(AuditEntry.details).where(AuditEntry.action == "sheet.struck")
    audited = {json.loads(details)["receipt"] for details in tx.session.scalars(entries)}
    struck = tx.session.scalars(select(Sheet.audit_position).where(~Sheet.unstruck()))
    for receipt in sorted(audited.symmetric_difference(map(sheets.receipt_number, struck))):
        yield f"The chain and the sheet {receipt} disagree on whether it is struck out."


def _clears_the_same(tx: Tx, code: str) -> bool:
    try:
        auction = tx.session.scalars(select(Auction).where(Auction.code == code)).one()
        return clearing.repeat(tx, auction) is not None
    except Exception:  # noqa: BLE001 - a changed row can break clearing in any way
        return False
