"""Long bank statements, and the invoices that they pay."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from hashlib import sha256
from itertools import cycle
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.billing import Counter, Invoice
from app.db.tables.borders import RulebookText
from app.db.tables.participants import Participant
from app.domain.invoices import Line, Tax
from app.domain.vat import Treatment
from app.usecases.frame.service import writing
from app.usecases.issuers import issuers
from tests.formats.invoice_samples import AUSTRIAN, INVOICE


class Entry(NamedTuple):
    amount: Decimal
    day: date
    text: str
    name: str = ""
    bank_reference: str = ""
    is_reversal: bool = False

    def reversed(self):
        return self._replace(amount=-self.amount, is_reversal=True)


def camt_of(iban, entries):
    rows = "".join(map(_written, entries))
    return (
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02"><BkToCstmrStmt><Stmt>'
        f"<Acct><Id><IBAN>{iban}</IBAN></Id></Acct>{rows}</Stmt></BkToCstmrStmt></Document>"
    ).encode()


def _written(entry):
    side, role = ("DBIT", "Cdtr") if entry.amount < 0 else ("CRDT", "Dbtr")
    name = entry.name.replace("&", "&amp;").replace("<", "&lt;")
    return (
        f'<Ntry><Amt Ccy="EUR">{abs(entry.amount)}</Amt><CdtDbtInd>{side}</CdtDbtInd>'
        f"<RvslInd>{str(entry.is_reversal).lower()}</RvslInd><Sts>BOOK</Sts>"
        f"<BookgDt><Dt>{entry.day}</Dt></BookgDt><AcctSvcrRef>{entry.bank_reference}</AcctSvcrRef>"
        f"<NtryDtls><TxDtls><RltdPties><{role}><Nm>{name}</Nm></{role}></RltdPties>"
        f"<RmtInf><Ustrd>{entry.text}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>"
    )


def open_invoices(call, count):
    """Stores Austrian invoices for all participants in turn, without the time that printing takes.

    Returns the issuer's IBAN, and for each invoice the entry that pays it today.
    """
    with writing(call) as tx:
        seller, terms = issuers.seller(tx, "AT"), _terms(tx)
        prefix = INVOICE.series.prefix("AT", tx.today.year)
        counter = tx.session.get(Counter, prefix) or Counter(series=prefix, last=0)
        tx.session.add(counter)
        debtors = cycle(tx.session.scalars(select(Participant).order_by(Participant.id)).all())
        entries = []
        for _ in range(count):
            counter.last += 1
            debtor = next(debtors)
            document = _document(seller, debtor, counter.last, tx.today)
            tx.audit("invoice.issued", document.number, [_row(document, debtor, terms)])
            amount, reference = document.currency.exact(document.gross), f"B{counter.last:09}"
            entries.append(Entry(amount, tx.today, document.number, debtor.name, reference))
        return seller.iban, entries


def _terms(tx):
    text = tx.service.shelf.text("apg-long-term")
    stored = {"sha256": sha256(text.encode()).hexdigest(), "text": text}
    terms = tx.session.scalar(select(RulebookText).filter_by(**stored)) or RulebookText(**stored)
    tx.session.add(terms)
    tx.session.flush()
    return terms


def _document(seller, debtor, serial, today):
    return replace(
        INVOICE,
        number=INVOICE.series.number("AT", today.year, serial),
        seller=seller,
        buyer=replace(AUSTRIAN, name=debtor.name),
        tax=Tax(Treatment.STANDARD, Decimal(20)),
        lines=[Line.lump_sum("Kapacitás", "Capacity", "", 100_000 + 5 * serial)],
        issued_on=today,
        supplied_on=today,
        due_on=today + timedelta(days=14),
    )


def _row(document, debtor, terms):
    copied = ("number", "kind", "currency", "net", "vat", "gross", "issued_on", "due_on")
    return Invoice(
        **{name: getattr(document, name) for name in copied},
        issuer="AT",
        participant_id=debtor.id,
        border="AT",
        rulebook_text_id=terms.id,
        compensates=False,
        nets=False,
        first_day=document.delivery.first_day,
        last_day=document.delivery.last_day,
        open_amount=document.gross,
        payable_by=document.due_on,
        content=document.stored(),
        pdf=b"",
    )
