"""`wsgi:app`, where timed work runs in another process."""

import threading
import time
from datetime import timedelta

from app import other_servers
from app.domain import gaps
from app.main import create_app
from app.usecases.bidding import intake
from tests.world import World


def test_a_sheet_that_fails_near_the_gate_holds_it_with_no_tick(world, monkeypatch):
    auction = world.at("2027-06-09 09:00").announce("AT-HU", "daily", "2027-06-10", 50)
    world.wait(seconds=591)
    monkeypatch.setenv("TIELINE_DATABASE_URL", world.service.settings.database_url)
    monkeypatch.setattr(other_servers, "_EVERY_SECONDS", 0.01)
    monkeypatch.setattr(intake, "read_sheet", lambda *_: 1 / 0)
    app = create_app()
    served = World(app.extensions["tieline"], app, world.tokens)
    served.a.bid(auction, (5, 1, 1), expect="internal_error")

    deadline = time.monotonic() + 30
    while not world.office.get(f"/auctions/{auction}")["hold"]:
        assert time.monotonic() < deadline
    (reporter,) = (each for each in threading.enumerate() if each.name == "Gaps")
    monkeypatch.setattr(gaps, "_TIME_TO_RETRY", timedelta(0))
    reporter.join(30)
    assert not reporter.is_alive()
    served.service.database.close()
