"""A curtailment or its reversal in a few lines, for the colleague who approves it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from app.domain.curtailment import Order
from app.domain.hours import total_energy
from app.domain.money import Currency
from app.domain.periods import local_text
from app.domain.ranges import range_text
from app.domain.text import Text
from app.usecases.cuts.compensation import Loss

_TAKEN = Text("{name}: {mwh} MWh, with a compensation of {amount} so far.")
_GIVEN_BACK = Text("{name}: {mwh} MWh come back, and a compensation of {amount} lapses.")


def of_order(order: Order) -> Iterator[Text]:
    yield Text(
        "From {start} until {end}, {mw} MW remain.",
        start=local_text(order.window.start),
        end=local_text(order.window.end),
        mw=range_text(order.remaining_mw),
    )
    yield Text("Reason: {reason}", reason=order.reason)
    if order.force_majeure:
        yield Text("It is stated to be force majeure.")
    if order.emergency:
        yield Text("It is stated to be an emergency.")


def of_losses(losses: Sequence[Loss]) -> Iterator[Text]:
    """The sum in each currency comes first, and then each company's part."""
    groups: dict[tuple[str, Currency], list[Loss]] = defaultdict(list)
    for each in losses:
        groups["", each.currency].append(each)
        groups[each.right.participant.name, each.currency].append(each)
    for (name, currency), own in sorted(groups.items()):
        mwh, amount = total_energy(each.mwh for each in own), sum(each.amount for each in own)
        line = _GIVEN_BACK if mwh < 0 else _TAKEN
        yield line.with_values(
            name=name or Text("In all"),
            mwh=-mwh if mwh < 0 else mwh,
            amount=currency.shown(abs(amount)),
        )
