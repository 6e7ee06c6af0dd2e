"""Which accounts are debited and credited, and what that is worth in an issuer's currency."""

import random
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from app.domain import postings as rules
from app.domain.chart import Account, Chart, Head, tax_case
from app.domain.invoices import IncomeAccount
from app.domain.money import Currency
from app.domain.postings import DEPOSITS, OTHER, RECEIVABLES, UNASSIGNED, Issue, Side, Transfer
from app.domain.valuation import Item, Portion, Valuer
from app.domain.vat import Treatment

ISSUED, PAID, CHEAP, NO_RATE = (date(2027, 3, day) for day in (1, 9, 10, 20))
RATES = {ISSUED: Decimal(400), PAID: Decimal(410), CHEAP: Decimal(390)}


def valuer(currency, rates):
    return Valuer(currency, lambda _, day: rates.get(day), ("EUR", "HUF"))


VALUERS = {"HU": valuer(Currency.HUF, RATES), "AT": valuer(Currency.EUR, RATES)}


def item(*amounts, day=ISSUED, rate=None):
    return Item(tuple(map(Decimal, amounts)), day, rate and Decimal(rate))


def issued(kind, net, vat, **when):
    income = rules.income_account(kind, "RS")
    return Issue("HU", income, item(net, vat, **when), "EUR")


def side(account, whole, taken, earlier=0, issuer="HU"):
    return Side(issuer, account, Portion(whole, Decimal(earlier), Decimal(taken)))


def paid(amount, day=PAID, earlier=0, of=100, on="HU"):
    """A payment of 100 is put to an invoice of 100 from the Hungarian office."""
    money = side(UNASSIGNED, item(of, day=day), amount, earlier, on)
    return Transfer(
        money, side(RECEIVABLES, item(of), amount, earlier), Decimal(amount), "EUR", day
    )


def spent(account, issuer="HU"):
    money = side(UNASSIGNED, item(5, day=PAID), 5)
    return Transfer(money, Side(issuer, account), Decimal(5), "EUR", PAID)


def received(amount, currency="EUR", issuer="HU", day=PAID):
    return rules.receipt(issuer, UNASSIGNED, Decimal(amount), currency, day)


DRAWN = Transfer(Side("SK", DEPOSITS), side(RECEIVABLES, item(5), 5), Decimal(5), "EUR", PAID)
NETTED = Transfer(
    side(RECEIVABLES, item(-5, day=PAID), -5),
    side(RECEIVABLES, item(9), 5),
    Decimal(5),
    "EUR",
    PAID,
)
REFUNDED = Transfer(
    side(UNASSIGNED, item(5), 5),
    side(UNASSIGNED, item(-5, day=PAID), -5),
    Decimal(5),
    "EUR",
    ISSUED,
)


@pytest.mark.parametrize(
    ("event", "rows"),
    [
        (
            issued(IncomeAccount.SALES, "10.00", "2.70"),
            ["receivables / auction income RS / 10.00", "receivables / VAT payable HU / 2.70"],
        ),
        (issued(IncomeAccount.COMPENSATION, -5, 0), ["compensation RS / receivables / 5"]),
        (issued(IncomeAccount.INTEREST, 2, 0), ["receivables / interest income / 2"]),
        (received(5), ["bank / unassigned payments / 5"]),
        (received(-5), ["unassigned payments / bank / 5"]),
        (paid(5), ["unassigned payments / receivables / 5"]),
        (paid(5, on="AT"), ["unassigned payments / receivables / 5"]),
        (paid(-5, earlier=5), ["receivables / unassigned payments / 5"]),
        (DRAWN, ["deposits held / receivables / 5"]),
        (spent(DEPOSITS, "SK"), ["unassigned payments / deposits held / 5"]),
        (spent(OTHER), ["unassigned payments / other / 5"]),
        (NETTED, []),
        (REFUNDED, []),
    ],
)
def test_the_combined_journal(event, rows):
    assert [f"{p.debit.name} / {p.credit.name} / {p.amount}" for p in event.combined()] == rows


