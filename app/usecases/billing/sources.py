"""How a subject has something billed. Billing knows nothing of what it bills."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from app.db.tables.billing import Invoice
from app.db.tables.borders import RulebookText
from app.db.tables.participants import Participant
from app.domain.invoices import Annex, IncomeAccount, Kind, Line
from app.domain.periods import Period
from app.domain.rulebook import Rulebook
from app.rulebooks import loader
from app.usecases.frame.service import Tx


@dataclass(frozen=True, slots=True)
class BillableItem:
    """What goes on one document. Billing adds the parties, the tax and the number.

    The rulebook gives the terms: the issuer, the currency and what follows late payment.
    A credit note takes its buyer and its tax from its `original`, where it has one, and is
    limited to what is left to credit on that.
    """

    kind: Kind
    participant: Participant
    rulebook_text: RulebookText
    border: str
    income_account: IncomeAccount
    delivery: Period
    supplied_on: date
    due_on: date
    lines: Sequence[Line]
    annexes: Sequence[Annex] = ()
    notes: Sequence[str] = ()
    original: Invoice | None = None
    # Other invoices for the same thing. They take, in order, what is too much for the original.
    instalments: Sequence[Invoice] = ()
    replaces: Invoice | None = None
    # A credit note that takes back all that is left, and whether that is for a reissue.
    cancels: bool = False
    for_reissue: bool = False
    # It takes back the compensated part too, since the compensation passes to the replacement.
    passes_compensation: bool = False
    # A credit note that is set against the next invoice, not paid out.
    nets: bool = False
    # A credit note that is at once set against what is open on its original.
    settles_original: bool = False
    # The office buys, and issues it in the participant's name. An `original` is corrected by it.
    is_self_billed: bool = False
    # The former system's document, of which it carries over what is open.
    former_number: str | None = None

    @property
    def rulebook(self) -> Rulebook:
        return loader.parse(self.rulebook_text.text)

    @property
    def amends(self) -> Invoice | None:
        """The document that it corrects or replaces."""
        return self.corrects or self.replaces

    @property
    def corrects(self) -> Invoice | None:
        return None if self.kind is Kind.INTEREST else self.original

    @property
    def net(self) -> int:
        return sum(line.net for line in self.lines)


@dataclass(frozen=True, slots=True)
class PendingItem:
    """Something that is due to be billed. Its `key` names it from one transaction to the next.

    `describe` returns None if nothing is owed after all, and raises `Conflict` to hold the item
    back. `mark_billed` is given the issued document, or None if none was needed.
    `reload` finds the item in another transaction, if it is still due, and may outlive this one.
    """

    key: str
    participant: Participant
    describe: Callable[[], BillableItem | None]
    mark_billed: Callable[[Invoice | None], None]
    reload: Callable[[Tx], "PendingItem | None"]


@dataclass(frozen=True, slots=True)
class BillingSource:
    """What a subject offers to the billing run. `operations.billing_run` lists them all."""

    # What is due today.
    pending: Callable[[Tx], list[PendingItem]]
    # The first day after today on which more will be due, if that is known ahead.
    next_day: Callable[[Tx], date | None] = lambda tx: None
    # What a cancelled invoice billed, or None if it did not come from this source.
    billed_on: Callable[[Tx, Invoice], PendingItem | None] = lambda tx, invoice: None
    # An older document's lines, with what was delivered added to those that came from here.
    with_delivery: Callable[[Tx, Sequence[Line]], Sequence[Line]] = lambda tx, lines: lines
    # Called with a cancelled invoice, whatever its source, just before it is issued again.
    before_reissue: Callable[[Tx, Invoice], None] = lambda tx, invoice: None
