"""What a former system hands over, and what a right that it sold becomes here."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from itertools import combinations
from typing import NamedTuple

from app.domain.errors import Invalid
from app.domain.hours import Window
from app.domain.periods import Period
from app.domain.rights import Lot
from app.domain.series import Series
from app.domain.text import Text

# The bids behind imported rights are unknown, so all rank alike.
_RANK = 1


class ImportKind(StrEnum):
    """In the order in which they are imported, since later ones name what earlier ones add."""

    PARTICIPANTS = "participants"
    USERS = "users"
    BALANCE_GROUPS = "balance_groups"
    COLLATERAL = "collateral"
    RESULTS = "results"
    RIGHTS = "rights"
    OPEN_INVOICES = "open_invoices"


class Held(NamedTuple):
    """The MW that a right holds on some days, as one row states them."""

    row: int
    days: Period
    mw: int


class FormerRight(NamedTuple):
    """An imported right. Its holder pays for `won_mw`, and has bought or sold any difference."""

    won_mw: int
    days: Period
    won: Sequence[Lot]
    bought: Sequence[Lot]
    sold: Sequence[Lot]


def former_right(
    sold: Period, rows: Sequence[Held], won_mw: int | None, first_day: date | None
) -> FormerRight:
    """Build a right from its rows. Days before the first row or `first_day` are not imported."""
    _check_rows(sold, rows)
    start = max(min(each.days.first_day for each in rows), first_day or date.min)
    last_stated = max(each.days.last_day for each in rows)
    if start > (sold.last_day if won_mw else last_stated):
        message = Text(
            "This right ends before {day}. Remove its rows, or give won_mw if its holder sold the "
            "rest and still pays for it.",
            day=start,
        )
        raise Invalid.at("period", "right_is_over", message, rows[0].row)
    won_mw = _inferred_won_mw(sold, rows, first_day) if won_mw is None else won_mw
    days = Period(start, sold.last_day if won_mw else last_stated)
    window = Window.of(days)
    held = Series.total(window, ((each.days.start, each.days.end, each.mw) for each in rows))

    def lots(mw: Series[int]) -> list[Lot]:
        return [Lot(*span, _RANK) for span in mw.spans()]

    return FormerRight(
        won_mw,
        days,
        won=lots(Series.constant(window, won_mw)),
        bought=lots(held.map(lambda mw: max(mw - won_mw, 0))),
        sold=lots(held.map(lambda mw: max(won_mw - mw, 0))),
    )


def _check_rows(sold: Period, rows: Sequence[Held]) -> None:
    for row, days, _ in rows:
        if days.first_day > days.last_day or days.within(sold) != days:
            message = Text("Give days within {period}, the first one first.", period=sold.text)
            raise Invalid.at("first_day", "bad_period", message, row)
    for one, other in combinations(rows, 2):
        if one.days.overlaps(other.days):
            message = Text("Row {row} has this right on these days too. Keep one.", row=one.row)
            raise Invalid.at("cai", "repeated_row", message, other.row)


def _inferred_won_mw(sold: Period, rows: Sequence[Held], first_day: date | None) -> int:
    """The MW that were won. They are known only if the right holds them on all its days here."""
    rest = Period(max(sold.first_day, first_day or date.min), sold.last_day)
    if len({each.mw for each in rows}) > 1 or rest.without(each.days for each in rows):
        message = Text(
            "This right does not hold the same MW throughout its period. Give the MW that its "
            "holder won and pays for, or 0 if it bought them."
        )
        raise Invalid.at("won_mw", "missing_value", message, rows[0].row)
    return rows[0].mw
