"""A border's cap on compensation: its income, less all else that it pays to holders."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.db.tables.charges import Charge, VoidedFee
from app.db.tables.remuneration import Remuneration
from app.db.tables.rights import Right
from app.domain import remuneration as rules
from app.domain.earnings import by_month
from app.domain.periods import Period, Timeframe, month_end, month_start, months_of
from app.domain.remuneration import CapPeriod
from app.usecases.borders import borders, rulebooks
from app.usecases.frame.service import Tx
from app.usecases.remuneration import stored, terms
from app.usecases.remuneration.claims import Key
from app.usecases.remuneration.stored import Total


class Adjustment(NamedTuple):
    """By how much a remuneration's amount must change to be what the cap allows."""

    month: date
    key: Key
    total: Total
    amount: int


class Capping(NamedTuple):
    """It `awaits_next_month` where that month's income can still raise a yearly cap."""

    adjustments: Sequence[Adjustment]
    awaits_next_month: bool


def _months_capped_with(tx: Tx, border: str, month: date) -> tuple[CapPeriod | None, list[date]]:
    """A month's kind of cap, and the months that share it. Only past months count."""
    history = terms.history(tx, border)
    if (cap := terms.in_month(history, month).cap) is not CapPeriod.YEAR:
        return cap, [month]
    year = months_of(Period.of(Timeframe.YEARLY, month))
    over = (each for each in year if each < month_start(tx.today))
    return cap, [each for each in over if terms.in_month(history, each).cap is cap]


def _income(tx: Tx, border: str, months: Sequence[date]) -> int:
    """What its auctions in its own currency have earned for these months, in both directions."""
    total, currency = 0, borders.existing(tx, border).self_billed_in
    fees = select(func.sum(Charge.amount)).where(~Charge.dropped)
    voided = select(-func.sum(VoidedFee.amount)).join(Charge)
    for table, sums in ((Charge, fees), (VoidedFee, voided)):
        keys = (table.first_day, table.last_day, Auction.rulebook_text_id)
        grouped = sums.add_columns(*keys).join(Charge.right).join(Right.auction).group_by(*keys)
        near = (table.last_day >= months[0], table.first_day <= month_end(months[-1]))
        found = tx.session.execute(grouped.where(Right.on_border(border), *near)).all()
        for amount, first_day, last_day, text_id in found:
            if rulebooks.stored(tx, text_id).currency is currency:
                parts = by_month(Period(first_day, last_day), int(amount))
                total += sum(part for month, part in parts if month in months)
    return total


def capping(tx: Tx, border: str, month: date) -> Capping:
    """Apply the cap to a month whose claims are all stored. Without one, each is paid in full."""
    cap, months = _months_capped_with(tx, border, month)
    totals = stored.totals(tx, stored.on_border(border), Remuneration.month.in_(months))
    capped = {place: each for place, each in sorted(totals.items()) if each.under_cap}
    paid = [each.claim for each in capped.values()]
    if cap and any(paid):
        paid_first = sum(each.amount for each in totals.values() if not each.under_cap)
        paid = rules.within_cap(paid, _income(tx, border, months), paid_first)
    adjustments = [
        Adjustment(*place, total, amount - total.amount)
        for (place, total), amount in zip(capped.items(), paid, strict=True)
        if amount != total.amount
    ]
    is_year_open = cap is CapPeriod.YEAR and month_start(month, 1).year == month.year
    return Capping(adjustments, is_year_open and bool(capped))
