"""Kills, a full disk, a restart and a second node."""

import json
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from threading import Barrier, BrokenBarrierError

import pytest
from click.testing import CliRunner
from sqlalchemy import event, select
from sqlalchemy.exc import IntegrityError

from app.cli.commands import tieline as tieline_command
from app.db.tables.frame import Installation
from app.domain.access import TIMER
from app.domain.errors import Conflict
from app.usecases.bidding import gate
from app.usecases.frame.service import Call, Service, real_time, writing
from app.usecases.operations import backup, timed
from tests.commands import InProcess
from tests.faults.killed_step import AUCTION, ORDER
from tests.processes import FROM_CHECKOUT, Command
from tests.world import refused

ROOT = Path(__file__).parents[2]
LONG_SHEET = "mw,price\n" + "1,1.50\n" * 4000


def command(world, folder, program=FROM_CHECKOUT):
    return Command(program, folder, ROOT, TIELINE_DATABASE_URL=world.service.settings.database_url)


def closed_auction(world):
    world.at("2027-02-22 09:00").announce("HU-RS", "monthly", "2027-03", 20)
    for key, price in (("a", 900), ("b", 800), ("c", 700)):
        getattr(world, key).bid(AUCTION, (10, price))
    world.let_time_pass(minutes=11)


def ends_whole(world):
    """Timed work and the office carry on, as they would after any outage."""
    timed.tick(Call(world.service, TIMER))
    world.office.post(f"/auctions/{AUCTION}/publish")
    timed.tick(Call(world.service, TIMER))
    world.office.post("/curtailments", ORDER)
    invoices = [(each["number"][-1], each["net"]) for each in world.finance.items("/invoices")]
    held = [world.held(each["cai"], "2027-03-10")[7:9] for each in world.office.items("/rights")]
    whole = invoices == [("2", "8000"), ("1", "8000")] and held == [[10, 5], [10, 0]]
    return whole and not world.differences()


@pytest.mark.slow
def test_a_kill_in_any_step_leaves_nothing_half_done(world, tmp_path):
    closed_auction(world)
    killed = command(world, tmp_path, [sys.executable, "-m", "tests.faults.killed_step"])
    killed.run("clear", "auction.cleared", expect=-signal.SIGKILL)
    killed.run("publish", "rights.awarded", expect=-signal.SIGKILL)
    assert (world.status(AUCTION), world.office.items("/rights")) == ("closed", [])
    world.office.post(f"/auctions/{AUCTION}/publish")
    killed.run("bill", "invoice.issued", expect=-signal.SIGKILL)
    killed.run("curtail", "curtailment.applied", expect=-signal.SIGKILL)
    assert world.public.items("/curtailments") == []
    assert ends_whole(world)


@pytest.mark.slow
def test_control_the_same_kill_without_a_transaction_is_noticed(world, tmp_path):
    closed_auction(world)
    killed = command(world, tmp_path, [sys.executable, "-m", "tests.faults.killed_step"])
    killed.run("publish", "rights.awarded", "control", expect=-signal.SIGKILL)
    assert not ends_whole(world)


