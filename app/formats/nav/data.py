"""A document as NAV Online Számla 3.0 invoice data."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from app.domain.errors import Conflict
from app.domain.invoices import Document, Line, Party
from app.domain.money import round_half_up
from app.domain.text import Text
from app.domain.vat import Treatment
from app.formats import xml

Nodes = list[tuple[str, Any]]
_NAMESPACES = {
    None: "http://schemas.nav.gov.hu/OSA/3.0/data",
    "base": "http://schemas.nav.gov.hu/OSA/3.0/base",
}
_OUT_OF_SCOPE = {
    Treatment.REVERSE_CHARGE: ("EUFAD37", "Áfa tv. 37. §, fordított adózás másik tagállamban"),
    Treatment.OUTSIDE_EU: ("HO", "Harmadik országban teljesített ügylet"),
}
_ADDRESS = re.compile(r"(?:[A-Z]{1,2}-)?([0-9]{3}[0-9 ]{0,3}[0-9]) +([^,]+), *(.+)")


class Modification(NamedTuple):
    """A credit note's place among those for one invoice, and the lines that came before it."""

    number: int
    earlier_lines: int


def render_nav(document: Document, huf_rate: Decimal, modification: Modification | None) -> bytes:
    reference = modification and [
        ("originalInvoiceNumber", document.original),
        ("modifyWithoutMaster", "false"),
        ("modificationIndex", modification.number),
    ]
    amounts = _Amounts(document, huf_rate)
    lines = [
        ("line", amounts.line(number, line, modification))
        for number, line in enumerate(document.lines, 1)
    ]
    detail = [
        ("invoiceCategory", "NORMAL"),
        ("invoiceDeliveryDate", document.supplied_on),
        ("currencyCode", document.currency),
        ("exchangeRate", f"{huf_rate:f}"),
        ("paymentMethod", "TRANSFER"),
        ("paymentDate", document.due_on),
        ("invoiceAppearance", "ELECTRONIC"),
    ]
    head = [
        ("supplierInfo", _supplier(document.seller)),
        ("customerInfo", _customer(document.buyer, document.tax.treatment)),
        ("invoiceDetail", detail),
    ]
    invoice = [
        ("invoiceReference", reference),
        ("invoiceHead", head),
        ("invoiceLines", [("mergedItemIndicator", "false"), *lines]),
        ("invoiceSummary", amounts.summary()),
    ]
    root = [
        ("invoiceNumber", document.number),
        ("invoiceIssueDate", document.issued_on),
        ("completenessIndicator", "false"),
        ("invoiceMain", [("invoice", invoice)]),
    ]
    return xml.build("InvoiceData", root, _NAMESPACES)


def _tax_number(party: Party) -> Nodes:
    digits = re.sub(r"[ -]", "", party.tax_number or "")
    if re.fullmatch(r"[0-9]{8}[1-5][0-9]{2}", digits):
        parts = (digits[:8], digits[8], digits[9:])
        return list(zip(("base:taxpayerId", "base:vatCode", "base:countyCode"), parts, strict=True))
    if found := re.fullmatch(r"HU([0-9]{8})", party.vat_id or ""):
        return [("base:taxpayerId", found[1])]
    detail = Text(
        "NAV needs the Hungarian tax number of {name}. Have the office enter it.", name=party.name
    )
    raise Conflict("tax_number_missing", detail)


def _address(party: Party) -> Nodes:
    """NAV takes 0000 where a postcode is unknown."""
    found = _ADDRESS.fullmatch(party.address)
    postcode, city, rest = (
        found.groups() if found else ("0000", party.address.split(",")[0], party.address)
    )
    fields = [
        ("base:countryCode", party.country),
        ("base:postalCode", postcode),
        ("base:city", city.strip() or party.address),
        ("base:additionalAddressDetail", rest),
    ]
    return [("base:simpleAddress", fields)]


