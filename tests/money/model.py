"""A naive model of the money: what stands now, with no history, no netting and no journal."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

ZERO = Decimal(0)


class Account(NamedTuple):
    debtor: str
    issuer: str
    currency: str


@dataclass
class Money:
    """A payment. An undo simply forgets the use. `matches` pairs an account with an amount."""

    amount: Decimal
    currency: str
    issuer: str
    debtor: str | None = None
    matches: list = field(default_factory=list)
    # By the status that each use gives.
    others: dict = field(default_factory=lambda: defaultdict(Decimal))
    refund_of: "Money | None" = None

    @property
    def left(self):
        return self.amount - sum(part for _, part in self.matches) - sum(self.others.values())

    @property
    def status(self):
        if self.left:
            return "unmatched" if self.left == self.amount else "overpaid"
        named = ("voided", "reversed", "refunded", "deposited", "set_aside")
        return next((name for name in named if self.others[name]), "matched")

    def put_to(self, account, open_amount):
        self.debtor = account.debtor
        part = min(self.left, max(open_amount, 0)) if self.left > 0 else max(self.left, open_amount)
        if part:
            self.matches.append((account, part))

    def unmatch(self):
        self.matches, self.debtor, self.others["set_aside"] = [], None, ZERO

    def opposite(self, status):
        """The counter-entry that uses up what is left."""
        back = Money(-self.left, self.currency, self.issuer)
        self.others[status] += self.left
        back.others[status] = back.amount
        return back


@dataclass
class DepositEntry:
    debtor: str
    amount: Decimal
    source: Money | None = None
    drawn_for: Account | None = None


@dataclass
class Books:
    """Documents are an account and a total each. Everything goes by the service's ids."""

    documents: dict = field(default_factory=dict)
    payments: dict = field(default_factory=dict)
    deposits: dict = field(default_factory=dict)

    def receivables(self):
        owed = defaultdict(Decimal)
        for account, gross in self.documents.values():
            owed[account] += gross
        for payment in self.payments.values():
            for account, part in payment.matches:
                owed[account] -= part
        for entry in self.deposits.values():
            if entry.drawn_for:
                owed[entry.drawn_for] += entry.amount
        return owed

    def balances(self):
        owed = self.receivables()
        for each in self.payments.values():
            if each.debtor:
                owed[Account(each.debtor, each.issuer, each.currency)] -= each.left
        return owed

    def deposit(self, debtor):
        return sum(each.amount for each in self.deposits.values() if each.debtor == debtor)

    def bank(self):
        held = defaultdict(Decimal)
        for each in self.payments.values():
            held[each.currency] += each.amount
        for entry in self.deposits.values():
            if not (entry.source or entry.drawn_for):
                held["EUR"] += entry.amount
        return held
