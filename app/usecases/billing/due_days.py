"""The calendar on which a rulebook's billing days and due days fall."""

from app.domain.billing import BillingCalendar
from app.domain.rulebook import Rulebook
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx


def billing_calendar(tx: Tx, rulebook: Rulebook, border: str) -> BillingCalendar:
    return BillingCalendar(rulebook.billing, calendar_of(tx, border))
