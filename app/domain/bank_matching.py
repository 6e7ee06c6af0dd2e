"""Decides what a new entry of a bank statement pays. Doubtful entries wait for a person."""

import re
import unicodedata
from collections.abc import Collection, Sequence, Set
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from app.domain.errors import quoted
from app.domain.receivables import Receivable, Remainder
from app.domain.statements import BankEntry, references_in
from app.domain.text import Text

# A clerk may enter the day of the advice, or the value day, where the bank books another.
MAX_DAYS_APART = timedelta(days=5)
# A direct debit that was not authorised can be claimed back for 13 months.
MAX_AGE_AT_REVERSAL = timedelta(days=400)
_LEGAL_FORMS = re.compile(r"\b(kft|zrt|nyrt|bt|gmbh|ag|kg|co|sro|as|doo|dd|ltd|sa|srl)\b")
_SHORTEST_CUT_NAME = 12
_THIS_PAYMENT = Text("This payment")


class Doubt(NamedTuple):
    """Why a payment waits. An `is_routine` one, such as a bank's fee, needs no warning."""

    reason: Text
    is_routine: bool = False

    def warning(self, payment_id: int) -> Text:
        return self.reason.with_values(payment=Text("Payment {id}", id=payment_id))


def payments_named(warning: Text) -> list[int]:
    """The payment that a warning is about, and the one that it is compared with."""
    subject = warning.values.get("payment")
    own_id = subject.values.get("id") if isinstance(subject, Text) else None
    other_id = warning.values.get("other")
    return [each for each in (own_id, other_id) if isinstance(each, int)]


def on_unknown_account(account: str) -> Doubt:
    reason = Text(
        "{payment} is on the account {account}, which is no issuer's.",
        payment=_THIS_PAYMENT,
        account=quoted(account),
    )
    # The import warns once for the whole statement.
    return Doubt(reason, is_routine=True)


def imported_before(other: int | None) -> Doubt:
    if other is None:
        reason = Text(
            "{payment} may repeat a deposit that another statement showed. If so, void it.",
            payment=_THIS_PAYMENT,
        )
    else:
        reason = Text(
            "{payment} may be payment {other}, which came with another statement. If so, void it.",
            payment=_THIS_PAYMENT,
            other=other,
        )
    return Doubt(reason)


# Documents


class Match(NamedTuple):
    """The documents that a payment is put to, or why there are none."""

    documents: Sequence[Receivable] = ()
    doubt: Doubt | None = None


def match(entry: BankEntry, named: Sequence[Receivable], holders: Collection[str]) -> Match:
    """One open document that is named takes any amount. Several must add up to the payment.

    `holders` are the issuers whose account the entry is on.
    """
    if entry.is_batch:
        reason = Text(
            "{payment} is a batch whose parts the statement does not add up. Ask the bank who "
            "paid what.",
            payment=_THIS_PAYMENT,
        )
        return Match(doubt=Doubt(reason))
    documents = [each for each in named if Remainder(entry.amount, entry.currency).suits(each)]
    if misdirected := next((each for each in documents if each.issuer not in holders), None):
        reason = Text(
            "{payment} names {number}, but is on another issuer's account.",
            payment=_THIS_PAYMENT,
            number=misdirected.number,
        )
        return Match(doubt=Doubt(reason))
    if mismatch := _mismatch(entry.amount, named, documents):
        return Match(doubt=Doubt(mismatch, is_routine=True))
    return Match(documents)


def _mismatch(
    amount: Decimal, named: Sequence[Receivable], documents: Sequence[Receivable]
) -> Text | None:
    if not named:
        return Text("{payment} names no document of ours.", payment=_THIS_PAYMENT)
    if len({each.participant_id for each in named}) > 1:
        return Text("{payment} names documents of different companies.", payment=_THIS_PAYMENT)
    if not documents:
        return Text(
            "{payment} names {number}, on which nothing is open in this currency and direction.",
            payment=_THIS_PAYMENT,
            number=", ".join(each.number for each in named),
        )
    total = sum(each.currency.exact(each.open_amount) for each in documents)
    if len(documents) > 1 and total != amount:
        return Text(
            "{payment} names several documents, but is not their sum.", payment=_THIS_PAYMENT
        )
    return None


# What is in the books already


class Recorded(NamedTuple):
    """A payment or a deposit's entry, with what a statement might say about it."""

    id: int
    day: date
    numbers: Collection[str] = ()
    names: Collection[str] = ()
    eic: str = ""
    reference: str = ""
    bank_reference: str = ""
    is_deposit: bool = False
    is_unused: bool = False
    issuer: str = ""


class Found(NamedTuple):
    """The record that an entry certainly matches, or else a doubt. Both are None if none fits."""

    recorded: Recorded | None = None
    doubt: Doubt | None = None


