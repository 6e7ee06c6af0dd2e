"""Which entries of a statement were imported before.

Neither an entry's content nor a bank's reference settles that by itself. A debtor may pay the same
twice in a day, and many banks give no reference. So equal entries are counted: a statement repeats
as many as have been seen in statements that can overlap it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from app.domain.account_numbers import is_same_account
from app.domain.statements import (
    BankEntry,
    FormerReading,
    Page,
    Statement,
    numbers_in,
    references_in,
)

_MAX_RUNNING_NUMBER = 2000


class Sighting(NamedTuple):
    """An entry that was imported, where it stood, and the payment that it made or confirmed."""

    account: str
    page: Page
    entry: BankEntry
    payment_id: int | None = None


class Repeat(NamedTuple):
    of: Sighting
    is_certain: bool


def repeats(statement: Statement, earlier: Sequence[Sighting]) -> dict[int, Repeat]:
    """The entries that repeat an earlier one, or may, by their index. Each is repeated once."""
    spellings = {each.account for each in earlier}
    accounts = {each for each in spellings if is_same_account(each, statement.account)}
    own = [each for each in earlier if each.account in accounts]
    days = {day for each in statement.entries for day in (each.booked_on, each.stated_on)}
    own = [each for each in own if each.entry.booked_on in days or each.entry.stated_on in days]
    apart = pages_apart(statement.page, {each.page for each in own})
    left: dict[tuple[Decimal, str], list[Sighting]] = defaultdict(list)
    for each in own:
        if each.page not in apart:
            left[each.entry.amount, each.entry.currency].append(each)
    found: dict[int, Repeat] = {}
    for test, is_certain in _TESTS:
        for index, entry in enumerate(statement.entries):
            alike = [] if index in found else left[entry.amount, entry.currency]
            if seen := next((each for each in alike if test(entry, statement.page, each)), None):
                alike.remove(seen)
                found[index] = Repeat(seen, is_certain)
    return found


def _is_identical(entry: BankEntry, page: Page, seen: Sighting) -> bool:
    if _are_numbered_as_one(page, seen.page) and not references_in(entry.bank_reference):
        return False
    return all(
        getattr(entry, name) == getattr(seen.entry, name)
        for name in ("stated_on", "reference", "counterparty", "bank_reference")
    )


def _has_same_reference(entry: BankEntry, page: Page, seen: Sighting) -> bool:
    """A bank words one entry differently in another export, or in the other format."""
    shared = references_in(entry.bank_reference) & references_in(seen.entry.bank_reference)
    named = numbers_in(entry.reference)
    if not shared or not _share_a_day(entry, seen.entry):
        return False
    if page.format == seen.page.format and entry.bank_reference != seen.entry.bank_reference:
        return False
    return named == numbers_in(seen.entry.reference) and (
        bool(named) or page.format != seen.page.format
    )


def _is_alike(entry: BankEntry, page: Page, seen: Sighting) -> bool:
    other = seen.entry
    if not _share_a_day(entry, other):
        return False
    if page.format != seen.page.format:
        return numbers_in(entry.reference) == numbers_in(other.reference)
    are_told_apart = references_in(entry.bank_reference) and references_in(other.bank_reference)
    same_words = (entry.reference, entry.counterparty) == (other.reference, other.counterparty)
    return same_words and not are_told_apart


_TESTS: Sequence[tuple[Callable[[BankEntry, Page, Sighting], bool], bool]] = (
    (_is_identical, True),
    (_has_same_reference, True),
    (_is_alike, False),
)


def _share_a_day(one: BankEntry, other: BankEntry) -> bool:
    return bool({one.booked_on, one.stated_on} & {other.booked_on, other.stated_on})


def pages_apart(page: Page, others: Collection[Page]) -> set[Page]:
    """The pages that cannot hold an entry of this one: they lie wholly before or after it."""
    apart = {each for each in others if _are_pages_of_one(page, each)}
    apart |= {each for each in others if _ends_earlier(page, each) or _ends_earlier(each, page)}
    for is_next in (_leads_to, lambda later, sooner: _leads_to(sooner, later)):
        reached, left = {page}, set(others) - {page}
        while left - apart and (
            reached := {each for each in left for last in reached if is_next(last, each)}
        ):
            apart |= reached
            left -= reached
    return apart


def _are_pages_of_one(one: Page, other: Page) -> bool:
    """Exports on demand may all bear one number, so the balances must not speak against it."""
    first, second = sorted((one, other), key=lambda page: page.number)
    has_gap = first.closing and second.opening and first.closing.amount != second.opening.amount
    return _are_numbered_as_one(one, other) and not has_gap


def _are_numbered_as_one(one: Page, other: Page) -> bool:
    """Some banks number every statement 0."""
    is_named = bool(one.statement.strip("0"))
    same = (one.format, one.statement) == (other.format, other.statement)
    return is_named and same and one.number != other.number


def _ends_earlier(one: Page, other: Page) -> bool:
    last, first = one.closing and one.closing.day, other.opening and other.opening.day
    return last is not None and first is not None and last < first


def _leads_to(one: Page, other: Page) -> bool:
    """An unchanged balance proves nothing: an account that is swept daily always stands at 0."""
    if not (one.opening and one.closing and other.opening and other.closing):
        return False
    has_moved = one.opening.amount != one.closing.amount != other.closing.amount
    return has_moved and one.closing == other.opening


def renumbered(former: FormerReading, entry: BankEntry) -> Iterator[FormerReading]:
    """How the entry was once read in any other statement, if a running number was its reference."""
    written = former.bank_reference
    if written and not references_in(written) and written != entry.bank_reference:
        width = len(written) if written.startswith("0") else 1
        for number in range(_MAX_RUNNING_NUMBER):
            yield former._replace(bank_reference=f"{number:0{width}}")
