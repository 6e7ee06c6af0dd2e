"""What a document says in words, in its languages. Its page and its XML say the same."""

from collections.abc import Iterator
from datetime import date

from app import translations
from app.domain.invoices import Document, Kind, Line, NumberSeries
from app.domain.money import Currency
from app.domain.text import Text, Wording
from app.domain.vat import Treatment

SPECIMEN = Text("SPECIMEN, not a real document")
NETTED = Text("Netted")
VAT_GROUP = Text("VAT group's number")
_TITLES = {
    (NumberSeries.INVOICES, Kind.INVOICE): Text("Invoice"),
    (NumberSeries.INVOICES, Kind.CREDIT_NOTE): Text("Credit note"),
    (NumberSeries.INTEREST, Kind.INTEREST): Text("Interest notice"),
    (NumberSeries.INTEREST, Kind.CREDIT_NOTE): Text("Interest credit note"),
    (NumberSeries.COMPENSATION, Kind.CREDIT_NOTE): Text("Compensation note"),
    (NumberSeries.OPENING_BALANCE, Kind.INVOICE): Text("Opening balance"),
    (NumberSeries.OPENING_BALANCE, Kind.CREDIT_NOTE): Text("Opening balance credit"),
}
_SELF_BILLED_INVOICE = Text("Self-billed invoice")
_SELF_BILLED_CORRECTION = Text("Self-billed correction")
_SELF_BILLING = Text("Self-billing: the buyer has issued this document in the seller's name.")
_WITHOUT_VAT = {
    Treatment.REVERSE_CHARGE: (
        Text("Reverse charge: the buyer accounts for the VAT (Directive 2006/112/EC, art. 196).")
    ),
    Treatment.OUTSIDE_EU: (
        Text("Outside the scope of VAT: the supply is taxed in the buyer's country.")
    ),
}
_OUTSIDE_VAT = {
    NumberSeries.INTEREST: (Text("Late interest bears no VAT.")),
    NumberSeries.COMPENSATION: (
        Text("This compensation lowers no invoice, so it is outside the scope of VAT.")
    ),
    NumberSeries.OPENING_BALANCE: Text(
        "This is no invoice. Any VAT is included, and is stated on the former document."
    ),
}
_CANCELS = Text("It cancels all that was left of the original.")
_KEEPS_DUE_DAY = Text("The debt is the same, so the original due day still applies.")


def of(document: Document) -> Wording:
    return translations.wording(document.languages)


def title(document: Document) -> Text:
    if document.is_self_billed:
        return _SELF_BILLED_CORRECTION if document.original else _SELF_BILLED_INVOICE
    return _TITLES[document.series, document.kind]


def line_names(document: Document, line: Line) -> list[str]:
    return [line.name_in(each.code) for each in of(document).languages]


def vat_rounded(vat: str) -> Text:
    return Text(
        "The VAT credited is {vat}, the rest of the original's. The difference is shown as "
        "rounding.",
        vat=vat,
    )


def why_no_vat(document: Document) -> str | None:
    treatment = document.tax.treatment
    reason = _WITHOUT_VAT.get(treatment) if treatment else _OUTSIDE_VAT[document.series]
    return of(document).stacked(reason) if reason else None


def notes(document: Document) -> Iterator[str]:
    words = of(document)
    if document.is_self_billed:
        yield words.stacked(_SELF_BILLING)
    if document.original:
        original = _dated(document.original, document.original_issued_on)
        is_notice = NumberSeries.of(document.original) is NumberSeries.INTEREST
        label = Text("Original notice") if is_notice else Text("Original invoice")
        yield f"{words(label)}: {original}"
    if document.cancels:
        yield words.stacked(_CANCELS)
    if document.replaces:
        replaced = _dated(document.replaces, document.replaces_issued_on)
        yield words(Text("It replaces {invoice}.", invoice=replaced))
        if document.due_on < document.issued_on:
            yield words.stacked(_KEEPS_DUE_DAY)
    yield from document.notes
    if reason := why_no_vat(document):
        yield reason
    if document.tax.huf_per_eur:
        rate = f"1 EUR = {document.tax.huf_per_eur:f} HUF"
        if document.vat_huf is None:
            yield words(Text("Exchange rate")) + f": {rate}"
        else:
            in_forints = words(Text("VAT in HUF"))
            yield f"{in_forints}: {Currency.HUF.shown(document.vat_huf)} ({rate})"


def _dated(number: str, issued_on: date | None) -> str:
    return f"{number} ({issued_on})" if issued_on else number
