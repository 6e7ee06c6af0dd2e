"""An invoice, credit note or interest notice as a PDF, in its issuer's languages."""

from collections.abc import Iterator

from reportlab.lib.units import mm
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, PageBreak, Spacer, Table

from app.domain.face import Letterhead
from app.domain.invoices import Annex, Document, NumberSeries
from app.domain.text import Text
from app.formats import invoice_wording as wording
from app.formats.cii import has_cii, render_cii
from app.formats.pdf import layout
from app.formats.pdf.archive import archived
from app.formats.pdf.layout import SMALL, STRONG, text

_SELLER_AND_BUYER = (Text("Seller"), Text("Buyer"))
# Compensation is paid for no supply, so nobody sells or buys.
_ISSUER_AND_PAYEE = (Text("Issuer"), Text("Payee"))


def render_invoice(booked: Document, letterhead: Letterhead | None = None) -> bytes:
    """As PDF/A-3, with the XML of Factur-X inside where the document has one."""
    document = booked.as_its_seller_states_it()
    notes = _notes(document, is_payable=booked.payable > 0)
    words = wording.of(document)
    title = words(wording.title(document))
    is_compensation = document.series is NumberSeries.COMPENSATION
    seller, buyer = _ISSUER_AND_PAYEE if is_compensation else _SELLER_AND_BUYER
    parties = [
        layout.party(words, seller, document.seller),
        layout.party(words, buyer, document.buyer),
    ]
    story: list[Flowable] = [
        layout.heading(title, document.number),
        Spacer(0, 4 * mm),
        layout.grid([parties], (0.5, 0.5)),
        Spacer(0, 4 * mm),
        _dates(document),
        *_delivery(document),
        Spacer(0, 6 * mm),
        _lines(document),
        KeepTogether([_totals(document), Spacer(0, 5 * mm), *notes]),
        *_annexes(document),
    ]
    name, author = f"{title} {document.number}", document.office.name
    pages = layout.build(words, story, name, author, letterhead, specimen=document.specimen)
    return archived(pages, name, author, render_cii(booked) if has_cii(booked) else None)


def _dates(document: Document) -> Table:
    words = wording.of(document)
    supplied = (words(Text("Supplied")), str(document.supplied_on))
    return layout.facts(
        [
            (words(Text("Date of issue")), str(document.issued_on)),
            *([] if document.former_number else [supplied]),
            (words(Text("Due date")), str(document.due_on)),
            (words(Text("Payable")), str(document.currency.shown(document.payable))),
        ]
    )


def _delivery(document: Document) -> Iterator[Flowable]:
    """Only an invoice has one. Interest is charged for days of delay, which its annex lists."""
    period, words = document.delivery, wording.of(document)
    if period and has_cii(document):
        days = " – ".join(map(str, dict.fromkeys((period.first_day, period.last_day))))
        yield layout.facts([(words(Text("Delivery period")), days)])


def _lines(document: Document) -> Table:
    currency, words = document.currency, wording.of(document)
    rows = [
        [
            [*map(text, wording.line_names(document, line)), text(line.detail, SMALL)],
            f"{line.quantity}\n"
            + " / ".join(dict.fromkeys(line.unit_in(e.code) for e in words.languages)),
            words.stacked(Text("see annex"))
            if line.unit_price is None
            else currency.grouped(line.unit_price),
            currency.grouped(line.net),
        ]
        for line in document.lines
    ]
    headings = (
        words.stacked(Text("Description")),
        words.stacked(Text("Quantity")),
        words.stacked(Text("Unit price")) + f", {currency}",
        words.stacked(Text("Amount") if document.former_number else Text("Net")) + f", {currency}",
    )
    return layout.listing(headings, rows, (0.55, 0.14, 0.15, 0.16))


def _totals(document: Document) -> Table:
    def shown(minor: int) -> str:
        return str(document.currency.shown(minor))

    percent, words = document.tax.percent, wording.of(document)
    rate = f" {percent.normalize():f}%" if percent else ""
    parts = [
        [words(Text("Net total")), shown(document.net)],
        [words(Text("VAT")) + rate, shown(document.vat) if percent else "–"],
    ]
    # An opening balance includes its VAT, which the former system's invoice has declared.
    rows = [] if document.former_number else parts
    rows.append([words(Text("Grand total")), shown(document.gross)])
    if document.netted:
        rows += [
            [f"{words(wording.NETTED)}: {number}", shown(-amount)]
            for number, amount in document.netted
        ]
        rows.append([words(Text("Payable")), shown(document.payable)])
    return layout.totals(rows)


def _notes(document: Document, *, is_payable: bool) -> Iterator[Flowable]:
    for note in wording.notes(document):
        yield text(note, layout.NOTE)
    if is_payable:
        yield from layout.payment(wording.of(document), document.office, document.number)


def _annexes(document: Document) -> Iterator[Flowable]:
    if document.annexes:
        brief = sum(len(annex.rows) + 3 for annex in document.annexes) <= 10
        yield Spacer(0, 8 * mm) if brief else PageBreak()
        yield CondPageBreak(50 * mm)
        heading = wording.of(document)(Text("Annex"))
        yield layout.grid([[text(f"{heading} ({document.currency})", STRONG)]], (1,))
    for annex in document.annexes:
        # Room for a whole day, so that no page starts with hours that have lost their heading.
        yield CondPageBreak(min(22 + 4.2 * len(annex.rows), 135) * mm)
        yield text(annex.title, layout.NOTE)
        yield _annex(annex)
        yield Spacer(0, 4 * mm)


def _annex(annex: Annex) -> Table:
    others = len(annex.columns) - 1
    first, size, padding = (0.1, 6.5, 1) if annex.is_dense else (0.34, 8, 6)
    return layout.listing(
        [name.replace(" / ", "\n") for name in annex.columns],
        annex.rows,
        (first, *[(1 - first) / others] * others),
        ("FONT", (0, 1), (-1, -1), layout.REGULAR, size, size + 1),
        ("RIGHTPADDING", (0, 0), (-1, -1), padding),
        ("TOPPADDING", (0, 1), (-1, -1), 1),
        ("BOTTOMPADDING", (0, 1), (-1, -1), 1.5),
    )
