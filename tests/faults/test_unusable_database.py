"""A database that can be read but not written, or that has been upgraded under a node."""

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

import pytest
from sqlalchemy import event

from app import gateway
from app.db import revisions, schema
from app.db.turns import Progress
from app.domain.access import COMMAND_LINE
from app.front.lanes import RouteLane, Router
from app.usecases import operations
from app.usecases.frame import Call
from tests.faults.test_frozen_node import health, write
from tests.faults.test_recovery import LONG_SHEET, full_disk


@contextmanager
def read_only(world, request):
    """PostgreSQL is a real standby. SQLite opens its file as it does without the right to write."""
    database = world.service.database
    if not database.is_sqlite:
        with request.getfixturevalue("cluster").as_standby():
            yield
        return

    def open_read_only(_dialect, _record, arguments, options):
        arguments[:], options["uri"] = [f"file:{database.file}?mode=ro"], True

    database.close()
    event.listen(database.engine, "do_connect", open_read_only)
    yield
    event.remove(database.engine, "do_connect", open_read_only)


def test_a_read_only_database_serves_readers_and_tells_writers_to_retry(world, request):
    auction = world.at("2027-02-22 09:00").announce("AT-HU", "monthly", "2027-03", 20)
    with read_only(world, request):
        assert health(world) == 503
        assert "read-only" in world.a.bid(auction, (5, 1), expect="unavailable")["detail"]
        assert world.status(auction) == "open"
    assert health(world) == 200
    world.a.bid(auction, (5, 1))


@pytest.mark.parametrize("backend", ["postgresql"], indirect=True)
def test_control_a_read_only_database_that_is_not_recognised_is_a_500(another_node, monkeypatch):
    node = another_node("&options=-cdefault_transaction_read_only%3Don")
    write(node, expect="unavailable")
    monkeypatch.setattr("app.db.outages.is_read_only", lambda _: False)
    write(node, expect="internal_error")


def test_a_full_disk_fails_the_health_check_even_if_a_small_write_still_fits(world):
    auction = world.at("2027-02-22 09:00").announce("AT-HU", "monthly", "2027-03", 20)
    assert health(world) == 200
    with full_disk(world):
        world.a.put(f"/auctions/{auction}/sheet", LONG_SHEET, expect="unavailable")
        with world.service.database.writing() as (_, installation):
            installation.seen_at = installation.expected_by
        assert "disk is full" in world.client().get("/healthz").json["detail"]


def test_failed_writes_count_together_and_are_forgotten_when_nobody_tries_again():
    progress = Progress(patience_seconds=10)
    for start in (0, 4, 8):
        assert not progress.is_stuck(start)
        progress.begin(start)
        progress.end(start + 4, got_through=False)
    assert [progress.is_stuck(now) for now in (12, 22, 23)] == [True, True, False]
    progress.begin(13)
    progress.end(14, got_through=True)
    assert not progress.is_stuck(14)


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_the_health_check_does_not_queue_behind_pages(world):
    router = Router(gateway.routes_of(world.app))
    assert router.lane_of("GET", "/healthz") is RouteLane.PROBES


@pytest.mark.parametrize("table", [None, "installation", "api_tokens"])
def test_a_running_node_notices_a_newer_schema(world, table):
    """Also where the upgrade has taken away what the node's first statement needs."""
    write(world)
    world.sql("UPDATE alembic_version SET version_num = '9999'")
    if table:
        world.sql(f"ALTER TABLE {table} RENAME TO renamed")
    answers = [
        world.a.send("PUT", "/me/language", {"language": "en"}),
        world.public.send("GET", "/auctions"),
        world.client().get("/healthz"),
        world.client().get("/auctions"),
    ]
    assert [each.status_code for each in answers] == [503] * 4
    assert all("Upgrade Tieline" in each.text for each in answers)
    assert answers[0].json["code"] == "database_too_new"


def test_a_write_that_has_waited_for_an_upgrade_is_refused(world, another_node, monkeypatch):
    def store(database):
        with database.writing() as (_, installation):
            installation.requires_totp = True

    other, own_schema = another_node().service.database, revisions.CURRENT
    monkeypatch.setattr("app.db.revisions.CURRENT", "9999")
    with ThreadPoolExecutor(1) as pool, schema.upgraded(world.service.database) as connection:
        monkeypatch.setattr("app.db.revisions.CURRENT", own_schema)
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
        wait([waiting := pool.submit(store, other)], timeout=0.2)
    assert waiting.exception().code == "database_too_new"
    assert not world.sql("SELECT requires_totp FROM installation")[0][0]


def test_the_demo_of_an_earlier_release_is_recognised_before_its_upgrade(world):
    world.sql("UPDATE installation SET demo = true")
    world.sql("UPDATE alembic_version SET version_num = '0005'")
    assert operations.is_demo(Call(world.service, COMMAND_LINE))
