"""A year's long-term auctions: their usual dates, a preview, and announcing them all at once."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple, TypedDict

from app.db.tables.auctions import Auction
from app.db.tables.borders import Border
from app.domain import auctions as rules
from app.domain.access import Permission
from app.domain.auctions import Announcement, Dates, Direction, LongTermDays
from app.domain.capacity import Split
from app.domain.errors import Fault, Invalid
from app.domain.periods import LONG_TERM, Period, Timeframe, period_name
from app.domain.position import Awaited
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.rulebooks import loader
from app.usecases.borders.borders import all_borders, border_named, rulebook_text_for
from app.usecases.borders.configuring import configure
from app.usecases.borders.days_off import calendar_of
from app.usecases.capacity import expectations
from app.usecases.frame.service import Tx, command, query
from app.usecases.running import announcing

# For each border, the percent of the NTC by timeframe.
Shares = Mapping[str, Mapping[str, int]]


class PlannedAuction(NamedTuple):
    """One that is announced already has its own dates here, and its ATC if it has one."""

    id: str
    direction: Direction
    timeframe: Timeframe
    period_name: str
    dates: Dates
    already_announced: bool
    expected_atc_mw: int | None

    @property
    def offers_nothing(self) -> bool:
        return self.expected_atc_mw == 0


class PlanPreview(NamedTuple):
    auctions: Sequence[PlannedAuction]
    warnings: Sequence[Text]


class Planned(TypedDict):
    announced: list[str]
    already_announced: int
    warnings: Sequence[Text]


class _New(NamedTuple):
    announcement: Announcement
    rulebook_text: str
    dates: Dates
    awaited: Awaited


class _Draft(NamedTuple):
    new: list[_New]
    announced: list[Auction]
    splits: dict[str, Split]
    date_warnings: list[Text]


@query(Permission.REVIEW)
def usual_year(tx: Tx, year: int, timeframes: Sequence[Timeframe] = ()) -> list[LongTermDays]:
    """The usual dates of the periods that start in a year, by the operator's calendar.

    Those whose gates have passed are left out. By default, it has the year and its months.
    """
    wanted = timeframes or (Timeframe.YEARLY, Timeframe.MONTHLY)
    calendar, whole = calendar_of(tx), Period.of(Timeframe.YEARLY, date(year, 1, 1))
    usual = (
        rules.usual_days(timeframe, period, calendar)
        for timeframe in LONG_TERM
        if timeframe in wanted
        for day in whole.days()
        if (period := Period.of(timeframe, day)).first_day == day
    )
    return [days for days in usual if days.gate_day > tx.today]


@query(Permission.RUN_AUCTIONS)
def preview_plan(
    tx: Tx,
    dates: Sequence[LongTermDays],
    borders: Sequence[str] = (),
    reserved_percent: Shares | None = None,
) -> PlanPreview:
    return _preview(tx, _draft(tx, dates, borders, reserved_percent or {}))


@command(Permission.RUN_AUCTIONS)
def plan_long_term(
    tx: Tx,
    dates: Sequence[LongTermDays],
    borders: Sequence[str] = (),
    reserved_percent: Shares | None = None,
) -> Planned:
    """Announce each row in every direction of the borders (default: all), with no ATC yet."""
    draft = _draft(tx, dates, borders, reserved_percent or {})
    warnings = _preview(tx, draft).warnings
    for country, shares in (reserved_percent or {}).items():
        border = border_named(tx, country)
        if border.split != draft.splits[country]:
            configure(tx, border, {"reserved_percent": shares})
            tx.audit("border.changed", country, reserved_percent=shares)
    created = [
        announcing.create(tx, new.announcement, new.rulebook_text, new.dates) for new in draft.new
    ]
    return {
        "announced": [each.code for each in created],
        "already_announced": len(draft.announced),
        "warnings": warnings,
    }


def _draft(
    tx: Tx, rows: Sequence[LongTermDays], countries: Sequence[str], shares: Shares
) -> _Draft:
    """What the plan would do. Of two rows for one period, the first counts."""
    chosen = [border_named(tx, country, "borders") for country in countries] or all_borders(tx)
    draft = _Draft([], [], _splits(tx, shares), [])
    faults: dict[int, Fault] = {}
    periods = [days.period for days in rows]
    for row, days in enumerate(rows, 1):
        if days.period in periods[: row - 1]:
            continue
        for border in chosen:
            if problem := _add_row(tx, draft, border, days):
                faults.setdefault(row, Fault("bad_dates", problem, "gate_day", row))
    if faults:
        raise Invalid(faults.values())
    return draft


def _splits(tx: Tx, shares: Shares) -> dict[str, Split]:
    splits = {border.id: border.split for border in all_borders(tx)}
    for country, percent in shares.items():
        border = border_named(tx, country, "reserved_percent")
        try:
            splits[country] = border.split.changed(percent)
        except Invalid as refusal:
            (fault,) = refusal.faults
            message = Text.joined([country, fault.message], ": ")
            raise Invalid.at(fault.field, fault.code, message) from None
    return splits


def _add_row(tx: Tx, draft: _Draft, border: Border, stated: LongTermDays) -> Text | None:
    """Add a row's auctions on one border, or say why its dates do not work."""
    timeframe, period = stated.timeframe, stated.period
    found = {way: announcing.same_product(tx, way, timeframe, period) for way in border.directions}
    standing = {way: announcing.standing_among(runs) for way, runs in found.items()}
    draft.announced.extend(filter(None, standing.values()))
    if not (missing := [way for way, auction in standing.items() if auction is None]):
        return None
    text = rulebook_text_for(tx, missing[0], timeframe)
    rulebook = loader.parse(text)
    days = rules.on_border(stated, calendar_of(tx), calendar_of(tx, border.id))
    if _problem(tx, rulebook, days):
        days = stated
    if problem := _problem(tx, rulebook, days):
        return problem
    draft.date_warnings.extend(_about_dates(tx, border.id, stated, days))
    dates, product = rules.long_term_dates(rulebook, days), rulebook.kind.over(timeframe, period)
    for way in missing:
        code = announcing.next_code(way, timeframe, period, found[way])
        awaited = Awaited(code, product, dates.atc_at)
        draft.new.append(_New(Announcement(way, timeframe, period), text, dates, awaited))
    return None


