"""Days off, and the calendar of working days that they give a border."""

from collections.abc import Sequence
from datetime import date

import holidays
from sqlalchemy import bindparam, exists, insert, select
from sqlalchemy.orm import Session

from app.db.custody import changing_whole
from app.db.tables.borders import Border, DayOff, Operator
from app.domain.access import Permission
from app.domain.calendar import Calendar
from app.domain.periods import DAY, YEARS
from app.usecases.frame.service import Tx, query

_DAYS_OFF = select(DayOff.day).where(
    DayOff.country.in_(bindparam("countries", expanding=True)),
    DayOff.day.between(bindparam("first"), bindparam("last")),
)


def _countries(session: Session, border: str | None) -> list[str]:
    """The countries whose days off count. No border, or an unknown one, has the operator's."""
    own = session.get(Border, border) if border else None
    return (own or session.get_one(Operator, 1)).days_off


class _DaysOff:
    """Read a year at a time: the table holds a century, and a deadline needs a week."""

    def __init__(self, session: Session, border: str | None) -> None:
        self._session, self._border = session, border
        self._years: dict[int, frozenset[date]] = {}

    def __contains__(self, day: object) -> bool:
        if not isinstance(day, date):
            return False
        if day.year not in self._years:
            year = {"first": day.replace(month=1, day=1), "last": day.replace(month=12, day=31)}
            found = self._session.scalars(
                _DAYS_OFF, {"countries": _countries(self._session, self._border), **year}
            )
            self._years[day.year] = frozenset(found)
        return day in self._years[day.year]


def calendar_of(tx: Tx, border: str | None = None) -> Calendar:
    """A border's working days or, with no border, the operator's."""
    if border not in tx.calendars:
        tx.calendars[border] = Calendar(_DaysOff(tx.session, border))
    return tx.calendars[border]


def days_off_before(tx: Tx, border: str, day: date) -> list[date]:
    until = {"countries": _countries(tx.session, border), "first": date.min, "last": day - DAY}
    return sorted(set(tx.session.scalars(_DAYS_OFF, until)))


@query(Permission.PUBLIC)
def list_days_off(tx: Tx, year: int) -> Sequence[DayOff]:
    in_year = DayOff.day.between(date(year, 1, 1), date(year, 12, 31))
    return tx.session.scalars(
        select(DayOff).where(in_year).order_by(DayOff.day, DayOff.country)
    ).all()


def seed_days_off(tx: Tx, country: str) -> None:
    """Copy a country's holidays into the table, so that no library update moves a deadline."""
    is_seeded = tx.session.scalar(select(exists().where(DayOff.country == country)))
    if country in holidays.list_supported_countries() and not is_seeded:
        days = holidays.country_holidays(country, years=YEARS, language="en_US")
        rows = [{"country": country, "day": day, "name": name} for day, name in days.items()]
        with changing_whole(tx.session, DayOff):
            tx.session.execute(insert(DayOff), rows)


def countries_that_count(tx: Tx) -> list[str]:
    lists = [_countries(tx.session, None), *tx.session.scalars(select(Border.days_off))]
    return sorted({country for each in lists for country in each})
