"""What `verify` checks about sheets."""

import json
from collections.abc import Iterator

from sqlalchemy import select

from app.db.tables.bidding import Sheet
from app.db.tables.frame import AuditEntry
from app.usecases.bidding import sheets
from app.usecases.frame.service import Tx


def wrongly_struck(tx: Tx) -> Iterator[str]:
    entries = select(AuditEntry.details).where(AuditEntry.action == "sheet.struck")
    audited = {json.loads(details)["receipt"] for details in tx.session.scalars(entries)}
    struck = tx.session.scalars(select(Sheet.audit_position).where(~Sheet.unstruck()))
    for receipt in sorted(audited.symmetric_difference(map(sheets.receipt_number, struck))):
        yield f"The chain and the sheet {receipt} disagree on whether it is struck out."
