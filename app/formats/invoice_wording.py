"""What a document says in words, in Hungarian and English. Its page and its XML say the same."""

from collections.abc import Iterator
from datetime import date

from app.domain.invoices import Document, Kind, NumberSeries
from app.domain.money import Currency
from app.domain.vat import Treatment

SPECIMEN = "MINTA, nem hivatalos bizonylat / SPECIMEN, not a real document"
NETTED = "Beszámítva / Netted"
VAT_GROUP = "Csoportazonosító szám / VAT group's number"
VAT_ROUNDED = (
    "A jóváírt áfa {vat}, az eredeti számla áfájának maradéka. Az eltérés kerekítésként szerepel.\n"
    "The VAT credited is {vat}, the rest of the original's. The difference is shown as rounding."
)
_TITLES = {
    (NumberSeries.INVOICES, Kind.INVOICE): "Számla / Invoice",
    (NumberSeries.INVOICES, Kind.CREDIT_NOTE): "Helyesbítő számla / Credit note",
    (NumberSeries.INTEREST, Kind.INTEREST): "Kamatközlő levél / Interest notice",
    (NumberSeries.INTEREST, Kind.CREDIT_NOTE): "Kamatjóváírás / Interest credit note",
    (NumberSeries.COMPENSATION, Kind.CREDIT_NOTE): "Ellentételezés / Compensation note",
}
_SELF_BILLED_INVOICE = "Önszámla / Self-billed invoice"
_SELF_BILLED_CORRECTION = "Helyesbítés / Self-billed correction"
_SELF_BILLING = (
    "Önszámlázás: a bizonylatot a vevő állította ki az eladó nevében.\n"
    "Self-billing: the buyer has issued this document in the seller's name."
)
_WITHOUT_VAT = {
    Treatment.REVERSE_CHARGE: (
        "Az áfát a vevő fizeti meg: fordított adózás.\n"
        "Reverse charge: the buyer accounts for the VAT (Directive 2006/112/EC, art. 196)."
    ),
    Treatment.OUTSIDE_EU: (
        "Az áfa területi hatályán kívül.\nOutside the scope of EU VAT: the buyer is outside the EU."
    ),
}
_OUTSIDE_VAT = {
    NumberSeries.INTEREST: (
        "A késedelmi kamat nem tartozik az áfa hatálya alá.\nLate interest bears no VAT."
    ),
    NumberSeries.COMPENSATION: (
        "Az átruházással szerzett jog utáni ellentételezés nem tartozik az áfa hatálya alá.\n"
        "Compensation for a right acquired by transfer is outside the scope of VAT."
    ),
}
_CANCELS = (
    "Az eredeti bizonylat teljes fennmaradó összegét érvényteleníti.\n"
    "It cancels all that was left of the original."
)
_KEEPS_DUE_DAY = (
    "A tartozás ugyanaz, ezért az eredeti fizetési határidő marad érvényben.\n"
    "The debt is the same, so the original due day still applies."
)


def title(document: Document) -> str:
    if document.is_self_billed:
        return _SELF_BILLED_CORRECTION if document.original else _SELF_BILLED_INVOICE
    return _TITLES[document.series, document.kind]


def why_no_vat(document: Document) -> str | None:
    treatment = document.tax.treatment
    return _WITHOUT_VAT.get(treatment) if treatment else _OUTSIDE_VAT[document.series]


def notes(document: Document) -> Iterator[str]:
    if document.is_self_billed:
        yield _SELF_BILLING
    if document.original:
        original = _dated(document.original, document.original_issued_on)
        if NumberSeries.of(document.original) is NumberSeries.INTEREST:
            yield f"Eredeti kamatközlő levél / Original notice: {original}"
        else:
            yield f"Eredeti számla / Original invoice: {original}"
    if document.cancels:
        yield _CANCELS
    if document.replaces:
        replaced = _dated(document.replaces, document.replaces_issued_on)
        yield f"A(z) {document.replaces} számla helyett. / It replaces {replaced}."
        if document.due_on < document.issued_on:
            yield _KEEPS_DUE_DAY
    yield from document.notes
    if reason := why_no_vat(document):
        yield reason
    if document.tax.huf_per_eur:
        rate = f"1 EUR = {document.tax.huf_per_eur:f} HUF"
        if document.vat_huf is None:
            yield f"Árfolyam / Exchange rate: {rate}"
        else:
            yield f"Az áfa forintban / VAT in HUF: {Currency.HUF.shown(document.vat_huf)} ({rate})"


def _dated(number: str, issued_on: date | None) -> str:
    return f"{number} ({issued_on})" if issued_on else number
