"""The documents issued, and objections to them."""

from datetime import date, datetime
from functools import cache
from typing import TYPE_CHECKING, Any

from sqlalchemy import ColumnElement, ForeignKey, Index, exists, func, select, union_all
from sqlalchemy.orm import Mapped, aliased, column_property, mapped_column, relationship

from app.db.tables.base import Base, Big, Key, Sealed
from app.db.tables.borders import RulebookText
from app.db.tables.participants import Participant
from app.domain.invoices import Document, IncomeAccount, Kind, NumberSeries
from app.domain.money import Currency
from app.domain.periods import Period
from app.domain.receivables import Receivable
from app.domain.rulebook import Rulebook
from app.domain.vat import HUNGARY
from app.rulebooks import loader


class Counter(Base):
    """The last number used in a series. It is raised under the write lock, so it has no gaps."""

    __tablename__ = "counters"

    series: Mapped[str] = mapped_column(primary_key=True)
    last: Mapped[int]


class Invoice(Sealed):
    """An invoice, a credit note or an interest notice. A credit note's amounts are negative."""

    __tablename__ = "invoices"
    watched_columns = ("nets", "payable_by", "paid_on", "ban_waiver", "forfeited_at")
    watched_if_set = ("incident_on",)
    __table_args__ = (Index(None, "participant_id", "open_amount"),)
    sealed_columns = (
        *("number", "kind", "issuer", "participant_id", "border", "currency"),
        *("net", "vat", "gross", "issued_on", "due_on", "content", "pdf"),
        *("rulebook_text_id", "original_id", "compensates", "first_day", "last_day"),
    )
    sealed_if_set = ("replaces_id", "cancels", "former_number")

    id: Mapped[Key]
    number: Mapped[str] = mapped_column(unique=True)
    kind: Mapped[Kind]
    issuer: Mapped[str]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    border: Mapped[str]
    currency: Mapped[Currency]
    net: Mapped[Big]
    vat: Mapped[Big]
    gross: Mapped[Big]
    issued_on: Mapped[date] = mapped_column(index=True)
    due_on: Mapped[date]
    rulebook_text_id: Mapped[int] = mapped_column(ForeignKey("rulebook_texts.id"), index=True)
    original_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"), index=True)
    replaces_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"), index=True)
    # The number of the former system's document whose open amount this one carries over.
    former_number: Mapped[str | None] = mapped_column(index=True)
    compensates: Mapped[bool]
    # True on a correction that takes all that was left of its original. Older ones have None.
    cancels: Mapped[bool | None]
    # A credit note that is set against the next invoice, not paid out.
    nets: Mapped[bool]
    first_day: Mapped[date]
    last_day: Mapped[date]
    content: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    pdf: Mapped[bytes] = mapped_column(deferred=True)

    # What has happened to it since. An exclusion can bring `payable_by` before the due day.
    open_amount: Mapped[Big] = mapped_column(index=True)
    payable_by: Mapped[date]
    paid_on: Mapped[date | None]
    interest_pending: Mapped[bool] = mapped_column(default=False, index=True)
    reminded_on: Mapped[date | None]
    # The day on which it became a payment incident, where its rulebook knows those.
    incident_on: Mapped[date | None]
    ban_waiver: Mapped[str | None]
    forfeited_at: Mapped[datetime | None]
    # What the forfeit covered: rows of a right's id, a start and an end.
    forfeited_rows: Mapped[list[Any] | None]

    if TYPE_CHECKING:
        # It follows from the credit notes, and is mapped below.
        cancelled: Mapped[bool]

    rulebook_text: Mapped[RulebookText] = relationship(lazy="joined", innerjoin=True)
    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)

    @property
    def document(self) -> Document:
        return Document.restored(self.content)

    @property
    def rulebook(self) -> Rulebook:
        return loader.parse(self.rulebook_text.text)

    @classmethod
    @cache
    def unsettled(cls) -> ColumnElement[bool]:
        """The condition that the open amount is not 0.

        It is written as two ranges in a subquery, so that the index is used under any sort order.
        """
        own = aliased(cls)
        ranges = (select(own.id).where(side) for side in (own.open_amount > 0, own.open_amount < 0))
        return cls.id.in_(union_all(*ranges))

    @classmethod
    def overdue_on(cls, day: date) -> ColumnElement[bool]:
        return cls.unsettled() & (cls.open_amount > 0) & (cls.payable_by < day)

    @property
    def delivery(self) -> Period:
        return Period(self.first_day, self.last_day)

    @property
    def series(self) -> NumberSeries:
        return NumberSeries.of(self.number)

    @property
    def is_interest(self) -> bool:
        """Whether it is an interest notice, or a credit note for one."""
        return self.series is NumberSeries.INTEREST

    @property
    def is_opening_balance(self) -> bool:
        """Whether it was carried over from the former system, or credits what was."""
        return self.series is NumberSeries.OPENING_BALANCE

    @property
    def is_for_a_supply(self) -> bool:
        return not (self.is_interest or self.is_opening_balance)

    @classmethod
    def is_in(cls, series: NumberSeries) -> ColumnElement[bool]:
        """The condition that its number is in a series. Not for the self-billed series."""
        after_issuer = "-".join(filter(None, (series.value, "____", "%")))
        return cls.number.like(cls.issuer + f"-{after_issuer}")

    @property
    def is_self_billed(self) -> bool:
        return self.series is NumberSeries.SELF_BILLED

    @property
    def income_account(self) -> IncomeAccount:
        if self.is_interest:
            return IncomeAccount.INTEREST
        if self.is_opening_balance:
            return IncomeAccount.OPENING_BALANCE
        return IncomeAccount.COMPENSATION if self.compensates else IncomeAccount.SALES

    @property
    def is_reported_to_nav(self) -> bool:
        return self.series is NumberSeries.INVOICES and self.document.seller.country == HUNGARY

    @property
    def receivable(self) -> Receivable:
        return Receivable(
            number=self.number,
            kind=self.kind,
            participant_id=self.participant_id,
            rulebook=self.rulebook,
            delivery=self.delivery,
            gross=self.gross,
            open_amount=self.open_amount,
            payable_by=self.payable_by,
            paid_on=self.paid_on,
            nets=self.nets,
            is_ban_waived=bool(self.ban_waiver),
            has_cancellation=self.cancelled,
            is_reissue=self.replaces_id is not None,
        )


