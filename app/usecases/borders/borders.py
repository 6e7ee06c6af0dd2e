"""Borders, their directions and their settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypedDict, Unpack

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.borders import Border, Zone
from app.domain.access import Permission
from app.domain.auctions import Direction, kind_sold
from app.domain.capacity import Split
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.hours import step_of, stored_minutes
from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.product import ProductKind
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.rulebooks import loader
from app.usecases.borders import market, offices
from app.usecases.borders.days_off import seed_days_off
from app.usecases.borders.rulebooks import suitable_rulebook_text
from app.usecases.frame.service import Tx, command, query

# For each timeframe for which a border names no rulebook.
HARMONISED = {each.value: "eu-long-term" if each.long_term else f"eu-{each}" for each in Timeframe}


class BorderSettings(TypedDict, total=False):
    """Whatever is left out stays as it is. The two mappings go by timeframe."""

    name: str
    imports: bool
    exports: bool
    needs_consent: bool
    days_off: Sequence[str]
    issuer: str
    currency: Currency | None
    retired: bool
    holds_daily: bool
    checks_credit: bool
    financial_rights: bool
    minutes: int | None
    rulebooks: Mapping[str, str]
    reserved_percent: Mapping[str, int]
    # These two are about its second zone.
    area_eic: str | None
    shares_days_off: bool


def all_borders(tx: Tx) -> Sequence[Border]:
    return tx.session.scalars(select(Border).order_by(Border.id)).all()


def border_named(tx: Tx, country: str, field: str = "border") -> Border:
    border = tx.session.get(Border, country)
    if border is None:
        known = ", ".join(border.id for border in all_borders(tx))
        raise Invalid.at(
            field,
            "unknown_border",
            Text("{country} is no border. Use {known}.", country=quoted(country), known=known),
        )
    return border


def _no_auctions(tx: Tx, direction: Direction, field: str = "from") -> Invalid:
    known = ", ".join(str(way) for border in all_borders(tx) for way in border.directions)
    message = Text(
        "There are no auctions from {direction}. The directions are {known}.",
        direction=direction.text,
        known=known,
    )
    return Invalid.at(field, "unknown_direction", message)


def located(tx: Tx, asked: Direction) -> Direction:
    """With its border, which a request needs to name only where several join its zones."""
    joining = select(Border).where(
        Border.first_zone.in_(asked.ends), Border.second_zone.in_(asked.ends)
    )
    found = [
        e for e in tx.session.scalars(joining.order_by(Border.id)) if asked.border in ("", e.id)
    ]
    if not found:
        raise _no_auctions(tx, asked, "border" if asked.border else "from")
    if len(found) > 1:
        message = Text(
            "Several borders run from {direction}. Name one of {known}.",
            direction=asked.text,
            known=", ".join(each.id for each in found),
        )
        raise Invalid.at("border", "border_needed", message)
    return replace(asked, border=found[0].id)


@query(Permission.PUBLIC)
def find_direction(tx: Tx, source: str, sink: str, border: str | None = None) -> Direction:
    return located(tx, Direction(source, sink, border or ""))


def in_use(tx: Tx, asked: Direction) -> Direction:
    """The same, and refused unless its border has that direction."""
    direction = located(tx, asked)
    border_of(tx, direction)
    return direction


def border_of(tx: Tx, direction: Direction) -> Border:
    border = tx.session.get(Border, direction.border)
    if border is None or direction not in border.ways_in_use:
        raise _no_auctions(tx, direction)
    return border


def require_active(border: Border) -> None:
    if border.retired:
        detail = Text("{border} is retired. Put it back into use first.", border=border.id)
        raise Conflict("border_retired", detail)


def rulebooks_of(border: Border) -> dict[str, str]:
    """The usual rulebook's id for every timeframe."""
    usual = HARMONISED | border.rulebooks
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
            country=border.id,
        )
        raise Invalid.at("timeframe", "no_daily_auctions", message)


@query(Permission.PUBLIC)
def list_borders(tx: Tx) -> Sequence[Border]:
    return all_borders(tx)


@query(Permission.PUBLIC)
def usual_rulebooks(tx: Tx) -> dict[str, dict[str, str]]:
    """By country and timeframe."""
    return {border.id: rulebooks_of(border) for border in all_borders(tx)}


@query(Permission.PUBLIC)
def get_border(tx: Tx, country: str) -> Border:
    return existing(tx, country)


def existing(tx: Tx, country: str) -> Border:
    if border := tx.session.get(Border, country):
        return border
    raise NotFound(Text("There is no border {country}.", country=quoted(country)))


@command(Permission.RUN_AUCTIONS)
def add_border(
    tx: Tx, /, border_id: str, zones: Sequence[str] = (), **settings: Unpack[BorderSettings]
) -> str:
    """With no `zones`, its id is a neighbouring country's, which it joins to the first zone."""
    if not zones:
        home = market.all_zones(tx)[0].code
        if border_id == home:
            raise _on_the_map(border_id)
        if tx.session.get(Zone, border_id) is None:
            market.put_zone(tx, border_id, border_id, None)
        zones = (home, border_id)
    create(tx, border_id, zones, settings)
    tx.audit("border.added", border_id, zones=zones, **settings)
    return border_id


def _on_the_map(border_id: str) -> Conflict:
    detail = Text("{country} is on the map already. Change that border.", country=border_id)
    return Conflict("border_exists", detail)


