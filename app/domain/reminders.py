"""What a reminder says: all of a debtor's open items, and what follows from the late ones."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from app.domain.money import Currency
from app.domain.text import Text


class Payee(NamedTuple):
    """An office's account in one currency. Each is a creditor of its own, and is paid apart."""

    name: str
    currency: Currency
    iban: str


class Consequences(NamedTuple):
    """What follows while a document is unpaid. `bans` are first days, each with a rulebook's id."""

    bans: Sequence[tuple[date, str]] = ()
    no_nominations_under: str | None = None
    forfeit_from: date | None = None
    incident_from: date | None = None


class OpenItem(NamedTuple):
    """A credit note's `amount` is negative."""

    number: str
    payee: Payee
    amount: int
    payable_by: date
    consequences: Consequences = Consequences()

    def is_overdue(self, today: date) -> bool:
        return self.amount > 0 and self.payable_by < today


def subject(number: str, overdue_count: int) -> Text:
    """A reminder's subject. `number` is that of the document which caused the reminder."""
    if overdue_count == 1:
        return Text("Reminder: {number} is overdue", number=number)
    return Text(
        "Reminder: {number} and {count} more are overdue", number=number, count=overdue_count - 1
    )


def body(items: Sequence[OpenItem], today: date, on_account: Mapping[str, Decimal]) -> Text:
    """A paragraph for each account that is owed something overdue, and one for the other items.

    `on_account` has, by currency, what the debtor has paid that settles no document.
    """
    by_age = sorted(items, key=lambda item: (item.payable_by, item.number))
    overdue = sorted((item for item in by_age if item.is_overdue(today)), key=_payee)
    paragraphs = [
        Text.lines(_demand_lines(payee, list(own))) for payee, own in groupby(overdue, _payee)
    ]
    others = [_line_not_overdue(item) for item in by_age if not item.is_overdue(today)]
    others += [
        Text(
            "We hold {amount} {currency} of yours that is not yet set against a document.",
            amount=amount,
            currency=currency,
        )
        for currency, amount in sorted(on_account.items())
        if amount > 0
    ]
    if others:
        paragraphs.append(Text.lines([Text("Your other open items:"), *others]))
    paragraphs.append(Text("If you have paid in the meantime, please ignore this reminder."))
    return Text.joined(paragraphs, "\n\n")


def _payee(item: OpenItem) -> Payee:
    return item.payee


def _demand_lines(payee: Payee, items: Sequence[OpenItem]) -> Iterator[Text]:
    for item in items:
        yield Text(
            "{number} was due on {day}, and {amount} is unpaid.",
            number=item.number,
            day=item.payable_by,
            amount=payee.currency.shown(item.amount),
        )
    yield Text(
        "Please pay {amount} to {name}, IBAN {iban}, quoting {numbers}.",
        amount=payee.currency.shown(sum(item.amount for item in items)),
        name=payee.name,
        iban=payee.iban,
        numbers=", ".join(item.number for item in items),
    )
    yield from _warnings([item.consequences for item in items])


def _warnings(consequences: Sequence[Consequences]) -> Iterator[Text]:
    """One warning for each consequence, with the first day on which any document brings it."""
    first_days: dict[str, date] = {}
    for day, rulebook in sorted(ban for each in consequences for ban in each.bans):
        first_days.setdefault(rulebook, day)
    for day, rulebooks in groupby(first_days, first_days.__getitem__):
        yield Text(
            "From {day} until it is paid, you cannot bid under {rulebooks}.",
            day=day,
            rulebooks=", ".join(rulebooks),
        )
    for rulebook in sorted(filter(None, {each.no_nominations_under for each in consequences})):
        yield Text(
            "You cannot nominate rights won under {rulebook} for any day before the working day "
            "after it is paid.",
            rulebook=rulebook,
        )
    if days := [each.forfeit_from for each in consequences if each.forfeit_from]:
        yield Text("From {day} the office may take back your rights.", day=min(days))
    if days := [each.incident_from for each in consequences if each.incident_from]:
        yield Text(
            "From {day} the office may draw on your collateral, and suspend your company.",
            day=min(days),
        )


def _line_not_overdue(item: OpenItem) -> Text:
    amount = item.payee.currency.shown(abs(item.amount))
    if item.amount < 0:
        return Text(
            "{number}: {amount} is in your favour. Do not deduct it from a payment.",
            number=item.number,
            amount=amount,
        )
    return Text(
        "{number}: {amount} is due on {day}.",
        number=item.number,
        amount=amount,
        day=item.payable_by,
    )
