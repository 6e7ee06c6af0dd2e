"""The operator and its zones."""

from collections.abc import Sequence
from hashlib import sha256
from typing import TypedDict, Unpack

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.db.tables.borders import Operator, Zone
from app.db.tables.capacity import CapacityEntry
from app.domain.access import Permission
from app.domain.errors import Invalid, NotFound, quoted
from app.domain.text import Text
from app.formats.pictures import logo_from
from app.usecases.borders.days_off import seed_days_off
from app.usecases.frame.service import Call, Tx, command, query, staged


def operator(tx: Tx) -> Operator:
    return tx.session.get_one(Operator, 1)


def own_eic(tx: Tx) -> str:
    return tx.service.settings.office_eic or operator(tx).eic


@query(Permission.PUBLIC)
def get_operator(tx: Tx) -> Operator:
    return operator(tx)


def all_zones(tx: Tx) -> Sequence[Zone]:
    return tx.session.scalars(select(Zone).order_by(Zone.position)).all()


@query(Permission.PUBLIC)
def list_zones(tx: Tx) -> Sequence[Zone]:
    return all_zones(tx)


def zone_named(tx: Tx, code: str, field: str) -> Zone:
    if zone := tx.session.get(Zone, code):
        return zone
    message = Text(
        "{code} is no zone. Add it first, or use one of {known}.",
        code=quoted(code),
        known=", ".join(each.code for each in all_zones(tx)),
    )
    raise Invalid.at(field, "unknown_zone", message)


def put_zone(tx: Tx, code: str, country: str, eic: str | None, eic_field: str = "eic") -> Zone:
    others = select(Zone.code).where(Zone.eic == eic, Zone.code != code)
    if eic and (other := tx.session.scalar(others)):
        message = Text("That is the EIC of {code}. Give each zone its own.", code=other)
        raise Invalid.at(eic_field, "repeated_eic", message)
    if (zone := tx.session.get(Zone, code)) is None:
        zone = Zone(code=code, position=tx.session.scalars(select(func.count(Zone.code))).one())
    zone.country, zone.eic = country, eic
    tx.session.add(zone)
    return zone


def create_zone(tx: Tx, code: str, country: str, eic: str | None = None) -> None:
    if tx.session.get(Zone, code):
        message = Text("{code} is a zone already. Change that one.", code=code)
        raise Invalid.at("code", "zone_exists", message)
    put_zone(tx, code, country, eic)


@command(Permission.RUN_AUCTIONS)
def add_zone(tx: Tx, code: str, country: str, eic: str | None = None) -> str:
    create_zone(tx, code, country, eic)
    tx.audit("zone.added", code, country=country, eic=eic)
    return code


def _existing_zone(tx: Tx, code: str) -> Zone:
    if zone := tx.session.get(Zone, code):
        return zone
    raise NotFound(Text("There is no zone {code}.", code=quoted(code)))


@query(Permission.PUBLIC)
def get_zone(tx: Tx, code: str) -> Zone:
    return _existing_zone(tx, code)


@command(Permission.RUN_AUCTIONS)
def change_zone(tx: Tx, code: str, country: str, eic: str | None = None) -> None:
    """Its code never changes, since auctions' codes contain it."""
    put_zone(tx, _existing_zone(tx, code).code, country, eic)
    tx.audit("zone.changed", code, country=country, eic=eic)


class OperatorSettings(TypedDict, total=False):
    name: str
    eic: str
    time_zone: str
    days_off: Sequence[str]
    languages: Sequence[str]
    address: str | None
    email: str | None
    phone: str | None
    website: str | None
    small_print: str | None
    legal_notice: str | None


def configure(tx: Tx, own: Operator, settings: OperatorSettings) -> None:
    own.name, own.eic = settings.get("name", own.name), settings.get("eic", own.eic)
    own.address, own.email = settings.get("address", own.address), settings.get("email", own.email)
    own.phone, own.website = settings.get("phone", own.phone), settings.get("website", own.website)
    own.small_print = settings.get("small_print", own.small_print)
    own.legal_notice = settings.get("legal_notice", own.legal_notice)
    own.days_off = list(settings.get("days_off", own.days_off))
    own.languages = list(dict.fromkeys(["en", *settings.get("languages", own.languages)]))
    for country in own.days_off:
        seed_days_off(tx, country)
    if (zone := settings.get("time_zone", tx.installation.time_zone)) != tx.installation.time_zone:
        if any(tx.session.scalar(select(each.id).limit(1)) for each in (Auction, CapacityEntry)):
            message = Text("Capacities or auctions have their hours in it already, so it stays.")
            raise Invalid.at("time_zone", "time_zone_in_use", message)
        tx.installation.time_zone = zone


@command(Permission.RUN_AUCTIONS)
def change_operator(tx: Tx, **settings: Unpack[OperatorSettings]) -> None:
    configure(tx, operator(tx), settings)
    tx.audit("operator.changed", "operator", **settings)


@staged(Permission.RUN_AUCTIONS)
def set_logo(call: Call, picture: bytes) -> None:
    """Documents that are issued already keep theirs."""
    _store_logo(call, logo_from(picture))


@staged(Permission.RUN_AUCTIONS)
def remove_logo(call: Call) -> None:
    _store_logo(call, None)


@command(Permission.RUN_AUCTIONS)
def _store_logo(tx: Tx, logo: bytes | None) -> None:
    own = operator(tx)
    own.logo, own.logo_sha256 = logo, sha256(logo).hexdigest() if logo else None
    tx.audit("operator.logo_changed", "operator", sha256=own.logo_sha256)


@query(Permission.PUBLIC)
def get_logo(tx: Tx) -> bytes:
    if logo := operator(tx).logo:
        return logo
    raise NotFound(Text("There is no logo."))
