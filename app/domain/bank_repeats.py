"""Which entries of a statement were imported before.

Neither an entry's content nor a bank's reference settles that by itself. A debtor may pay the same
twice in a day, and many banks give no reference. So equal entries are counted: a statement repeats
as many as have been seen in statements that can overlap it.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from app.domain.account_numbers import is_same_account
from app.domain.statements import (
    BankEntry,
    FormerReading,
    Page,
    Statement,
    references_in,
)

_MAX_RUNNING_NUMBER = 2000
_SAME_FORMAT, _OTHER_FORMAT = "same format", "other format"


class Sighting(NamedTuple):
    """An entry that was imported earlier, its page, and the payment that it made or confirmed."""

    account: str
    page: Page
    entry: BankEntry
    payment_id: int | None = None


class Repeat(NamedTuple):
    of: Sighting
    is_certain: bool


class _Likeness(NamedTuple):
    """One way to compare entries. A new one repeats an earlier one of its amount and key.

    Keys are looked up instead of comparing every pair, as thousands of entries may have one amount.
    """

    keys_of_earlier: Callable[[Sighting, Page], Iterable[Hashable]]
    keys_of_new: Callable[[BankEntry], Iterable[Hashable]]
    is_certain: bool


def repeats(statement: Statement, earlier: Sequence[Sighting]) -> dict[int, Repeat]:
    """The entries that repeat an earlier one, or may, by index. No earlier one is used twice."""
    left = dict(enumerate(_overlapping(statement, earlier)))
    found: dict[int, Repeat] = {}
    for likeness in _LIKENESSES:
        if not left or len(found) == len(statement.entries):
            break
        by_key: dict[Hashable, deque[int]] = defaultdict(deque)
        for number, seen in left.items():
            for key in likeness.keys_of_earlier(seen, statement.page):
                by_key[seen.entry.amount, seen.entry.currency, key].append(number)
        for index, entry in enumerate(statement.entries):
            keys = () if index in found else likeness.keys_of_new(entry)
            queues = (by_key.get((entry.amount, entry.currency, key)) for key in keys)
            if (first := _first_unmatched(filter(None, queues), left)) is not None:
                found[index] = Repeat(left.pop(first), likeness.is_certain)
    return found


def _overlapping(statement: Statement, earlier: Sequence[Sighting]) -> list[Sighting]:
    """The earlier entries of this statement's account and days, on pages that can overlap it."""
    spellings = {each.account for each in earlier}
    accounts = {each for each in spellings if is_same_account(each, statement.account)}
    days = {day for each in statement.entries for day in each.days}
    own = [e for e in earlier if e.account in accounts and not days.isdisjoint(e.entry.days)]
    apart = _pages_apart(statement.page, {each.page for each in own})
    return [each for each in own if each.page not in apart]


def _first_unmatched(queues: Iterable[deque[int]], left: Container[int]) -> int | None:
    """The lowest number in these queues that no entry has taken."""
    heads: list[int] = []
    for queue in queues:
        while queue and queue[0] not in left:
            queue.popleft()
        if queue:
            heads.append(queue[0])
    return min(heads, default=None)


def _wording_keys(entry: BankEntry) -> Iterator[Hashable]:
    yield entry.stated_on, entry.reference, entry.counterparty, entry.bank_reference


def _wording_keys_of_earlier(seen: Sighting, page: Page) -> Iterator[Hashable]:
    """Equal wording is a repeat. Across one statement's pages, that needs a bank's reference."""
    if references_in(seen.entry.bank_reference) or not _are_numbered_as_one(page, seen.page):
        yield from _wording_keys(seen.entry)


def _reference_keys_of_earlier(seen: Sighting, page: Page) -> Iterator[Hashable]:
    """Compare references and documents, since another export may word an entry differently."""
    entry = seen.entry
    named, references = entry.numbers, references_in(entry.bank_reference)
    for day in entry.days:
        if page.format != seen.page.format:
            yield from ((_OTHER_FORMAT, day, named, each) for each in references)
        elif named and references:
            yield _SAME_FORMAT, day, named, entry.bank_reference