def is_same_name(one: str, other: str) -> bool:
    """Whether two names are one company's, as a bank may write them.

    Banks drop accents and legal forms, write in capitals, and cut long names short.
    """
    shorter, longer = sorted((_comparable_name(one), _comparable_name(other)), key=len)
    is_cut = len(shorter) >= _SHORTEST_CUT_NAME and longer.startswith(shorter)
    return bool(shorter) and (shorter == longer or is_cut)


@lru_cache(maxsize=4096)
def _comparable_name(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]", "", _LEGAL_FORMS.sub("", plain.replace(".", "")))


def _names_document(named: Set[str], recorded: Recorded) -> bool:
    return not named.isdisjoint(recorded.numbers)


def _names_company(entry: BankEntry, recorded: Recorded) -> bool:
    has_eic = bool(recorded.eic) and recorded.eic in entry.reference.upper()
    return has_eic or any(is_same_name(entry.counterparty, each) for each in recorded.names)


def _names_something_else(named: Set[str], recorded: Recorded) -> bool:
    has_purpose = recorded.is_deposit or bool(recorded.numbers)
    return has_purpose and bool(named) and not _names_document(named, recorded)


def confirmed(entry: BankEntry, by_hand: Sequence[Recorded], holders: Collection[str]) -> Found:
    """Which of the unconfirmed records of this amount the entry shows, the nearest day first.

    `holders` are the issuers whose account the entry is on.
    """
    named = set(entry.numbers)
    near = [
        each
        for each in by_hand
        if not _names_something_else(named, each)
        and abs(each.day - entry.booked_on) <= MAX_DAYS_APART
    ]
    near.sort(key=lambda each: abs(each.day - entry.booked_on))
    if not near:
        return Found()
    is_only = len(near) == 1 and near[0].issuer in holders
    if same := next((each for each in near if _confirms(entry, named, each, is_only)), None):
        return Found(same)
    if near[0].is_deposit:
        reason = Text(
            "{payment} may be the deposit of {company} that was entered by hand for {day}. If so, "
            "put this one to the deposit, and then undo the entry that was made by hand.",
            payment=_THIS_PAYMENT,
            company=", ".join(near[0].names),
            day=near[0].day,
        )
    else:
        reason = Text(
            "{payment} may be payment {other}, which was entered by hand. If so, keep the bank's "
            "entry: undo and void payment {other}, and then assign this one in its place.",
            payment=_THIS_PAYMENT,
            other=near[0].id,
        )
    return Found(doubt=Doubt(reason))


def _confirms(entry: BankEntry, named: Set[str], recorded: Recorded, is_only: bool) -> bool:
    """Whether a statement's entry is certainly this record, which was entered by hand.

    A debtor's payment must have the same day, since it may pay equal parts within days, and the day
    counts for interest. Outgoing money need not: we know how often we paid. An entry that names
    nobody confirms a record only if it is the only candidate, and is that of the account's issuer.
    """
    is_same_day = recorded.day in (entry.booked_on, entry.stated_on)
    if entry.amount > 0 and not recorded.is_deposit:
        return is_same_day and _names_document(named, recorded)
    if _names_document(named, recorded) or _names_company(entry, recorded):
        return True
    is_unopposed = is_only and not (entry.counterparty and any(recorded.names))
    return is_unopposed and (is_same_day or entry.amount < 0)


def reversed_by(entry: BankEntry, opposite: Sequence[Recorded]) -> Found:
    """Which of the earlier payments of the opposite amount the entry takes back.

    Of equal payments it is one that settled nothing, as when a debtor paid twice, or the latest.
    """
    named = set(entry.numbers)
    fitting = [each for each in opposite if not _names_something_else(named, each)]
    fitting.sort(key=lambda each: (each.is_unused, each.day, each.id), reverse=True)
    by_document = [each for each in fitting if _names_document(named, each)]
    if not entry.is_reversal:
        return _possible_reversal(by_document) if entry.amount < 0 and by_document else Found()
    references = references_in(entry.bank_reference)
    by_reference = [each for each in fitting if references & references_in(each.bank_reference)]
    if len(by_reference) == 1:
        return Found(by_reference[0])
    if by_document:
        return Found(by_document[0])
    by_name = [each for each in fitting if _names_company(entry, each)]
    by_text = [each for each in fitting if entry.reference and each.reference == entry.reference]
    if len(by_name) == 1:
        return Found(by_name[0])
    if len(by_text) == 1 and not entry.counterparty:
        return Found(by_text[0])
    if fitting:
        return _possible_reversal(by_name or by_text or fitting)
    reason = Text(
        "{payment} is a reversal by the bank, but no earlier payment fits it. Assign it to "
        "the invoice that is unpaid again.",
        payment=_THIS_PAYMENT,
    )
    return Found(doubt=Doubt(reason))


def _possible_reversal(originals: Sequence[Recorded]) -> Found:
    reason = Text(
        "{payment} may take back payment {other}. If so, assign it to the same document, which is "
        "then open again.",
        payment=_THIS_PAYMENT,
        other=originals[0].id,
    )
    return Found(doubt=Doubt(reason))
