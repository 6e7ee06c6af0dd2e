"""What a reminder says."""

from datetime import date
from decimal import Decimal

from app.domain import reminders
from app.domain.money import Currency
from app.domain.reminders import OpenItem, Payee
from app.domain.text import Text

FORINTS, EUROS = Payee("Minta", Currency.HUF, "HU01"), Payee("Minta", Currency.EUR, "HU02")


def test_each_account_has_its_own_total_of_what_is_overdue():
    items = [
        OpenItem("E", EUROS, 700, date(2027, 3, 10)),
        OpenItem("C", FORINTS, 300, date(2027, 3, 9)),
        OpenItem("D", EUROS, -50, date(2027, 3, 1)),
        OpenItem("B", EUROS, 1050, date(2027, 3, 2)),
        OpenItem("A", FORINTS, 200, date(2027, 3, 1), [Text.verbatim("You are banned.")]),
    ]
    on_account = {"EUR": Decimal("2.00"), "HUF": Decimal(0)}
    assert str(reminders.body(items, date(2027, 3, 10), on_account)).splitlines() == [
        "B was due on 2027-03-02, and 10.50 EUR is unpaid.",
        "Please pay 10.50 EUR to Minta, IBAN HU02, quoting B.",
        "",
        "A was due on 2027-03-01, and 200 HUF is unpaid.",
        "You are banned.",
        "C was due on 2027-03-09, and 300 HUF is unpaid.",
        "Please pay 500 HUF to Minta, IBAN HU01, quoting A, C.",
        "",
        "Your other open items:",
        "D: 0.50 EUR is in your favour. Do not deduct it from a payment.",
        "E: 7.00 EUR is due on 2027-03-10.",
        "We hold 2.00 EUR of yours that is not yet set against a document.",
        "",
        "If you have paid in the meantime, please ignore this reminder.",
    ]
