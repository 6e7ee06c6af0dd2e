"""What a reminder says."""

from datetime import date
from decimal import Decimal

from app.domain import reminders
from app.domain.money import Currency
from app.domain.reminders import Consequences, OpenItem, Payee

FORINTS, EUROS = Payee("Minta", Currency.HUF, "HU01"), Payee("Minta", Currency.EUR, "HU02")


def test_each_account_has_its_own_total_of_what_is_overdue_and_each_warning_once():
    sooner = Consequences([(date(2027, 3, 2), "x")], "z", date(2027, 4, 1))
    later = Consequences([(date(2027, 3, 10), each) for each in "xy"], "z", date(2027, 5, 1))
    items = [
        OpenItem("E", EUROS, 700, date(2027, 3, 10)),
        OpenItem("C", FORINTS, 300, date(2027, 3, 9), later),
        OpenItem("D", EUROS, -50, date(2027, 3, 1)),
        OpenItem("B", EUROS, 1050, date(2027, 3, 2)),
        OpenItem("A", FORINTS, 200, date(2027, 3, 1), sooner),
    ]
    on_account = {"EUR": Decimal("2.00"), "HUF": Decimal(0)}
    assert str(reminders.body(items, date(2027, 3, 10), on_account)).splitlines() == [
        "B was due on 2027-03-02, and 10.50 EUR is unpaid.",
        "Please pay 10.50 EUR to Minta, IBAN HU02, quoting B.",
        "",
        "A was due on 2027-03-01, and 200 HUF is unpaid.",
        "C was due on 2027-03-09, and 300 HUF is unpaid.",
        "Please pay 500 HUF to Minta, IBAN HU01, quoting A, C.",
        "From 2027-03-02 until it is paid, you cannot bid under x.",
        "From 2027-03-10 until it is paid, you cannot bid under y.",
        "You cannot nominate rights won under z for any day before the working day after it is "
        "paid.",
        "From 2027-04-01 the office may take back your rights.",
        "",
        "Your other open items:",
        "D: 0.50 EUR is in your favour. Do not deduct it from a payment.",
        "E: 7.00 EUR is due on 2027-03-10.",
        "We hold 2.00 EUR of yours that is not yet set against a document.",
        "",
        "If you have paid in the meantime, please ignore this reminder.",
    ]
