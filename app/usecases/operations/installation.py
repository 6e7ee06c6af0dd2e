"""Creating, upgrading and opening an installation."""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from app.db import chain, schema
from app.db.tables.borders import Border
from app.db.tables.frame import Installation
from app.db.tables.issuers import Rate
from app.domain.access import COMMAND_LINE, Permission
from app.domain.errors import Conflict, Invalid
from app.domain.text import Text
from app.domain.vat import STANDARD_RATES
from app.usecases.borders import days_off
from app.usecases.borders.defaults import AREA_EICS, DEFAULT_BORDERS, DEFAULT_RULEBOOKS
from app.usecases.frame import nodes
from app.usecases.frame.service import Call, Service, Tx, query, real_time
from app.usecases.issuers import issuers, rates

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


def is_installed(service: Service) -> bool:
    return schema.exists(service.database)


def make_data_folder(service: Service) -> None:
    try:
        service.settings.data_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        message = Text(
            "The folder {filename} cannot be made: {strerror}.",
            filename=error.filename,
            strerror=str(error.strerror),
        )
        raise Invalid.at("TIELINE_DATA", "bad_setting", message) from None


def initialise(service: Service, *, sandbox: bool = False, now: datetime | None = None) -> bool:
    """Create the database or upgrade it, all or nothing. Says whether it is new."""
    make_data_folder(service)
    if schema.is_old(service.database) and nodes.wait_for_a_report(service.database, real_time()):
        detail = Text(
            "The service is running, and an upgrade would make it refuse every sheet. "
            "Stop all nodes, and run `tieline init` again."
        )
        raise Conflict("still_served", detail)
    with schema.upgraded(service.database) as connection, Session(connection) as session:
        found = session.get(Installation, 1)
        if found is None:
            _seed(Tx(Call(service, COMMAND_LINE), session, _installed(session, sandbox, now)))
            session.flush()
        elif sandbox and not found.sandbox:
            detail = Text(
                "This database is live, and can never become a sandbox. Use another TIELINE_DATA."
            )
            raise Conflict("not_a_sandbox", detail)
        elif now is not None:
            detail = Text(
                "This sandbox exists already. Leave --now out; the office can move its clock."
            )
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
    for country, own in DEFAULT_BORDERS.items():
        usual = {"imports": True, "exports": True, "needs_consent": False, "shares_days_off": False}
        rulebooks = DEFAULT_RULEBOOKS | own.get("rulebooks", {})
        tx.session.add(
            Border(
                country=country,
                **(usual | own | {"rulebooks": rulebooks, "area_eic": AREA_EICS[country]}),
            )
        )
    days_off.seed_days_off(tx, "HU")
    days_off.seed_days_off(tx, "AT")
    tx.session.add_all(
        Rate(series=rates.vat_series(issuer).value, day=day, value=percent)
        for issuer, day, percent in STANDARD_RATES
    )
    if tx.installation.sandbox:
        tx.session.add_all(issuers.specimens())
    tx.audit("installation.created", "installation", sandbox=tx.installation.sandbox)
