"""Several servers on one database. Each is a `Service` that reports as `tieline serve` does."""

import socket
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import pytest

from app.db.tables.frame import Node
from app.domain.access import TIMER
from app.domain.gaps import Cause, Gap
from app.usecases import bidding, operations
from app.usecases.frame.service import Call, Service, real_time, writing
from tests.world import iso

SECOND = timedelta(seconds=1)


class Server:
    def __init__(self, world, folder):
        self.service = Service(replace(world.service.settings, data_folder=folder))
        self.service.node.reports = True
        self.call = Call(self.service, TIMER)

    def report(self, seconds_behind=0):
        now, always_up = real_time(), real_time() - timedelta(days=1)
        return bidding.report_presence(
            self.call, always_up, 3 * SECOND, now - seconds_behind * SECOND
        )

    def change_row(self, **values):
        with writing(self.call) as tx:
            row = tx.session.get_one(Node, self.service.node.id)
            for name, value in values.items():
                setattr(row, name, value)


@pytest.fixture
def servers(world, tmp_path):
    pair = [Server(world, tmp_path / name) for name in ("one", "other")]
    yield pair
    for server in pair:
        server.service.database.close()


def just_closed(world, seconds_ago=6):
    """An auction with one bid. Nothing has ticked since its gate."""
    auction = world.at("2027-06-09 09:00").announce("AT-HU", "daily", "2027-06-10", 50)
    world.a.bid(auction, (5, 1, 1))
    with writing(Call(world.service, TIMER)) as tx:
        tx.installation.clock_offset_microseconds += (600 + seconds_ago) * 10**6
    return auction


def notices(world, auction):
    return " ".join(each["text"] for each in world.public.get(f"/auctions/{auction}")["notices"])


def metric(world, name):
    lines = world.client().get("/metrics").text.splitlines()
    return next(float(line.split()[-1]) for line in lines if line.startswith(f"tieline_{name} "))


def test_clearing_waits_for_a_sheet_that_another_server_has_stamped(world, servers):
    auction, (one, other) = just_closed(world), servers
    other.report(seconds_behind=30)
    one.report()
    operations.tick(one.call)
    world.office.post(f"/auctions/{auction}/clear", expect="gate_not_passed")
    assert (world.status(auction), metric(world, "nodes")) == ("closed", 2)
    assert metric(world, "sheets_behind_seconds") >= 30

    other.report()
    operations.tick(one.call)
    assert world.status(auction) == "published"


def test_a_gap_that_another_server_reports_late_still_holds_the_gate(world, servers):
    auction, (one, other) = just_closed(world), servers
    other.report(seconds_behind=30)
    other.service.node.note(Gap.at(Cause.SATURATION, real_time() - 12 * SECOND))
    operations.tick(one.call)
    assert len(other.report()) == 1
    operations.tick(one.call)
    assert world.office.get(f"/auctions/{auction}")["hold"] == "downtime"
    assert "A server was overloaded." in notices(world, auction)
    assert world.differences() == []


def test_the_office_may_clear_a_held_auction_or_give_it_a_new_gate(world, servers):
    auction, server = just_closed(world), servers[0]
    server.service.node.note(Gap.at(Cause.STALL, real_time() - 12 * SECOND))
    server.report()
    moved = {"closes_at": iso("2027-06-09 10:00"), "reason": "Sheets were turned away."}
    world.office.put(f"/auctions/{auction}/gate", moved)
    assert server.report() == []
    world.at("2027-06-09 10:01")
    assert world.status(auction) == "published"


def ended_process_id():
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as process:
        return process.pid


@pytest.mark.parametrize("how", ["silent", "killed"])
def test_a_server_that_is_lost_at_a_gate_holds_it(world, servers, how):
    auction, (one, other) = just_closed(world), servers
    other.report(seconds_behind=30)
    if how == "silent":
        other.change_row(host="elsewhere", seen_at=real_time() - 11 * SECOND)
    else:
        other.change_row(process_id=ended_process_id())
    operations.tick(one.call)
    assert world.status(auction) == "closed"

    one.report()
    one.report()
    assert "A server stopped answering." in notices(world, auction)
    assert one.service.node.counts == {Cause.LOST_SERVER: 1}
    assert metric(world, "lost_nodes") == (how == "silent")


@pytest.mark.parametrize("then", ["stays silent", "reports", "restarts", "is declared stopped"])
def test_a_silent_server_holds_later_gates_until_it_is_known_to_take_no_sheets(
    world, servers, then
):
    one, other = servers
    other.report()
    other.change_row(host="elsewhere", seen_at=real_time() - 11 * SECOND)
    one.report()
    assert [task["code"] for task in world.office.items("/tasks")] == ["server_lost"]
    if then == "reports":
        other.report()
    elif then == "restarts":
        one.change_row(host="elsewhere")
    elif then == "is declared stopped":
        world.office.delete("/lost-servers")
    one.report()

    auction = just_closed(world, seconds_ago=-5)
    one.report()

    is_held = "A server stopped answering." in notices(world, auction)
    assert is_held == (then == "stays silent")


def test_declaring_a_server_stopped_leaves_the_gates_of_its_silence_held(world, servers):
    auction, (one, other) = just_closed(world), servers
    other.report(seconds_behind=30)
    other.change_row(host="elsewhere", seen_at=real_time() - 11 * SECOND)

    world.office.delete("/lost-servers")
    world.office.delete("/lost-servers")

    operations.tick(one.call)
    assert [task["code"] for task in world.office.items("/tasks")] == ["held"]
    assert world.status(auction) == "closed"


def test_a_server_that_took_its_leave_is_not_waited_for(world, servers):
    auction, (one, other) = just_closed(world), servers
    other.report(seconds_behind=30)
    bidding.report_gaps(other.call)
    one.report()
    operations.tick(one.call)
    assert world.status(auction) == "published"


def test_the_office_learns_of_a_server_that_keeps_clearing_waiting(world, servers):
    servers[0].report(seconds_behind=61)
    (task,) = world.office.items("/tasks")
    assert (task["code"], task["urgent"]) == ("server_behind", True)
    assert socket.gethostname() in task["text"]
    servers[0].report(seconds_behind=30)
    assert world.office.items("/tasks") == []


@pytest.mark.parametrize("name", ["apg-daily", "only-here"])
def test_servers_with_different_rulebook_files_get_a_warning(world, servers, tmp_path, name):
    def put_file_on(server):
        folder = server.service.settings.data_folder / "rulebooks"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.toml").write_text("# changed")
        for each in servers:
            each.report()

    put_file_on(servers[0])
    (task,) = world.office.items("/tasks")
    assert (task["code"], metric(world, "differing_rulebooks")) == ("rulebooks_differ", 1)
    assert f"these rulebooks: {name}." in task["text"]
    assert [str(each) for each in operations.list_server_warnings(servers[1].call)] == [
        task["text"]
    ]
    put_file_on(servers[1])
    assert world.office.items("/tasks") == []


def test_the_office_learns_of_a_gap_at_a_gate_whose_result_it_holds_already(world, servers):
    auction, (one, _) = just_closed(world, seconds_ago=2), servers
    world.office.post(f"/auctions/{auction}/hold")
    one.service.node.note(Gap.at(Cause.FAILURE, real_time() - 3 * SECOND))
    one.report()
    one.report()

    assert notices(world, auction).count("A sheet could not be stored.") == 1
    assert [task["code"] for task in world.office.items("/tasks")] == ["held"]
    world.at("2027-06-09 10:01").office.post(f"/auctions/{auction}/clear")
    assert world.at("2027-06-09 10:02").status(auction) == "cleared"
