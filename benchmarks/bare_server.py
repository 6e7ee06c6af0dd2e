"""The least that takes a sheet: a Flask route with one durable insert, on the same server."""

import os

from flask import Flask, request
from sqlalchemy import Column, Integer, LargeBinary, MetaData, Table, insert
from waitress.server import create_server

from app.cli.server import listen
from app.db.database import Database

app, database = Flask(__name__), Database(os.environ["TIELINE_DATABASE_URL"])
sheets = Table(
    "bare", MetaData(), Column("id", Integer, primary_key=True), Column("raw", LargeBinary)
)


@app.put("/<path:_>")
def take(_: str) -> dict[str, int]:
    with database.engine.begin() as connection:
        return {"rows": connection.execute(insert(sheets), {"raw": request.get_data()}).rowcount}


if __name__ == "__main__":
    sheets.create(database.engine, checkfirst=True)
    listener = listen("127.0.0.1", 0)
    print(f"Serving on http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    create_server(app, sockets=[listener], threads=64).run()
