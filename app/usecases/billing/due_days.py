"""The calendar on which a rulebook's billing days and due days fall."""

from app.domain.billing import BillingCalendar
from app.domain.calendar import Calendar
from app.domain.rulebook import Rulebook
from app.usecases.borders import offices
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx


def billing_calendar(tx: Tx, rulebook: Rulebook, border: str) -> BillingCalendar:
    if rulebook.billing.self_billing:
        return statement_calendar(tx, rulebook)
    return _with_days_off(tx, rulebook, calendar_of(tx, border))


def statement_calendar(tx: Tx, rulebook: Rulebook) -> BillingCalendar:
    """A monthly statement spans the borders, so its documents go by the office's own days off."""
    return _with_days_off(tx, rulebook, calendar_of(tx))


def _with_days_off(tx: Tx, rulebook: Rulebook, calendar: Calendar) -> BillingCalendar:
    office = offices.existing(tx, rulebook.billing.issuer)
    return BillingCalendar(rulebook.billing, calendar, office.tax_profile)
