"""Keeps each border's schedule of auctions ahead of the clock."""

from datetime import datetime

from app.db.tables.borders import Border
from app.domain.access import Permission
from app.domain.periods import DAY, at
from app.usecases.borders.borders import all_borders
from app.usecases.frame.service import Tx, command
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.running import schedules


@command(Permission.RUN_AUCTIONS)
def _extend_schedule(tx: Tx, country: str) -> str | None:
    created = schedules.extend_schedule(tx, tx.session.get_one(Border, country))
    return f"{created} auctions announced on the {country} border" if created else None


def _job(country: str) -> Job:
    return Job(f"The {country} schedule", lambda call: _extend_schedule(call, country))


def _due(tx: Tx) -> list[Job]:
    return [_job(border.id) for border in all_borders(tx) if schedules.is_behind(tx, border)]


def _next_moment(tx: Tx) -> datetime | None:
    return (
        at(tx.today + DAY)
        if any(border.schedule or border.session_rows for border in all_borders(tx))
        else None
    )


SCHEDULES = TimedStep(_due, _next_moment)
