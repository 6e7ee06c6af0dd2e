"""The messages about a transfer. Each party gets the same terms, and its own warnings."""

from collections import defaultdict

from app.db.tables.rights import Right
from app.db.tables.transfers import Transfer
from app.domain.messages import Topic
from app.domain.text import Text
from app.domain.transfers import joined, named
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants import memberships
from app.usecases.transfers.consequences import Consequences


def tell_both(tx: Tx, transfer: Transfer, event: Text, *more: Text | None) -> None:
    right = transfer.right
    terms = Text(
        "{seller} to {buyer}: {mw} MW from {way} under {cai}, for {days}.",
        seller=right.participant.name,
        buyer=transfer.buyer.name,
        mw=transfer.mw,
        way=right.direction.text,
        cai=right.cai,
        days=Text.joined(map(named, transfer.windows), ", "),
    )
    subject = Text("Transfer {id} {event}", id=transfer.id, event=event)
    warnings = Consequences(tx).of(transfer)
    for party in (right.participant_id, transfer.buyer_id):
        body = Text.lines([terms, *more, *warnings.told_to(party)])
        messages.tell(tx, [party], Topic.TRANSFER, subject, body)


def tell_responsible_parties(tx: Tx, transfer: Transfer, bought: Right) -> None:
    """Each learns what changes on its own days, and not who the other side is."""
    if transfer.right.auction.is_financial:
        return  # Nobody nominates such a right.
    for right in (transfer.right, bought):
        days_by_party: dict[int, list[Text]] = defaultdict(list)
        for period in joined(transfer.periods):
            for party, days in memberships.parties_during(tx, right.participant, period).items():
                days_by_party[party] += (each.text for each in days)
        subject = Text("The rights of {name} have changed", name=right.participant.name)
        change = Text("{cai} has gained {mw} MW.", cai=right.cai, mw=transfer.mw)
        if right is not bought:
            change = Text("{cai} has lost {mw} MW.", cai=right.cai, mw=transfer.mw)
        for party, texts in days_by_party.items():
            check = Text("Check its nominations for {days}.", days=Text.joined(texts, ", "))
            messages.tell(tx, [party], Topic.NOMINATION, subject, Text.joined([change, check]))
