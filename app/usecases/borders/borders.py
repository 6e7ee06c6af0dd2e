"""Borders, their rulebooks and their days off."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import bindparam, delete, exists, literal, select, union_all
from sqlalchemy.orm import Session

from app.db.tables.auctions import Auction, Stage
from app.db.tables.borders import Border, DayOff
from app.domain.access import Permission
from app.domain.auctions import HOME, Direction, usual_dates
from app.domain.calendar import Calendar
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.periods import Timeframe
from app.domain.rulebook import Rulebook
from app.rulebooks import loader
from app.usecases.frame.service import Tx, command, query
from app.usecases.operations.installation import DEFAULT_RULEBOOKS, seed_days_off

_SHARES = select(Border.country).where(
    Border.country == bindparam("border"), Border.shares_days_off
)
_DAYS_OFF = select(DayOff.day).where(
    DayOff.country.in_(union_all(select(literal(HOME)), _SHARES)),
    DayOff.day.between(bindparam("first"), bindparam("last")),
)


class CitedRulebook(NamedTuple):
    rulebook: Rulebook
    settings: Sequence[tuple[str, str, Mapping[str, Any]]]

    @classmethod
    def of(cls, text: str) -> "CitedRulebook":
        return cls(loader.parse(text), list(loader.cited_settings(text)))


def all_borders(tx: Tx) -> Sequence[Border]:
    return tx.session.scalars(select(Border).order_by(Border.country)).all()


def border_named(tx: Tx, country: str, field: str = "border") -> Border:
    border = tx.session.get(Border, country)
    if border is None:
        known = ", ".join(border.country for border in all_borders(tx))
        raise Invalid.at(field, "unknown_border", f"{quoted(country)} is no border. Use {known}.")
    return border


def border_of(tx: Tx, direction: Direction) -> Border:
    border = tx.session.get(Border, direction.border)
    if border is None or direction not in border.directions:
        known = ", ".join(str(way) for border in all_borders(tx) for way in border.directions)
        message = f"There are no auctions from {direction}. The directions are {known}."
        raise Invalid.at("from", "unknown_direction", message)
    return border


def require_held(border: Border, timeframe: Timeframe | None) -> None:
    if timeframe is Timeframe.DAILY and not border.holds_daily:
        message = f"The {border.country} border cannot have daily auctions and be set to hold none."
        raise Invalid.at("timeframe", "no_daily_auctions", message)


class _DaysOff:
    """Read a year at a time: the table holds a century, and a deadline needs a week."""

    def __init__(self, session: Session, border: str) -> None:
        self._session, self._border = session, border
        self._years: dict[int, frozenset[date]] = {}

    def __contains__(self, day: object) -> bool:
        if not isinstance(day, date):
            return False
        if day.year not in self._years:
            year = {"first": day.replace(month=1, day=1), "last": day.replace(month=12, day=31)}
            found = self._session.scalars(_DAYS_OFF, {"border": self._border, **year})
            self._years[day.year] = frozenset(found)
        return day in self._years[day.year]


def calendar_of(tx: Tx, border: str = HOME) -> Calendar:
    """Hungary's days off, and the neighbour's too where the border shares them."""
    if border not in tx.calendars:
        tx.calendars[border] = Calendar(_DaysOff(tx.session, border))
    return tx.calendars[border]


def suitable_rulebook_text(tx: Tx, rulebook_id: str, timeframe: Timeframe) -> str:
    text = tx.service.shelf.text(rulebook_id)
    if not loader.parse(text).suits(timeframe):
        sells = "a flat band" if timeframe.long_term else "each hour"
        message = (
            f"A {timeframe} auction sells {sells}, and {rulebook_id} does not. Choose another."
        )
        raise Invalid.at("rulebook", "unsuitable_rulebook", message)
    return text


@query(Permission.PUBLIC)
def list_borders(tx: Tx) -> Sequence[Border]:
    return all_borders(tx)


@query(Permission.PUBLIC)
def get_border(tx: Tx, country: str) -> Border:
    return existing(tx, country)


def existing(tx: Tx, country: str) -> Border:
    if border := tx.session.get(Border, country):
        return border
    raise NotFound(f"border with {quoted(country)}")


@command(Permission.RUN_AUCTIONS)
def add_border(tx: Tx, /, country: str, **settings: Any) -> str:
    if country == HOME or tx.session.get(Border, country) is not None:
        raise Conflict("border_exists", f"{country} is on the map already. Change that border.")
    border = Border(
        country=country,
        imports=True,
        exports=True,
        needs_consent=False,
        shares_days_off=False,
        holds_daily=True,
        rulebooks=DEFAULT_RULEBOOKS,
    )
    _configure(tx, border, settings)
    tx.session.add(border)
    tx.audit("border.added", country, **settings)
    return country


def change(tx: Tx, border: Border, settings: Mapping[str, Any]) -> None:
    _configure(tx, border, settings)
    _redate_scheduled(tx)
    tx.audit("border.changed", border.country, **settings)


def _configure(tx: Tx, border: Border, settings: Mapping[str, Any]) -> None:
    chosen = settings.get("rulebooks", {})
    for timeframe, rulebook_id in chosen.items():
        suitable_rulebook_text(tx, rulebook_id, Timeframe(timeframe))
    for name, value in {**settings, "rulebooks": border.rulebooks | chosen}.items():
        setattr(border, name, value)
    require_held(border, border.schedule)
    if not border.directions:
        raise Invalid.at("imports", "no_direction", "Keep imports, exports or both.")
    if border.shares_days_off and not tx.session.scalar(
        select(exists().where(DayOff.country == border.country))
    ):
        seed_days_off(tx, border.country)


@query(Permission.PUBLIC)
def list_days_off(tx: Tx, year: int) -> Sequence[DayOff]:
    in_year = DayOff.day.between(date(year, 1, 1), date(year, 12, 31))
    return tx.session.scalars(
        select(DayOff).where(in_year).order_by(DayOff.day, DayOff.country)
    ).all()


@command(Permission.RUN_AUCTIONS)
def set_day_off(tx: Tx, country: str, day: date, name: str) -> None:
    if country != HOME and not border_named(tx, country, "country").shares_days_off:
        message = f"Days off in {country} don't count. First set that border to share them."
        raise Invalid.at("country", "days_off_not_shared", message)
    tx.session.merge(DayOff(country=country, day=day, name=name))
    _redate_scheduled(tx)
    tx.audit("day_off.set", f"{country} {day}", name=name)


@command(Permission.RUN_AUCTIONS)
def remove_day_off(tx: Tx, country: str, day: date) -> None:
    if tx.session.get(DayOff, (country, day)) is None:
        raise NotFound(f"day off on {day} in {quoted(country)}")
    tx.session.execute(delete(DayOff).where(DayOff.country == country, DayOff.day == day))
    _redate_scheduled(tx)
    tx.audit("day_off.removed", f"{country} {day}")


def _redate_scheduled(tx: Tx) -> None:
    """Daily auctions that the schedule made follow the calendar until they open."""
    tx.calendars.clear()
    waiting = select(Auction).where(
        Auction.scheduled,
        Auction.stage == Stage.PENDING,
        Auction.timeframe == Timeframe.DAILY,
        Auction.opens_at > tx.now,
    )
    for auction in tx.session.scalars(waiting):
        calendar = calendar_of(tx, auction.direction.border)
        dates = usual_dates(auction.rulebook, auction.timeframe, auction.period, calendar)
        if dates.closes_at != auction.closes_at and dates.opens_at > tx.now:
            auction.atc_at, auction.opens_at, auction.closes_at, auction.results_at = dates
            tx.audit("auction.redated", auction.code, closes_at=dates.closes_at)


@query(Permission.PUBLIC)
def list_rulebooks(tx: Tx) -> list[CitedRulebook]:
    """Those that load. Naming a broken one anywhere shows what is wrong with it."""
    rulebooks = []
    for rulebook_id in tx.service.shelf.ids():
        try:
            rulebooks.append(CitedRulebook.of(tx.service.shelf.text(rulebook_id)))
        except Invalid:
            continue
    return rulebooks


@query(Permission.PUBLIC)
def get_rulebook(tx: Tx, rulebook_id: str) -> CitedRulebook:
    if rulebook_id not in tx.service.shelf.ids():
        raise NotFound(f"rulebook {quoted(rulebook_id)}")
    return CitedRulebook.of(tx.service.shelf.text(rulebook_id))
