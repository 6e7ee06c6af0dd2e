"""Working copies of a database, in files that have no name.

A copy holds sealed bids and the secret. The system frees such a file however its process ends,
so not even a kill or a power cut leaves one behind.
"""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from app.db import sqlite
from app.db.database import Database

_OWNER_ONLY_MODE = 0o600
# These two bytes of a file's header choose its journal. A write-ahead log would need a name.
_JOURNAL_KIND_AT = 18
_NO_WRITE_AHEAD_LOG = b"\x01\x01"


@contextmanager
def copy_of(path: Path, folder: Path) -> Iterator[Database]:
    """A copy of a SQLite file, which takes its room in `folder`."""
    with _nameless_file(folder) as (file, connection), path.open("rb") as original:
        shutil.copyfileobj(original, file)
        file.seek(_JOURNAL_KIND_AT)
        file.write(_NO_WRITE_AHEAD_LOG)
        file.flush()
        with closing(Database(sqlite.engines_on(connection, folder))) as database:
            yield database


@contextmanager
def saved_as(path: Path) -> Iterator[Database]:
    """An empty database, which appears at `path` once the block has filled it."""
    with _nameless_file(path.parent) as (file, connection):
        with closing(Database(sqlite.engines_on(connection, path.parent))) as database:
            yield database
        if not _save_in_one_step(file, path):
            _save_by_renaming(file, path)
    _sync_folder(path.parent)


@contextmanager
def _nameless_file(folder: Path) -> Iterator[tuple[BinaryIO, sqlite3.Connection]]:
    """A new file with no name, opened both as bytes and by SQLite.

    SQLite opens files only by name, so the file has one until then, while it is empty.
    """
    descriptor, name = tempfile.mkstemp(dir=folder)
    with ExitStack() as stack:
        stack.callback(Path(name).unlink, missing_ok=True)
        file = stack.enter_context(os.fdopen(descriptor, "r+b"))
        connection = stack.enter_context(closing(sqlite3.connect(name)))
        with suppress(PermissionError):  # Windows keeps the name of an open file.
            Path(name).unlink()
        yield file, connection


def _save_in_one_step(content: BinaryIO, path: Path) -> bool:
    """Write a file, and name it only once it is whole. Returns whether that was possible.

    Linux can do so on most file systems.
    """
    if not hasattr(os, "O_TMPFILE"):
        return False
    with ExitStack() as stack:
        try:
            own_files = os.open("/proc/self/fd", os.O_RDONLY)
            stack.callback(os.close, own_files)
            descriptor = os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, _OWNER_ONLY_MODE)
        except OSError:
            return False
        _write(content, stack.enter_context(os.fdopen(descriptor, "wb")))
        os.link(str(descriptor), path, src_dir_fd=own_files)
    return True


def _save_by_renaming(content: BinaryIO, path: Path) -> None:
    """Write a `.partial` file and rename it. A kill in between leaves that file behind."""
    descriptor, name = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            _write(content, file)
        Path(name).rename(path)
    finally:
        Path(name).unlink(missing_ok=True)


def _write(content: BinaryIO, file: BinaryIO) -> None:
    content.seek(0)
    shutil.copyfileobj(content, file)
    file.flush()
    os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    """Make a new name outlast a power cut, where the system can sync a folder."""
    with suppress(OSError), ExitStack() as stack:
        descriptor = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        os.fsync(descriptor)
