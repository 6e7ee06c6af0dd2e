"""What is reported to NAV, and how far each report has got. All times here are real time."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key, Sealed
from app.db.tables.billing import Invoice
from app.domain.nav import ReportStatus
from app.domain.text import Text


class NavConnection(Base):
    """This one row exists from the moment that reporting is switched on."""

    __tablename__ = "nav_connection"

    id: Mapped[Key]
    switched_on_at: Mapped[datetime]
    # The process whose turn it is to talk to NAV, and when another may take over.
    holder: Mapped[str | None]
    free_at: Mapped[datetime]
    failures: Mapped[int] = mapped_column(default=0)
    error: Mapped[Text | None]


class NavContent(Sealed):
    """A document as NAV's XML. A document that is sent again may get a newer row."""

    __tablename__ = "nav_contents"
    sealed_columns = ("invoice_id", "operation", "xml")

    id: Mapped[Key]
    invoice_id: Mapped[int] = mapped_column(ForeignKey("invoices.id"))
    operation: Mapped[str]
    xml: Mapped[bytes] = mapped_column(deferred=True)


class NavSubmission(Base):
    """One `manageInvoice` request. It is stored before it leaves, so that no crash can hide it."""

    __tablename__ = "nav_submissions"

    id: Mapped[Key]
    sent_at: Mapped[datetime]
    # On NAV's clock, which tells where to look for it in NAV's list.
    token_valid_from: Mapped[datetime]
    transaction_id: Mapped[str | None] = mapped_column(index=True)
    # When NAV is next asked about it. Null once all its documents are settled.
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    attempts: Mapped[int] = mapped_column(default=0)


class NavReport(Base):
    __tablename__ = "nav_reports"
    watched_columns = ("content_id", "after_id", "status", "transaction_id")

    invoice_id: Mapped[int] = mapped_column(
        ForeignKey("invoices.id"), primary_key=True, autoincrement=False
    )
    content_id: Mapped[int] = mapped_column(ForeignKey("nav_contents.id"))
    # The document before it in its chain, which must be done first.
    after_id: Mapped[int | None] = mapped_column(ForeignKey("invoices.id"))
    status: Mapped[ReportStatus] = mapped_column(index=True)
    changed_at: Mapped[datetime]
    # NAV was asked for its number, and did not have it.
    was_checked: Mapped[bool] = mapped_column(default=False)
    submission_id: Mapped[int | None] = mapped_column(ForeignKey("nav_submissions.id"), index=True)
    # Its index in that submission.
    position: Mapped[int | None]
    transaction_id: Mapped[str | None]
    # NAV's messages, as rows of `Remark`, and our own.
    remarks: Mapped[list[Any] | None]
    note: Mapped[Text | None]

    invoice: Mapped[Invoice] = relationship(foreign_keys=invoice_id)
    after: Mapped[Invoice | None] = relationship(foreign_keys=after_id)
    content: Mapped[NavContent] = relationship(lazy="joined", innerjoin=True)
