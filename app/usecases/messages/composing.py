"""Writes a message as a mail."""

import secrets
from collections.abc import Sequence
from email.message import EmailMessage
from email.utils import format_datetime, parseaddr

from sqlalchemy import select

from app import translations
from app.db.tables.accounts import User
from app.db.tables.billing import Invoice
from app.db.tables.borders import Operator
from app.db.tables.messages import Message
from app.domain.periods import local_text, market_zone
from app.domain.text import Text
from app.usecases.frame.service import (
    Tx,
    real_time,
)

# Encoded, this stays under the 10 MB that many mail servers take at most.
_MOST_ATTACHED_BYTES = 7_000_000


def _pdfs(tx: Tx, message: Message) -> dict[str, bytes]:
    """The enclosed PDFs by file name, oldest first: the first, and as many more as fit."""
    pdfs: dict[str, bytes] = {}
    room = _MOST_ATTACHED_BYTES
    for invoice_id in sorted(each.invoice_id for each in message.enclosures):
        stored = select(Invoice.number, Invoice.pdf).where(Invoice.id == invoice_id)
        number, pdf = tx.session.execute(stored).one()
        room -= len(pdf)
        if pdfs and room < 0:
            break
        pdfs[f"{number}.pdf"] = pdf
    return pdfs


def _subject(together: Sequence[Message]) -> Text:
    first = together[0]
    if len(together) == 1 or first.result_of_gate is None:
        return first.subject
    gate = local_text(first.result_of_gate)
    return Text("Your results in {count} auctions, gate {gate}", count=len(together), gate=gate)


def compose(
    tx: Tx, together: Sequence[Message], sender: str, code: str, recipients: Sequence[str]
) -> EmailMessage:
    """One message, or a company's results of one gate."""
    first, language, subject = together[0], translations.language(code), _subject(together)
    if tx.installation.sandbox:
        subject = Text("[Sandbox] {subject}", subject=subject)
    last = together[-1]
    name = f"{last.id}.{first.at:%Y%m%d%H%M%S%f}.{code}"
    mail = _with_headers(name, sender, recipients, subject.render(language))
    pdfs, paragraphs = _pdfs(tx, first), [Text("To {name}", name=first.participant.name)]
    for message in together:
        paragraphs.append(message.body)
        if len(pdfs) < len(message.enclosures):
            paragraphs.append(
                Text("Not every document fits into this mail. The portal has them all.")
            )
        paragraphs.append(Text.verbatim(f"{tx.service.settings.public_url}/messages/{message.id}"))
    text = Text.joined(paragraphs, "\n\n").render(language)
    mail.set_content(_signed(tx, text), cte="quoted-printable")
    for file_name, pdf in pdfs.items():
        mail.add_attachment(pdf, "application", "pdf", filename=file_name)
    mail["Content-Language"] = code
    return mail


def compose_secret(tx: Tx, sender: str, user: User, subject: Text, text: Text) -> EmailMessage:
    language = translations.language(user.language)
    mail = _with_headers(secrets.token_hex(16), sender, [user.email], subject.render(language))
    mail.set_content(_signed(tx, text.render(language)), cte="quoted-printable")
    mail["Content-Language"] = language.code
    return mail


def _signed(tx: Tx, text: str) -> str:
    return f"{text}\n\n-- \n{tx.session.get_one(Operator, 1).face.signature}"


def _with_headers(name: str, sender: str, recipients: Sequence[str], subject: str) -> EmailMessage:
    """`name` goes into the Message-ID."""
    mail = EmailMessage()
    mail["Subject"] = " ".join(subject.split())
    mail["From"] = sender
    mail["To"] = ", ".join(recipients)
    mail["Date"] = format_datetime(real_time().astimezone(market_zone()))
    domain = parseaddr(sender)[1].rpartition("@")[2]
    mail["Message-ID"] = f"<tieline.{name}@{domain}>"
    mail["Auto-Submitted"] = "auto-generated"
    return mail
