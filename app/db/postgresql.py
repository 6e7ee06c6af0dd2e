"""PostgreSQL, reached directly or through a pooler that lends a connection for each transaction.

A pooler refuses start-up options and forgets a session's settings. So each transaction gets its
timeouts in the message that begins it, which costs no further round trip.
"""

import logging
import re
from collections.abc import Mapping
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from sqlalchemy import URL, Engine, event, text
from sqlalchemy.orm import Session

from app.db.engines import BEGIN, WAIT_SECONDS, Engines, new_engine
from app.domain.errors import Invalid
from app.domain.text import Text

if TYPE_CHECKING:
    import psycopg

_LOCK_TIMEOUT = "lock_timeout"
_IDLE_TIMEOUT = "idle_in_transaction_session_timeout"
# A writer that is silent for this long loses the lock, in time for the others' `WAIT_SECONDS`.
_SILENCE = "20s"
# `verify`, a backup and a migration may think for minutes between two statements. A frozen reader
# stops no write, but it keeps the server from removing old rows.
_LONG_SILENCE = "1h"
# Compiling a query whose cost the planner overrates takes far longer than running it.
_ALWAYS = {"jit": "off"}
# How long a writer waits for the lock before it looks at who holds it.
_LOOK_AFTER = "3s"
# Either end gives up on a host that has not answered for 25 seconds.
_KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}
_CONNECTION = {"connect_timeout": 5, "tcp_user_timeout": 25_000, **_KEEPALIVES}
_SESSION = {f"tcp_{name}": value for name, value in _KEEPALIVES.items()} | {
    _LOCK_TIMEOUT: f"{WAIT_SECONDS}s"
}

_END_SILENT_WRITERS = text("""
    SELECT pid, pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = current_user
      AND state = 'active' AND wait_event_type = 'Client'
      AND query_start < clock_timestamp()
        - nullif(current_setting('idle_in_transaction_session_timeout'), '0')::interval
      AND pid IN (
        SELECT pid FROM pg_locks WHERE relation = 'installation'::regclass AND mode = 'RowShareLock'
      )
""")
# A locked row names the transaction that has locked it.
_IS_HELD_TOO_LONG = text("""
    SELECT count(*) > 0 FROM installation JOIN pg_stat_activity ON backend_xid = installation.xmax
    WHERE xact_start < clock_timestamp() - :longest
""")
log = logging.getLogger(__name__)


def engines(url: URL) -> Engines:
    # The URL's `options` reach the server as they are, and replace our defaults.
    chosen = _names_in(" ".join(url.normalized_query.get("options", ())))

    def unless_chosen(settings: Mapping[str, object]) -> dict[str, object]:
        return {name: value for name, value in settings.items() if name not in chosen}

    engine = _engine(url, unless_chosen(_SESSION))

    def beginning(statement: str, settings: Mapping[str, object]) -> Engine:
        settings = {**unless_chosen(_ALWAYS), **settings}
        local = (f"SET LOCAL {name} = '{value}'" for name, value in settings.items())
        return engine.execution_options(**{BEGIN: "; ".join([statement, *local])})

    for_long_work = unless_chosen({_LOCK_TIMEOUT: f"{WAIT_SECONDS}s"}) | {
        _IDLE_TIMEOUT: _LONG_SILENCE
    }
    for_writes = unless_chosen({_IDLE_TIMEOUT: _SILENCE}) | {_LOCK_TIMEOUT: _LOOK_AFTER}
    # Whoever has waited for a lock must see what its holder wrote, whatever the server's default.
    begin_writing = "BEGIN ISOLATION LEVEL READ COMMITTED"
    return Engines(
        plain=engine,
        single=engine.execution_options(**{BEGIN: None}),
        readers=beginning("BEGIN ISOLATION LEVEL REPEATABLE READ", for_long_work),
        writers=beginning(begin_writing, for_writes),
        upgraders=beginning(begin_writing, for_long_work),
        probes=beginning("BEGIN", {_LOCK_TIMEOUT: "1s"}),
    )


def _names_in(options: str) -> set[str]:
    """The names of the settings in `-c name=value`, `-cname=value` or `--name=value`."""
    names = re.findall(r"(?:^|\s)(?:-c\s*|--)([\w.-]+)=", options)
    return {name.replace("-", "_").lower() for name in names}


def _engine(url: URL, session_settings: Mapping[str, object]) -> Engine:
    try:
        # In autocommit the driver leaves it to us to begin a transaction.
        engine = new_engine(url, connect_args={"autocommit": True, "client_encoding": "utf8"})
    except ImportError:
        message = Text("PostgreSQL needs its driver. Install Tieline with the extra [postgres].")
        raise Invalid.at("TIELINE_DATABASE_URL", "bad_setting", message) from None

    @event.listens_for(engine, "do_connect")
    def add_defaults(_dialect: object, _record: object, _: object, given: dict[str, Any]) -> None:
        given.update(_CONNECTION | given)
        if "," in given.get("host", ""):
            given.setdefault("target_session_attrs", "read-write")

    @event.listens_for(engine, "connect", insert=True)
    def configure(connection: "psycopg.Connection[Any]", _: object) -> None:
        # The time zone is one of the few settings that a pooler keeps for each of its clients.
        asked = connection.execute("SELECT pg_backend_pid(), set_config('TimeZone', 'UTC', false)")
        if asked.fetchall()[0][0] == connection.info.backend_pid:
            for name, value in session_settings.items():
                connection.execute("SELECT set_config(%s, %s, false)", (name, str(value)))
        else:
            # A pooler greets with a process id of its own. Its next connection would not know
            # a statement that was prepared on this one.
            connection.prepare_threshold = None

    return engine


def end_silent_writers(session: Session) -> None:
    """End a writer that froze within a batch of statements, or while it was sent rows.

    To the server such a transaction is active, so the idle timeout never ends it.
    """
    for process, _ in session.execute(_END_SILENT_WRITERS):
        log.warning("Ended the write of server process %s, whose node has fallen silent", process)


def is_lock_held_for(session: Session, seconds: float) -> bool:
    return bool(session.scalar(_IS_HELD_TOO_LONG, {"longest": timedelta(seconds=seconds)}))
