"""Names that are stored as plain strings, and that are ours only while nobody has changed them."""

from collections.abc import Sequence

import holidays

from app import translations
from app.db.tables.borders import Border, DayOff
from app.domain.text import Text
from app.translations.terms import HOLIDAYS, rulebook_wording
from app.web import language


def country_name(country: str) -> str:
    return translations.country_name(country, language.current().code)


def border_name(border: Border) -> Text:
    """One that is named after its neighbour's country is translated."""
    is_country = translations.country_name(border.id, "en") == border.name
    return Text.verbatim(country_name(border.id) if is_country else border.name)


def rulebook_words(words: str) -> Text:
    """A title, a citation or a reading. An operator's own rulebook keeps its own words."""
    return Text(words) if words in rulebook_wording() else Text.verbatim(words)


def day_off_names(days: Sequence[DayOff]) -> list[tuple[DayOff, Text]]:
    """A public holiday's name is translated. What the office named itself is not."""
    countries = {each.country for each in days} & holidays.list_supported_countries().keys()
    public = {each: holidays.country_holidays(each, language="en_US") for each in countries}

    code = language.current().code

    def name(day_off: DayOff) -> Text:
        if (
            day_off.country not in public
            or public[day_off.country].get(day_off.day) != day_off.name
        ):
            return Text.verbatim(day_off.name)
        calendar, parts = public[day_off.country], day_off.name.split("; ")
        if not set(parts) <= set(HOLIDAYS) and code in calendar.supported_languages:
            # A moved rest day has a date in its name, so only the library can translate it.
            translated = holidays.country_holidays(day_off.country, language=code)
            return Text.verbatim(translated[day_off.day])
        return Text.joined((Text(part) if part in HOLIDAYS else part for part in parts), "; ")

    return [(each, name(each)) for each in days]
