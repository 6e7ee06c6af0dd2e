"""The messages about a transfer. Each party gets the same terms, and its own warnings."""

from app.db.tables.transfers import Transfer
from app.domain.messages import Topic
from app.domain.text import Text
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.transfers.consequences import Consequences


def tell_both(tx: Tx, transfer: Transfer, event: Text, *more: Text | None) -> None:
    right = transfer.right
    days = (Text.joined([each.first_day, each.last_day], " – ") for each in transfer.periods)
    terms = Text(
        "{seller} to {buyer}: {mw} MW from {way} under {cai}, for {days}.",
        seller=right.participant.name,
        buyer=transfer.buyer.name,
        mw=transfer.mw,
        way=right.direction.text,
        cai=right.cai,
        days=Text.joined(days, ", "),
    )
    subject = Text("Transfer {id} {event}", id=transfer.id, event=event)
    warnings = Consequences(tx).of(transfer)
    for party in (right.participant_id, transfer.buyer_id):
        body = Text.lines([terms, *more, *warnings.told_to(party)])
        messages.tell(tx, [party], Topic.TRANSFER, subject, body)