def _problem(tx: Tx, rulebook: Rulebook, days: LongTermDays) -> Text | None:
    if days.results_day < days.gate_day:
        return Text("The results cannot come before the gate.")
    times = rules.long_term_dates(rulebook, days)
    try:
        rules.check_gate(times.closes_at, times.opens_at, days.period, tx.now)
    except Invalid as refusal:
        return refusal.faults[0].message
    return None


def _about_dates(tx: Tx, country: str, stated: LongTermDays, days: LongTermDays) -> Iterator[Text]:
    name = period_name(days.timeframe, days.period)
    if days != stated:
        yield Text(
            "On the {border} border, {period} follows that border's days off: ATC on {atc_day}, "
            "gate on {gate_day}, results on {results_day}.",
            period=name,
            border=country,
            atc_day=days.atc_day,
            gate_day=days.gate_day,
            results_day=days.results_day,
        )
    for day in (days.atc_day, days.gate_day, days.results_day):
        if not calendar_of(tx).is_working(day):
            yield Text("{period}: {day} is a day off.", period=name, day=day)
        elif not calendar_of(tx, country).is_working(day):
            yield Text(
                "{period}: {day} is a day off on the {border} border.",
                period=name,
                day=day,
                border=country,
            )


def _preview(tx: Tx, draft: _Draft) -> PlanPreview:
    expected = {each.code: each.atc_mw for each in draft.announced}
    directions = {each.direction for each in draft.announced if each.atc_mw is None}
    for way in directions | {new.announcement.direction for new in draft.new}:
        planned = [new.awaited for new in draft.new if new.announcement.direction == way]
        expected |= expectations.in_direction(tx, way, draft.splits[way.border], planned)

    def planned_auction(code: str, sold: Announcement | Auction, dates: Dates) -> PlannedAuction:
        name, atc_mw = period_name(sold.timeframe, sold.period), expected[code]
        is_announced, band_mw = isinstance(sold, Auction), atc_mw[0] if atc_mw else None
        return PlannedAuction(
            code, sold.direction, sold.timeframe, name, dates, is_announced, band_mw
        )

    found = [planned_auction(new.awaited.code, new.announcement, new.dates) for new in draft.new]
    found += [planned_auction(each.code, each, each.dates) for each in draft.announced]
    found.sort(key=lambda each: (each.period_name, each.direction.border, each.id))
    ahead = [each for each in found if each.dates.closes_at > tx.now]
    return PlanPreview(found, [*_about_atcs(ahead), *dict.fromkeys(draft.date_warnings)])


def _about_atcs(planned: Sequence[PlannedAuction]) -> Iterator[Text]:
    if empty := [each.id for each in planned if each.offers_nothing]:
        yield Text(
            "Auctions that are expected to offer 0 MW: {count}, starting with {code}. Change the "
            "shares of the NTC, so that each timeframe has some. What a longer auction has sold or "
            "is offering stays taken.",
            count=len(empty),
            code=empty[0],
        )
    if unknown := [each.id for each in planned if each.expected_atc_mw is None]:
        yield Text(
            "Auctions with no NTC for some of their hours: {count}, starting with {code}. "
            "Enter it before their ATC is due.",
            count=len(unknown),
            code=unknown[0],
        )
