"""Renders new documents outside the write lock, though their numbers are certain only under it.

A transaction that comes to a document which is not rendered yet is undone. The document is
rendered, and the transaction starts again. What was rendered is used only if the transaction
comes to exactly the same draft, number included.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from app.domain.face import Letterhead
from app.domain.invoices import Document
from app.formats.pdf.invoice import render_invoice
from app.usecases.frame.service import Call, Tx, writing
from app.usecases.tax.contents import Content
from app.usecases.tax.queueing import Filing

R = TypeVar("R")
# After this many drafts were outdated by other writers, the rest is rendered under the lock.
_MOST_OUTDATED = 3


class Draft(NamedTuple):
    """All that a new document's files are made from. `filing` is what NAV is told of it."""

    document: Document
    filing: Filing | None
    letterhead: Letterhead


class Printed(NamedTuple):
    draft: Draft
    stored: dict[str, Any]
    pdf: bytes
    nav: Content | None


def _printed(draft: Draft) -> Printed:
    nav = draft.filing.content() if draft.filing else None
    pdf = render_invoice(draft.document, draft.letterhead)
    return Printed(draft, draft.document.stored(), pdf, nav)


class _NotPrinted(Exception):
    def __init__(self, draft: Draft) -> None:
        self.draft = draft


class Press:
    """Holds the files of the documents that one transaction issues, in their order."""

    def __init__(self) -> None:
        self._printed: list[Printed] = []
        self._taken = self._outdated = 0

    def prepare(self, draft: Draft) -> None:
        """Render the next document. Raises `Conflict` if NAV could not be told of it."""
        self._printed.append(_printed(draft))

    def run(self, call: Call, work: Callable[[Tx], R]) -> R:
        """Do `work` under the lock, as often as it takes. Only the last time is committed."""
        while True:
            self._taken = 0
            try:
                with writing(call) as tx:
                    return work(tx)
            except _NotPrinted as missing:
                draft = missing.draft
            self.prepare(draft)

    def take(self, draft: Draft) -> Printed:
        """The files for the next document. Only the `work` of `run` may call this."""
        place = self._taken
        if place < len(self._printed) and self._printed[place].draft != draft:
            del self._printed[place:]
            self._outdated += 1
        if place == len(self._printed):
            if self._outdated < _MOST_OUTDATED:
                raise _NotPrinted(draft)
            self.prepare(draft)
        self._taken += 1
        return self._printed[place]


class LockedPress(Press):
    """For a transaction of many documents, which would otherwise start again for each of them."""

    def take(self, draft: Draft) -> Printed:
        return _printed(draft)
