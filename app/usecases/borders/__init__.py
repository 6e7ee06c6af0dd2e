"""Borders, with their rulebooks and their days off."""

from app.usecases.borders.borders import add_border, get_border, list_borders, usual_rulebooks
from app.usecases.borders.days_off import list_days_off
from app.usecases.borders.rulebooks import CitedRulebook, get_rulebook, list_rulebooks

__all__ = [
    "CitedRulebook",
    "add_border",
    "get_border",
    "get_rulebook",
    "list_borders",
    "list_days_off",
    "list_rulebooks",
    "usual_rulebooks",
]
