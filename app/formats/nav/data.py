"""A document as NAV Online Számla 3.0 invoice data."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from app.domain.errors import Conflict, Refusal
from app.domain.invoices import Document, Line, Party
from app.domain.money import round_half_up
from app.domain.nav import Modification
from app.domain.parties import in_normal_form
from app.domain.tax_numbers import compact
from app.domain.text import Text
from app.domain.vat import HUNGARY, Treatment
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
# The schema's forms. A number is reported as it was printed, even if its check digit is wrong.
_TAX_NUMBER = re.compile(r"(?:HU)?([0-9]{8})(?:([1-5])([0-9]{2}))?")
_VAT_ID = re.compile(r"[A-Z]{2}[0-9A-Z]{2,13}")
_POSTCODE = re.compile(r"[A-Z0-9][A-Z0-9 -]{1,8}[A-Z0-9]")
_RATE_PLACES, _AMOUNT_PLACES, _PRICE_PLACES = 6, 2, 10


def render_nav(document: Document, huf_rate: Decimal, modification: Modification | None) -> bytes:
    """Raises `Conflict` if a party lacks a number that NAV needs."""
    if (rounded := _rounded(Fraction(huf_rate), _RATE_PLACES)) != huf_rate:
        huf_rate = rounded
    reference = modification and [
        ("originalInvoiceNumber", modification.original),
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
        *_period(document),
        ("currencyCode", document.currency),
        ("exchangeRate", f"{huf_rate:f}"),
        ("paymentMethod", "TRANSFER"),
        ("paymentDate", document.due_on),
        ("invoiceAppearance", "ELECTRONIC"),
    ]
    head = [
        ("supplierInfo", _supplier(in_normal_form(document.seller))),
        ("customerInfo", _customer(in_normal_form(document.buyer), document.tax.treatment)),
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


def is_same_document(theirs: bytes, ours: bytes) -> bool:
    """Compare only day, buyer and amounts, since a manual upload may have had an older layout.

    The buyer's name or one of its numbers is enough.
    """

    def essence(root: xml.Element) -> list[object]:
        amounts = (xml.text_at(root, f".//invoice{part}Amount") for part in ("Net", "Vat"))
        texts = (xml.text_at(root, path) for path in ("invoiceIssueDate", ".//currencyCode"))
        return [*texts, *map(Decimal, amounts)]

    def buyer(root: xml.Element) -> set[str]:
        tags = ("customerName", "customerTaxNumber/taxpayerId", "communityVatNumber")
        return {_text(xml.text_at(root, f".//customerInfo//{tag}"), 512) for tag in tags} - {""}

    try:
        one, other = xml.parse(theirs), xml.parse(ours)
        return essence(one) == essence(other) and bool(buyer(one) & buyer(other))
    except (Refusal, ArithmeticError):
        return False


def exchange_rate_in(data: bytes) -> Decimal:
    return Decimal(xml.text_at(xml.parse(data), ".//exchangeRate"))


def taxpayer_in(data: bytes) -> str:
    return xml.text_at(xml.parse(data), ".//supplierTaxNumber/taxpayerId")


def _rounded(exact: Fraction, places: int) -> Decimal:
    return Decimal(f"{round_half_up(exact * 10**places)}E-{places}")


def _price(exact: Fraction) -> str:
    return f"{_rounded(exact, _PRICE_PLACES):f}".rstrip("0").rstrip(".")


def _text(words: str, most: int) -> str:
    """The schema takes one line, of a limited length."""
    return xml.spelt(" ".join(words.split()))[:most]


def _period(document: Document) -> Nodes:
    if document.delivery is None:
        return []
    return [
        ("invoiceDeliveryPeriodStart", document.delivery.first_day),
        ("invoiceDeliveryPeriodEnd", document.delivery.last_day),
        ("periodicalSettlement", "true"),
    ]


def _tax_number(*written: str | None) -> Nodes | None:
    """The parts of the first text that is a Hungarian tax number. Eight digits are enough."""
    for each in written:
        if found := _TAX_NUMBER.fullmatch(compact(each or "")):
            tags = ("base:taxpayerId", "base:vatCode", "base:countyCode")
            return list(zip(tags, found.groups(), strict=True))
    return None


def has_tax_number(party: Party) -> bool:
    return _tax_number(party.tax_number, party.vat_id) is not None


def _taxpayer(party: Party) -> tuple[Nodes, Nodes | None]:
    """The taxpayer's number and, where that is a VAT group's, the member's."""
    own = party.tax_number if party.country == HUNGARY else None
    if group := _tax_number(party.group_tax_number):
        return group, _tax_number(own) if own != party.group_tax_number else None
    if number := _tax_number(own, party.vat_id):
        return number, None
    detail = Text(
        "NAV needs the Hungarian tax number of {name}. Have the office enter it.", name=party.name
    )
    raise Conflict("tax_number_missing", detail)


