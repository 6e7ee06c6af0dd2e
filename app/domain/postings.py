"""The journal's postings: which account each event debits, and which it credits.

An event has two readings. `combined` takes all issuers as one, in the event's own currency.
`in_books_of` is one issuer's part of it, valued in that issuer's currency.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from app.domain.chart import Account, Head
from app.domain.invoices import IncomeAccount
from app.domain.valuation import Item, Portion, Valuer

RECEIVABLES = Account(Head.RECEIVABLES)
UNASSIGNED = Account(Head.UNASSIGNED)
DEPOSITS = Account(Head.DEPOSITS)
OTHER = Account(Head.OTHER)
OPENING_BALANCE = Account(Head.OPENING_BALANCE)


class Posting(NamedTuple):
    """One account is debited and another credited. `value` is in the issuer's own currency.

    An exchange difference has a value, and the amount 0.
    """

    debit: Account
    credit: Account
    amount: Decimal
    value: Decimal | None = None


def _posted(
    debit: Account, credit: Account, amount: Decimal, value: Decimal | None = None
) -> Iterator[Posting]:
    """One posting, with its sides swapped if negative. Nothing for 0, or within one account."""
    figure = amount or value or 0
    if figure and debit != credit:
        sides = (debit, credit) if figure > 0 else (credit, debit)
        yield Posting(*sides, abs(amount), None if value is None else abs(value))


def income_account(kind: IncomeAccount, border: str) -> Account:
    return {
        IncomeAccount.SALES: Account(Head.SALES, border),
        IncomeAccount.COMPENSATION: Account(Head.COMPENSATION, border),
        IncomeAccount.INTEREST: Account(Head.INTEREST),
        IncomeAccount.OPENING_BALANCE: OPENING_BALANCE,
    }[kind]


@dataclass(frozen=True, slots=True)
class Issue:
    """A document is issued. Its item's amounts are the net and the VAT."""

    issuer: str
    income: Account
    item: Item
    currency: str
    vat_head: Head = Head.VAT

    @property
    def issuers(self) -> set[str]:
        return {self.issuer}

    def combined(self) -> Iterator[Posting]:
        net, vat = self.item.amounts
        yield from _posted(RECEIVABLES, self.income, net)
        yield from _posted(RECEIVABLES, Account(self.vat_head, self.issuer), vat)

    def in_books_of(self, issuer: str, valuer: Valuer) -> Iterator[Posting]:
        amounts, day, rate = self.item
        for account, amount in zip((self.income, Account(self.vat_head)), amounts, strict=True):
            value = valuer.value(amount, self.currency, day, rate)
            yield from _posted(RECEIVABLES, account, amount, value)


class Side(NamedTuple):
    """An issuer's account, and the part of a document or payment that leaves it."""

    issuer: str
    account: Account
    portion: Portion | None = None


@dataclass(frozen=True, slots=True)
class Transfer:
    """Money arrives, or is put to a use. `day` gives its rate."""

    debit: Side
    credit: Side
    amount: Decimal
    currency: str
    day: date

    @property
    def issuers(self) -> set[str]:
        return {self.debit.issuer, self.credit.issuer}

    def combined(self) -> Iterator[Posting]:
        return _posted(self.debit.account.whole, self.credit.account.whole, self.amount)

    def in_books_of(self, issuer: str, valuer: Valuer) -> Iterator[Posting]:
        """One issuer's postings. Another issuer's side goes to the account with that office."""
        debit, credit = (
            side if side.issuer == issuer else Side(issuer, Account(Head.OFFICE, side.issuer))
            for side in (self.debit, self.credit)
        )
        debited, credited = self._value(debit, credit, valuer), self._value(credit, debit, valuer)
        yield from _posted(debit.account, credit.account, self.amount, debited)
        if debited is None or credited is None:
            return
        # The debit side's value was credited, so the credit side is now brought to its own.
        gain = debited - credited
        is_undone = any(side.portion and side.portion.is_given_back for side in (debit, credit))
        head = Head.EXCHANGE_GAIN if (gain > 0) != is_undone else Head.EXCHANGE_LOSS
        yield from _posted(credit.account, Account(head), self.amount * 0, gain)

    def _value(self, side: Side, opposite: Side, valuer: Valuer) -> Decimal | None:
        """A side's value in the issuer's currency.

        A side without an item takes the day's rate. If the opposite item has that same rate, it
        takes that item's value, so that rounding makes no exchange difference.
        """
        portion = side.portion
        if portion is None and (other := opposite.portion):
            has_same_rate = other.item.day == self.day and other.item.huf_per_eur is None
            portion = other if has_same_rate else None
        if portion is None:
            return valuer.value(self.amount, self.currency, self.day)
        value = valuer.of_portion(portion, self.currency)
        return value if value is None or portion.taken == self.amount else -value


def receipt(issuer: str, account: Account, amount: Decimal, currency: str, day: date) -> Transfer:
    """Money that came into the issuer's bank account in its currency or, if negative, left it."""
    bank = Side(issuer, Account(Head.BANK, currency))
    return Transfer(bank, Side(issuer, account), amount, currency, day)


def opening(issuer: str, account: Account, amount: Decimal, currency: str, day: date) -> Transfer:
    """Money that the former system held already, so that no bank account moves."""
    return Transfer(Side(issuer, OPENING_BALANCE), Side(issuer, account), amount, currency, day)
