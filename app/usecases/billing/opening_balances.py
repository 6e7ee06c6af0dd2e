"""A former system's documents: what is still open on them, and their numbers."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.db.tables.borders import RulebookText
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid
from app.domain.invoices import IncomeAccount, Kind, Line, NumberSeries
from app.domain.periods import Period
from app.domain.statements import Numbering, numbers_in
from app.domain.text import Text
from app.translations import line_names
from app.usecases.billing import issuing
from app.usecases.billing.printing import LockedPress
from app.usecases.billing.sources import BillableItem
from app.usecases.borders import offices
from app.usecases.frame.service import Tx, command


class FormerDocument(NamedTuple):
    """`open_amount` includes VAT, and is negative where the office owes it."""

    number: str
    issued_on: date
    due_on: date
    open_amount: int


def carry_over(
    tx: Tx, former: FormerDocument, debtor: Participant, border: str, terms: RulebookText
) -> Invoice:
    _require_unmistakable(tx, former.number)
    names = line_names(Text("Still open in the former system"))
    line = Line.lump_sum(*names, f"{former.number} ({former.issued_on})", former.open_amount)
    item = BillableItem(
        kind=Kind.INVOICE if former.open_amount > 0 else Kind.CREDIT_NOTE,
        participant=debtor,
        rulebook_text=terms,
        border=border,
        income_account=IncomeAccount.OPENING_BALANCE,
        delivery=Period(former.issued_on, former.issued_on),
        supplied_on=former.issued_on,
        due_on=former.due_on,
        lines=[line],
        former_number=former.number,
    )
    return issuing.issue(tx, item, LockedPress())


def _require_unmistakable(tx: Tx, former_number: str) -> None:
    for number in numbers_in(former_number, offices.ids(tx)):
        prefix, _, serial = number.rpartition("-")
        is_taken = tx.session.scalar(select(Invoice.id).where(Invoice.number == number))
        # A document is numbered in the year of its issue, so a past year's series has ended.
        is_running_series = int(prefix.rpartition("-")[2]) >= tx.today.year
        if is_taken or (is_running_series and int(serial) > issuing.counter_of(tx, prefix).last):
            message = Text(
                "A document of this installation has or will get the number {number}. Under "
                "Issuers, continue the former numbers first.",
                number=number,
            )
            raise Invalid.at("number", "ambiguous_number", message)


def former_numbers(tx: Tx) -> dict[str, str]:
    carried = select(Invoice.former_number, Invoice.number).where(Invoice.former_number > "")
    return {str(old): ours for old, ours in tx.session.execute(carried)}


def numbering(tx: Tx) -> Numbering:
    return Numbering(offices.ids(tx), former_numbers(tx))


@command(Permission.BILL)
def continue_numbers(tx: Tx, issuer: str, next_number: int) -> str:
    """Set and return the next invoice number. After the year's first it would leave a gap."""
    series, year = NumberSeries.INVOICES, tx.today.year
    prefix = series.prefix(offices.existing(tx, issuer).id, year)
    if tx.session.scalar(select(Invoice.id).where(Invoice.number.like(f"{prefix}-%")).limit(1)):
        detail = Text(
            "{issuer} has issued invoices this year, so its numbers go on.", issuer=issuer
        )
        raise Conflict("numbers_in_use", detail)
    number = series.number(issuer, year, next_number)
    former = numbers_in(" / ".join(former_numbers(tx)), [issuer])
    if any(each.startswith(prefix) and each >= number for each in former):
        message = Text("An imported invoice has this number or a higher one. Give a higher one.")
        raise Invalid.at("next_number", "ambiguous_number", message)
    counter = issuing.counter_of(tx, prefix)
    counter.last = next_number - 1
    tx.session.add(counter)
    tx.audit("office.numbers_continued", issuer, next_number=number)
    return number
