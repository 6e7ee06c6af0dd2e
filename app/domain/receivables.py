"""What is owed on issued documents: their state, credits, payments, netting and bans.

Use cases load the inputs and store the answers. An `int` amount is in minor units. A `Decimal`
is money as a bank booked it, which may hold fillér or be in a currency that we never bill.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import ROUND_DOWN, Decimal
from enum import StrEnum
from typing import NamedTuple

from app.domain import arrears
from app.domain.calendar import Calendar
from app.domain.errors import Conflict, Forbidden, Invalid
from app.domain.invoices import Kind
from app.domain.money import Currency
from app.domain.periods import DAY, Period
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.domain.vat import vat_on


def minor_units(amount: Decimal, currency: Currency) -> int:
    """An amount that was put to a document, in minor units. It is always a whole number of them."""
    minor = currency.minor(amount)
    if minor is None:
        raise AssertionError(f"{amount} {currency} is no whole number of minor units")
    return minor


# How much can still be credited


class Amounts(NamedTuple):
    net: int
    vat: int


class Credit(NamedTuple):
    """What one credit note took off, in positive amounts: as compensation, or as a correction."""

    net: int
    vat: int
    compensates: bool
    number: str = ""


@dataclass(frozen=True, slots=True)
class Creditable:
    """A document and its credits, which together never exceed it.

    When an invoice is replaced, compensation that stands counts against the replacement.
    `earlier_credits` are those of the invoices that have passed theirs on to this one.
    """

    number: str
    kind: Kind
    currency: Currency
    net: int
    vat: int
    credits: Sequence[Credit] = ()
    earlier_credits: Sequence[Credit] = ()
    # A self-billed document takes no credit: its remuneration is worked out again instead.
    is_self_billed: bool = False

    def counted(self, *, for_reissue: bool = False) -> list[Credit]:
        """The credits that lower it. For a reissue, compensation passes to the replacement."""
        if for_reissue:
            return [each for each in self.credits if not each.compensates]
        return [*self.credits, *(each for each in self.earlier_credits if each.compensates)]

    def left(self, *, for_reissue: bool = False) -> Amounts:
        """What can still be credited."""
        taken = self.counted(for_reissue=for_reissue)
        net = self.net - sum(each.net for each in taken)
        if self.kind is Kind.CREDIT_NOTE or self.is_self_billed or net <= 0:
            return Amounts(0, 0)
        return Amounts(net, self.vat - sum(each.vat for each in taken))

    @property
    def is_fully_credited(self) -> bool:
        return self.kind is not Kind.CREDIT_NOTE and not self.left().net

    @property
    def passes_on_compensation(self) -> bool:
        """Whether corrections alone cancelled it, so that its replacement gets its compensation."""
        return self.kind is Kind.INVOICE and not self.left(for_reissue=True).net

    def grant(self, net: int, vat_percent: Decimal | None, *, for_reissue: bool = False) -> Amounts:
        """As much of a new credit as is left, with its VAT.

        The last credit takes the rest of the VAT, since parts that are rounded one by one could
        leave a cent of it on a cancelled invoice.
        """
        left = self._require_left(for_reissue)
        if net >= left.net:
            return left
        vat = vat_on(net, vat_percent) if vat_percent else 0
        return Amounts(net, min(vat, max(left.vat, 0)))

    def excess_of(self, net: int) -> int:
        """The part of a new compensation that would not fit even if nothing had been corrected.

        A month of 31 days is worth more than its instalment, which is a twelfth of the year.
        """
        earlier = (*self.credits, *self.earlier_credits)
        room = self.net - sum(each.net for each in earlier if each.compensates)
        return max(net - max(room, 0), 0)

    def compensated(self, net: int) -> "Creditable":
        """The document after a compensation that is still to be issued, whose VAT is unknown."""
        return replace(self, credits=[*self.credits, Credit(net, 0, compensates=True)])

    def correction(self, net: Decimal | None, *, for_reissue: bool = False) -> int:
        """The amount that a clerk asks to credit, or all that is left. Too much is refused."""
        left = self._require_left(for_reissue).net
        amount = left if net is None else self.currency.minor(net)
        if amount is None or not 0 < amount <= left:
            message = Text("Give an exact amount up to {left}.", left=self.currency.shown(left))
            raise Invalid.at("net", "bad_amount", message)
        if for_reissue and (amount != left or self.kind is not Kind.INVOICE):
            message = Text("Only an invoice that is cancelled whole can be issued again.")
            raise Invalid.at("reissue", "cannot_reissue", message)
        return amount

    def _require_left(self, for_reissue: bool) -> Amounts:
        left = self.left(for_reissue=for_reissue)
        if not left.net:
            detail = Text("Nothing is left to credit on {number}.", number=self.number)
            raise Conflict("nothing_to_credit", detail)
        return left


def spread(net: int, invoices: Sequence[Creditable]) -> list[int]:
    """How much of a credit each invoice takes, if they are filled in this order."""
    parts: list[int] = []
    for invoice in invoices:
        parts.append(min(net - sum(parts), invoice.left().net))
    return parts


def compensate(net: int, own: Creditable, others: Sequence[Creditable]) -> list[int]:
    """How much of a compensation its own invoice takes, and then each other instalment."""
    if own.is_fully_credited:
        return [0] * (1 + len(others))
    return [min(net, own.left().net), *spread(own.excess_of(net), others)]


# A document's state


class State(StrEnum):
    OPEN = "open"
    OVERDUE = "overdue"
    PAID = "paid"
    CANCELLED = "cancelled"

    @property
    def words(self) -> Text | None:
        """Hungarian has one word for a cancelled auction, and another for a cancelled invoice."""
        return Text("cancelled in full") if self is State.CANCELLED else None


@dataclass(frozen=True, slots=True)
class Receivable:
    """An issued document as it stands now. The amounts of a credit note are negative."""

    number: str
    kind: Kind
    participant_id: int
    rulebook: Rulebook
    delivery: Period
    gross: int
    open_amount: int
    payable_by: date
    paid_on: date | None = None
    # A credit note that is set against the next invoice, not paid out.
    nets: bool = False
    is_ban_waived: bool = False
    # A correction has taken all that was left of it.
    has_cancellation: bool = False
    is_reissue: bool = False

    @property
    def currency(self) -> Currency:
        return self.rulebook.currency

    @property
    def issuer(self) -> str:
        return self.rulebook.billing.issuer

    @property
    def is_cancelled(self) -> bool:
        """Whether it is cancelled and nothing is open.

        Compensation that was paid out for an unpaid invoice is still owed after a cancellation.
        """
        return self.has_cancellation and not self.open_amount

    def lowered_by(self, amount: int, allocations: Iterable[tuple[date, int]]) -> "Receivable":
        """The document after an allocation. `allocations` include that, and give the day paid."""
        left = self.open_amount - amount
        return replace(self, open_amount=left, paid_on=None if left else last_day_paid(allocations))

    def payment_state(self, today: date) -> State:
        if self.is_cancelled:
            return State.CANCELLED
        if not self.open_amount:
            return State.PAID
        return State.OVERDUE if self.days_overdue(today) else State.OPEN

    def days_overdue(self, today: date) -> int:
        """The days since it was payable. What the office owes is never overdue."""
        return max((today - self.payable_by).days, 0) if self.open_amount > 0 else 0

    @property
    def was_paid_late(self) -> bool:
        return self.paid_on is not None and self.paid_on > self.payable_by

    @property
    def bears_interest(self) -> bool:
        """Interest is charged once a late invoice is paid in full, and never on interest.

        A cancelled invoice bears none. Its reissue bears what had accrued on it.
        """
        has_rate = self.rulebook.arrears.interest_base != "none"
        may_be_late = self.was_paid_late or (self.is_reissue and not self.open_amount)
        return self.kind is Kind.INVOICE and may_be_late and has_rate and not self.has_cancellation

    @property
    def can_bar(self) -> bool:
        """Only an invoice brings a ban, and only until the office waives it."""
        return self.kind is Kind.INVOICE and not (self.is_ban_waived or self.is_cancelled)

    @property
    def bars_nominations(self) -> bool:
        """Whether paying it late bars nominating the rights won under its rulebook."""
        return self.can_bar and self.rulebook.arrears.nomination_ban

    @property
    def banned_from(self) -> date | None:
        """The first day without bidding under its own rulebook, if it stays unpaid."""
        if not self.can_bar:
            return None
        return arrears.ban_from(self.rulebook.arrears, self.payable_by, self.delivery)

    @property
    def forfeit_from(self) -> date | None:
        """The first day on which the office may take rights back, if it stays unpaid."""
        if self.kind is not Kind.INVOICE:
            return None
        return arrears.forfeit_from(self.rulebook.arrears, self.payable_by, self.delivery)


def reissue_keeps_due_day(
    due_on: date, today: date, *, cancelled_unpaid_on: date | None, left_to_pay: int
) -> bool:
    """Whether a reissue keeps its original's due day.

    A reissue gives no more time to pay, but never puts a punctual buyer in arrears.
    """
    was_overdue = cancelled_unpaid_on is not None and cancelled_unpaid_on > due_on
    return was_overdue or due_on >= today or left_to_pay <= 0


def last_day_paid(allocations: Iterable[tuple[date, int]]) -> date | None:
    """The day on which a settled document counts as paid. An undone match cancels out."""
    by_day: dict[date, int] = defaultdict(int)
    for day, amount in allocations:
        by_day[day] += amount
    return max((day for day, amount in by_day.items() if amount), default=None)


# What a payment settles


class Remainder(NamedTuple):
    """The part of a payment that is not yet put to any use. Money that went out is negative."""

    amount: Decimal
    currency: str

    def settles(self, document: Receivable) -> int:
        """How much of it can be put to a document. A fraction of a minor unit stays behind.

        Money in pays an invoice. Money out pays a credit note, or is a payment that bounced.
        """
        currency = document.currency
        if self.currency != currency:
            return 0
        whole = minor_units(self.amount.quantize(currency.exact(1), ROUND_DOWN), currency)
        if whole > 0:
            return max(min(whole, document.open_amount), 0)
        return max(whole, document.open_amount - max(document.gross, 0))

    def suits(self, document: Receivable) -> bool:
        """Whether the document waits for money in this currency and this direction."""
        return self.currency == document.currency and document.open_amount * self.amount > 0


# Netting


def netting(owed: int, credit_notes: Iterable[Receivable]) -> list[tuple[Receivable, int]]:
    """How much of each credit note, in the order given, is set against an amount that is owed."""
    netted = []
    for credit_note in credit_notes:
        amount = min(-credit_note.open_amount, owed)
        if amount > 0:
            netted.append((credit_note, amount))
            owed -= amount
    return netted


def nets_against_next(credit_note: Receivable, rulebook: Rulebook) -> bool:
    """Whether a credit note is set against its participant's next invoice under a rulebook.

    One issuer's rulebooks with self-billing share a statement, and so count as one.
    """

    def terms(each: Rulebook) -> tuple[str, bool, Currency]:
        billing = each.billing
        name = billing.issuer if billing.self_billing else each.id
        return name, billing.self_billing, each.currency

    return credit_note.nets and terms(credit_note.rulebook) == terms(rulebook)


# Bans


class Ban(NamedTuple):
    """No bidding under a rulebook from a day on. `setting` is the one that says so."""

    rulebook: Rulebook
    first_day: date
    setting: str


def ban_under(document: Receivable, rulebook: Rulebook) -> Ban | None:
    """The ban that a document brings in a rulebook's auctions, if it stays unpaid."""
    if document.can_bar and document.issuer in rulebook.arrears.bidding_ban_issuers:
        return Ban(rulebook, document.payable_by + DAY, "bidding_ban_issuers")
    if document.rulebook.id == rulebook.id and document.banned_from:
        return Ban(document.rulebook, document.banned_from, "bidding_ban")
    return None


