"""What holders and their responsible parties are told when a right is curtailed or restored."""

from collections.abc import Sequence

from app.domain.messages import Topic
from app.domain.periods import Period, local_text
from app.domain.text import Text
from app.usecases.curtailment.compensation import Loss
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants import memberships

_LINES_TOLD = 50


def tell(tx: Tx, loss: Loss, event: Text, reason: str) -> None:
    """A responsible party learns the hours on its own days, and nothing of the money."""
    right, because = loss.right, Text("Reason: {reason}", reason=reason)
    subject = Text("The right {cai} is {event}", cai=right.cai, event=event)
    head = Text("{cai}, {way}, is {event}:", cai=right.cai, way=right.direction.text, event=event)
    owed = Text("Compensation: {amount}, without VAT.", amount=loss.currency.shown(loss.amount))
    whole = right.window.period
    hours = _hours_told(loss, [whole], Text("The right's ledger has the further hours."))
    body = Text.lines([head, *hours, because, owed])
    messages.tell(tx, [right.participant_id], Topic.CURTAILMENT, subject, body)
    for party, days in memberships.parties_during(tx, right.participant, whole).items():
        if hours := _hours_told(loss, days, Text("Further hours follow.")):
            messages.tell(
                tx, [party], Topic.CURTAILMENT, subject, Text.lines([head, *hours, because])
            )


def _hours_told(loss: Loss, days: Sequence[Period], more: Text) -> list[Text]:
    parts = (
        (max(cut.start, each.start), min(cut.end, each.end), abs(cut.mw))
        for cut in loss.cuts
        for each in days
    )
    hours = [
        Text("{start} – {end}: {mw} MW", start=local_text(start), end=local_text(end), mw=mw)
        for start, end, mw in parts
        if start < end
    ]
    return hours if len(hours) <= _LINES_TOLD else [*hours[:_LINES_TOLD], more]
