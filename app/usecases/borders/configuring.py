"""Adding a border, and changing its settings."""

from collections.abc import Mapping, Sequence
from typing import TypedDict, Unpack

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.borders import Border, Zone
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid
from app.domain.hours import step_of, stored_minutes
from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.text import Text
from app.usecases.borders import market, offices
from app.usecases.borders.borders import all_borders, require_held
from app.usecases.borders.days_off import seed_days_off
from app.usecases.borders.rulebooks import suitable_rulebook_text
from app.usecases.frame.service import Tx, command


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


@command(Permission.RUN_AUCTIONS)
def add_border(
    tx: Tx, /, border_id: str, zones: Sequence[str] = (), **settings: Unpack[BorderSettings]
) -> str:
    """With no `zones`, its id is a neighbouring country's, which it joins to the first zone."""
    if not zones:
        home = market.all_zones(tx)[0].code
        if border_id == home:
            raise _border_exists(border_id)
        if tx.session.get(Zone, border_id) is None:
            market.put_zone(tx, border_id, border_id, None)
        zones = (home, border_id)
    create(tx, border_id, zones, settings)
    tx.audit("border.added", border_id, zones=zones, **settings)
    return border_id


def _border_exists(border_id: str) -> Conflict:
    detail = Text("{country} is on the map already. Change that border.", country=border_id)
    return Conflict("border_exists", detail)


def create(tx: Tx, border_id: str, zones: Sequence[str], settings: BorderSettings) -> None:
    if tx.session.get(Border, border_id) is not None:
        raise _border_exists(border_id)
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
    """Refuse a rulebook that does not suit the timeframe, in that timeframe's field."""
    try:
        suitable_rulebook_text(tx, rulebook_id, timeframe)
    except Invalid as refusal:
        raise refusal.moved(lambda _: f"rulebooks.{timeframe}") from None
