"""What the office pays for MW that were returned, left unused or curtailed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from enum import Enum, StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

from app.domain.hours import MINUTE, Energy, energy
from app.domain.money import round_half_up
from app.domain.periods import DAY, Period, at, day_of
from app.domain.product import worth_per_mwh
from app.domain.rights import pro_rata
from app.domain.rulebook import RightsRules
from app.domain.series import Series, combined


class Cause(StrEnum):
    RETURN = "return"
    UNUSED = "unused"
    CURTAILMENT = "curtailment"


class RemunerationStatus(StrEnum):
    # Its month is still running, or has changed since it was worked out.
    PROVISIONAL = "provisional"
    LACKS_PRICES = "lacks_prices"
    NOT_INVOICED = "not_invoiced"
    INVOICED = "invoiced"
    NOTHING_TO_PAY = "nothing_to_pay"


class CapPeriod(StrEnum):
    """The period over which a border's compensation is limited to its income."""

    MONTH = "month"
    YEAR = "year"


class Basis(Enum):
    """Where a price comes from. The letter is part of the stored format, and stands in annexes."""

    SPREAD = "S"
    DAILY_PRICE = "D"
    ORIGINAL_PRICE = "O"
    RESALE_PRICE = "R"


class Rate(NamedTuple):
    """Euro cents per MWh, or None while that is not known."""

    price: int | None
    basis: Basis


class Run(NamedTuple):
    """MW at one price, within one day. Negative MW take an earlier run back."""

    start: datetime
    end: datetime
    mw: int
    price: int
    basis: Basis

    def stored(self, month_start: datetime) -> list[Any]:
        """Times are minutes from the start of the month. This is part of the stored format."""
        start, end = (self.start - month_start) // MINUTE, (self.end - month_start) // MINUTE
        return [start, end, self.mw, self.price, self.basis.value]

    @classmethod
    def restored(cls, stored: Sequence[Any], month_start: datetime) -> "Run":
        start, end, mw, price, basis = stored
        return cls(
            month_start + MINUTE * start, month_start + MINUTE * end, mw, price, Basis(basis)
        )


class Earned(NamedTuple):
    """What MW have earned. `runs` cover the days that have every price, and the others wait."""

    runs: Sequence[Run] = ()
    waiting_days: Sequence[date] = ()

    @property
    def amount(self) -> int:
        """The worth of the runs, summed exactly and rounded once."""
        return round_half_up(worth_per_mwh(self.runs))

    @property
    def mw_minutes(self) -> int:
        return sum((run.mw * (run.end - run.start) for run in self.runs), timedelta()) // MINUTE


def mwh_of(mw_minutes: int) -> Energy:
    return energy(MINUTE * mw_minutes)


def converted(in_euros: Series[Rate], factors: Series[Fraction | None]) -> Series[Rate]:
    """Convert each price and round it, so that an annex can show it. No factor gives None."""

    def one(rate: Rate, factor: Fraction | None) -> Rate:
        if rate.price is None or factor is None:
            return Rate(None, rate.basis)
        return Rate(round_half_up(rate.price * factor), rate.basis)

    return combined(one, in_euros, factors)


def spread(exporting: Series[int | None], importing: Series[int | None]) -> Series[Rate]:
    """The importing zone's price less the exporting one's, where that is positive."""

    def between(source: int | None, sink: int | None) -> Rate:
        return Rate(None if source is None or sink is None else max(sink - source, 0), Basis.SPREAD)

    return combined(between, exporting, importing)


def filled(rates: Series[Rate], fallback: Series[Rate]) -> Series[Rate]:
    return combined(lambda own, other: other if own.price is None else own, rates, fallback)


def earned(mw: Series[int], rates: Series[Rate]) -> Earned:
    """Price MW day by day. A day waits if a price is missing for an interval that has MW."""
    runs, waiting = list[Run](), []
    for day in _days_with(mw):
        spans = mw.part(at(day), at(day + DAY)).spans()
        priced = [
            Run(start, end, span.mw, price, basis) if price is not None else None
            for span in spans
            for start, end, (price, basis) in rates.part(span.start, span.end).runs()
        ]
        if all(priced):
            runs += filter(None, priced)
        else:
            waiting.append(day)
    return Earned(runs, waiting)


def _days_with(mw: Series[int]) -> list[date]:
    spans = mw.spans()
    return Period(day_of(spans[0].start), day_of(spans[-1].end - MINUTE)).days() if spans else []


def is_paid_at_spread(rules: RightsRules, *, force_majeure: bool, was_sold_cut: bool) -> bool:
    """Whether a cut earns the day-ahead spread, and not the right's own price.

    `was_sold_cut` means that the bidders knew of the curtailment when they bid.
    """
    return rules.compensation == "spread" and not (force_majeure or was_sold_cut)


def in_force(runs: Iterable[Run]) -> list[Run]:
    """The runs that are left once each negative one has cancelled its positive, by time."""
    counts: Counter[Run] = Counter()
    for run in runs:
        if run.mw > 0:
            counts[run] += 1
        else:
            counts[_negated(run)] -= 1
    left = [run if count > 0 else _negated(run) for run, count in counts.items() if count]
    return sorted(left, key=lambda run: (run.start, run.mw))


def change(before: Sequence[Run], after: Sequence[Run]) -> list[Run]:
    return in_force([*map(_negated, before), *after]) if before else list(after)


def _negated(run: Run) -> Run:
    return run._replace(mw=-run.mw)


def within_cap(claims: Sequence[int], income: int, paid_first: int) -> list[int]:
    """What each claim gets. Returns and unused rights are `paid_first` (FCA art. 54)."""
    return pro_rata(claims, max(income - paid_first, 0))