@pytest.mark.parametrize(
    ("event", "issuer", "rows"),
    [
        (
            issued(IncomeAccount.SALES, "10.01", "2.70", rate="400.55"),
            "HU",
            ["receivables sales_RS 10.01 4010", "receivables vat 2.70 1081"],
        ),
        (received(5), "HU", ["bank_EUR unassigned 5 2050"]),
        (received(5, "HUF", day=NO_RATE), "HU", ["bank_HUF unassigned 5 5"]),
        (received(1000, "HUF", "AT"), "AT", ["bank_HUF unassigned 1000 2.44"]),
        (received(5, day=NO_RATE), "HU", ["bank_EUR unassigned 5 None"]),
        (received(5, "USD"), "HU", ["bank_USD unassigned 5 None"]),
        (paid(5, ISSUED), "HU", ["unassigned receivables 5 2000"]),
        (paid(5), "HU", ["unassigned receivables 5 2050", "receivables exchange_gain 0 50"]),
        (paid(5, CHEAP), "HU", ["unassigned receivables 5 1950", "exchange_loss receivables 0 50"]),
        # An undo takes the gain back, and is no loss.
        (
            paid(-5, earlier=5),
            "HU",
            ["receivables unassigned 5 2050", "exchange_gain receivables 0 50"],
        ),
        # A credit note that is paid out after the euro rose.
        (
            paid(-5, of=-5),
            "HU",
            ["receivables unassigned 5 2050", "exchange_loss receivables 0 50"],
        ),
        (paid(5, on="AT"), "AT", ["unassigned office_HU 5 5"]),
        (
            paid(5, on="AT"),
            "HU",
            ["office_AT receivables 5 2050", "receivables exchange_gain 0 50"],
        ),
        (spent(DEPOSITS, "SK"), "HU", ["unassigned office_SK 5 2050"]),
        (DRAWN, "HU", ["office_SK receivables 5 2050", "receivables exchange_gain 0 50"]),
        (NETTED, "HU", ["receivables exchange_gain 0 50"]),
        (REFUNDED, "HU", ["exchange_loss unassigned 0 50"]),
    ],
)
def test_an_issuers_books(event, issuer, rows):
    postings = event.in_books_of(issuer, VALUERS[issuer])
    assert [f"{p.debit.key} {p.credit.key} {p.amount} {p.value}" for p in postings] == rows


@pytest.mark.parametrize("seed", range(20))
def test_an_invoice_that_is_paid_in_parts_leaves_no_forint_behind(seed):
    chance = random.Random(seed)
    rates = {day: Decimal(chance.randint(38000, 42000)) / 100 for day in RATES}
    net, vat = (Decimal(chance.randint(50, 9999)) / 100 for _ in range(2))
    invoice = issued(IncomeAccount.SALES, net, vat)
    events, settled = [invoice], Decimal(0)
    while left := net + vat - settled:
        part = min(left, Decimal(chance.randint(1, 3000)) / 100)
        day = chance.choice(list(rates))
        sides = (
            side(UNASSIGNED, item(part, day=day), part),
            side(RECEIVABLES, invoice.item, part, settled),
        )
        events += [received(part, day=day), Transfer(*sides, part, "EUR", day)]
        settled += part
    balances = Counter()
    for event in events:
        for posting in event.in_books_of("HU", valuer(Currency.HUF, rates)):
            balances[posting.debit] += posting.value
            balances[posting.credit] -= posting.value
    assert (balances[RECEIVABLES], balances[UNASSIGNED]) == (0, 0)


@pytest.mark.parametrize(
    ("account", "code"),
    [
        (Account(Head.SALES, "AT"), "9111"),
        (Account(Head.SALES, "RS"), "911"),
        (Account(Head.BANK, "EUR"), "bank_EUR"),
        (tax_case(Treatment.STANDARD, Decimal("20.00")), "A20"),
        (tax_case(Treatment.STANDARD, Decimal("25.5")), "tax_standard_25_5"),
        (tax_case(None, None), "tax_none"),
    ],
)
def test_a_code_is_the_accounts_own_or_its_heads_or_our_key(account, code):
    assert (
        Chart({"sales": "911", "sales_AT": "9111", "tax_standard_20": "A20"}).code(account) == code
    )
