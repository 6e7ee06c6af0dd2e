"""An invoice or credit note as EN 16931 XML, in the syntax of UN/CEFACT (CII).

BT-n is a business term of the standard, and BR-n one of its rules. Elements stand in the order
that the schema demands.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from app.domain.invoices import Document, Kind, Line, NumberSeries, Party
from app.domain.money import Currency
from app.domain.parties import in_normal_form
from app.domain.periods import Period
from app.domain.vat import Treatment, vat_on
from app.formats import invoice_wording as wording
from app.formats import xml

Nodes = list[Any]

_DATA = "urn:un:unece:uncefact:data:standard"
_NAMESPACES: dict[str | None, str] = {
    "rsm": f"{_DATA}:CrossIndustryInvoice:100",
    "ram": f"{_DATA}:ReusableAggregateBusinessInformationEntity:100",
    "qdt": f"{_DATA}:QualifiedDataType:100",
    "udt": f"{_DATA}:UnqualifiedDataType:100",
}
_SPECIFICATION = "urn:cen.eu:en16931:2017"
# From UNTDID 1001 and 4461, and UN/ECE Recommendation 20.
_TYPE_CODES = {Kind.INVOICE: "380", Kind.CREDIT_NOTE: "381"}
# In self-billing, our credit note is the supplier's invoice, and our invoice its credit note.
_SELF_BILLED_TYPE_CODES = {Kind.CREDIT_NOTE: "389", Kind.INVOICE: "261"}
_CREDIT_TRANSFER = "30"
_UNITS = {"MWh": "MWH", "MW": "MAW", "month": "MON"}
_PIECE = "C62"
# ISO 3166 has no code for Kosovo, and the standard's own is not the usual one.
_COUNTRIES = {"XK": "1A"}


class _Category(NamedTuple):
    """A VAT category of UNTDID 5305, and the code of its reason for charging none."""

    code: str
    exemption: str | None = None


_NOT_SUBJECT = _Category("O", "VATEX-EU-O")
_CATEGORIES = {
    Treatment.STANDARD: _Category("S"),
    Treatment.REVERSE_CHARGE: _Category("AE", "VATEX-EU-AE"),
    Treatment.OUTSIDE_EU: _NOT_SUBJECT,
    None: _NOT_SUBJECT,
}


def has_cii(document: Document) -> bool:
    """A notice of interest and an opening balance are no invoices, nor are their corrections."""
    return document.series not in (NumberSeries.INTEREST, NumberSeries.OPENING_BALANCE)


def render_cii(document: Document) -> bytes:
    return xml.build("rsm:CrossIndustryInvoice", _Writer(document).invoice(), _NAMESPACES)


@dataclass(frozen=True, slots=True)
class _Writer:
    document: Document

    @property
    def sign(self) -> int:
        """Our credit notes are negative. The standard's are positive, with a type code."""
        return -1 if self.document.kind is Kind.CREDIT_NOTE else 1

    @property
    def category(self) -> _Category:
        """Reverse charge needs a number of the seller's (BR-AE-02), which a supplier may lack."""
        seller, treatment = self.document.seller, self.document.tax.treatment
        if treatment is Treatment.REVERSE_CHARGE and not (seller.vat_id or seller.tax_number):
            return _NOT_SUBJECT
        return _CATEGORIES[treatment]

    @property
    def percent(self) -> str | None:
        """What is not subject to VAT has no rate, not even 0 (BR-O-05)."""
        if self.category is _NOT_SUBJECT:
            return None
        percent = self.document.tax.percent
        return f"{percent.normalize():f}" if percent else "0"

    @property
    def vat(self) -> int:
        """The stated VAT, if it is within one unit of currency of what its rate gives (BR-S-09).

        The last credit note of an invoice takes the rest of its VAT, which in whole forints can
        be further off. The difference then counts as rounding, so that what is payable is kept.
        """
        document, percent = self.document, self.document.tax.percent
        if not percent:
            return document.vat
        exact = document.net * Fraction(percent) / 100
        off = abs(document.vat - exact) / 10**document.currency.decimals
        # The rule compares with the product rounded to two decimals.
        return document.vat if off < Fraction(995, 1000) else vat_on(document.net, percent)

    def amount(self, minor: int) -> str:
        return self.document.currency.plain(self.sign * minor)

    def invoice(self) -> Nodes:
        document = self.document
        guideline = ("ram:GuidelineSpecifiedDocumentContextParameter", [("ram:ID", _SPECIFICATION)])
        type_codes = _SELF_BILLED_TYPE_CODES if document.is_self_billed else _TYPE_CODES
        head = [
            ("ram:ID", document.number),
            ("ram:TypeCode", type_codes[document.kind]),
            ("ram:IssueDateTime", _day(document.issued_on)),
            *(("ram:IncludedNote", [("ram:Content", note)]) for note in self.notes()),
        ]
        lines = enumerate(document.lines, 1)
        parties = [
            ("ram:SellerTradeParty", self.party(document.seller, is_seller=True)),
            ("ram:BuyerTradeParty", self.party(document.buyer, is_seller=False)),
        ]
        supply = [("ram:OccurrenceDateTime", _day(document.supplied_on))]
        transaction = [
            *(("ram:IncludedSupplyChainTradeLineItem", self.line(*each)) for each in lines),
            ("ram:ApplicableHeaderTradeAgreement", parties),
            ("ram:ApplicableHeaderTradeDelivery", [("ram:ActualDeliverySupplyChainEvent", supply)]),
            ("ram:ApplicableHeaderTradeSettlement", self.settlement()),
        ]
        return [
            ("rsm:ExchangedDocumentContext", [guideline]),
            ("rsm:ExchangedDocument", head),
            ("rsm:SupplyChainTradeTransaction", transaction),
        ]

    def notes(self) -> Iterator[str]:
        """The printed notes, and the printed facts for which the standard has no field."""
        document, shown = self.document, self.document.currency.shown
        words = wording.of(document)
        if document.specimen:
            yield words(wording.SPECIMEN)
        yield from wording.notes(document)
        for number, amount in document.netted:
            yield f"{words(wording.NETTED)}: {number}, {shown(self.sign * amount)}"
        for party in map(in_normal_form, (document.seller, document.buyer)):
            if party.group_tax_number:
                yield f"{party.name}, {words(wording.VAT_GROUP)}: {party.group_tax_number}"
        if self.vat != document.vat:
            yield words.stacked(wording.vat_rounded(str(shown(self.sign * document.vat))))

    def party(self, stored: Party, *, is_seller: bool) -> Nodes:
        party = in_normal_form(stored)
        address = [
            ("ram:PostcodeCode", party.postcode),
            ("ram:LineOne", party.street or party.address),
            ("ram:CityName", party.city),
            ("ram:CountryID", _COUNTRIES.get(party.country, party.country)),
        ]
        numbers = {
            # A document that is not subject to VAT must name no VAT number (BR-O-02).
            "VA": None if self.category is _NOT_SUBJECT else party.vat_id,
            "FC": (party.group_tax_number or party.tax_number) if is_seller else None,
        }
        # The seller must be identified even where it names no VAT number (BR-CO-26). The buyer has
        # no term for a tax number, and gives it as its registration (BT-47).
        registration = None if is_seller or not party.tax_number else [("ram:ID", party.tax_number)]
        identifier = (party.tax_number or party.eic or party.vat_id) if is_seller else party.eic
        return [
            ("ram:ID", identifier),
            ("ram:Name", party.name),
            ("ram:SpecifiedLegalOrganization", registration),
            ("ram:PostalTradeAddress", address),
            *(
                ("ram:SpecifiedTaxRegistration", [("ram:ID", number, {"schemeID": scheme})])
                for scheme, number in numbers.items()
                if number
            ),
        ]

    def line(self, position: int, line: Line) -> Nodes:
        """A price is never negative (BR-27), so the quantity bears the sign.

        Where no one price gives the amount, as when it differs by hour, the price is that of the
        whole quantity (BT-149). So quantity times price is always exact.
        """
        count = max(line.quantity, -line.quantity) or 1
        unit = {"unitCode": _UNITS.get(line.english_unit, _PIECE) if line.quantity else _PIECE}
        has_price = line.unit_price is not None and abs(line.unit_price) * count == abs(line.net)
        basis = 1 if has_price else count
        price = [
            ("ram:ChargeAmount", self.document.currency.plain(int(abs(line.net) * basis // count))),
            ("ram:BasisQuantity", basis, unit),
        ]
        quantity = -count if self.sign * line.net < 0 else count
        product = [
            ("ram:SellerAssignedID", line.cai),
            ("ram:Name", " / ".join(wording.line_names(self.document, line))),
            ("ram:Description", line.detail or None),
        ]
        tax = [
            ("ram:TypeCode", "VAT"),
            ("ram:CategoryCode", self.category.code),
            ("ram:RateApplicablePercent", self.percent),
        ]
        total = [("ram:LineTotalAmount", self.amount(line.net))]
        settlement = [
            ("ram:ApplicableTradeTax", tax),
            ("ram:BillingSpecifiedPeriod", _period(line.delivery)),
            ("ram:SpecifiedTradeSettlementLineMonetarySummation", total),
        ]
        return [
            ("ram:AssociatedDocumentLineDocument", [("ram:LineID", position)]),
            ("ram:SpecifiedTradeProduct", product),
            ("ram:SpecifiedLineTradeAgreement", [("ram:NetPriceProductTradePrice", price)]),
            ("ram:SpecifiedLineTradeDelivery", [("ram:BilledQuantity", quantity, unit)]),
            ("ram:SpecifiedLineTradeSettlement", settlement),
        ]

    def settlement(self) -> Nodes:
        document = self.document
        is_payable = document.payable > 0
        preceding = (
            (document.original, document.original_issued_on),
            (document.replaces, document.replaces_issued_on),
        )
        return [
            ("ram:PaymentReference", document.number if is_payable else None),
            ("ram:TaxCurrencyCode", None if document.vat_huf is None else Currency.HUF),
            ("ram:InvoiceCurrencyCode", document.currency),
            ("ram:SpecifiedTradeSettlementPaymentMeans", self.account() if is_payable else None),
            ("ram:ApplicableTradeTax", self.tax()),
            ("ram:BillingSpecifiedPeriod", _period(document.delivery)),
            ("ram:SpecifiedTradePaymentTerms", [("ram:DueDateDateTime", _day(document.due_on))]),
            ("ram:SpecifiedTradeSettlementHeaderMonetarySummation", self.totals()),
            *(_reference(number, day) for number, day in preceding if number),
        ]

    def account(self) -> Nodes:
        office = self.document.office
        bank = [("ram:BICID", office.bic)] if office.bic else None
        account = [("ram:IBANID", office.iban), ("ram:AccountName", office.name)]
        return [
            ("ram:TypeCode", _CREDIT_TRANSFER),
            ("ram:PayeePartyCreditorFinancialAccount", account),
            ("ram:PayeeSpecifiedCreditorFinancialInstitution", bank),
        ]

    def tax(self) -> Nodes:
        document = self.document
        return [
            ("ram:CalculatedAmount", self.amount(self.vat)),
            ("ram:TypeCode", "VAT"),
            ("ram:ExemptionReason", wording.why_no_vat(document)),
            ("ram:BasisAmount", self.amount(document.net)),
            ("ram:CategoryCode", self.category.code),
            ("ram:ExemptionReasonCode", self.category.exemption),
            ("ram:RateApplicablePercent", self.percent),
        ]

    def totals(self) -> Nodes:
        document, amount = self.document, self.amount
        in_forints = None if document.vat_huf is None else self.sign * document.vat_huf
        rounding, netted = document.vat - self.vat, document.gross - document.payable
        return [
            ("ram:LineTotalAmount", amount(document.net)),
            ("ram:TaxBasisTotalAmount", amount(document.net)),
            ("ram:TaxTotalAmount", amount(self.vat), {"currencyID": document.currency.value}),
            ("ram:TaxTotalAmount", in_forints, {"currencyID": Currency.HUF.value}),
            ("ram:RoundingAmount", amount(rounding) if rounding else None),
            ("ram:GrandTotalAmount", amount(document.net + self.vat)),
            ("ram:TotalPrepaidAmount", amount(netted) if netted else None),
            ("ram:DuePayableAmount", amount(document.payable)),
        ]


def _day(day: date, prefix: str = "udt") -> Nodes:
    return [(f"{prefix}:DateTimeString", f"{day:%Y%m%d}", {"format": "102"})]


def _period(period: Period | None) -> Nodes | None:
    if period is None:
        return None
    return [
        ("ram:StartDateTime", _day(period.first_day)),
        ("ram:EndDateTime", _day(period.last_day)),
    ]


def _reference(number: str, issued_on: date | None) -> tuple[str, Nodes]:
    return "ram:InvoiceReferencedDocument", [
        ("ram:IssuerAssignedID", number),
        ("ram:FormattedIssueDateTime", _day(issued_on, "qdt") if issued_on else None),
    ]
