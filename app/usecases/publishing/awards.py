"""Turns a clearing into rights."""

from collections.abc import Mapping

from app.db.tables.auctions import Auction
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain import rights as rules
from app.domain.clearing import Book, Clearing
from app.domain.rights import EntryKind
from app.usecases.capacity import ledger
from app.usecases.capacity.ledger import Movement
from app.usecases.frame.service import Tx
from app.usecases.rights.rights import new_right


def award(
    tx: Tx, auction: Auction, book: Book, clearing: Clearing, bidders: Mapping[str, Participant]
) -> dict[str, Right]:
    """One right for each winner, already shrunk in the announced reduction periods."""
    product, code = auction.product, auction.code
    won = rules.awards(book, clearing, product)
    if not won:
        return {}
    rights = {
        eic: new_right(auction, serial, bidders[eic].id, product.delivery)
        for serial, eic in enumerate(won, 1)
    }
    tx.audit("rights.created", code, list(rights.values()))
    tx.session.flush()
    movements = [Movement(rights[eic], EntryKind.WON, lots, code) for eic, lots in won.items()]
    for reduction in auction.announced_reductions:
        for eic, lots in rules.reduced(won, reduction, product).items():
            movements.append(Movement(rights[eic], EntryKind.REDUCED, lots, code))
    ledger.record(tx, "rights.awarded", code, movements)
    return rights
