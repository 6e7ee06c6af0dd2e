"""Lets a fixture take its steps once in a process. Later tests get a copy of what they left."""

import inspect
from copy import deepcopy
from dataclasses import replace
from datetime import datetime, timedelta
from functools import wraps
from typing import Any, NamedTuple

import pytest
from sqlalchemy.orm import Session

from app.db.tables.frame import Installation
from app.usecases.frame.service import real_time

_ITS_WORLD = object()


class _Kept(NamedTuple):
    database_url: str
    at: datetime
    value: Any


def kept_fixture(steps):
    """Use it for `pytest.fixture` where steps change only the database of `world`.

    They must give plain data or that world, and rely on no patch and no file. Where an earlier
    fixture has changed the settings or added to the audit chain, they are taken afresh.
    """
    results = {}

    @wraps(steps)
    def fixture(new_database, overwrite_database, **arguments):
        world = arguments["world"]
        service, start = world.service, _state_of(world)
        if kept := results.get(start):
            service.database.close()
            overwrite_database(service.settings.database_url, kept.database_url)
            _resume_the_clock(service, paused_for=real_time() - kept.at)
        else:
            value = steps(**arguments)
            value = _ITS_WORLD if value is world else value
            service.database.close()
            copy = new_database(service.settings.database_url)
            kept = results[start] = _Kept(copy, real_time(), value)
        return world if kept.value is _ITS_WORLD else deepcopy(kept.value)

    # From this, pytest learns which fixtures to pass.
    names = ("new_database", "overwrite_database", *inspect.signature(steps).parameters)
    fixture.__signature__ = inspect.Signature(
        [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in names]
    )
    return pytest.fixture(fixture)


def _state_of(world):
    ((head,),) = world.sql("SELECT audit_hash FROM installation")
    return head, replace(world.service.settings, data_folder=None, database_url=None)


def _resume_the_clock(service, paused_for):
    """The sandbox's clock runs on with real time, which would pass a gate in a copy that waits."""
    with Session(service.database.engine) as session, session.begin():
        installation = session.get_one(Installation, 1)
        installation.clock_offset_microseconds -= paused_for // timedelta(microseconds=1)
        installation.seen_at += paused_for
