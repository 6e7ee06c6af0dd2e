"""The `tieline` command. Bad input exits 2, with its message on standard error."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any, BinaryIO

import click
from flask import Flask

from app.cli import server
from app.cli.clear import clear
from app.demo import market
from app.domain.access import COMMAND_LINE, TIMER, Role
from app.domain.errors import Invalid, Refusal
from app.domain.text import Text
from app.formats.documents import load_json
from app.formats.receipts import is_genuine
from app.formats.requests.accounts import NewUser
from app.formats.tables import times
from app.formats.tables.cells import MAX_FILE_BYTES
from app.formats.tables.numbers import Unreadable
from app.usecases import accounts, bidding, messages, operations, tax
from app.usecases.frame import Call, Service, Settings, real_time

AppFactory = Callable[[Service], Flask]
# Where cron runs `tick` every minute, the service counts as up for this long after each run.
_NEXT_TICK_WITHIN = timedelta(seconds=90)
_port = click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except Refusal as refusal:
            for line in refusal.faults[:200] or [refusal.detail]:
                click.echo(f"tieline: {line}", err=True)
            if len(refusal.faults) > 200:
                click.echo(f"tieline: … and {len(refusal.faults) - 200} more faults.", err=True)
            context.exit(2)


@click.group(cls=_Commands, commands=[clear])
@click.version_option(package_name="tieline")
def tieline() -> None:
    """Auctions of cross-border electricity capacity.

    Data lives in the folder TIELINE_DATA, in SQLite unless TIELINE_DATABASE_URL names PostgreSQL.
    """


def _service(port: int | None = None) -> Service:
    settings = Settings.from_environment()
    if port and not settings.public_url_is_set:
        settings = replace(settings, public_url=f"http://127.0.0.1:{port}")
    service = Service(settings)
    click.get_current_context().call_on_close(service.database.close)
    return service


def _ready_service(port: int | None = None) -> Service:
    service = _service(port)
    operations.require_ready(service)
    return service


@tieline.command()
@click.option("--sandbox", is_flag=True, help="For training. It can never be changed later.")
@click.option("--now", metavar="TIME", help="Where the sandbox's clock starts.")
def init(sandbox: bool, now: str | None) -> None:
    """Create the database, or upgrade it."""
    if now is not None and not sandbox:
        raise Invalid.at(
            "--now", "needs_sandbox", Text("Only a sandbox has its own clock. Add --sandbox.")
        )
    try:
        start = None if now is None else times.instant(now)
    except Unreadable as error:
        raise Invalid.at("--now", error.code, error.message) from None
    if operations.initialise(_service(), sandbox=sandbox, now=start):
        click.echo("The database is ready. Add a first user: tieline user add EMAIL --role admin")
    else:
        click.echo("The database is up to date.")


@tieline.group()
def user() -> None:
    """Manage users."""


@user.command("add")
@click.argument("email")
@click.option("--role", type=click.Choice([role.value for role in Role]), required=True)
@click.option("--participant", metavar="EIC", help="The company of a trader or its finance user.")
def add_user(**stated: str | None) -> None:
    """Add a user, and print the one-time link that sets the password."""
    values = NewUser().read(stated)
    click.echo(accounts.add_user(Call(_ready_service(), COMMAND_LINE), **values)["password_link"])


@user.command("link")
@click.argument("email")
def password_link(email: str) -> None:
    """Print a new one-time link that sets a user's password."""
    click.echo(
        accounts.new_password_link(Call(_ready_service(), COMMAND_LINE), email)["password_link"]
    )


@tieline.command()
@click.argument("email")
def token(email: str) -> None:
    """Print a new API token for a user."""
    click.echo(accounts.token_for(Call(_ready_service(), COMMAND_LINE), email)["token"])


@tieline.command()
@_port
@click.option("--host", default="127.0.0.1", show_default=True)
@click.pass_obj
def serve(build_app: AppFactory, port: int, host: str) -> None:
    """Serve the portal and the API, and do the timed work."""
    service = _ready_service(port)
    server.run(service, build_app(service), server.listen(host, port))


@tieline.command()
@_port
@click.pass_obj
def demo(build_app: AppFactory, port: int) -> None:
    """Create and fill a sandbox, print its logins and serve it."""
    listener = server.listen("127.0.0.1", port)
    service = _service(listener.getsockname()[1])
    server.collect_garbage_rarely()
    logins = market.prepare(service, click.echo)
    click.echo(f"\nLog in with the password {logins.password} as:")
    for email, description in logins.users:
        click.echo(f"  {email:32} {description}")
    server.run(service, build_app(service), listener)


@tieline.command()
def tick() -> None:
    """Do the timed work that is due, once. Exits 1 if a step failed."""
    call = Call(_ready_service(), TIMER)
    held = bidding.report_presence(call, real_time(), _NEXT_TICK_WITHIN)
    report = operations.tick(call)
    messages.send_due_mail(call)
    tax.report_due(call)
    for line in (*held, *report.done):
        click.echo(line)
    for line in report.failed:
        click.echo(line, err=True)
    if report.failed:
        raise SystemExit(1)


@tieline.command()
def verify() -> None:
    """Check the audit chain and clear every published auction again. Exits 1 on a difference."""
    found = operations.verify(Call(_ready_service(), COMMAND_LINE))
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


@tieline.command("backup")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def back_up(file: Path) -> None:
    """Write the whole database to a new FILE. The service may keep running."""
    operations.back_up(_ready_service(), file)


@tieline.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.pass_context
def restore(context: click.Context, file: Path) -> None:
    """Fill an empty database from a backup, and verify it."""
    operations.restore(_service(), file)
    context.invoke(verify)


@tieline.command()
@click.argument("url")
def move(url: str) -> None:
    """Copy everything to the empty database at URL. Stop the service first."""
    operations.move_database(_ready_service(), url)
    click.echo("Copied. Set TIELINE_DATABASE_URL to that database, and run `tieline verify`.")


@tieline.command()
@click.argument("file", type=click.File("rb"))
@click.option("--key", required=True, help="The key from /api/v1/receipt-key.")
def receipt(file: BinaryIO, key: str) -> None:
    """Check a receipt's signature, with no database. Exits 1 if it is not genuine."""
    if not re.fullmatch("[0-9a-fA-F]{64}", key):
        raise Invalid.at("--key", "bad_value", Text("Give the key's 64 hexadecimal digits."))
    stated = load_json(file.read(MAX_FILE_BYTES))
    genuine = isinstance(stated, dict) and is_genuine(stated, key)
    click.echo("The receipt is genuine." if genuine else "The receipt is NOT signed with this key.")
    if not genuine:
        raise SystemExit(1)
