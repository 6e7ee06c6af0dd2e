"""Works out each month that is over, and again after it has changed. Only changes are stored."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from sqlalchemy import func, select

from app.db.bulk import Draft, Values
from app.db.tables.auctions import Auction
from app.db.tables.remuneration import RemuneratedMonth, Remuneration
from app.db.tables.rights import Right
from app.domain import remuneration as rules
from app.domain.closing import month_name
from app.domain.life_cycle import UNFINISHED
from app.domain.periods import at, month_start, whole_month
from app.domain.remuneration import Earned
from app.domain.text import Text
from app.usecases.billing.due_days import statement_calendar
from app.usecases.frame import bulk
from app.usecases.frame.planning import Prepared, plan_and_write
from app.usecases.frame.service import Call, Tx, reading
from app.usecases.remuneration import caps, claims, stored
from app.usecases.remuneration.claims import Claim, Key
from app.usecases.remuneration.rates import Rates
from app.usecases.rights import remunerated, rights


class BorderMonth(NamedTuple):
    border: str
    month: date


def due(tx: Tx) -> list[BorderMonth]:
    """Oldest first. A month is due too once a daily auction that it waited for is finished."""
    table = RemuneratedMonth
    may_be = (table.changed_entry > table.valued_entry) | table.awaited_codes.is_not(None)
    over = select(table).where(table.month < month_start(tx.today), may_be)
    return [
        BorderMonth(row.border, row.month)
        for row in tx.session.scalars(over.order_by(table.month, table.border)).all()
        if not row.is_valued
        or row.awaited_codes != _unfinished_auctions(tx, BorderMonth(row.border, row.month))
    ]


def next_day(tx: Tx) -> date | None:
    """The first day after a month that is still running, or ahead."""
    ahead = select(func.min(RemuneratedMonth.month)).where(
        RemuneratedMonth.month >= month_start(tx.today)
    )
    return month_start(month, 1) if (month := tx.session.scalar(ahead)) else None


def _unfinished_auctions(tx: Tx, place: BorderMonth) -> list[str] | None:
    """The codes of the auctions whose results may still set a month's price or add income."""
    days = whole_month(place.month)
    unfinished = select(Auction.code).where(
        Auction.on_border(place.border),
        Auction.stage.in_(UNFINISHED),
        Auction.last_day >= days.first_day,
        Auction.first_day <= days.last_day,
    )
    return sorted(tx.session.scalars(unfinished)) or None


def value_what_is_due(call: Call, give_way: Callable[[], None]) -> None:
    """Several processes may do this at once, since each write checks what the others stored."""
    while True:
        with reading(call) as tx:
            if (place := next(iter(due(tx)), None)) is None:
                return
            at_start = _StateAtStart(tx.entry_at_start, _unfinished_auctions(tx, place))
            batches = claims.batches_of_rights(tx, *place)
        for right_ids in batches:
            give_way()
            plan_and_write(call, partial(_value, place, right_ids))
        plan_and_write(call, partial(_finish, place, at_start))


class _StateAtStart(NamedTuple):
    """How things stood before a month's first right was looked at."""

    last_entry: int
    awaited_codes: list[str] | None


def _while_unchanged(tx: Tx, place: BorderMonth) -> Callable[[Tx], bool]:
    def state(now: Tx) -> tuple[object, ...]:
        changed = select(RemuneratedMonth.changed_entry).filter_by(**place._asdict())
        last_row = now.session.scalar(select(func.max(Remuneration.id)))
        return now.session.scalar(changed), last_row, _unfinished_auctions(now, place)

    planned_on = state(tx)
    return lambda later: state(later) == planned_on


