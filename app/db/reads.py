"""What a transaction has read, so that a later one can ask whether it would read the same."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, event
from sqlalchemy.orm import Session


class Reads:
    """Queries and their answers, as the driver sees them, which is far cheaper than loading rows.

    Rows that merely come in another order count as a change.
    """

    def __init__(self) -> None:
        self._queries: dict[tuple[str, str], tuple[str, Any]] = {}
        self._answers: list[Sequence[object]] = []

    @contextmanager
    def recorded(self, session: Session) -> Iterator[None]:
        """Note the block's queries. The session must keep one view, and write nothing."""
        connection, note = session.connection(), self._note
        event.listen(connection, "before_cursor_execute", note, named=True)
        try:
            yield
        finally:
            event.remove(connection, "before_cursor_execute", note)
        self._answers = list(self._ask(connection))

    def are_unchanged(self, session: Session) -> bool:
        pairs = zip(self._ask(session.connection()), self._answers, strict=True)
        return all(now == then for now, then in pairs)

    def _note(self, statement: str, parameters: object, **_: object) -> None:
        self._queries[statement, repr(parameters)] = statement, parameters

    def _ask(self, connection: Connection) -> Iterator[Sequence[object]]:
        for statement, parameters in self._queries.values():
            yield connection.exec_driver_sql(statement, parameters).all()
