"""Imports bank statements. What cannot be matched beyond doubt waits for a person."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, TypedDict

from sqlalchemy import select

from app.db.bulk import Draft, Values
from app.db.chain import digest
from app.db.tables.bank import ImportedEntry
from app.db.tables.issuers import Issuer
from app.db.tables.payments import DepositEntry, Payment
from app.domain import bank_matching, bank_repeats
from app.domain.access import Permission
from app.domain.account_numbers import is_same_account, normal_account
from app.domain.bank_matching import Doubt, Found
from app.domain.bank_repeats import Sighting
from app.domain.errors import Invalid, quoted
from app.domain.statements import BankEntry, Statement
from app.domain.text import Text
from app.formats.places import PlacedFault
from app.usecases.bank import records
from app.usecases.bank.former import FormerPayments
from app.usecases.bank.reversals import Reversible
from app.usecases.billing.opening_balances import numbering
from app.usecases.frame.bulk import Drafting, drafted
from app.usecases.frame.planning import Prepared, planned
from app.usecases.frame.service import Tx
from app.usecases.payments import confirmations, payments
from app.usecases.payments.bookings import Bookings

_MOST_FAULTS = 20


class Imported(TypedDict):
    matched: int
    unmatched: int
    already_imported: int
    warnings: list[Text]


@planned(Permission.BILL)
def import_statements(tx: Tx, statements: Sequence[Statement]) -> Prepared[Imported]:
    return drafted(tx, lambda drafting: _import_all(drafting, statements))


def _import_all(drafting: Drafting, statements: Sequence[Statement]) -> Imported:
    tx, known = drafting.tx, numbering(drafting.tx)
    statements = [
        each._replace(entries=[e.as_of(tx.today).naming(known) for e in each.entries if e.amount])
        for each in statements
    ]
    _require_past(tx, statements)
    done: Imported = {"matched": 0, "unmatched": 0, "already_imported": 0, "warnings": []}
    entries = [entry for each in statements for entry in each.entries]
    holders = {each: _holders(tx, each) for each in {one.account for one in statements}}
    books = _Books.around(drafting, entries) if entries else None
    for statement in statements:
        done["warnings"] += _warnings_of(statement, holders[statement.account])
        if books:
            _Import(tx, statement, holders[statement.account], books, done).run()
    done["warnings"] = list(dict.fromkeys(done["warnings"]))
    return done


def _require_past(tx: Tx, statements: Sequence[Statement]) -> None:
    ahead = [each for one in statements for each in one.entries if each.booked_on > tx.today]
    faults = [
        PlacedFault(
            "future_date",
            Text(
                "The entry of {amount} {currency} with the text {text} is booked on {day}, which "
                "is still to come. Import the statement on that day, or export it up to {today}.",
                amount=each.amount,
                currency=each.currency,
                text=quoted(each.reference),
                day=each.booked_on,
                today=tx.today,
            ),
            "paid_on",
            phrase=Text("file"),
        )
        for each in ahead[:_MOST_FAULTS]
    ]
    if faults:
        raise Invalid(faults)


def _holders(tx: Tx, account: str) -> dict[str, str]:
    """The issuers whose account this is, with its IBAN. A number that fits two IBANs has none."""
    found = [
        (issuer.id, each.iban)
        for issuer in tx.session.scalars(select(Issuer).order_by(Issuer.id))
        for each in issuer.accounts
        if is_same_account(account, each.iban)
    ] or _former_holders(tx, account)
    return dict(found) if len({iban for _, iban in found}) == 1 else {}


def _former_holders(tx: Tx, account: str) -> list[tuple[str, str]]:
    """Debtors go on paying to the account that their invoice names, after the issuer changed it."""
    used = select(Payment.issuer, Payment.account).where(Payment.bank_key.is_not(None)).distinct()
    return [
        (issuer, iban)
        for issuer, iban in tx.session.execute(used.order_by(Payment.issuer))
        if issuer and iban and is_same_account(account, iban)
    ]


def _warnings_of(statement: Statement, holders: dict[str, str]) -> list[Text]:
    unknown = Text("The account {account} is no issuer's.", account=quoted(statement.account))
    return list(filter(None, (statement.problem, *statement.notes, None if holders else unknown)))


class _Books(NamedTuple):
    """What a file's entries may repeat, reverse or pay. It is loaded once for all of them."""

    draft: Draft
    sightings: list[Sighting]
    former: FormerPayments
    by_hand: records.Unconfirmed
    reversible: Reversible
    bookings: Bookings

    @classmethod
    def around(cls, drafting: Drafting, entries: Sequence[BankEntry]) -> "_Books":
        tx, reversible = drafting.tx, Reversible(drafting, entries)
        days = [day for each in entries for day in (each.booked_on, each.stated_on)]
        first, last = min(days), max(days)
        near = select(ImportedEntry).where(
            ImportedEntry.booked_on.between(first, last)
            | ImportedEntry.stated_on.between(first, last)
        )
        seen = (each.sighting for each in tx.session.scalars(near.order_by(ImportedEntry.id)))
        known = numbering(tx)
        sightings = [each._replace(entry=each.entry.naming(known)) for each in seen]
        numbers = {number for each in entries for number in each.numbers}
        return cls(
            drafting.draft,
            sightings,
            FormerPayments(tx, entries),
            records.Unconfirmed(tx, entries),
            reversible,
            Bookings(drafting, numbers | reversible.numbers()),
        )


