"""What holders and their responsible parties are told when a right is curtailed or restored."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.periods import Period, local_text
from app.domain.text import Text
from app.usecases.curtailment.compensation import Loss
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants.memberships import Parties

_LINES_TOLD = 50


class Letter(NamedTuple):
    participant_id: int
    subject: Text
    body: Text


def written(tx: Tx, losses: Sequence[Loss], event: Text, reason: str) -> list[Letter]:
    if not losses:
        return []
    cut = [loss.right for loss in losses]
    whole = Window(min(right.start for right in cut), max(right.end for right in cut))
    parties = Parties(tx, (right.participant_id for right in cut), whole.period)
    return [letter for loss in losses for letter in _about(loss, parties, event, reason)]


def send(tx: Tx, letters: Iterable[Letter]) -> None:
    with in_bulk(tx) as bulk:
        for participant_id, subject, body in letters:
            messages.tell_in_bulk(tx, bulk, [participant_id], Topic.CURTAILMENT, subject, body)


def _about(loss: Loss, parties: Parties, event: Text, reason: str) -> Iterator[Letter]:
    """A responsible party learns the hours on its own days, and nothing of the money."""
    right, because = loss.right, Text("Reason: {reason}", reason=reason)
    subject = Text("The right {cai} is {event}", cai=right.cai, event=event)
    head = Text("{cai}, {way}, is {event}:", cai=right.cai, way=right.direction.text, event=event)
    owed = Text("Compensation: {amount}, without VAT.", amount=loss.currency.shown(loss.amount))
    whole = right.window.period
    hours = _hours_told(loss, [whole], Text("The right's ledger has the further hours."))
    yield Letter(right.participant_id, subject, Text.lines([head, *hours, because, owed]))
    for party, days in parties.during(right.participant_id, whole).items():
        if hours := _hours_told(loss, days, Text("Further hours follow.")):
            yield Letter(party, subject, Text.lines([head, *hours, because]))


def _hours_told(loss: Loss, days: Sequence[Period], more: Text) -> list[Text]:
    windows = [Window.of(each) for each in days]
    parts = (
        (max(cut.start, each.start), min(cut.end, each.end), abs(cut.mw))
        for cut in loss.cuts
        for each in windows
    )
    told = islice((part for part in parts if part[0] < part[1]), _LINES_TOLD + 1)
    hours = [_line(*part) for part in told]
    return hours if len(hours) <= _LINES_TOLD else [*hours[:_LINES_TOLD], more]


@lru_cache(maxsize=1024)
def _line(start: datetime, end: datetime, mw: int) -> Text:
    """Most holders lose the same hours."""
    return Text("{start} – {end}: {mw} MW", start=local_text(start), end=local_text(end), mw=mw)
