"""Two processes that write to one SQLite file. Each `Database` here stands for a process."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.db import sqlite

pytestmark = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)


def test_a_loop_of_writes_lets_another_process_in(world, another_node):
    loop, other = world.service.database, another_node().service.database
    begun, done, writes = threading.Event(), threading.Event(), []

    def write_without_pause():
        while not done.is_set() and len(writes) < 30:
            with loop.writing():
                writes.append(None)
                begun.set()
                time.sleep(0.05)

    with other.writing():
        pass  # It is connected before the loop starts.
    with ThreadPoolExecutor(1) as pool:
        looping = pool.submit(write_without_pause)
        begun.wait()
        with other.writing():
            done.set()
    looping.result()
    assert len(writes) <= 3


def test_a_process_that_froze_in_line_stops_nobody(world, monkeypatch):
    monkeypatch.setattr(sqlite, "_GIVE_WAY_SECONDS", 0.01)
    with sqlite.next_in_line(world.service.database.file.parent):
        assert world.a.put("/me/language", {"language": "hu"})["language"] == "hu"