def _supplier(seller: Party) -> Nodes:
    return [
        ("supplierTaxNumber", _tax_number(seller)),
        ("communityVatNumber", seller.vat_id),
        ("supplierName", seller.name),
        ("supplierAddress", _address(seller)),
        ("supplierBankAccountNumber", seller.iban),
    ]


def _customer(buyer: Party, treatment: Treatment | None) -> Nodes:
    identity: Nodes | None = None
    if buyer.country == "HU":
        identity = [("customerTaxNumber", _tax_number(buyer))]
    elif treatment is Treatment.OUTSIDE_EU:
        identity = [("thirdStateTaxId", buyer.tax_number[:50])] if buyer.tax_number else None
    elif buyer.vat_id:
        identity = [("communityVatNumber", buyer.vat_id)]
    return [
        ("customerVatStatus", "DOMESTIC" if buyer.country == "HU" else "OTHER"),
        ("customerVatData", identity),
        ("customerName", buyer.name),
        ("customerAddress", _address(buyer)),
    ]


class _Amounts:
    """Every amount is given twice: in the document's currency, and in forints."""

    def __init__(self, document: Document, huf_rate: Decimal) -> None:
        self._document, self._huf_rate = document, huf_rate
        self._exact = document.currency.exact

    def _huf(self, minor: int) -> Decimal:
        filler = round_half_up(Fraction(self._exact(minor)) * Fraction(self._huf_rate) * 100)
        return Decimal(filler).scaleb(-2)

    def _pair(self, tag: str, minor: int, huf: Decimal | None = None) -> Nodes:
        in_huf = self._huf(minor) if huf is None else huf
        return [(tag, f"{self._exact(minor):f}"), (f"{tag}HUF", f"{in_huf:f}")]

    def _rate(self) -> Nodes:
        tax = self._document.tax
        if tax.treatment in _OUT_OF_SCOPE:
            case, reason = _OUT_OF_SCOPE[tax.treatment]
            return [("vatOutOfScope", [("case", case), ("reason", reason)])]
        return [("vatPercentage", f"{(tax.percent or Decimal(0)).scaleb(-2).normalize():f}")]

    def line(self, number: int, line: Line, modification: Modification | None) -> Nodes:
        """A line whose price differs by hour has no unit price, so it is one item."""
        quantity, unit, price = line.quantity, line.unit, line.unit_price
        if price is None:
            quantity, unit, price = 1, "tétel", line.net
        created = modification and [
            ("lineNumberReference", modification.earlier_lines + number),
            ("lineOperation", "CREATE"),
        ]
        net = self._pair("lineNetAmount", line.net)
        return [
            ("lineNumber", number),
            ("lineModificationReference", created),
            ("lineExpressionIndicator", "true"),
            ("lineNatureIndicator", "SERVICE"),
            ("lineDescription", f"{line.hungarian}, {line.detail}"),
            ("quantity", quantity),
            ("unitOfMeasure", "OWN"),
            ("unitOfMeasureOwn", unit.partition(" / ")[0]),
            *self._pair("unitPrice", price),
            ("lineAmountsNormal", [("lineNetAmountData", net), ("lineVatRate", self._rate())]),
        ]

    def summary(self) -> Nodes:
        document = self._document
        net_huf = sum((self._huf(line.net) for line in document.lines), Decimal(0))
        vat_huf = self._huf(document.vat) if document.vat_huf is None else Decimal(document.vat_huf)
        by_rate = [
            ("vatRate", self._rate()),
            ("vatRateNetData", self._pair("vatRateNetAmount", document.net, net_huf)),
            ("vatRateVatData", self._pair("vatRateVatAmount", document.vat, vat_huf)),
        ]
        normal = [
            ("summaryByVatRate", by_rate),
            *self._pair("invoiceNetAmount", document.net, net_huf),
            *self._pair("invoiceVatAmount", document.vat, vat_huf),
        ]
        gross = self._pair("invoiceGrossAmount", document.gross, net_huf + vat_huf)
        return [("summaryNormal", normal), ("summaryGrossData", gross)]
