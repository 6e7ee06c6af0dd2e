"""What a write asks of the database, and what other writers do between its plan and its lock."""

from contextlib import contextmanager

from sqlalchemy import event


@contextmanager
def statements_sent(world):
    """Collects the SQL that is sent. Many rows for one statement count once."""
    sent, engine = [], world.service.database.engine

    def note(statement, **_):
        sent.append(statement)

    event.listen(engine, "before_cursor_execute", note, named=True)
    try:
        yield sent
    finally:
        event.remove(engine, "before_cursor_execute", note)


@contextmanager
def before_the_lock(world, meanwhile):
    """`meanwhile` runs when the next write first asks for the lock.

    Gives a list with an item for each time that the write takes the lock.
    """
    database, takes = world.service.database, []
    writing = database.writing

    def interrupted(*args, **kwargs):
        if not takes:
            database.writing = writing
            meanwhile()
            database.writing = interrupted
        takes.append(len(takes))
        return writing(*args, **kwargs)

    database.writing = interrupted
    try:
        yield takes
    finally:
        del database.writing
