"""What the Hungarian tax authority, NAV, is told of each document, and in which order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum
from typing import NamedTuple

from app.domain.invoices import Document, Kind

# NAV's limits. The bytes leave room for the request around the documents.
MOST_DOCUMENTS, _MOST_BYTES, _BYTES_AROUND_EACH = 100, 9_990_000, 300


class Operation(Enum):
    CREATE = "CREATE"
    MODIFY = "MODIFY"
    STORNO = "STORNO"


class ReportStatus(StrEnum):
    # Issued before reporting was switched on. It may have been uploaded by hand.
    NOT_SENT = "not_sent"
    # NAV may have it already, and is asked before it is sent.
    CHECKING = "checking"
    WAITING = "waiting"
    # It is on its way, or NAV's answer was lost.
    UNCONFIRMED = "unconfirmed"
    PROCESSING = "processing"
    DONE = "done"
    REJECTED = "rejected"

    @property
    def waits_for_finance(self) -> bool:
        return self in (ReportStatus.NOT_SENT, ReportStatus.REJECTED)


UNDER_WAY = tuple(
    each for each in ReportStatus if not each.waits_for_finance and each is not ReportStatus.DONE
)


class Remark(NamedTuple):
    """One of NAV's messages, in its own words. The level is ERROR, WARN, INFO or CRITICAL."""

    level: str
    code: str
    text: str
    place: str = ""


@dataclass(frozen=True, slots=True)
class TechnicalUser:
    """The account that a taxpayer creates at NAV for its invoicing software."""

    taxpayer_id: str
    login: str
    password: str = field(repr=False)
    signing_key: str = field(repr=False)
    exchange_key: str = field(repr=False)
    # Whom NAV can write to about the software.
    contact: str


class Modification(NamedTuple):
    """A document's place among those that modify one invoice, and the lines that came before it."""

    original: str
    number: int
    earlier_lines: int


def modification_after(earlier: Sequence[Document]) -> Modification | None:
    """`earlier` is a chain so far: an invoice, then its credit notes and replacements."""
    if not earlier:
        return None
    return Modification(earlier[0].number, len(earlier), sum(len(each.lines) for each in earlier))


def operation(document: Document, earlier: Sequence[Document], *, is_final: bool) -> Operation:
    """How a document is reported to NAV, after the `earlier` ones of its chain.

    A credit note `is_final` unless it is a compensation, or a reissue follows it.
    """
    if not earlier:
        return Operation.CREATE
    chain = [*earlier, document]
    ends_at_zero = not sum(each.net for each in chain) and not sum(each.vat for each in chain)
    is_storno = is_final and ends_at_zero and document.kind is Kind.CREDIT_NOTE
    return Operation.STORNO if is_storno else Operation.MODIFY


def how_many_fit(sizes: Iterable[int]) -> int:
    """How many documents of these sizes, from the first on, one request can carry in Base64."""
    count = total = 0
    for size in sizes:
        total += (size + 2) // 3 * 4 + _BYTES_AROUND_EACH
        if total > _MOST_BYTES or count == MOST_DOCUMENTS:
            break
        count += 1
    return count
