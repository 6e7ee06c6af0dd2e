"""A node that stops while it holds the write lock. The limits are cut to fractions of a second."""

import os
import signal
import time
from contextlib import contextmanager

import pytest

from app.db.database import Database
from tests.faults.forks import exit_status, forked

pytestmark = pytest.mark.slow
on_postgresql = pytest.mark.parametrize("backend", ["postgresql"], indirect=True)
SILENCE = "600ms"
CHANGE = "UPDATE installation SET requires_totp = true"


@pytest.fixture(autouse=True)
def _little_patience(monkeypatch):
    monkeypatch.setattr("app.db.postgresql._LOOK_AFTER", "100ms")
    monkeypatch.setattr("app.db.sqlite.WAIT_SECONDS", 0.6)
    monkeypatch.setattr("app.db.database._STUCK_AFTER_SECONDS", 0.5)


def freeze():
    os.kill(os.getpid(), signal.SIGSTOP)


def between_statements(connection):
    connection.exec_driver_sql(CHANGE)
    freeze()


def within_a_batch(connection):
    def rows():
        yield ()
        connection.connection.pgconn.send_flush_request()
        connection.connection.pgconn.flush()
        freeze()

    connection.connection.cursor().executemany(CHANGE, rows())


@contextmanager
def frozen(node, place):
    """Another process stops while it holds the lock. At the end it wakes, and tries to commit."""

    def write_and_freeze():
        with Database(node.service.settings.database_url).writing() as (session, _):
            place(session.connection())

    node.service.database.close()
    child = forked(write_and_freeze)
    assert os.WIFSTOPPED(os.waitpid(child, os.WUNTRACED)[1])
    try:
        yield
    finally:
        os.kill(child, signal.SIGCONT)
        exit_status(child)


def has_the_frozen_write(node):
    return bool(node.sql("SELECT requires_totp FROM installation")[0][0])


def write(node, expect=None):
    node.a.put("/me/language", {"language": "hu"}, expect=expect)


def health(node):
    return node.client().get("/healthz").status_code


@on_postgresql
@pytest.mark.parametrize(("place", "pooled"), [(within_a_batch, False), (between_statements, True)])
def test_a_frozen_node_loses_the_lock_and_its_write(
    another_node, pooler, monkeypatch, place, pooled
):
    monkeypatch.setattr("app.db.postgresql._SILENCE", SILENCE)
    node = another_node(pooler if pooled else "")
    with frozen(node, place):
        write(node)
        assert health(node) == 200
    assert not has_the_frozen_write(node)


@on_postgresql
def test_control_the_idle_timeout_alone_misses_a_batch(another_node, monkeypatch):
    monkeypatch.setattr("app.db.postgresql._SILENCE", SILENCE)
    monkeypatch.setattr("app.db.postgresql.end_silent_writers", lambda _: None)
    monkeypatch.setattr("app.db.database.WAIT_SECONDS", 1)
    with frozen(node := another_node(), within_a_batch):
        write(node, expect="unavailable")


def test_control_with_no_timeout_writes_stop_and_the_health_check_says_so(
    another_node, monkeypatch
):
    monkeypatch.setattr("app.db.database.WAIT_SECONDS", 0.6)
    monkeypatch.setattr("app.db.postgresql._SILENCE", "0")
    with frozen(node := another_node(), between_statements):
        write(node, expect="unavailable")
        assert health(node) == 503
    write(node)
    assert (has_the_frozen_write(node), health(node)) == (True, 200)


@on_postgresql
def test_a_node_that_tries_no_write_sees_that_the_lock_is_stuck(world, another_node, monkeypatch):
    monkeypatch.setattr("app.db.database._STUCK_AFTER_SECONDS", 60)
    node = another_node()
    with world.service.database.writing():
        assert health(node) == 200
        monkeypatch.setattr("app.db.database._STUCK_AFTER_SECONDS", 0)
        assert health(node) == 503
    assert health(node) == 200


@on_postgresql
def test_a_reader_may_think_for_longer_than_a_writer(another_node):
    database = another_node("&options=-cidle_in_transaction_session_timeout%3D50").service.database
    with database.reading() as (session, installation):
        time.sleep(0.1)
        session.refresh(installation)
        assert installation.sandbox