class _Import:
    """Imports one statement, and adds its counts and warnings to `done`."""

    def __init__(
        self,
        tx: Tx,
        statement: Statement,
        holders: dict[str, str],
        books: _Books,
        done: Imported,
    ) -> None:
        self.tx, self.statement, self.holders = tx, statement, holders
        self.books, self.done = books, done
        self.account = next(iter(self.holders.values()), normal_account(statement.account))

    def run(self) -> None:
        early = []
        for entry, doubt in self._new_entries():
            if entry.is_reversal and not self._original_of(entry).recorded:
                # Some banks list a day's debits first, so its payment may still follow.
                early.append((entry, doubt))
            else:
                self._import(entry, doubt)
        for entry, doubt in early:
            self._import(entry, doubt)

    def _new_entries(self) -> list[tuple[BankEntry, Doubt | None]]:
        """The entries that are not certain repeats, each with a doubt if it may be one."""
        repeats = bank_repeats.repeats(self.statement, self.books.sightings)
        former = self.books.former
        new = []
        for index, entry in enumerate(self.statement.entries):
            repeat = repeats.get(index)
            if repeat and repeat.is_certain:
                self.done["already_imported"] += 1
            elif taken := former.take(entry):
                payment, former_key = taken
                self._remember(entry, self._next_key(), payment.id, former_key)
                self.books.reversible.note_seen(payment.amount, payment.currency)
                self.done["already_imported"] += 1
            else:
                new.append((entry, repeat))
        for index, repeat in repeats.items():
            if repeat.is_certain and (spare := former.spare(self.statement.entries[index])):
                doubt = bank_matching.imported_before(repeat.of.payment_id)
                self.done["warnings"].append(doubt.warning(spare.id))
        return [(entry, _doubt_of_repeat(entry, repeat, former)) for entry, repeat in new]

    def _import(self, entry: BankEntry, doubt: Doubt | None) -> None:
        if not doubt and not entry.is_reversal:
            by_hand = self.books.by_hand.with_amount_of(entry)
            same, doubt = bank_matching.confirmed(entry, by_hand, self.holders)
            if same:
                self._confirm(entry, self.books.by_hand.take(entry, same))
                return
        if not doubt and not self.holders:
            doubt = bank_matching.on_unknown_account(self.statement.account)
        left = self._leave_waiting(entry, doubt) if doubt else self._put_to_use(entry)
        self.done["unmatched" if left == entry.amount else "matched"] += 1

    def _original_of(self, entry: BankEntry) -> Found:
        return self.books.reversible.original_of(entry, self.holders)

    def _confirm(self, entry: BankEntry, row: Payment | DepositEntry) -> None:
        key = self._next_key()
        confirmations.confirm(self.books.draft, row, key)
        self._remember(entry, key, row.id if isinstance(row, Payment) else None)
        self.done["already_imported"] += 1

    def _put_to_use(self, entry: BankEntry) -> Decimal | None:
        """Book an entry, reverse or settle what it matches, and return what is left of it."""
        original, doubt = self._original_of(entry)
        if original:
            return self._reverse(entry, self.books.reversible.take(entry, original))
        rows = self.books.bookings.documents.named(entry.numbers)
        match = bank_matching.match(entry, [row.receivable for row in rows.values()], self.holders)
        if entry.is_reversal or not match.documents:
            return self._leave_waiting(entry, doubt or match.doubt)
        payment = self._book(entry, issuer=match.documents[0].issuer)
        return self.books.bookings.put_to(payment, [rows[each.number] for each in match.documents])

    def _leave_waiting(self, entry: BankEntry, doubt: Doubt | None) -> Decimal:
        payment = self._book(entry, doubt=doubt.reason if doubt else None)
        if doubt and not doubt.is_routine:
            self.done["warnings"].append(doubt.warning(payment["id"]))
        return entry.amount

    def _reverse(self, entry: BankEntry, original: Payment) -> Decimal | None:
        reversal = self._book(entry, issuer=original.issuer, reverses_id=original.id)
        left = self.books.bookings.reverse(reversal, original)
        subject = Text("Payment {id}", id=reversal["id"])
        if left:
            warning = Text(
                "{payment} is the bank's reversal of payment {other}, which could not be undone "
                "whole. The rest waits in the queue.",
                payment=subject,
                other=original.id,
            )
        else:
            warning = Text(
                "{payment} is the bank's reversal of payment {other}. What that had settled is "
                "open again.",
                payment=subject,
                other=original.id,
            )
        self.done["warnings"].append(warning)
        return left

    def _book(
        self,
        entry: BankEntry,
        *,
        issuer: str | None = None,
        reverses_id: int | None = None,
        doubt: Text | None = None,
    ) -> Values:
        """`issuer` decides only between issuers that share the account."""
        key, issuer = self._next_key(), issuer or next(iter(self.holders), None)
        origin = payments.Origin(key, issuer, self.account or None, reverses_id, doubt)
        payment = self.books.bookings.book(entry, origin)
        self._remember(entry, key, payment["id"])
        return payment

    def _next_key(self) -> str:
        """Unique, since each entry that is remembered moves the audit chain on."""
        position = self.tx.installation.audit_position + self.books.draft.entry_count
        return digest([self.account, position])

    def _remember(
        self, entry: BankEntry, key: str, payment_id: int | None, former_key: str | None = None
    ) -> None:
        seen = Sighting(self.account, self.statement.page, entry, payment_id)
        self.books.sightings.append(seen)
        self.books.reversible.note_seen(entry.amount, entry.currency)
        row = ImportedEntry.values_of(seen, key, former_key)
        # Asking for the id lets any other import overtake this one, so that their keys differ.
        row["id"] = self.books.draft.new_id(ImportedEntry)
        self.books.draft.audit(
            "statement.entry_read", self.account[:100], {ImportedEntry: [row]}, amount=entry.amount
        )


def _doubt_of_repeat(
    entry: BankEntry, repeat: bank_repeats.Repeat | None, former: FormerPayments
) -> Doubt | None:
    if repeat:
        return bank_matching.imported_before(repeat.of.payment_id)
    if payment := former.resembling(entry):
        return bank_matching.imported_before(payment.id)
    return None
