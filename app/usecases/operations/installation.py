"""Creating, upgrading and opening an installation."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from app.db import chain, schema
from app.db.tables.frame import Installation
from app.domain.access import COMMAND_LINE, Permission
from app.domain.errors import Conflict, Invalid
from app.domain.face import Face
from app.domain.text import Text
from app.domain.vat import TaxProfile
from app.formats.market import Market, default_market
from app.usecases.borders import offices
from app.usecases.borders.market import operator, own_eic
from app.usecases.frame import nodes
from app.usecases.frame.service import Call, Service, Tx, query, real_time, record_changes
from app.usecases.operations import setting_up

# How long a new installation may go without timed work before that counts as downtime.
_FIRST_TICK_WITHIN = timedelta(seconds=90)


@dataclass(frozen=True, slots=True)
class About:
    sandbox: bool
    demo: bool
    now: datetime
    secret: str
    requires_totp: bool
    eic: str
    languages: Sequence[str]
    reports_to_nav: bool
    face: Face
    logo_sha256: str | None


@query(Permission.PUBLIC)
def about(tx: Tx) -> About:
    own, its_operator = tx.installation, operator(tx)
    return About(
        sandbox=own.sandbox,
        demo=own.demo,
        now=tx.now,
        secret=own.secret,
        requires_totp=own.requires_totp,
        eic=own_eic(tx),
        languages=its_operator.languages,
        reports_to_nav=any(e.tax_profile is TaxProfile.HUNGARIAN for e in offices.all_offices(tx)),
        face=its_operator.face,
        logo_sha256=its_operator.logo_sha256,
    )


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


def initialise(
    service: Service,
    *,
    sandbox: bool = False,
    now: datetime | None = None,
    market: Market | None = None,
) -> bool:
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
            market = market or default_market()
            installed = _new_installation(session, sandbox, now, market.operator["time_zone"])
            _seed(Tx(Call(service, COMMAND_LINE), session, installed), market)
            session.flush()
        elif market:
            detail = Text(
                "This installation has its market already. Leave --market out, and change it in "
                "the portal."
            )
            raise Conflict("market_already_set", detail)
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


def _new_installation(
    session: Session, sandbox: bool, now: datetime | None, zone: str
) -> Installation:
    real = real_time()
    installation = Installation(
        id=1,
        sandbox=sandbox,
        time_zone=zone,
        clock_offset_microseconds=((now or real) - real) // timedelta(microseconds=1),
        secret=secrets.token_hex(32),
        audit_position=0,
        audit_hash=chain.GENESIS,
        seen_at=real,
        expected_by=real + _FIRST_TICK_WITHIN,
    )
    session.add(installation)
    return installation


def _seed(tx: Tx, market: Market) -> None:
    setting_up.set_up(tx, market)
    tx.audit("installation.created", "installation", sandbox=tx.installation.sandbox)
    record_changes(tx)
