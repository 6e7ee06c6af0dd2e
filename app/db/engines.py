"""What the connections to both kinds of database have in common."""

import json
from typing import NamedTuple

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.engine import ExceptionContext

from app.db import outages

# How long anyone waits for a connection or a lock.
WAIT_SECONDS = 30
# The execution option that holds the statement with which a transaction begins.
BEGIN = "tieline_begin"
# One for each of a server's threads that reads, and one for all that write. Opened when needed.
_POOL_SIZE = 16
_compact_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Engines(NamedTuple):
    """One pool of connections, and the ways to begin a transaction on them."""

    plain: Engine
    # No transaction: each statement by itself.
    single: Engine
    readers: Engine
    writers: Engine
    upgraders: Engine
    probes: Engine


def new_engine(url: URL, **options: object) -> Engine:
    # Parameters stay out of error messages and logs, because they hold sealed bids.
    engine = create_engine(
        url,
        pool_size=_POOL_SIZE,
        max_overflow=0,
        pool_timeout=WAIT_SECONDS,
        hide_parameters=True,
        json_serializer=_compact_json,
        **options,
    )

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        if statement := connection.get_execution_options().get(BEGIN, "BEGIN"):
            connection.exec_driver_sql(statement)

    @event.listens_for(engine, "handle_error")
    def drop_read_only_connections(context: ExceptionContext) -> None:
        # A connection stays with a demoted server, or a file opened read-only. A new one may write.
        if outages.is_read_only(context.original_exception):
            context.is_disconnect = True

    return engine
