"""A monthly statement as a PDF: one page of totals, followed by its documents."""

import io
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, KeepTogether, Spacer, Table

from app.domain.face import Letterhead
from app.domain.invoices import Document, Party
from app.domain.text import Text, Wording
from app.formats import invoice_wording as wording
from app.formats.pdf import layout
from app.formats.pdf.layout import SMALL, text

_TITLE = Text("Monthly statement")
_NO_INVOICE = Text(
    "This statement is no invoice. Its documents follow, each with its annex. Each can also be "
    "downloaded by itself, as an electronic invoice."
)
_EARLIER = Text("A document that was issued earlier keeps its own due day.")


class Statement(NamedTuple):
    """A positive `balance` is what the company pays."""

    number: str
    issued_on: date
    due_on: date
    office: Party
    company: Party
    balance: int
    documents: Sequence[Document]

    @property
    def words(self) -> Wording:
        return wording.of(self.documents[-1])

    def shown(self, minor: int) -> str:
        return str(self.documents[0].currency.shown(minor))

    @property
    def balance_row(self) -> tuple[str, str]:
        words = self.words
        name = words(Text("You pay")) if self.balance >= 0 else words(Text("We pay you"))
        return name, self.shown(abs(self.balance))


def render_statement(statement: Statement, pdfs: Sequence[bytes], letterhead: Letterhead) -> bytes:
    # A process that never bills can do without its memory.
    from pypdf import PdfWriter

    words, title = statement.words, statement.words(_TITLE)
    parties = [
        layout.party(words, Text("Auction office"), statement.office),
        layout.party(words, Text("Participant"), statement.company),
    ]
    days = [
        (words(Text("Date of issue")), str(statement.issued_on)),
        (words(Text("Due date")), str(statement.due_on)),
    ]
    story: list[Flowable] = [
        layout.heading(title, statement.number),
        Spacer(0, 4 * mm),
        layout.grid([parties], (0.5, 0.5)),
        Spacer(0, 4 * mm),
        layout.facts([*days, statement.balance_row]),
        Spacer(0, 6 * mm),
        _documents(statement),
        KeepTogether([_totals(statement), Spacer(0, 5 * mm), *_notes(statement)]),
    ]
    name, is_specimen = f"{title} {statement.number}", statement.documents[0].specimen
    summary = layout.build(
        words, story, name, statement.office.name, letterhead, specimen=is_specimen
    )
    writer, output = PdfWriter(clone_from=io.BytesIO(summary)), io.BytesIO()
    for document, pdf in zip(statement.documents, pdfs, strict=True):
        writer.append(io.BytesIO(pdf), outline_item=document.number)
    writer.write(output)
    return output.getvalue()


def _documents(statement: Statement) -> Table:
    currency, words = statement.documents[0].currency, statement.words
    rows = [
        [_described(words, each), *map(currency.grouped, (each.net, each.vat, each.gross))]
        for each in sorted(statement.documents, key=lambda each: each.is_self_billed)
    ]
    amounts = (
        f"{words.stacked(each)}, {currency}" for each in (Text("Net"), Text("VAT"), Text("Gross"))
    )
    return layout.listing(
        (words.stacked(Text("Document")), *amounts), rows, (0.55, 0.15, 0.14, 0.16)
    )


def _described(words: Wording, document: Document) -> list[Any]:
    ways = sorted({line.direction for line in document.lines if line.direction})
    days = str(document.delivery.text) if document.delivery else None
    facts = (days, ", ".join(ways), words(Text("issued on")) + f" {document.issued_on}")
    return [
        text(f"{document.number} · {words(wording.title(document))}"),
        text(" · ".join(filter(None, facts)), SMALL),
    ]


def _totals(statement: Statement) -> Table:
    words = statement.words
    self_billed = sum(each.gross for each in statement.documents if each.is_self_billed)
    billed = sum(each.gross for each in statement.documents) - self_billed
    amounts = {
        words(Text("Billed to you")): billed,
        words(Text("Self-billed for you")): self_billed,
    }
    if settled := statement.balance - billed - self_billed:
        amounts[words(Text("Settled earlier"))] = settled
    rows = [[name, statement.shown(amount)] for name, amount in amounts.items()]
    return layout.totals([*rows, list(statement.balance_row)])


def _notes(statement: Statement) -> Iterator[Flowable]:
    yield text(statement.words.stacked(_NO_INVOICE), layout.NOTE)
    if statement.balance > 0 and any(
        d.issued_on < statement.issued_on for d in statement.documents
    ):
        yield text(statement.words.stacked(_EARLIER), layout.NOTE)
    payee = statement.office if statement.balance > 0 else statement.company
    if statement.balance and payee.iban:
        yield from layout.payment(statement.words, payee, statement.number)
