"""A trader may have to prove what was sent and when, so a refused sheet is kept too."""

from collections.abc import Iterable
from datetime import datetime
from hashlib import sha256

from sqlalchemy import select

from app.db.tables.bidding import Channel
from app.db.tables.messages import Message
from app.db.tables.participants import Participant
from app.domain.errors import Refusal
from app.domain.messages import Topic
from app.domain.periods import local_text
from app.domain.text import Text
from app.usecases.frame.service import Tx
from app.usecases.messages import messages

_BYTES_KEPT = 256 * 1024
_FAULTS_TOLD = 50
_BY_OWN_RULES = {"above_company_limit", "approval_needed"}


def archive_sheet(tx: Tx, refusal: Refusal, *, code: str, raw: bytes) -> None:
    """Keep a refused sheet. Staff never see one that would reveal the company's own rules."""
    codes = {refusal.code, *(fault.code for fault in refusal.faults)}
    record = _record(tx.stamp, raw, refusal)
    _archive(tx, code, tx.actor.company_id, raw, record, for_good=bool(codes & _BY_OWN_RULES))
    tx.audit("sheet.refused", code)


def archive_bundle(tx: Tx, refusal: Refusal, *, codes: Iterable[str], raw: bytes) -> None:
    """Keep a refused bundle. It names no auction, so no publication shows it to the staff."""
    subject, record = Text("Sheets for several auctions refused"), _record(tx.stamp, raw, refusal)
    kept = raw[:_BYTES_KEPT]
    messages.archive(tx, tx.actor.company_id, Topic.REFUSAL, subject, record, attachment=kept)
    tx.audit("sheet.refused", ", ".join(codes))


def archive_paper(
    tx: Tx,
    code: str,
    sender: Participant,
    received_at: datetime,
    raw: bytes | None,
    refusal: Refusal,
) -> None:
    """Keep a sheet or, with no `raw`, a withdrawal. Its sender saw no answer, and so is told."""
    time = local_text(received_at)
    subject = Text("{code}: your paper sheet does not count", code=code)
    received = Text("The office received your sheet on paper at {time}.", time=time)
    if raw is None:
        subject = Text("{code}: your paper withdrawal does not count", code=code)
        received = Text("The office received your withdrawal on paper at {time}.", time=time)
    else:
        record = _record(received_at, raw, refusal)
        if not _is_on_file(tx, code, sender, record):
            _archive(tx, code, sender.id, raw, record)
    notice = Text.lines([received, refusal.detail])
    if not _is_on_file(tx, code, sender, notice):
        messages.tell(tx, [sender.id], Topic.REFUSAL, subject, notice, auction_code=code)
    origin = {"channel": Channel.PAPER, "participant": sender.eic, "received_at": received_at}
    tx.audit("sheet.refused", code, (), **origin, reason=refusal.code)


def _is_on_file(tx: Tx, code: str, sender: Participant, body: Text) -> bool:
    """A refusal leaves no idempotency key, so a clerk's second click is known by its words."""
    same = select(Message.id).filter_by(
        participant_id=sender.id, auction_code=code, english_body=str(body)
    )
    return tx.session.scalar(same.limit(1)) is not None


def _record(received_at: datetime, raw: bytes, refusal: Refusal) -> Text:
    received = Text(
        "Received at {stamp}: {count} bytes with SHA-256 {hexdigest}.",
        stamp=local_text(received_at, precise=True),
        count=len(raw),
        hexdigest=sha256(raw).hexdigest(),
    )
    faults = (fault.text for fault in refusal.faults[:_FAULTS_TOLD])
    return Text.lines([received, refusal.detail, *faults])


def _archive(
    tx: Tx, code: str, participant_id: int, raw: bytes, record: Text, *, for_good: bool = False
) -> None:
    messages.archive(
        tx,
        participant_id,
        Topic.REFUSAL,
        Text("{code}: sheet refused", code=code),
        record,
        auction_code=None if for_good else code,
        attachment=raw[:_BYTES_KEPT],
    )
