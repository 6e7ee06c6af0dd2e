import holidays

from app.domain.calendar import Calendar

_YEARS = (2006, 2007, 2008, 2026, 2027, 2028)
HUNGARY = Calendar(frozenset(holidays.country_holidays("HU", years=_YEARS)))
AUSTRIA_TOO = Calendar(HUNGARY.days_off | frozenset(holidays.country_holidays("AT", years=_YEARS)))
