"""What holders and their responsible parties are told when a right is curtailed or restored."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import islice
from zoneinfo import ZoneInfo

from app.db.bulk import Draft
from app.domain.hours import Window
from app.domain.messages import Topic
from app.domain.periods import Period, local_text, market_zone
from app.domain.text import Text
from app.usecases.cuts.compensation import Loss
from app.usecases.frame.service import Tx
from app.usecases.messages import messages
from app.usecases.participants.memberships import Parties

_LINES_TOLD = 50


def written(tx: Tx, losses: Sequence[Loss], event: Text, reason: str) -> Draft:
    draft, cut = Draft(tx.session), [loss.right for loss in losses]
    if not cut:
        return draft
    whole = Window.covering(cut)
    parties = Parties(tx, (right.participant_id for right in cut), whole.period)
    for loss in losses:
        subject = Text("The right {cai} is {event}", cai=loss.right.cai, event=event)
        for company, body in _bodies(loss, parties, event, reason):
            messages.tell_in_bulk(tx, draft, [company], Topic.CURTAILMENT, subject, body)
    return draft


def _bodies(loss: Loss, parties: Parties, event: Text, reason: str) -> Iterator[tuple[int, Text]]:
    """A responsible party learns the hours on its own days, and nothing of the money."""
    right, because = loss.right, Text("Reason: {reason}", reason=reason)
    head = Text("{cai}, {way}, is {event}:", cai=right.cai, way=right.direction.text, event=event)
    owed = Text("Compensation: {amount}, without VAT.", amount=loss.currency.shown(loss.amount))
    if loss.waiting_days:
        owed = Text("Compensation is at the day-ahead spread, which is not known yet.")
    whole = right.window.period
    hours = _hours_told(loss, [whole], Text("The right's ledger has the further hours."))
    yield right.participant_id, Text.lines([head, *hours, because, owed])
    for party, days in parties.during(right.participant_id, whole).items():
        if hours := _hours_told(loss, days, Text("Further hours follow.")):
            yield party, Text.lines([head, *hours, because])


def _hours_told(loss: Loss, days: Sequence[Period], more: Text) -> list[Text]:
    windows = [Window.of(each) for each in days]
    parts = (
        (max(cut.start, each.start), min(cut.end, each.end), abs(cut.mw))
        for cut in loss.cuts
        for each in windows
    )
    told = islice((part for part in parts if part[0] < part[1]), _LINES_TOLD + 1)
    hours = [_line(*part, market_zone()) for part in told]
    return hours if len(hours) <= _LINES_TOLD else [*hours[:_LINES_TOLD], more]


@lru_cache(maxsize=1024)
def _line(start: datetime, end: datetime, mw: int, _zone: ZoneInfo) -> Text:
    """Cached, since most holders lose the same hours. The zone is only part of the key."""
    return Text("{start} – {end}: {mw} MW", start=local_text(start), end=local_text(end), mw=mw)