def changes(tx: Tx, month: date, right_ids: Sequence[int]) -> Iterator[Values]:
    """A row for each remuneration that is not as it is stored, before any cap."""
    found = rights.matching(tx, Right.id.in_(right_ids))
    now = {each.key: each for each in claims.claims_of(tx, Rates(tx), found, month)}
    before = stored.rows_by_key(
        tx, Remuneration.right_id.in_(right_ids), Remuneration.month == month
    )
    start = at(month)
    for key in sorted({*now, *before}):
        rows = before.get(key, [])
        _, earned, under_cap = now.get(key) or Claim(key, Earned(), rows[0].under_cap)
        runs = rules.change(rules.in_force(run for row in rows for run in row.runs), earned.runs)
        waiting_days = list(map(str, earned.waiting_days))
        more = earned.amount - sum(row.claim for row in rows)
        if runs or more or waiting_days != (rows[-1].waiting_days if rows else []):
            yield _row(tx, month, key, month, under_cap) | {
                "run_rows": [run.stored(start) for run in runs],
                "waiting_days": waiting_days,
                "mw_minutes": Earned(runs).mw_minutes,
                "claim": more,
                "amount": more,
            }


def _row(tx: Tx, month: date, key: Key, billed_after: date, under_cap: bool) -> Values:
    calendar = statement_calendar(tx, tx.session.get_one(Right, key.right_id).auction.rulebook)
    return {
        **key._asdict(),
        "month": month,
        "under_cap": under_cap,
        "bill_on": calendar.day_in(month_start(billed_after, 1)),
        "invoice_id": None,
        "needless": False,
    }


def _drafted(tx: Tx, place: BorderMonth, rows: Sequence[Values]) -> Draft:
    draft = Draft(tx.session)
    if rows:
        draft.audit("remuneration.valued", place.border, {Remuneration: rows}, month=place.month)
    return draft


def _value(place: BorderMonth, right_ids: Sequence[int], tx: Tx) -> Prepared[None]:
    draft = _drafted(tx, place, list(changes(tx, place.month, right_ids)))
    return Prepared(_while_unchanged(tx, place), lambda locked: bulk.store(locked, draft))


def _finish(place: BorderMonth, at_start: _StateAtStart, tx: Tx) -> Prepared[None]:
    """Applies the cap. If the month has changed since it was begun, it stays due."""
    adjustments, awaits_next_month = caps.capping(tx, *place)
    unchanged = {"run_rows": [], "mw_minutes": 0, "claim": 0}
    rows = [
        _row(tx, month, key, max(month, place.month), under_cap=True)
        | {**unchanged, "waiting_days": total.waiting_days, "amount": amount}
        for month, key, total, amount in adjustments
    ]
    draft = _drafted(tx, place, rows)
    totals = stored.totals(tx, stored.on_border(place.border), Remuneration.month == place.month)

    def carry_out(locked: Tx) -> None:
        bulk.store(locked, draft)
        row = locked.session.get_one(RemuneratedMonth, place._asdict())
        row.valued_entry = max(row.valued_entry, at_start.last_entry)
        row.awaited_codes = at_start.awaited_codes
        row.has_gaps = any(each.waiting_days for each in totals.values())
        following = place._replace(month=month_start(place.month, 1))
        if awaits_next_month and not locked.session.get(RemuneratedMonth, following._asdict()):
            remunerated.note_months(locked, place.border, [following.month])

    return Prepared(_while_unchanged(tx, place), carry_out)


def remunerations_that_differ(tx: Tx) -> Iterator[Text]:
    """For `verify`: a month that is worked out must still follow from its rights and prices."""
    table, pending = RemuneratedMonth, due(tx)
    valued = select(table.border, table.month).where(table.valued_entry >= table.changed_entry)
    for place in map(BorderMonth._make, tx.session.execute(valued.order_by(table.month)).all()):
        batches = [] if place in pending else claims.batches_of_rights(tx, *place)
        if any(any(changes(tx, place.month, batch)) for batch in batches):
            yield Text(
                "What the {border} border pays for {month} does not follow from its rights and "
                "prices.",
                border=place.border,
                month=month_name(place.month),
            )
