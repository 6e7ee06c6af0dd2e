"""A node that stops while it holds the write lock. The limits are cut to fractions of a second."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
on_postgresql = pytest.mark.parametrize("backend", ["postgresql"], indirect=True)
SILENCE = "300ms"


@pytest.fixture(autouse=True)
def _little_patience(monkeypatch):
    monkeypatch.setattr("app.db.postgresql._LOOK_AFTER", "100ms")
    monkeypatch.setattr("app.db.sqlite.WAIT_SECONDS", 0.6)
    monkeypatch.setattr("app.db.database._STUCK_AFTER_SECONDS", 0.5)


@contextmanager
def frozen(node, place, silence=SILENCE):
    url = node.service.settings.database_url
    command = [sys.executable, "-m", "tests.faults.frozen_writer", url, place, silence]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2]) as process:
        try:
            assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
            yield process
        finally:
            process.send_signal(signal.SIGCONT)


def write(node, expect=None):
    node.a.put("/me/language", {"language": "hu"}, expect=expect)


def health(node):
    return node.client().get("/healthz").status_code


@on_postgresql
@pytest.mark.parametrize(("place", "pooled"), [("batch", False), ("idle", True)])
def test_a_frozen_node_loses_the_lock_and_its_write(
    another_node, pooler, monkeypatch, place, pooled
):
    monkeypatch.setattr("app.db.postgresql._SILENCE", SILENCE)
    node = another_node(pooler if pooled else "")
    with frozen(node, place) as process:
        write(node)
        assert health(node) == 200
    assert process.returncode != 0
    assert node.sql("SELECT requires_totp FROM installation") == [(False,)]


@on_postgresql
def test_control_the_idle_timeout_alone_misses_a_batch(another_node, monkeypatch):
    monkeypatch.setattr("app.db.postgresql._SILENCE", SILENCE)
    monkeypatch.setattr("app.db.postgresql.end_silent_writers", lambda _: None)
    monkeypatch.setattr("app.db.database.WAIT_SECONDS", 0.6)
    with frozen(node := another_node(), "batch"):
        write(node, expect="unavailable")


def test_control_with_no_timeout_writes_stop_and_the_health_check_says_so(
    another_node, monkeypatch
):
    monkeypatch.setattr("app.db.database.WAIT_SECONDS", 0.6)
    with frozen(node := another_node(), "idle", silence="0") as process:
        assert health(node) == 200
        write(node, expect="unavailable")
        assert health(node) == 503
    write(node)
    assert (process.returncode, health(node)) == (0, 200)


@on_postgresql
def test_a_node_that_tries_no_write_sees_that_the_lock_is_stuck(world, another_node):
    node = another_node()
    with world.service.database.writing():
        assert health(node) == 200
        time.sleep(0.55)
        assert health(node) == 503
    assert health(node) == 200


@on_postgresql
def test_a_reader_may_think_for_longer_than_a_writer(another_node):
    database = another_node("&options=-cidle_in_transaction_session_timeout%3D50").service.database
    with database.reading() as (session, installation):
        time.sleep(0.1)
        session.refresh(installation)
        assert installation.sandbox
