"""What an Excel number format makes of a stored number: a time, or a number with its unit."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from app.formats.tables.cells import moment, numeral

# In a number format: quoted text, an escaped letter, a currency in brackets or a bare sign. Any
# other bracket, and the padding after _ or *, shows nothing.
_SHOWN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^-\]]*)[^\]]*\]|([€$£%/])|\[[^\]]*\]|[_*].')


def formatted(value: float | str, number_format: str, *, from_1904: bool) -> str:
    """Excel stores times as numbers, and shows a unit only through the cell's format."""
    is_date, unit, is_percent = _meaning_of(number_format)
    if is_date:
        when = from_excel(float(value), MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
        parts = set(_SHOWN.sub("", number_format).lower())
        if float(value) == 1 and not parts & set("dy"):
            return moment(timedelta(days=1))
        if isinstance(when, datetime) and "y" in parts and not parts & set("dh"):
            return f"{when:%Y-%m}" if "m" in parts else f"{when:%Y}"
        return moment(when)
    return numeral(value, unit, percent=is_percent)


@lru_cache(100)
def _meaning_of(number_format: str) -> tuple[bool, str, bool]:
    """Whether a format shows a date, which unit it shows, and whether it shows per cent."""
    shown = _SHOWN.findall(number_format.partition(";")[0])
    unit = "".join(text for groups in shown for text in groups).strip(" \xa0.,-()'’")
    return is_date_format(number_format), unit, any(groups[-1] == "%" for groups in shown)