def _has_cancellation() -> ColumnElement[bool]:
    """The condition that a correction has taken all that was left of a document.

    Older corrections lack `cancels`. One of those cancels if it and the credits before it add up to
    the original.
    """
    own = Invoice.__table__
    correction, credit = own.alias("correction"), own.alias("credit")
    credited = select(-func.sum(credit.c.net)).where(
        credit.c.original_id == correction.c.original_id,
        credit.c.kind == Kind.CREDIT_NOTE,
        credit.c.id <= correction.c.id,
    )
    return (
        exists(correction.c.id)
        .where(
            correction.c.original_id == own.c.id,
            correction.c.kind == Kind.CREDIT_NOTE,
            ~correction.c.compensates,
            correction.c.cancels | (credited.scalar_subquery() >= own.c.net),
        )
        .correlate_except(correction)
    )


Invoice.__mapper__.add_property(
    "cancelled", column_property(_has_cancellation(), expire_on_flush=False)
)


class Objection(Base):
    __tablename__ = "objections"

    id: Mapped[Key]
    invoice_id: Mapped[int] = mapped_column(ForeignKey("invoices.id"), index=True)
    text: Mapped[str]
    filed_at: Mapped[datetime]
    answer: Mapped[str | None]
    answered_at: Mapped[datetime | None]

    invoice: Mapped[Invoice] = relationship(lazy="joined", innerjoin=True)
