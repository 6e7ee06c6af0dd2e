"""Creating, upgrading and opening an installation."""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import holidays
from sqlalchemy import insert
from sqlalchemy.orm import Session

from app.db import chain, schema
from app.db.tables.billing import Rate
from app.db.tables.borders import Border, DayOff
from app.db.tables.frame import Installation
from app.domain.access import COMMAND_LINE, Permission
from app.domain.errors import Conflict, Invalid
from app.domain.periods import YEARS
from app.domain.vat import STANDARD_RATES
from app.usecases.billing import issuers, rates
from app.usecases.frame.service import Call, Service, Tx, query, real_time

DEFAULT_RULEBOOKS = {
    "yearly": "mavir-long-term",
    "monthly": "mavir-long-term",
    "daily": "apg-daily",
    "shadow": "seps-shadow",
}
_AUSTRIAN = {"yearly": "apg-long-term", "monthly": "apg-long-term"}
_BORDERS: dict[str, dict[str, Any]] = {
    "AT": {"name": "Austria", "rulebooks": _AUSTRIAN, "shares_days_off": True},
    "HR": {"name": "Croatia", "rulebooks": {"monthly": "hep-monthly"}},
    "RO": {"name": "Romania"},
    "RS": {"name": "Serbia"},
    "SK": {"name": "Slovakia", "rulebooks": {"daily": "seps-daily"}},
    "UA": {"name": "Ukraine", "exports": False, "needs_consent": True},
}
_AREAS = {
    "AT": "10YAT-APG------L",
    "HR": "10YHR-HEP------M",
    "RO": "10YRO-TEL------P",
    "RS": "10YCS-SERBIATSOV",
    "SK": "10YSK-SEPS-----K",
    "UA": "10Y1001C--000182",
}
# How long a new installation may go without timed work before that counts as downtime.
_FIRST_TICK_WITHIN = timedelta(seconds=90)


@dataclass(frozen=True, slots=True)
class About:
    sandbox: bool
    now: datetime
    secret: str
    requires_totp: bool


@query(Permission.PUBLIC)
def about(tx: Tx) -> About:
    own = tx.installation
    return About(own.sandbox, tx.now, own.secret, own.requires_totp)


def require_ready(service: Service) -> None:
    schema.require_current(service.database)


def exists(service: Service) -> bool:
    return schema.exists(service.database)


def make_data_folder(service: Service) -> None:
    try:
        service.settings.data_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        message = f"The folder {error.filename} cannot be made: {error.strerror}."
        raise Invalid.at("TIELINE_DATA", "bad_setting", message) from None


def initialise(service: Service, *, sandbox: bool = False, now: datetime | None = None) -> bool:
    """Create the database or upgrade it, all or nothing. Says whether it is new."""
    make_data_folder(service)
    with schema.upgraded(service.database) as connection, Session(connection) as session:
        found = session.get(Installation, 1)
        if found is None:
            _seed(Tx(Call(service, COMMAND_LINE), session, _installed(session, sandbox, now)))
            session.flush()
        elif sandbox and not found.sandbox:
            detail = (
                "This database is live, and can never become a sandbox. Use another TIELINE_DATA."
            )
            raise Conflict("not_a_sandbox", detail)
        elif now is not None:
            detail = "This sandbox exists already. Leave --now out; the office can move its clock."
            raise Conflict("clock_already_set", detail)
    return found is None


def _installed(session: Session, sandbox: bool, now: datetime | None) -> Installation:
    real = real_time()
    installation = Installation(
        id=1,
        sandbox=sandbox,
        clock_offset_microseconds=((now or real) - real) // timedelta(microseconds=1),
        secret=secrets.token_hex(32),
        audit_position=0,
        audit_hash=chain.GENESIS,
        seen_at=real,
        expected_by=real + _FIRST_TICK_WITHIN,
    )
    session.add(installation)
    return installation


def _seed(tx: Tx) -> None:
    for country, own in _BORDERS.items():
        usual = {"imports": True, "exports": True, "needs_consent": False, "shares_days_off": False}
        rulebooks = DEFAULT_RULEBOOKS | own.get("rulebooks", {})
        tx.session.add(
            Border(
                country=country,
                **(usual | own | {"rulebooks": rulebooks, "area_eic": _AREAS[country]}),
            )
        )
    seed_days_off(tx, "HU")
    seed_days_off(tx, "AT")
    tx.session.add_all(
        Rate(series=rates.vat_series(issuer).value, day=day, value=percent)
        for issuer, day, percent in STANDARD_RATES
    )
    if tx.installation.sandbox:
        tx.session.add_all(issuers.specimens())
    tx.audit("installation.created", "installation", sandbox=tx.installation.sandbox)


def seed_days_off(tx: Tx, country: str) -> None:
    """Copy a country's holidays into the table, so that no library update moves a deadline."""
    if country in holidays.list_supported_countries():
        days = holidays.country_holidays(country, years=YEARS, language="en_US")
        rows = [{"country": country, "day": day, "name": name} for day, name in days.items()]
        tx.session.execute(insert(DayOff), rows)