def create(tx: Tx, border_id: str, zones: Sequence[str], settings: BorderSettings) -> None:
    if tx.session.get(Border, border_id) is not None:
        raise _on_the_map(border_id)
    first, second = (market.zone_named(tx, code, "zones").code for code in zones)
    operator, others = market.operator(tx), all_borders(tx)
    border = Border(
        id=border_id,
        name=border_id,
        first_zone=first,
        second_zone=second,
        imports=True,
        exports=True,
        needs_consent=False,
        days_off=operator.days_off,
        issuer=offices.ids(tx)[0],
        retired=False,
        holds_daily=True,
        rulebooks=operator.rulebooks,
    )
    if any(each.zones == (second, first) for each in others):
        message = Text(
            "A parallel border has them as {first} and {second}. Keep that order.",
            first=second,
            second=first,
        )
        raise Invalid.at("zones", "bad_zones", message)
    taken = {way.corridor: each.id for each in others for way in each.both_ways}
    if rival := next(filter(None, (taken.get(way.corridor) for way in border.both_ways)), None):
        message = Text(
            "Its auctions would have the same codes as those of {other}. Give it an id that is "
            "not made of its zones, like CABLE2.",
            other=rival,
        )
        raise Invalid.at("id", "ambiguous_border", message)
    configure(tx, border, settings)
    tx.session.add(border)


def _set_currency(tx: Tx, border: Border, currency: Currency | None) -> None:
    """Its returns, its daily prices and its cap must all be in one currency."""
    sold = select(Auction.id).where(Auction.on_border(border.id)).limit(1)
    if currency != border.currency and tx.session.scalar(sold):
        message = Text("It has auctions already. Retire it, and add a border in that currency.")
        raise Invalid.at("currency", "currency_in_use", message)
    border.currency = currency


def _days_off_after(tx: Tx, border: Border, settings: BorderSettings) -> list[str]:
    neighbour = tx.session.get_one(Zone, border.second_zone).country
    countries = list(settings.get("days_off", border.days_off))
    if "shares_days_off" in settings:
        countries = [each for each in countries if each != neighbour]
        countries += [neighbour] if settings["shares_days_off"] else []
    return countries


def configure(tx: Tx, border: Border, settings: BorderSettings) -> None:
    chosen = settings.get("rulebooks", {})
    for timeframe, rulebook_id in chosen.items():
        require_suitable(tx, rulebook_id, Timeframe(timeframe))
    border.rulebooks = {**border.rulebooks, **chosen}
    split = border.split.changed(settings.get("reserved_percent", {}))
    border.reserved_percent = {each.value: share for each, share in split.percent.items()} or None
    border.name = settings.get("name") or border.name
    if "area_eic" in settings:
        zone = tx.session.get_one(Zone, border.second_zone)
        market.put_zone(tx, zone.code, zone.country, settings["area_eic"], "area_eic")
    border.issuer = settings.get("issuer") or border.issuer
    if border.issuer not in offices.ids(tx):
        raise Invalid.at("issuer", "unknown_issuer", offices.no_such(tx, border.issuer))
    _set_currency(tx, border, settings.get("currency", border.currency))
    border.retired = settings.get("retired", border.retired)
    border.imports = settings.get("imports", border.imports)
    border.exports = settings.get("exports", border.exports)
    border.needs_consent = settings.get("needs_consent", border.needs_consent)
    border.days_off = _days_off_after(tx, border, settings)
    border.holds_daily = settings.get("holds_daily", border.holds_daily)
    border.checks_credit = settings.get("checks_credit", border.checks_credit) or None
    border.financial_rights = settings.get("financial_rights", border.financial_rights) or None
    border.minutes = stored_minutes(step_of(settings.get("minutes", border.minutes)))
    require_held(border, border.schedule)
    if border.retired and (border.schedule or border.sessions):
        message = Text("End its standing schedule and its sessions first.")
        raise Invalid.at("retired", "still_scheduled", message)
    if not border.ways_in_use:
        raise Invalid.at("imports", "no_direction", Text("Keep imports, exports or both."))
    for country in border.days_off:
        seed_days_off(tx, country)


def require_suitable(tx: Tx, rulebook_id: str, timeframe: Timeframe) -> None:
    """A border has a rulebook for each timeframe, so a fault says which one is meant."""
    try:
        suitable_rulebook_text(tx, rulebook_id, timeframe)
    except Invalid as refusal:
        raise refusal.moved(lambda _: f"rulebooks.{timeframe}") from None


def rulebook_text_for(
    tx: Tx, direction: Direction, timeframe: Timeframe, chosen: str | None = None
) -> str:
    border = border_of(tx, direction)
    require_held(border, timeframe)
    return text_on(tx, border, timeframe, chosen)


def text_on(tx: Tx, border: Border, timeframe: Timeframe, chosen: str | None = None) -> str:
    """As an auction would store it, with the border's issuer and currency."""
    text = suitable_rulebook_text(tx, chosen or rulebooks_of(border)[timeframe], timeframe)
    text = loader.on_border(text, border.issuer, border.currency)
    if (
        rulebook := loader.parse(text)
    ).billing.self_billing and rulebook.currency is not border.self_billed_in:
        message = Text(
            "This border self-bills in {currency}, and {rulebook_id} does not. Choose another.",
            currency=border.self_billed_in.value,
            rulebook_id=rulebook.id,
        )
        raise Invalid.at("rulebook", "unsuitable_rulebook", message)
    return text
