"""The rulebooks that come with Tieline, and the calendar on which each counts its days."""

from pathlib import Path

from app.rulebooks.loader import Shelf
from tests.rules.days_off import AUSTRIA_TOO, HUNGARY

SHELF = Shelf(Path("no own rulebooks"))


def calendar_of(rulebook):
    return AUSTRIA_TOO if rulebook.startswith("apg") else HUNGARY
