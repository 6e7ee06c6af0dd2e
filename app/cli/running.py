"""The commands that keep an installation running: `serve`, `demo` and `tick`."""

from collections.abc import Callable
from datetime import timedelta

import click
from flask import Flask

from app.cli import server
from app.cli.installation import open_service, ready_service
from app.demo import market
from app.domain.access import TIMER
from app.usecases import bidding, events, messages, operations, tax
from app.usecases.frame import Call, Service, real_time

AppFactory = Callable[[Service], Flask]
# Where cron runs `tick` every minute, the service counts as up for this long after each run.
_NEXT_TICK_WITHIN = timedelta(seconds=90)


def serve(build_app: AppFactory, port: int, host: str) -> None:
    service = ready_service(port)
    server.run(service, build_app(service), server.listen(host, port))


def demo(build_app: AppFactory, port: int) -> None:
    listener = server.listen("127.0.0.1", port)
    service = open_service(listener.getsockname()[1])
    server.collect_garbage_rarely()
    logins = market.prepare(service, click.echo)
    click.echo(f"\nLog in with the password {logins.password} as:")
    for email, description in logins.users:
        click.echo(f"  {email:32} {description}")
    click.echo("\nThe home page offers a tour of five minutes.")
    server.run(service, build_app(service), listener)


def tick() -> None:
    call = Call(ready_service(), TIMER)
    held = bidding.report_presence(call, real_time(), _NEXT_TICK_WITHIN)
    report = operations.tick(call)
    messages.send_due_mail(call)
    tax.report_due(call)
    for sending in events.send_due_webhooks(call):
        sending.join()
    for line in (*held, *report.done):
        click.echo(line)
    for line in report.failed:
        click.echo(line, err=True)
    if report.failed:
        raise SystemExit(1)
