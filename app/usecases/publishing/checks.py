"""What `verify` checks about published results."""

from collections.abc import Iterator

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.frame import AuditEntry
from app.domain.text import Text
from app.usecases.frame.service import Tx
from app.usecases.running import clearing


def _clears_the_same(tx: Tx, code: str) -> bool:
    try:
        auction = tx.session.scalars(select(Auction).where(Auction.code == code)).one()
        return clearing.repeat(tx, auction) is not None
    except Exception:  # noqa: BLE001 - a changed row can break clearing in any way
        return False


def published_codes(tx: Tx) -> list[str]:
    """Also those that were annulled since, but none that a former system held."""
    own = select(Auction.code).where(Auction.was_published(), Auction.is_imported.is_(None))
    return sorted(tx.session.scalars(own))


def unaudited_publications(tx: Tx) -> Iterator[str]:
    audited = select(AuditEntry.subject).where(AuditEntry.action == "auction.published")
    for code in sorted(set(published_codes(tx)).symmetric_difference(tx.session.scalars(audited))):
        yield f"The chain and the auction {code} disagree on whether it is published."


def unaudited_imports(tx: Tx) -> Iterator[Text]:
    """An imported result has no bids to clear again. It is sealed, and the chain must know it."""
    audited = select(AuditEntry.subject).where(AuditEntry.action == "auction.imported")
    marked = set(tx.session.scalars(select(Auction.code).where(Auction.is_imported.is_(True))))
    for code in sorted(marked.symmetric_difference(tx.session.scalars(audited))):
        yield Text("The chain and the auction {code} disagree on its import.", code=code)


def results_that_differ(tx: Tx) -> Iterator[str]:
    for code in published_codes(tx):
        if not _clears_the_same(tx, code):
            yield f"Clearing {code} again does not give its published result."
