"""Writing thousands of rows in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.db.bulk import Bulk
from app.usecases.frame.service import Tx


@contextmanager
def in_bulk(tx: Tx) -> Iterator[Bulk]:
    """What is gathered is stored at the end. `tx.audit` may be called in between."""
    bulk = Bulk(tx.session, tx.installation, tx.now, tx.actor.name)
    yield bulk
    bulk.store()
