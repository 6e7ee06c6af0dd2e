"""What a bank's statement says, and which documents its entries name."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from app.domain.invoices import NumberSeries
from app.domain.periods import DAY
from app.domain.text import Text

_GAP = "[^A-Z0-9]*"
_SHORT_NUMBER = re.compile("0*[0-9]{1,4}")
_SATURDAY = 5
# The fewest characters and the most parts of a former system's number that is looked for.
# A shorter one would match by chance.
_SHORTEST_FORMER, _MOST_PARTS = 5, 8


class FormerReading(NamedTuple):
    """An entry as Tieline read it up to schema 0004, which is what its payment's key was made of.

    `ordinal` counts equal entries within one statement. `part` counts the entries that are now
    read from this one.
    """

    account: str
    amount: Decimal
    currency: str
    booked_on: date
    reference: str
    counterparty: str
    bank_reference: str
    ordinal: int = 1
    part: int = 0


class BankEntry(NamedTuple):
    """An entry of a statement. Money that came in is positive.

    A bank may book fillér, or a currency that we never bill.
    """

    amount: Decimal
    currency: str
    booked_on: date
    reference: str
    counterparty: str = ""
    bank_reference: str = ""
    # Set where the bank states no booking day, so that `booked_on` comes from the balances.
    valued_on: date | None = None
    is_reversal: bool = False
    # The sum of several payers' transfers, whose shares the statement does not give.
    is_batch: bool = False
    former: FormerReading | None = None
    # The documents that its text names. The import adds them, since it knows the issuers.
    numbers: tuple[str, ...] = ()

    def naming(self, numbering: "Numbering") -> "BankEntry":
        return self._replace(numbers=tuple(numbering.named_in(self.reference)))

    @property
    def stated_on(self) -> date:
        """The day that the entry itself bears, which is the same in every statement."""
        return self.valued_on or self.booked_on

    @property
    def days(self) -> set[date]:
        """The days under which another statement may show this entry."""
        return {self.booked_on, self.stated_on}

    def as_of(self, today: date) -> "BankEntry":
        """The entry with its stated day as the booking day, if the latter lies in the future.

        An export of a period that is still running may date its closing balance ahead.
        """
        if self.stated_on <= today < self.booked_on:
            return self._replace(booked_on=self.stated_on)
        return self


class Balance(NamedTuple):
    amount: Decimal
    currency: str
    day: date | None = None


class Page(NamedTuple):
    """Where a statement, or one page of a long one, stands among those of its account."""

    format: str = ""
    statement: str = ""
    number: int = 1
    opening: Balance | None = None
    closing: Balance | None = None

    def booking_day(self, valued_on: date) -> date:
        """The booking day of an entry that states only its value day, which may be another.

        A statement of one banking day books everything on that day. In a longer one the value day
        is the best evidence, as long as the statement covers it.
        """
        first, last = self.opening and self.opening.day, self.closing and self.closing.day
        if not last:
            return valued_on
        if not first or not first <= valued_on <= last:
            return last
        between = (first + DAY * n for n in range(1, (last - first).days))
        return valued_on if any(day.weekday() < _SATURDAY for day in between) else last


class Statement(NamedTuple):
    """`problem` says why its balances and entries don't add up, and `notes` what was left out."""

    account: str
    entries: Sequence[BankEntry]
    problem: Text | None
    page: Page = Page()
    notes: Sequence[Text] = ()


@lru_cache(maxsize=8)
def _number_pattern(beginnings: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile(
        f"({'|'.join(map(_GAP.join, beginnings))}){_GAP}(?:([0-9]{{1,6}}?){_GAP})??"
        rf"(2\s*0\s*[0-9]\s*[0-9]){_GAP}((?:[0-9]\s*){{5}}[0-9])(?![0-9])"
    )


def numbers_in(reference: str, issuers: Iterable[str]) -> list[str]:
    """The document numbers in a payment's text. Banks drop hyphens and break lines anywhere.

    With a digit too many it is no number, since its first six would name somebody else's document.
    """
    numbers = []
    known = {issuer + each.value: (issuer, each) for issuer in issuers for each in NumberSeries}
    for found in _number_pattern(tuple(known)).findall(reference.upper()):
        letters, supplier, year, serial = (re.sub(_GAP, "", each) for each in found)
        issuer, series = known[letters]
        if bool(supplier) == (series is NumberSeries.SELF_BILLED):
            numbers.append(series.number(issuer, int(year), int(serial), int(supplier or 0)))
    return list(dict.fromkeys(numbers))


def parts_of(text: str) -> tuple[str, ...]:
    """A text's runs of letters and digits. A bank keeps these, but not what separates them."""
    return tuple(re.findall(r"[^\W_]+", text.upper()))


class Numbering:
    """How payers name documents: by our numbers, or by the former system's."""

    def __init__(self, issuers: Iterable[str], former: Mapping[str, str] | None = None) -> None:
        """`former` gives our number for each of the former system's."""
        self._issuers = tuple(issuers)
        self._former: dict[str, dict[str, str]] = {}
        for old, ours in (former or {}).items():
            self._former.setdefault("".join(parts_of(old)), {})[old] = ours

    def named_in(self, reference: str) -> list[str]:
        found = numbers_in(reference, self._issuers)
        return (
            list(dict.fromkeys([*found, *self._named_by_former_numbers(reference)]))
            if self._former
            else found
        )

    def _named_by_former_numbers(self, reference: str) -> Iterator[str]:
        """Our numbers for the former system's in a text. An ambiguous one names no document."""
        parts, words = parts_of(reference), {each.strip(".,;:()") for each in reference.split()}
        first = 0
        while first < len(parts):
            length, meant = self._longest_former_number(parts[first : first + _MOST_PARTS], words)
            if len(meant) == 1:
                yield meant[0]
            first += length

    def _longest_former_number(
        self, parts: tuple[str, ...], words: set[str]
    ) -> tuple[int, list[str]]:
        """How many of the first parts make a former number, and our numbers for it."""
        for length in range(len(parts), 0, -1):
            if meant := self._our_numbers_for(parts[:length], words):
                return length, meant
        return 1, []

    def _our_numbers_for(self, run: tuple[str, ...], words: set[str]) -> list[str]:
        """Our numbers for the former ones that these parts spell.

        A number of digits alone must appear exactly as it was written, or a date could match it.
        """
        joined = "".join(run)
        alike = self._former.get(joined, {}) if len(joined) >= _SHORTEST_FORMER else {}
        possible = [old for old in alike if not joined.isdigit() or old in words]
        parted_alike = [old for old in possible if parts_of(old) == run]
        return [alike[old] for old in parted_alike or possible]


def references_in(bank_reference: str) -> set[str]:
    """A bank's references, without short numbers, which may only count a statement's lines."""
    return {each for each in bank_reference.split() if not _SHORT_NUMBER.fullmatch(each)}
