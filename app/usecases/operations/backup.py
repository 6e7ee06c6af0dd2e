"""Backup and restore. A backup is a SQLite file, whichever database it came from."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from app.db import nameless, schema
from app.db.copying import copy
from app.db.database import Database
from app.domain.access import COMMAND_LINE
from app.domain.errors import Conflict, Invalid, Unavailable
from app.domain.text import Text
from app.usecases.frame.service import Call, Service, reading
from app.usecases.operations import installation


def back_up(service: Service, path: Path) -> None:
    """The file gets its name only once it is whole."""
    if path.exists():
        raise Conflict(
            "file_exists",
            Text("{path} exists, and is never overwritten. Name a new file.", path=str(path)),
        )
    with _writing_to(path, named_by="FILE"), nameless.saved_as(path) as target:
        copy(service.database, target)


@contextmanager
def _writing_to(path: Path, named_by: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Invalid.at(
            named_by,
            "cannot_write",
            Text(
                "{path} cannot be written: {strerror}.",
                path=str(path),
                strerror=str(error.strerror),
            ),
        ) from None


def _is_backup(source: Database) -> bool:
    try:
        return schema.exists(source)
    except Unavailable:
        return False


def restore(service: Service, path: Path) -> None:
    """Restore into an empty database. A backup of an earlier release is upgraded, on a copy."""
    installation.make_data_folder(service)
    folder = service.settings.data_folder
    with _writing_to(folder, named_by="TIELINE_DATA"), nameless.copy_of(path, folder) as source:
        if not _is_backup(source):
            raise Invalid.at(
                "FILE", "not_a_backup", Text("{path} is no backup of Tieline.", path=str(path))
            )
        with schema.upgraded(source):
            pass
        copy(source, service.database)


def move_database(service: Service, url: str) -> None:
    with reading(Call(service, COMMAND_LINE)) as tx:
        if tx.roll_call().running:
            detail = Text(
                "The service is running, and its next writes would be lost. Stop it first."
            )
            raise Conflict("still_served", detail)
    with closing(Database(url, named_by="URL")) as target:
        copy(service.database, target)
