"""The `tieline` command. Bad input exits 2, with its message on standard error.

This module declares the commands and their flags. Each imports its code only when it runs, so that
`--help` and the commands that need no database do not wait for the whole application to load.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from app.domain.access import Role, Scope
from app.domain.errors import Refusal

if TYPE_CHECKING:
    from app.cli.running import AppFactory

_MOST_FAULTS_SHOWN = 200
_port = click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except Refusal as refusal:
            for line in refusal.faults[:_MOST_FAULTS_SHOWN] or [refusal.detail]:
                click.echo(f"tieline: {line}", err=True)
            if unshown := refusal.faults[_MOST_FAULTS_SHOWN:]:
                click.echo(f"tieline: … and {len(unshown)} more faults.", err=True)
            context.exit(2)


@click.group(cls=_Commands)
@click.version_option(package_name="tieline")
def tieline() -> None:
    """Auctions of cross-border electricity capacity.

    Data lives in the folder TIELINE_DATA, in SQLite unless TIELINE_DATABASE_URL names PostgreSQL.
    """


@tieline.command("clear")
@click.argument("book", type=click.File("rb"))
@click.option("--rulebook", "rulebook_id", required=True, metavar="ID")
@click.option("--atc", required=True, metavar="MW[,MW...]", help="For all hours, or for each.")
@click.option("--minutes", type=click.Choice([60, 30, 15]), help="The length of an interval.")
@click.option("--gate", metavar="TIME", help="Bids at or after this time are late.")
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Change a setting.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with the bids in file order.")
def clear_book(
    book: BinaryIO,
    rulebook_id: str,
    atc: str,
    gate: str | None,
    settings: Sequence[str],
    as_json: bool,
    minutes: int | None,
) -> None:
    """Clear a BOOK: a table of bidder, mw, price and optionally hour, time, indivisible, group."""
    from app.cli import clear

    clear.clear(book, rulebook_id, atc, gate, settings, as_json, minutes)


@tieline.command()
@click.option("--sandbox", is_flag=True, help="For training. It can never be changed later.")
@click.option("--now", metavar="TIME", help="Where the sandbox's clock starts.")
@click.option(
    "--market",
    type=click.File("rb"),
    help="A new installation's zones, borders and issuers, in TOML.",
)
def init(sandbox: bool, now: str | None, market: BinaryIO | None) -> None:
    """Create the database, or upgrade it."""
    from app.cli import installation

    installation.init(sandbox, now, market.read() if market else None)


@tieline.group()
def user() -> None:
    """Manage users."""


@user.command("add")
@click.argument("email")
@click.option("--role", type=click.Choice([role.value for role in Role]), required=True)
@click.option("--participant", metavar="EIC", help="The user's company, unless it is the operator.")
@click.option("--company-admin", is_flag=True, help="The user also manages that company's users.")
def add_user(**stated: str | bool | None) -> None:
    """Add a user, and print the one-time link that sets the password."""
    from app.cli import installation

    installation.add_user(stated)


@user.command("link")
@click.argument("email")
def password_link(email: str) -> None:
    """Print a new one-time link that sets a user's password."""
    from app.cli import installation

    installation.password_link(email)


@tieline.command()
@click.argument("email")
@click.option(
    "--scope",
    "scopes",
    type=click.Choice([scope.value for scope in Scope]),
    multiple=True,
    help="Limit the token to this. It can be given several times.",
)
def token(email: str, scopes: tuple[str, ...]) -> None:
    """Print a new API token for a user."""
    from app.cli import installation

    installation.token(email, [Scope(each) for each in scopes])


@tieline.command()
@_port
@click.option("--host", default="127.0.0.1", show_default=True)
@click.pass_obj
def serve(build_app: "AppFactory", port: int, host: str) -> None:
    """Serve the portal and the API, and do the timed work."""
    from app.cli import running

    running.serve(build_app, port, host)


@tieline.command()
@_port
@click.pass_obj
def demo(build_app: "AppFactory", port: int) -> None:
    """Create and fill a sandbox, print its logins and serve it."""
    from app.cli import running

    running.demo(build_app, port)


@tieline.command()
def tick() -> None:
    """Do the timed work that is due, once. Exits 1 if a step failed."""
    from app.cli import running

    running.tick()


@tieline.command()
def verify() -> None:
    """Check the audit chain and clear every published auction again. Exits 1 on a difference."""
    from app.cli import installation

    installation.verify()


@tieline.command("backup")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def back_up(file: Path) -> None:
    """Write the whole database to a new FILE. The service may keep running."""
    from app.cli import installation

    installation.back_up(file)


@tieline.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def restore(file: Path) -> None:
    """Fill an empty database from a backup, and verify it."""
    from app.cli import installation

    installation.restore(file)


@tieline.command()
@click.argument("url")
def move(url: str) -> None:
    """Copy everything to the empty database at URL. Stop the service first."""
    from app.cli import installation

    installation.move(url)


@tieline.command("receipt")
@click.argument("file", type=click.File("rb"))
@click.option("--key", required=True, help="The key from /api/v1/receipt-key.")
def check_receipt(file: BinaryIO, key: str) -> None:
    """Check a receipt's signature, with no database. Exits 1 if it is not genuine."""
    from app.cli import receipt

    receipt.check(file, key)
