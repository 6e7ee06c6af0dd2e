"""The journal's postings: which account each event debits, and which it credits."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from app.domain.invoices import IncomeAccount
from app.domain.money import Currency
from app.domain.payments import Use
from app.domain.receivables import Amounts
from app.domain.text import Text

BANK = Text("bank")
DEPOSITS = Text("deposits held")
OTHER = Text("other")
RECEIVABLES = Text("receivables")
UNASSIGNED = Text("unassigned payments")
# Debit and credit. Netting, refunds and voids move money within one account, so they post nothing.
_ACCOUNTS_BY_USE = {
    Use.PAYMENT: (UNASSIGNED, RECEIVABLES),
    Use.FROM_DEPOSIT: (DEPOSITS, RECEIVABLES),
    Use.TO_DEPOSIT: (UNASSIGNED, DEPOSITS),
    Use.SET_ASIDE: (UNASSIGNED, OTHER),
}


class Posting(NamedTuple):
    """One account is debited and another credited, by an amount above 0."""

    debit: Text
    credit: Text
    amount: Decimal


def _posted(debit: Text, credit: Text, amount: Decimal) -> Iterator[Posting]:
    """A negative amount changes sides, and 0 posts nothing."""
    if amount > 0:
        yield Posting(debit, credit, amount)
    elif amount < 0:
        yield Posting(credit, debit, -amount)


def document_postings(
    income_account: IncomeAccount, border: str, issuer: str, amounts: Amounts, currency: Currency
) -> Iterator[Posting]:
    income = {
        IncomeAccount.SALES: Text("auction income {border}", border=border),
        IncomeAccount.COMPENSATION: Text("compensation {border}", border=border),
        IncomeAccount.INTEREST: Text("interest income"),
    }[income_account]
    vat_payable = Text("VAT payable {issuer}", issuer=issuer)
    yield from _posted(RECEIVABLES, income, currency.exact(amounts.net))
    yield from _posted(RECEIVABLES, vat_payable, currency.exact(amounts.vat))


def payment_postings(amount: Decimal) -> Iterator[Posting]:
    return _posted(BANK, UNASSIGNED, amount)


def allocation_postings(use: Use, amount: Decimal) -> Iterator[Posting]:
    if use in _ACCOUNTS_BY_USE:
        yield from _posted(*_ACCOUNTS_BY_USE[use], amount)


def deposit_postings(cents: int) -> Iterator[Posting]:
    """For a deposit that was entered as a bank movement of its own."""
    return _posted(BANK, DEPOSITS, Currency.EUR.exact(cents))