def _vat_id(party: Party) -> str | None:
    """A few old Irish numbers hold a sign that the schema has no place for."""
    number = compact(party.vat_id or "")
    return number if _VAT_ID.fullmatch(number) else None


def _address(party: Party) -> Nodes:
    """NAV takes 0000 where a postcode is unknown. An unknown city is the whole address."""
    fields = [
        ("base:countryCode", party.country),
        (
            "base:postalCode",
            party.postcode if _POSTCODE.fullmatch(party.postcode or "") else "0000",
        ),
        ("base:city", _text(party.city or party.address, 255)),
        ("base:additionalAddressDetail", _text(party.street or party.address, 255)),
    ]
    return [("base:simpleAddress", fields)]


def _supplier(seller: Party) -> Nodes:
    taxpayer, member = _taxpayer(seller)
    return [
        ("supplierTaxNumber", taxpayer),
        ("groupMemberTaxNumber", member),
        ("communityVatNumber", _vat_id(seller)),
        ("supplierName", _text(seller.name, 512)),
        ("supplierAddress", _address(seller)),
        ("supplierBankAccountNumber", seller.iban),
    ]


def _customer(buyer: Party, treatment: Treatment | None) -> Nodes:
    """A foreign company with a Hungarian VAT number is a domestic taxpayer too."""
    identity: Nodes | None = None
    is_domestic = buyer.country == HUNGARY or (
        treatment is Treatment.STANDARD and (buyer.vat_id or "").startswith(HUNGARY)
    )
    if is_domestic:
        taxpayer, member = _taxpayer(buyer)
        identity = [("customerTaxNumber", [*taxpayer, ("groupMemberTaxNumber", member)])]
    elif treatment is Treatment.OUTSIDE_EU:
        identity = [("thirdStateTaxId", _text(buyer.tax_number, 50))] if buyer.tax_number else None
    elif vat_id := _vat_id(buyer):
        identity = [("communityVatNumber", vat_id)]
    return [
        ("customerVatStatus", "DOMESTIC" if is_domestic else "OTHER"),
        ("customerVatData", identity),
        ("customerName", _text(buyer.name, 512)),
        ("customerAddress", _address(buyer)),
    ]


class _Amounts:
    """Every amount is given twice: in the document's currency, and in forints."""

    def __init__(self, document: Document, huf_rate: Decimal) -> None:
        self._document, self._huf_rate = document, huf_rate
        self._exact = document.currency.exact

    def _huf(self, minor: int) -> Decimal:
        return _rounded(Fraction(self._exact(minor)) * Fraction(self._huf_rate), _AMOUNT_PLACES)

    def _pair(self, tag: str, minor: int, huf: Decimal | None = None) -> Nodes:
        in_huf = self._huf(minor) if huf is None else huf
        return [(tag, f"{self._exact(minor):f}"), (f"{tag}HUF", f"{in_huf:f}")]

    def _rate(self) -> Nodes:
        tax = self._document.tax
        if tax.treatment in _OUT_OF_SCOPE:
            case, reason = _OUT_OF_SCOPE[tax.treatment]
            return [("vatOutOfScope", [("case", case), ("reason", reason)])]
        return [("vatPercentage", f"{(tax.percent or Decimal(0)).scaleb(-2).normalize():f}")]

    def _quantity_and_price(self, line: Line) -> Nodes:
        """Where prices differ by hour, give their average, or one item if the line has no MWh."""
        quantity, unit = line.quantity, line.unit
        if line.unit_price is not None:
            price = self._pair("unitPrice", line.unit_price)
        elif line.mwh and quantity:
            average = Fraction(self._exact(line.net)) / Fraction(quantity)
            in_huf = average * Fraction(self._huf_rate)
            price = [("unitPrice", _price(average)), ("unitPriceHUF", _price(in_huf))]
        else:
            quantity, unit, price = 1, "tétel", self._pair("unitPrice", line.net)
        return [
            ("quantity", quantity),
            ("unitOfMeasure", "OWN"),
            ("unitOfMeasureOwn", unit.partition(" / ")[0]),
            *price,
        ]

    def line(self, number: int, line: Line, modification: Modification | None) -> Nodes:
        created = modification and [
            ("lineNumberReference", modification.earlier_lines + number),
            ("lineOperation", "CREATE"),
        ]
        net = self._pair("lineNetAmount", line.net)
        energy = [
            ("dataName", "T00001_MWH"),
            ("dataDescription", "Mennyiség, MWh"),
            ("dataValue", line.mwh),
        ]
        return [
            ("lineNumber", number),
            ("lineModificationReference", created),
            ("lineExpressionIndicator", "true"),
            ("lineNatureIndicator", "SERVICE"),
            ("lineDescription", _text(f"{line.hungarian}, {line.detail}", 512)),
            *self._quantity_and_price(line),
            ("lineAmountsNormal", [("lineNetAmountData", net), ("lineVatRate", self._rate())]),
            ("additionalLineData", None if line.mwh is None else energy),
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
