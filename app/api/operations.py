"""The search, the office's tasks, and a sandbox's clock."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import Shape, Time, nullable
from app.formats.requests import auctions as asks
from app.formats.requests.search import SearchBox
from app.usecases import bidding, operations
from app.usecases.frame import Call
from app.usecases.operations import Find, Task

routes = Routes("Auctions")


class TaskSchema(Shape):
    code = fields.String()
    text = fields.String()
    auction = nullable()
    source = nullable(attribute="direction.source", data_key="from", dump_default=None)
    sink = nullable(attribute="direction.sink", data_key="to", dump_default=None)
    urgent = fields.Boolean()


class FindSchema(Shape):
    kind = fields.String(metadata={"description": "auction, right, invoice or company"})
    id = fields.String(metadata={"description": "What the route of that kind takes"})
    name = fields.String()
    description = fields.String()


class ClockSchema(Shape):
    now = Time()


@routes.get("/search", operations.find, query=SearchBox, page=FindSchema, paged=False)
def search_everything(call: Call, words: str) -> Sequence[Find]:
    """Auctions, rights, invoices and companies that you may open: the latest 20 of each."""
    return operations.find(call, words)


@routes.get("/tasks", operations.get_desk, page=TaskSchema, paged=False)
def list_tasks(call: Call) -> Sequence[Task]:
    """What waits for the office: failures, downtime, missing capacities, results to publish.

    A task with the code `oversold` has a direction instead of an auction. One with the code
    `may_offer_nothing` stands for all such auctions of its direction, and names the first.
    """
    return operations.get_desk(call).tasks


@routes.get("/sandbox/clock", operations.read_clock, returns=ClockSchema)
def get_clock(call: Call) -> dict[str, datetime]:
    """Read a sandbox's clock."""
    return {"now": operations.read_clock(call)}


@routes.put("/sandbox/clock", operations.move_clock, body=asks.ClockMove, returns=ClockSchema)
def move_clock(call: Call, **body: Any) -> dict[str, datetime]:
    """Move a sandbox's clock forward, doing the timed work on the way."""
    operations.move_clock(call, **body)
    return get_clock(call)


@routes.delete("/lost-servers", bidding.forget_lost_servers)
def forget_lost_servers(call: Call) -> None:
    """Declare that the servers of the task `server_lost` take no more sheets.

    Later gates are then no longer held for them. One that reports again counts as running.
    """
    bidding.forget_lost_servers(call)
