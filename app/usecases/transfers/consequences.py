"""Warnings for a transfer's parties. They are worked out when shown, so none is ever stale."""

from collections.abc import Sequence
from functools import cache, partial
from operator import sub
from typing import NamedTuple

from app.db.tables.rights import Right
from app.db.tables.transfers import Transfer
from app.domain import transfers as rules
from app.domain.hours import Span
from app.domain.periods import Period
from app.domain.text import Text
from app.domain.transfers import DayLeft, TransferStatus
from app.usecases.frame.service import Tx
from app.usecases.nominations.readiness import Readiness
from app.usecases.payments import debts
from app.usecases.rights import usage
from app.usecases.transfers import periods
from app.usecases.transfers.periods import Terms


class Warnings(NamedTuple):
    """A company's nominations and partners are its own affair, so neither sees the other's."""

    terms: Terms
    seller: Sequence[Text] = ()
    buyer: Sequence[Text] = ()

    def told_to(self, participant_id: int | None) -> list[Text]:
        """Staff, who belong to no participant, see both sides."""
        if participant_id is not None:
            return list(self.buyer if participant_id == self.terms.buyer.id else self.seller)
        sides = ((self.terms.right.participant, self.seller), (self.terms.buyer, self.buyer))
        return [Text.joined([who.name, each], ": ") for who, own in sides for each in own]


class Consequences:
    """Serves any number of transfers, and loads each buyer's groups, partners and debts once."""

    def __init__(self, tx: Tx) -> None:
        self._tx = tx
        self._readiness = cache(partial(Readiness, tx))
        self._overdue = cache(lambda buyer_id: debts.overdue_of(tx, [buyer_id]))

    def of(self, transfer: Transfer) -> Warnings:
        terms = Terms.of(transfer)
        if transfer.status is TransferStatus.PENDING:
            return self.if_confirmed(terms, but=transfer)
        if transfer.status is TransferStatus.CONFIRMED:
            return self._warnings(terms, leaving=None)
        return Warnings(terms)

    def if_confirmed(self, terms: Terms, but: Transfer | None = None) -> Warnings:
        """The seller's other notices count as confirmed too, since they may be at any time."""
        return self._warnings(terms, [*terms.spans, *periods.promised(self._tx, terms.right, but)])

    def _warnings(self, terms: Terms, leaving: Sequence[Span] | None) -> Warnings:
        right = terms.right
        ahead = [each for each in terms.periods if each.last_day > self._tx.today]
        if not ahead:
            return Warnings(terms)
        left = self._days_left(right, ahead, leaving or ())
        seller = [
            each.warning(right.cai, is_final=leaving is None) for each in rules.excesses(left)
        ]
        buyer = self._readiness(terms.buyer.id).for_auction(right.auction, *rules.joined(ahead))
        return Warnings(terms, seller, [*buyer, *self._debt_warnings(terms)] if leaving else buyer)

    def _debt_warnings(self, terms: Terms) -> list[Text]:
        """A buyer must meet what is asked of a bidder (III./5.1.7(d))."""
        rulebook, unpaid = terms.right.auction.rulebook, self._overdue(terms.buyer.id)
        if ban := debts.bidding_obstacle(unpaid, rulebook, self._tx.today):
            rule = Text("A buyer must be allowed to bid, and arrears bar this company.")
            return [Text.joined([rule, ban.detail])]
        return []

    def _days_left(
        self, right: Right, ahead: Sequence[Period], leaving: Sequence[Span]
    ) -> list[DayLeft]:
        """Only the days whose nomination can still be changed."""
        whole = Period(ahead[0].first_day, ahead[-1].last_day)
        return [
            DayLeft(
                use.day, use.nominated_mw, list(map(sub, use.held_mw, use.window.total(leaving)))
            )
            for use in usage.day_uses(self._tx, [right], whole)
            if any(each.has(use.day) for each in ahead) and use.is_open(self._tx.now)
        ]
