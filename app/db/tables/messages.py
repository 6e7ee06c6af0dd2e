"""Everything said between the office and participants."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key
from app.db.tables.participants import Participant
from app.domain.messages import MailStatus, Topic
from app.domain.text import Text


class Enclosure(Base):
    """A document whose PDF is attached when a message is mailed. The PDF is not stored again."""

    __tablename__ = "enclosures"

    message_id: Mapped[int] = mapped_column(ForeignKey("messages.id"), primary_key=True)
    invoice_id: Mapped[int] = mapped_column(ForeignKey("invoices.id"), primary_key=True, index=True)


class MailRefusal(Base):
    """An address at which a message is not tried again, unless the office asks for it."""

    __tablename__ = "mail_refusals"

    message_id: Mapped[int] = mapped_column(ForeignKey("messages.id"), primary_key=True)
    address: Mapped[str] = mapped_column(primary_key=True)
    # The mail server's code and words.
    reply: Mapped[str]
    at: Mapped[datetime]
    # It needs nothing more from the office, and stays only as a record.
    dismissed: Mapped[bool] = mapped_column(default=False, index=True)

    message: Mapped["Message"] = relationship(back_populates="refusals")


class Message(Base):
    """The inbox, the archive and the outbox in one: mail is sent from these rows."""

    __tablename__ = "messages"
    __table_args__ = (Index(None, "participant_id", "read_at"),)

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    at: Mapped[datetime]
    incoming: Mapped[bool] = mapped_column(default=False)
    topic: Mapped[Topic]
    # The English is the record of what was said. Older rows have nothing else, and show as it is.
    english_subject: Mapped[str] = mapped_column("subject")
    english_body: Mapped[str] = mapped_column("body")
    subject_text: Mapped[Text | None]
    body_text: Mapped[Text | None]
    # What the participant sent, where it was refused and so is stored nowhere else.
    attachment: Mapped[bytes | None] = mapped_column(deferred=True)
    auction_code: Mapped[str | None]
    # It tells something about bids, so staff see it only once its auction is published.
    reveals_bids: Mapped[bool] = mapped_column("sealed", default=False)
    # It belongs to a refused applicant whose EIC has been registered again, so only staff see it.
    withheld: Mapped[bool | None]
    read_at: Mapped[datetime | None]
    # The mail times are real, also in a sandbox. No `mail_due_at` means nothing is waiting.
    mail_due_at: Mapped[datetime | None] = mapped_column(index=True)
    # A company's results of one gate share a mail.
    result_of_gate: Mapped[datetime | None]
    mail_attempts: Mapped[int] = mapped_column(default=0)
    mail_error: Mapped[str | None]
    # When it left the outbox, if any address took it.
    mailed_at: Mapped[datetime | None]
    # The addresses that the mail server took. Older rows do not say.
    mailed_to: Mapped[list[Any] | None]

    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)
    enclosures: Mapped[list[Enclosure]] = relationship()
    refusals: Mapped[list[MailRefusal]] = relationship(
        back_populates="message", lazy="selectin", order_by=MailRefusal.address
    )

    @property
    def mail_status(self) -> MailStatus:
        if self.mail_due_at:
            return MailStatus.FAILING if self.mail_error else MailStatus.WAITING
        if self.refusals:
            return MailStatus.PARTLY_SENT if self.mailed_at else MailStatus.REFUSED
        return MailStatus.SENT if self.mailed_at else MailStatus.NOT_MAILED

    @property
    def subject(self) -> Text:
        return self.subject_text or Text.verbatim(self.english_subject)

    @subject.setter
    def subject(self, text: Text) -> None:
        self.subject_text, self.english_subject = text, str(text)

    @property
    def body(self) -> Text:
        return self.body_text or Text.verbatim(self.english_body)

    @body.setter
    def body(self, text: Text) -> None:
        self.body_text, self.english_body = text, str(text)
