"""Borders, with their rulebooks and their days off."""

from app.usecases.borders.borders import (
    find_direction,
    get_border,
    list_borders,
    usual_rulebooks,
)
from app.usecases.borders.configuring import add_border
from app.usecases.borders.currencies import list_currencies
from app.usecases.borders.days_off import list_days_off
from app.usecases.borders.market import (
    add_zone,
    change_operator,
    change_zone,
    get_logo,
    get_operator,
    get_zone,
    list_zones,
    remove_logo,
    set_logo,
)
from app.usecases.borders.offices import add_office, change_office, get_office, list_offices
from app.usecases.borders.rulebooks import CitedRulebook, get_rulebook, list_rulebooks

__all__ = [
    "CitedRulebook",
    "add_border",
    "add_office",
    "add_zone",
    "change_office",
    "change_operator",
    "change_zone",
    "find_direction",
    "get_border",
    "get_logo",
    "get_office",
    "get_operator",
    "get_rulebook",
    "get_zone",
    "list_borders",
    "list_currencies",
    "list_days_off",
    "list_offices",
    "list_rulebooks",
    "list_zones",
    "remove_logo",
    "set_logo",
    "usual_rulebooks",
]