@contextmanager
def full_disk(world):
    """SQLite really runs out of pages. PostgreSQL is made to raise its error for a full disk."""
    database = world.service.database
    if not database.is_sqlite:
        body = "BEGIN RAISE 'full' USING ERRCODE = 'disk_full'; END"
        world.sql(f"CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ {body} $$")
        world.sql("CREATE TRIGGER t BEFORE INSERT ON audit_entries EXECUTE FUNCTION fail()")
        yield
        world.sql("DROP FUNCTION fail CASCADE")
        return

    def no_more_pages(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")

    event.listen(database.engine, "checkout", no_more_pages)
    yield
    event.remove(database.engine, "checkout", no_more_pages)
    database.close()


def test_on_a_full_disk_callers_are_told_to_retry_and_the_retry_works(world):
    auction = world.at("2027-02-22 09:00").announce("AT-HU", "monthly", "2027-03", 20)
    path = f"/auctions/{auction}/sheet"
    with full_disk(world):
        response = world.a.send("PUT", path, LONG_SHEET, key="one")
        assert (response.status_code, response.headers["Retry-After"]) == (503, "2")
        world.a.get(path, expect="not_found")
    assert world.a.put(path, LONG_SHEET, key="one")["bid_count"] == 4000
    assert world.differences() == []


@pytest.mark.parametrize(("seconds_left", "hold"), [(9, "downtime"), (60, None)])
def test_a_sheet_turned_away_just_before_the_gate_holds_the_auction(world, seconds_left, hold):
    auction = world.at("2027-02-22 09:00").announce("AT-HU", "monthly", "2027-03", 20)
    world.wait(seconds=600 - seconds_left)
    with full_disk(world):
        world.a.put(f"/auctions/{auction}/sheet", LONG_SHEET, expect="unavailable")
    always_up = real_time() - timedelta(days=1)
    gate.report_presence(Call(world.service, TIMER), always_up, timedelta(seconds=3))
    assert world.office.get(f"/auctions/{auction}")["hold"] == hold


def test_control_a_full_disk_that_is_not_recognised_is_a_500(world, monkeypatch):
    auction = world.at("2027-02-22 09:00").announce("AT-HU", "monthly", "2027-03", 20)
    monkeypatch.setattr("app.db.database.outages_as_refusals", nullcontext)
    with full_disk(world):
        world.a.put(f"/auctions/{auction}/sheet", LONG_SHEET, expect="internal_error")


@pytest.mark.parametrize("backend", ["postgresql"], indirect=True)
@pytest.mark.parametrize("control", [False, True])
def test_the_first_request_after_an_unseen_restart_works(world, cluster, monkeypatch, control):
    if control:
        monkeypatch.setattr("app.db.database._reconnecting", lambda _, statement: statement())
    world.office.get("/auctions")
    cluster.stop()
    cluster.start()
    world.office.get("/auctions", expect="unavailable" if control else None)


@pytest.mark.parametrize("backend", ["postgresql"], indirect=True)
def test_after_postgresql_restarts_the_next_tick_finishes(world, cluster):
    closed_auction(world)
    cluster.stop()
    try:
        assert (
            "Retry"
            in world.office.post(f"/auctions/{AUCTION}/clear", expect="unavailable")["detail"]
        )
        assert world.client().get("/healthz").status_code == 503
        assert world.client().get("/auctions").status_code == 503
    finally:
        cluster.start()
    assert ends_whole(world)


def test_two_nodes_behave_as_one(world, tmp_path):
    auction = world.at("2027-02-22 09:00").announce("AT-HU", "daily", "2027-03-10", 20)
    tieline, token = command(world, tmp_path), world.tokens["a"]
    path = f"/api/v1/auctions/{auction}/sheet"
    with tieline.serving() as one, tieline.serving() as other:
        key, sheet = {"Idempotency-Key": "one"}, b"hour,mw,price\n1,5,1\n"
        receipt = one.send("PUT", path, token, sheet, **key)
        assert other.send("PUT", path, token, sheet, **key) == receipt
        other.send("PUT", path, token, sheet.replace(b"5", b"7"))
        assert one.send("GET", path, token)[1]["bids"][0]["mw"] == 7
        with refused(Conflict, "still_served"):
            backup.move_database(world.service, f"sqlite:///{tmp_path}/moved.db")
        world.wait(minutes=11)
        assert [len(node.api("GET", "/rights", token)["items"]) for node in (one, other)] == [1, 1]
    assert '"route": "/api/v1/auctions/<code>/sheet"' in one.log.read_text()
    assert world.differences() == []


@pytest.mark.parametrize("backend", ["postgresql"], indirect=True)
@pytest.mark.parametrize("control", [False, True])
def test_two_nodes_take_turns_to_write(world, monkeypatch, control):
    """Each waits under the lock for the other. Only without the lock do they meet, and collide."""
    if control:
        monkeypatch.setattr("app.db.database._LOCKED_HEAD", select(Installation))
    nodes, meeting = [Service(world.service.settings) for _ in range(2)], Barrier(2, timeout=1)

    def write(node):
        with writing(Call(node, TIMER)) as tx:
            with suppress(BrokenBarrierError):
                meeting.wait()
            tx.audit("test.written", "node")

    with ThreadPoolExecutor(2) as pool:
        failures = [each.exception() for each in [pool.submit(write, node) for node in nodes]]
    for node in nodes:
        node.database.close()
    assert sum(isinstance(each, IntegrityError) for each in failures) == control
    assert len(world.auditor.items("/audit?search=test.written")) == 2 - control


def in_process(folder, database_url):
    return InProcess(folder, TIELINE_DATABASE_URL=database_url)


def carries_on_at(world, database_url):
    """The copy takes new rows, has both invoices, and verifies."""
    copy = world.on(Service(replace(world.service.settings, database_url=database_url)))
    with closing(copy.service.database):
        copy.a.bid(copy.announce("AT-HU", "monthly", "2027-04", 20), (1, 1))
        return (copy.differences(), len(copy.invoices())) == ([], 2)


def test_a_backup_restores_with_the_same_chain(world, tmp_path, new_database):
    closed_auction(world)
    assert ends_whole(world)
    head = world.auditor.get("/audit/verification")["head"]
    tieline = in_process(tmp_path, world.service.settings.database_url)
    file, url = str(tmp_path / "backup.db"), new_database()
    tieline.run("backup", file)
    assert "never overwritten" in tieline.run("backup", file, expect=2)
    assert "Name an empty one" in tieline.run("restore", file, expect=2)
    restored = in_process(tmp_path, url).run("restore", file)
    assert f"no differences. The chain's head is {head}" in restored
    assert carries_on_at(world, url)


def test_either_database_moves_to_postgresql(world, tmp_path, cluster):
    closed_auction(world)
    assert ends_whole(world)
    url = cluster.new_database()
    in_process(tmp_path, world.service.settings.database_url).run("move", url)
    assert carries_on_at(world, url)


def test_a_receipt_is_proved_without_the_database(world):
    auction = world.at("2027-02-22 09:00").announce("AT-HU", "monthly", "2027-03", 20)
    receipt, key = world.a.bid(auction, (5, 1)), world.public.get("/receipt-key")["key"]

    def check(stated):
        arguments = ["receipt", "-", "--key", key]
        return CliRunner().invoke(tieline_command, arguments, json.dumps(stated)).exit_code

    assert check(receipt) == 0
    for name in ("received_at", "sha256", "participant", "subject", "signature"):
        assert check(receipt | {name: receipt[name][::-1]}) == 1
