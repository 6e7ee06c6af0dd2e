"""A backup or a restore that is killed, or fails, leaves no copy of the data behind."""

import errno
import gzip
import os
import signal
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import Engine, event

from app.db import nameless
from app.domain.errors import Invalid
from app.usecases.frame import Service, Settings
from app.usecases.operations import backup, installation
from tests.faults.forks import exit_status, forked

pytestmark = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
EARLIER = Path(__file__).parent / "released/0005.db.gz"


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "copies").mkdir()
    return tmp_path / "copies"


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def killed_at(statement, work):
    """A forked process does the work, and is killed when it sends that statement."""

    def work_until_then():
        event.listen(Engine, "before_cursor_execute", lambda *sent: statement in sent[2] and die())
        work()

    assert exit_status(forked(work_until_then)) == -signal.SIGKILL


@pytest.mark.parametrize("control", [False, True])
def test_a_killed_backup_leaves_nothing(world, folder, monkeypatch, control):
    if control:
        monkeypatch.setattr(Path, "unlink", lambda *_, **__: None)
    world.service.database.close()
    killed_at("INSERT INTO users", lambda: backup.back_up(world.service, folder / "backup.db"))
    assert len(files_in(folder)) == control


@pytest.mark.slow
def test_a_restore_killed_halfway_leaves_no_copy_and_can_be_repeated(
    new_database, folder, tmp_path
):
    old = tmp_path / "old.db"
    old.write_bytes(gzip.decompress(EARLIER.read_bytes()))
    service = Service(Settings(folder, new_database()))
    killed_at("INSERT INTO users", lambda: backup.restore(service, old))
    assert files_in(folder) == []
    with closing(service.database):
        backup.restore(service, old)
        installation.require_ready(service)
    assert old.read_bytes() == gzip.decompress(EARLIER.read_bytes())


def save_a_table(path):
    with nameless.saved_as(path) as database, database.engine.begin() as connection:
        connection.exec_driver_sql("CREATE TABLE kept AS SELECT 7")


def test_a_backup_has_no_name_until_its_last_byte_is_on_the_disk(backend, folder, monkeypatch):
    monkeypatch.setattr(os, "fsync", die)
    killed_at("no statement", lambda: save_a_table(folder / "backup.db"))
    assert files_in(folder) == []


@pytest.mark.parametrize("is_linux", [True, False])
def test_a_saved_file_is_whole_and_private(backend, folder, monkeypatch, is_linux):
    if not is_linux:
        monkeypatch.delattr(os, "O_TMPFILE")
    save_a_table(path := folder / "backup.db")
    with closing(sqlite3.connect(path)) as saved:
        assert saved.execute("SELECT * FROM kept").fetchall() == [(7,)]
    assert (files_in(folder), stat.S_IMODE(path.stat().st_mode)) == (["backup.db"], 0o600)


def test_a_backup_that_finds_the_disk_full_says_so_and_leaves_nothing(world, folder, monkeypatch):
    def no_room(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.delattr(os, "O_TMPFILE")
    monkeypatch.setattr(os, "fsync", no_room)
    with pytest.raises(Invalid) as raised:
        backup.back_up(world.service, folder / "backup.db")
    assert (raised.value.faults[0].code, files_in(folder)) == ("cannot_write", [])


@pytest.mark.parametrize("content", [b"", b"mw,price\n" * 999])
def test_a_file_that_is_no_backup_is_refused_and_not_kept(new_database, folder, tmp_path, content):
    (file := tmp_path / "other").write_bytes(content)
    with pytest.raises(Invalid) as raised:
        backup.restore(Service(Settings(folder, new_database())), file)
    assert (raised.value.faults[0].code, files_in(folder)) == ("not_a_backup", [])


def test_foreign_keys_are_enforced_again_after_an_upgrade(world):
    world.service.database.close()
    installation.initialise(world.service)
    assert world.sql("PRAGMA foreign_keys") == [(1,)]
