"""What a bank's statement says, and which documents its entries name."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from app.domain.text import Text

_NUMBER = re.compile(r"(HU|AT|SK)(INT)?(20[0-9]{2})([0-9]{6})")


class BankEntry(NamedTuple):
    """Positive for money that came in. A bank may book fillér, or a currency that we never bill."""

    amount: Decimal
    currency: str
    booked_on: date
    reference: str
    counterparty: str = ""
    bank_reference: str = ""


class Statement(NamedTuple):
    """`problem` says why its balances and entries don't add up, where they don't."""

    account: str
    entries: Sequence[BankEntry]
    problem: Text | None


def numbers_in(reference: str) -> list[str]:
    """The document numbers in a payment's text. Banks drop hyphens and break lines anywhere."""
    found = _NUMBER.findall(re.sub(r"[^A-Z0-9]", "", reference.upper()))
    return list(dict.fromkeys("-".join(filter(None, parts)) for parts in found))
