"""Borders, their directions and their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypedDict, Unpack

from sqlalchemy import exists, select

from app.db.tables.borders import Border, DayOff
from app.domain.access import Permission
from app.domain.auctions import HOME, Direction, kind_sold
from app.domain.capacity import Split
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.hours import step_of, stored_minutes
from app.domain.periods import Timeframe
from app.domain.product import ProductKind
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.usecases.borders.days_off import seed_days_off
from app.usecases.borders.defaults import DEFAULT_RULEBOOKS, FURTHER_RULEBOOKS
from app.usecases.borders.rulebooks import suitable_rulebook_text
from app.usecases.frame.service import Tx, command, query


class BorderSettings(TypedDict, total=False):
    """Whatever is left out stays as it is. The two mappings go by timeframe."""

    name: str
    area_eic: str | None
    imports: bool
    exports: bool
    needs_consent: bool
    shares_days_off: bool
    holds_daily: bool
    checks_credit: bool
    financial_rights: bool
    minutes: int | None
    rulebooks: Mapping[str, str]
    reserved_percent: Mapping[str, int]


def all_borders(tx: Tx) -> Sequence[Border]:
    return tx.session.scalars(select(Border).order_by(Border.country)).all()


def border_named(tx: Tx, country: str, field: str = "border") -> Border:
    border = tx.session.get(Border, country)
    if border is None:
        known = ", ".join(border.country for border in all_borders(tx))
        raise Invalid.at(
            field,
            "unknown_border",
            Text("{country} is no border. Use {known}.", country=quoted(country), known=known),
        )
    return border


def border_of(tx: Tx, direction: Direction) -> Border:
    border = tx.session.get(Border, direction.border)
    if border is None or direction not in border.directions:
        known = ", ".join(str(way) for border in all_borders(tx) for way in border.directions)
        message = Text(
            "There are no auctions from {direction}. The directions are {known}.",
            direction=direction.text,
            known=known,
        )
        raise Invalid.at("from", "unknown_direction", message)
    return border


def rulebooks_of(border: Border) -> dict[str, str]:
    """The usual rulebook's id for every timeframe."""
    usual = FURTHER_RULEBOOKS | border.rulebooks
    return {timeframe.value: usual[timeframe] for timeframe in Timeframe}


def kind_on(
    tx: Tx, direction: Direction, rulebook: Rulebook, minutes: int | None = None
) -> ProductKind:
    """What a rulebook sells there: in these minutes, or else in the border's own."""
    return kind_sold(rulebook, minutes, tx.session.get_one(Border, direction.border).minutes)


def checks_credit(border: Border, rulebook: Rulebook, timeframe: Timeframe) -> bool | None:
    """As an auction stores it. A fallback leaves no time to top up, so the switch spares it."""
    is_switched_on = border.checks_credit and timeframe is not Timeframe.SHADOW
    return rulebook.participants.credit_check or is_switched_on or None


def is_financial(border: Border, rulebook: Rulebook) -> bool | None:
    """As an auction stores it. Such a right would be worthless where unused MW earn nothing."""
    return (border.financial_rights and rulebook.rights.unused == "sold") or None


def split_of(tx: Tx, direction: Direction) -> Split:
    return tx.session.get_one(Border, direction.border).split


def require_held(border: Border, timeframe: Timeframe | None) -> None:
    if timeframe is Timeframe.DAILY and not border.holds_daily:
        message = Text(
            "The {country} border cannot have daily auctions and be set to hold none.",
            country=border.country,
        )
        raise Invalid.at("timeframe", "no_daily_auctions", message)


@query(Permission.PUBLIC)
def list_borders(tx: Tx) -> Sequence[Border]:
    return all_borders(tx)


@query(Permission.PUBLIC)
def usual_rulebooks(tx: Tx) -> dict[str, dict[str, str]]:
    """By country and timeframe."""
    return {border.country: rulebooks_of(border) for border in all_borders(tx)}


@query(Permission.PUBLIC)
def get_border(tx: Tx, country: str) -> Border:
    return existing(tx, country)


def existing(tx: Tx, country: str) -> Border:
    if border := tx.session.get(Border, country):
        return border
    raise NotFound(Text("There is no border with {country}.", country=quoted(country)))


@command(Permission.RUN_AUCTIONS)
def add_border(tx: Tx, /, country: str, **settings: Unpack[BorderSettings]) -> str:
    if country == HOME or tx.session.get(Border, country) is not None:
        raise Conflict(
            "border_exists",
            Text("{country} is on the map already. Change that border.", country=country),
        )
    border = Border(
        country=country,
        imports=True,
        exports=True,
        needs_consent=False,
        shares_days_off=False,
        holds_daily=True,
        rulebooks=DEFAULT_RULEBOOKS,
    )
    configure(tx, border, settings)
    tx.session.add(border)
    tx.audit("border.added", country, **settings)
    return country


def configure(tx: Tx, border: Border, settings: BorderSettings) -> None:
    chosen = settings.get("rulebooks", {})
    for timeframe, rulebook_id in chosen.items():
        _require_suitable(tx, rulebook_id, Timeframe(timeframe))
    border.rulebooks = {**border.rulebooks, **chosen}
    split = border.split.changed(settings.get("reserved_percent", {}))
    border.reserved_percent = {each.value: share for each, share in split.percent.items()} or None
    border.name = settings.get("name", border.name)
    border.area_eic = settings.get("area_eic", border.area_eic)
    border.imports = settings.get("imports", border.imports)
    border.exports = settings.get("exports", border.exports)
    border.needs_consent = settings.get("needs_consent", border.needs_consent)
    border.shares_days_off = settings.get("shares_days_off", border.shares_days_off)
    border.holds_daily = settings.get("holds_daily", border.holds_daily)
    border.checks_credit = settings.get("checks_credit", border.checks_credit) or None
    border.financial_rights = settings.get("financial_rights", border.financial_rights) or None
    border.minutes = stored_minutes(step_of(settings.get("minutes", border.minutes)))
    require_held(border, border.schedule)
    if not border.directions:
        raise Invalid.at("imports", "no_direction", Text("Keep imports, exports or both."))
    if border.shares_days_off and not tx.session.scalar(
        select(exists().where(DayOff.country == border.country))
    ):
        seed_days_off(tx, border.country)


def _require_suitable(tx: Tx, rulebook_id: str, timeframe: Timeframe) -> None:
    """A border has a rulebook for each timeframe, so a fault says which one is meant."""
    try:
        suitable_rulebook_text(tx, rulebook_id, timeframe)
    except Invalid as refusal:
        faults = (
            replace(fault, field=f"rulebooks.{timeframe}") if fault.field == "rulebook" else fault
            for fault in refusal.faults
        )
        raise Invalid(faults, refusal.code) from None


def rulebook_text_for(
    tx: Tx, direction: Direction, timeframe: Timeframe, chosen: str | None = None
) -> str:
    border = border_of(tx, direction)
    require_held(border, timeframe)
    return suitable_rulebook_text(tx, chosen or rulebooks_of(border)[timeframe], timeframe)
