"""What is shared by sheets that go in together: from one request, or from several drafts."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeVar

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Channel
from app.domain.bids import Bid
from app.domain.errors import Conflict, Fault, Forbidden, Refusal
from app.domain.messages import Topic
from app.domain.periods import local_text
from app.domain.text import Text
from app.formats.places import PartFault
from app.usecases.bidding import own_sheets, sheets
from app.usecases.bidding.intake import Earlier
from app.usecases.bidding.sheets import Receipt
from app.usecases.frame.service import Tx
from app.usecases.messages import messages

T = TypeVar("T")


def for_each(codes: Iterable[str], judge: Callable[[str], T]) -> dict[str, T]:
    """Judge each auction. Any refusal has the first one's kind and code, and lists them all."""
    verdicts: dict[str, T] = {}
    refused: dict[str, Refusal] = {}
    for code in codes:
        try:
            verdicts[code] = judge(code)
        except (Conflict, Forbidden) as refusal:
            refused[code] = refusal
    if not refused:
        return verdicts
    first = next(iter(refused.values()))
    detail = Text(
        "None of the sheets was taken, because of {auctions}. Correct or leave out these, and "
        "send the rest again.",
        auctions=", ".join(refused),
    )
    faults = (PartFault.of_auction(code, Fault(r.code, r.detail)) for code, r in refused.items())
    raise type(first)(first.code, detail, faults)


def record(
    tx: Tx, auction: Auction, bids: Sequence[Bid], earlier: Earlier | None, raw: bytes, digest: str
) -> Receipt:
    """`raw` is empty where another row keeps the bytes that have this `digest`."""
    store = partial(own_sheets.record, tx, auction, tx.actor.company_id, Channel.ONLINE, tx.stamp)
    if earlier and earlier.is_copy:
        return sheets.receipt_of(tx, earlier.sheet)
    if earlier:
        store(b"", None)
    return store(raw, bids or None, bundle_sha256=digest)


def send_receipts(tx: Tx, receipts: Sequence[Receipt]) -> None:
    """Send the receipts in one message. It names no auction, so the staff never see it."""
    time, count = local_text(tx.stamp, precise=True), len(receipts)
    subject = Text("Sheets received: {count}", count=count)
    received = Text("Your sheets for these auctions were received at {time}.", time=time)
    if not any(each["bid_count"] for each in receipts):
        subject = Text("Withdrawals received: {count}", count=count)
        received = Text("Your withdrawals for these auctions were received at {time}.", time=time)
    lines = (Text.joined([each["subject"], sheets.receipt_text(each)], ": ") for each in receipts)
    body = Text.lines([received, *lines])
    messages.tell(tx, [tx.actor.company_id], Topic.RECEIPT, subject, body, reveals_bids=True)
