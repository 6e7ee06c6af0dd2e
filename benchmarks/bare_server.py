"""The least that takes a sheet: a Flask route with one durable insert, behind the same front.

It has the sheets' threads and the interpreter's tuning, as the product does. It checks no token,
reads no bid and writes no log. On PostgreSQL its inserts commit side by side.
"""

import threading
from contextlib import closing, nullcontext

from flask import Flask, request
from sqlalchemy import Column, Integer, LargeBinary, MetaData, Table, insert

from app import gateway
from app.cli import server
from app.domain.access import TIMER
from app.front.lanes import RouteLane
from app.front.link import Link
from app.usecases import accounts
from app.usecases.frame import Call, Service, Settings

_SHEETS = Table(
    "bare", MetaData(), Column("id", Integer, primary_key=True), Column("raw", LargeBinary)
)


def _application(service: Service) -> Flask:
    database, statement = service.database, insert(_SHEETS)
    _SHEETS.create(database.engine, checkfirst=True)
    # Left to SQLite, writers would sleep and poll, and so flatter the product.
    turn = threading.Lock() if database.is_sqlite else nullcontext()

    def take(_: str) -> dict[str, int]:
        raw = request.get_data()
        with turn, database.engine.begin() as connection:
            return {"rows": connection.execute(statement, {"raw": raw}).rowcount}

    app = Flask(__name__)
    view = gateway.View(take, RouteLane.SHEETS)
    app.add_url_rule("/api/v1/auctions/<_>/sheet", "take", view, methods=["PUT"])
    return app


def main() -> None:
    service = Service(Settings.from_environment())
    app, listener = _application(service), server.listen("127.0.0.1", 0)
    port = listener.getsockname()[1]
    parties = accounts.list_credentials(Call(service, TIMER)).parties
    plan = server.plan_for(service, app, parties)
    with closing(Link(plan, listener, service.node.note)) as front:
        server.tune_for_many_threads()
        front.serve(app)
        print(f"Serving on http://127.0.0.1:{port}", flush=True)
        front.wait()


if __name__ == "__main__":
    main()
