"""The commands that set up, check and copy an installation, and that let its first users in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import click

from app.domain.access import COMMAND_LINE, TIMER, Scope
from app.domain.errors import Invalid
from app.domain.periods import use_market_zone
from app.domain.text import Text
from app.formats.market import read_market
from app.formats.requests.accounts import NewUser
from app.formats.tables import times
from app.formats.tables.numbers import Unreadable
from app.usecases import accounts, messages, operations
from app.usecases.frame import Call, Service, Settings


def open_service(port: int | None = None) -> Service:
    settings = Settings.from_environment()
    if port and not settings.public_url_is_set:
        settings = replace(settings, public_url=f"http://127.0.0.1:{port}")
    service = Service(settings)
    click.get_current_context().call_on_close(service.database.close)
    return service


def ready_service(port: int | None = None) -> Service:
    service = open_service(port)
    operations.require_ready(service)
    return service


def init(sandbox: bool, now: str | None, market_file: bytes | None) -> None:
    if now is not None and not sandbox:
        raise Invalid.at(
            "--now", "needs_sandbox", Text("Only a sandbox has its own clock. Add --sandbox.")
        )
    market = None if market_file is None else read_market(market_file)
    if market:
        use_market_zone(market.operator["time_zone"])
    try:
        start = None if now is None else times.instant(now)
    except Unreadable as error:
        raise Invalid.at("--now", error.code, error.message) from None
    service = open_service()
    if operations.initialise(service, sandbox=sandbox, now=start, market=market):
        click.echo("The database is ready. Add a first user: tieline user add EMAIL --role admin")
    else:
        click.echo("The database is up to date.")
    for warning in messages.check_mail_server(Call(service, TIMER)):
        click.echo(f"Warning: {warning}", err=True)


def add_user(stated: Mapping[str, str | bool | None]) -> None:
    values = NewUser().read(stated)
    click.echo(accounts.add_user(Call(ready_service(), COMMAND_LINE), **values)["password_link"])


def password_link(email: str) -> None:
    click.echo(
        accounts.new_password_link(Call(ready_service(), COMMAND_LINE), email)["password_link"]
    )


def token(email: str, scopes: Sequence[Scope]) -> None:
    click.echo(accounts.token_for(Call(ready_service(), COMMAND_LINE), email, scopes)["token"])


def verify() -> None:
    found = operations.verify(Call(ready_service(), COMMAND_LINE))
    for difference in found.differences:
        click.echo(difference)
    for excess in found.excesses:
        click.echo(f"Warning: {excess}")
    click.echo(
        f"Checked {found.entries} audit entries and {found.auctions} published auctions: "
        f"{len(found.differences) or 'no'} differences. The chain's head is {found.head}."
    )
    if found.differences:
        raise SystemExit(1)


def back_up(file: Path) -> None:
    operations.back_up(ready_service(), file)


def restore(file: Path) -> None:
    operations.restore(open_service(), file)
    verify()


def move(url: str) -> None:
    operations.move_database(ready_service(), url)
    click.echo("Copied. Set TIELINE_DATABASE_URL to that database, and run `tieline verify`.")