def bans(document: Receivable, rulebooks: Iterable[Rulebook]) -> list[Ban]:
    """The bans that a document brings under its own rulebook and these, the earliest first."""
    by_id = {each.id: each for each in (document.rulebook, *rulebooks)}
    found = filter(None, (ban_under(document, each) for each in by_id.values()))
    return sorted(found, key=lambda ban: (ban.first_day, ban.rulebook.id))


def bidding_ban(documents: Iterable[Receivable], rulebook: Rulebook, day: date) -> Forbidden | None:
    """Why a participant with these documents may not bid on a day, if there is a reason."""
    for each in documents:
        ban = ban_under(each, rulebook) if each.days_overdue(day) else None
        if ban and ban.first_day <= day:
            detail = Text(
                "Invoice {number} was due on {day}. You can bid again once it is paid ({article}).",
                number=each.number,
                day=each.payable_by,
                article=ban.rulebook.article(ban.setting),
            )
            return Forbidden("in_arrears", detail)
    return None


def nomination_ban(
    documents: Iterable[Receivable], rulebook: Rulebook, calendar: Calendar, today: date, day: date
) -> Forbidden | None:
    """Why a participant may not nominate a right for the delivery day `day`, if there is a reason.

    Once a late invoice is paid, it bars only the days before the working day after the payment.
    """
    if not rulebook.arrears.nomination_ban:
        return None
    article = rulebook.article("nomination_ban")
    for each in documents:
        if not each.bars_nominations or each.rulebook.id != rulebook.id:
            continue
        if each.days_overdue(today):
            detail = Text(
                "Invoice {number} was due on {day}. Once it is paid, you can nominate for the "
                "next working day and later ({article}).",
                number=each.number,
                day=each.payable_by,
                article=article,
            )
            return Forbidden("in_arrears", detail)
        if each.paid_on and each.was_paid_late and day < calendar.after(each.paid_on):
            detail = Text(
                "Invoice {number} was paid late, on {paid_on}. The first day that you can "
                "nominate for is {first_day} ({article}).",
                number=each.number,
                paid_on=each.paid_on,
                first_day=calendar.after(each.paid_on),
                article=article,
            )
            return Forbidden("in_arrears", detail)
    return None
