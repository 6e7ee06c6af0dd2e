"""An invoice, credit note or interest notice as a PDF, in Hungarian and English."""

from collections.abc import Iterator

from reportlab.lib.units import mm
from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, PageBreak, Spacer, Table
from stdnum import iban

from app.domain.invoices import Annex, Document, Kind
from app.domain.money import Currency
from app.domain.vat import Treatment
from app.formats.pdf import layout
from app.formats.pdf.layout import SMALL, STRONG, text

_TITLES = {
    Kind.INVOICE: "Számla / Invoice",
    Kind.CREDIT_NOTE: "Helyesbítő számla / Credit note",
    Kind.INTEREST: "Kamatközlő levél / Interest notice",
}
_WITHOUT_VAT = {
    Treatment.REVERSE_CHARGE: (
        "Az áfát a vevő fizeti meg: fordított adózás.\n"
        "Reverse charge: the buyer accounts for the VAT (Directive 2006/112/EC, art. 196)."
    ),
    Treatment.OUTSIDE_EU: (
        "Az áfa területi hatályán kívül.\nOutside the scope of EU VAT: the buyer is outside the EU."
    ),
    None: "A késedelmi kamat nem tartozik az áfa hatálya alá.\nLate interest bears no VAT.",
}


def render_invoice(document: Document) -> bytes:
    title = _TITLES[document.kind]
    parties = [
        layout.party("Eladó / Seller", document.seller),
        layout.party("Vevő / Buyer", document.buyer),
    ]
    story: list[Flowable] = [
        layout.heading(title, document.number),
        Spacer(0, 4 * mm),
        layout.grid([parties], (0.5, 0.5)),
        Spacer(0, 4 * mm),
        _dates(document),
        Spacer(0, 6 * mm),
        _lines(document),
        KeepTogether([_totals(document), Spacer(0, 5 * mm), *_notes(document)]),
        *_annexes(document),
    ]
    name = f"{title} {document.number}"
    return layout.build(story, name, document.seller.name, specimen=document.specimen)


def _dates(document: Document) -> Table:
    return layout.facts(
        [
            ("Kelt / Issued", str(document.issued_on)),
            ("Teljesítés / Supplied", str(document.supplied_on)),
            ("Fizetési határidő / Due", str(document.due_on)),
            ("Fizetendő / Payable", str(document.currency.shown(document.payable))),
        ]
    )


def _lines(document: Document) -> Table:
    currency = document.currency
    rows = [
        [
            [text(line.hungarian), text(line.english), text(line.detail, SMALL)],
            f"{line.quantity}\n{line.unit}",
            "melléklet\nsee annex"
            if line.unit_price is None
            else currency.grouped(line.unit_price),
            currency.grouped(line.net),
        ]
        for line in document.lines
    ]
    headings = (
        "Megnevezés\nDescription",
        "Mennyiség\nQuantity",
        f"Egységár\nUnit price, {currency}",
        f"Nettó\nNet, {currency}",
    )
    return layout.listing(headings, rows, (0.55, 0.14, 0.15, 0.16))


def _totals(document: Document) -> Table:
    def shown(minor: int) -> str:
        return str(document.currency.shown(minor))

    percent = document.tax.percent
    rate = f" {percent.normalize():f}%" if percent else ""
    rows = [
        ["Nettó összesen / Net total", shown(document.net)],
        [f"Áfa / VAT{rate}", shown(document.vat) if percent else "–"],
        ["Végösszeg / Total", shown(document.gross)],
    ]
    if document.netted:
        rows += [
            [f"Beszámítva / Netted: {number}", shown(-amount)] for number, amount in document.netted
        ]
        rows.append(["Fizetendő / Payable", shown(document.payable)])
    return layout.grid(
        rows,
        (0.33, 0.22),
        ("ALIGN", (1, 0), (1, -1), "RIGHT"),
        ("FONT", (0, -1), (-1, -1), layout.BOLD, 11),
        ("LINEABOVE", (0, -1), (-1, -1), 1, layout.INK),
    )


def _notes(document: Document) -> Iterator[Flowable]:
    notes = list(document.notes)
    if document.original:
        notes.insert(0, f"Eredeti számla / Original invoice: {document.original}")
    if document.tax.treatment is not Treatment.STANDARD:
        notes.append(_WITHOUT_VAT[document.tax.treatment])
    if document.vat_huf is not None:
        notes.append(
            f"Az áfa forintban / VAT in HUF: {Currency.HUF.shown(document.vat_huf)} "
            f"(1 EUR = {document.tax.huf_per_eur:f} HUF)"
        )
    for note in notes:
        yield text(note, layout.NOTE)
    if document.payable > 0:
        seller = document.seller
        account = [
            text("Átutalással / Pay by bank transfer", SMALL),
            text(f"IBAN {iban.format(seller.iban or '')}", STRONG),
            text(" · BIC ".join(filter(None, (seller.bank, seller.bic)))),
        ]
        reference = [text("Közlemény / Payment reference", SMALL), text(document.number, STRONG)]
        yield Spacer(0, 3 * mm)
        yield layout.grid(
            [[account, reference]], (0.6, 0.4), ("BOX", (0, 0), (-1, -1), 0.6, layout.INK)
        )


def _annexes(document: Document) -> Iterator[Flowable]:
    if document.annexes:
        brief = sum(len(annex.rows) + 3 for annex in document.annexes) <= 10
        yield Spacer(0, 8 * mm) if brief else PageBreak()
        yield CondPageBreak(50 * mm)
        yield layout.grid([[text(f"Melléklet / Annex ({document.currency})", STRONG)]], (1,))
    for annex in document.annexes:
        # Room for a whole day, so that no page starts with hours that have lost their heading.
        yield CondPageBreak(min(22 + 4.2 * len(annex.rows), 135) * mm)
        yield text(annex.title, layout.NOTE)
        yield _annex(annex)
        yield Spacer(0, 4 * mm)


def _annex(annex: Annex) -> Table:
    others = len(annex.columns) - 1
    return layout.listing(
        [name.replace(" / ", "\n") for name in annex.columns],
        annex.rows,
        (0.34, *[0.66 / others] * others),
        ("FONT", (0, 1), (-1, -1), layout.REGULAR, 8, 9),
        ("TOPPADDING", (0, 1), (-1, -1), 1),
        ("BOTTOMPADDING", (0, 1), (-1, -1), 1.5),
    )
