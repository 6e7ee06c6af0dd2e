"""Days off, and the calendar of working days that they give a border."""

from collections.abc import Sequence
from datetime import date

import holidays
from sqlalchemy import bindparam, insert, literal, select, union_all
from sqlalchemy.orm import Session

from app.db.tables.borders import Border, DayOff
from app.domain.access import Permission
from app.domain.auctions import HOME
from app.domain.calendar import Calendar
from app.domain.periods import DAY, YEARS
from app.usecases.frame.service import Tx, query

_SHARES = select(Border.country).where(
    Border.country == bindparam("border"), Border.shares_days_off
)
_DAYS_OFF = select(DayOff.day).where(
    DayOff.country.in_(union_all(select(literal(HOME)), _SHARES)),
    DayOff.day.between(bindparam("first"), bindparam("last")),
)


class _DaysOff:
    """Read a year at a time: the table holds a century, and a deadline needs a week."""

    def __init__(self, session: Session, border: str) -> None:
        self._session, self._border = session, border
        self._years: dict[int, frozenset[date]] = {}

    def __contains__(self, day: object) -> bool:
        if not isinstance(day, date):
            return False
        if day.year not in self._years:
            year = {"first": day.replace(month=1, day=1), "last": day.replace(month=12, day=31)}
            found = self._session.scalars(_DAYS_OFF, {"border": self._border, **year})
            self._years[day.year] = frozenset(found)
        return day in self._years[day.year]


def calendar_of(tx: Tx, border: str = HOME) -> Calendar:
    """Hungary's days off, and the neighbour's too where the border shares them."""
    if border not in tx.calendars:
        tx.calendars[border] = Calendar(_DaysOff(tx.session, border))
    return tx.calendars[border]


def days_off_before(tx: Tx, border: str, day: date) -> list[date]:
    until = {"border": border, "first": date.min, "last": day - DAY}
    return sorted(set(tx.session.scalars(_DAYS_OFF, until)))


@query(Permission.PUBLIC)
def list_days_off(tx: Tx, year: int) -> Sequence[DayOff]:
    in_year = DayOff.day.between(date(year, 1, 1), date(year, 12, 31))
    return tx.session.scalars(
        select(DayOff).where(in_year).order_by(DayOff.day, DayOff.country)
    ).all()


def seed_days_off(tx: Tx, country: str) -> None:
    """Copy a country's holidays into the table, so that no library update moves a deadline."""
    if country in holidays.list_supported_countries():
        days = holidays.country_holidays(country, years=YEARS, language="en_US")
        rows = [{"country": country, "day": day, "name": name} for day, name in days.items()]
        tx.session.execute(insert(DayOff), rows)