def _reference_keys_of_new(entry: BankEntry) -> Iterator[Hashable]:
    named, references = entry.numbers, references_in(entry.bank_reference)
    for day in entry.days:
        yield from ((_OTHER_FORMAT, day, named, each) for each in references)
        yield _SAME_FORMAT, day, named, entry.bank_reference


def _loose_keys_of_earlier(seen: Sighting, page: Page) -> Iterator[Hashable]:
    """For possible repeats: compare the documents across formats, and the wording within one."""
    entry = seen.entry
    has_reference = bool(references_in(entry.bank_reference))
    for day in entry.days:
        if page.format != seen.page.format:
            yield _OTHER_FORMAT, day, entry.numbers
        else:
            yield _SAME_FORMAT, day, entry.reference, entry.counterparty, has_reference


def _loose_keys_of_new(entry: BankEntry) -> Iterator[Hashable]:
    """Two entries of one format are no possible repeats if both have a bank's reference."""
    fitting = (False,) if references_in(entry.bank_reference) else (False, True)
    for day in entry.days:
        yield _OTHER_FORMAT, day, entry.numbers
        for has_reference in fitting:
            yield _SAME_FORMAT, day, entry.reference, entry.counterparty, has_reference


_LIKENESSES = (
    _Likeness(_wording_keys_of_earlier, _wording_keys, is_certain=True),
    _Likeness(_reference_keys_of_earlier, _reference_keys_of_new, is_certain=True),
    _Likeness(_loose_keys_of_earlier, _loose_keys_of_new, is_certain=False),
)


def _pages_apart(page: Page, others: Collection[Page]) -> set[Page]:
    """The pages that cannot hold an entry of this one: they lie wholly before or after it."""
    apart = {each for each in others if _are_pages_of_one(page, each)}
    apart |= {each for each in others if _ends_earlier(page, each) or _ends_earlier(each, page)}
    # Follow the chain of balances forwards from this page, and then backwards.
    for is_next in (_leads_to, _follows_from):
        reached, left = {page}, set(others) - {page}
        while reached and left - apart:
            reached = {each for each in left for last in reached if is_next(last, each)}
            apart |= reached
            left -= reached
    return apart


def _are_pages_of_one(one: Page, other: Page) -> bool:
    """Whether they are pages of one statement.

    Exports on demand may all bear one number, so their balances must also join up.
    """
    first, second = sorted((one, other), key=lambda page: page.number)
    has_gap = first.closing and second.opening and first.closing.amount != second.opening.amount
    return _are_numbered_as_one(one, other) and not has_gap


def _are_numbered_as_one(one: Page, other: Page) -> bool:
    """Whether they are different pages with one statement number. Some banks always write 0."""
    is_named = bool(one.statement.strip("0"))
    same = (one.format, one.statement) == (other.format, other.statement)
    return is_named and same and one.number != other.number


def _ends_earlier(one: Page, other: Page) -> bool:
    if not (one.closing and other.opening):
        return False
    last, first = one.closing.day, other.opening.day
    return last is not None and first is not None and last < first


def _leads_to(one: Page, other: Page) -> bool:
    """Whether `other` opens with the balance with which `one` closes.

    An unchanged balance proves nothing: an account that is swept daily always stands at 0.
    """
    if not (one.opening and one.closing and other.opening and other.closing):
        return False
    has_moved = one.opening.amount != one.closing.amount != other.closing.amount
    return has_moved and one.closing == other.opening


def _follows_from(one: Page, other: Page) -> bool:
    return _leads_to(other, one)


def renumbered(former: FormerReading, entry: BankEntry) -> Iterator[FormerReading]:
    """The entry's former reading with each running number that it may have had as its reference."""
    written = former.bank_reference
    if written and not references_in(written) and written != entry.bank_reference:
        width = len(written) if written.startswith("0") else 1
        for number in range(_MAX_RUNNING_NUMBER):
            yield former._replace(bank_reference=f"{number:0{width}}")
