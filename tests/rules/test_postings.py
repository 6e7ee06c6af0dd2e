"""Which accounts are debited and credited."""

from decimal import Decimal

import pytest

from app.domain import postings as rules
from app.domain.invoices import IncomeAccount
from app.domain.money import Currency
from app.domain.payments import Use
from app.domain.receivables import Amounts


def issued(account, net, vat):
    return rules.document_postings(account, "RS", "HU", Amounts(net, vat), Currency.EUR)


def allocated(use, amount):
    return rules.allocation_postings(use, Decimal(amount))


@pytest.mark.parametrize(
    ("postings", "rows"),
    [
        (
            issued(IncomeAccount.SALES, 1000, 270),
            ["receivables / auction income RS / 10.00", "receivables / VAT payable HU / 2.70"],
        ),
        (issued(IncomeAccount.COMPENSATION, -500, 0), ["compensation RS / receivables / 5.00"]),
        (issued(IncomeAccount.INTEREST, 280, 0), ["receivables / interest income / 2.80"]),
        (rules.payment_postings(Decimal(5)), ["bank / unassigned payments / 5"]),
        (rules.payment_postings(Decimal(-5)), ["unassigned payments / bank / 5"]),
        (rules.deposit_postings(500), ["bank / deposits held / 5.00"]),
        (allocated(Use.PAYMENT, 5), ["unassigned payments / receivables / 5"]),
        (allocated(Use.PAYMENT, -5), ["receivables / unassigned payments / 5"]),
        (allocated(Use.FROM_DEPOSIT, 5), ["deposits held / receivables / 5"]),
        (allocated(Use.TO_DEPOSIT, 5), ["unassigned payments / deposits held / 5"]),
        (allocated(Use.SET_ASIDE, 5), ["unassigned payments / other / 5"]),
        (allocated(Use.NETTING, 5), []),
        (allocated(Use.REFUND, 5), []),
        (allocated(Use.VOID, 5), []),
    ],
)
def test_what_is_debited_and_credited(postings, rows):
    assert [" / ".join(map(str, posting)) for posting in postings] == rows
