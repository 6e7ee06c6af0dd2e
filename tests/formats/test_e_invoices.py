"""Factur-X: the XML by the rules of EN 16931, and the PDF that carries it."""

import io
import json
import os
import shutil
import subprocess
from dataclasses import replace

import pytest
from lxml import etree
from pypdf import PdfReader

from app.domain.face import Face, Letterhead
from app.domain.invoices import Party
from app.formats.cii import render_cii
from app.formats.pdf import layout
from app.formats.pdf.archive import embedded_xml
from app.formats.pdf.invoice import render_invoice
from app.formats.pictures import logo_from
from app.translations import wording
from tests.e_invoices import TOTALS, breaches, figures, texts, valid
from tests.formats.invoice_samples import CAI, DOCUMENTS, E_INVOICES, GROUP, INVOICE, NO_INVOICES
from tests.formats.pictures import picture
from tests.world import pdf_text

_TAX = "ApplicableHeaderTradeSettlement/ApplicableTradeTax"
_FAR_OFF = "rest of the VAT, far off"


def xml_of(kind):
    return valid(render_cii(E_INVOICES[kind]))


@pytest.mark.parametrize("kind", [kind for kind in E_INVOICES if kind != _FAR_OFF])
def test_every_kind_meets_the_standard_with_the_documents_own_figures(kind):
    document, root = E_INVOICES[kind], xml_of(kind)
    exact = document.currency.exact
    assert figures(root) == [exact(document.net), exact(document.vat), exact(document.gross)]
    assert texts(root, "DuePayableAmount") == [document.currency.plain(abs(document.payable))]


@pytest.mark.parametrize(
    ("right", "wrong", "breach"),
    [
        (b"GrandTotalAmount>66.93", b"GrandTotalAmount>66.94", "BR-CO-15"),
        (b"CategoryCode>S<", b"CategoryCode>AE<", "BR-AE-05"),
        (b'unitCode="MAW"', b'unitCode="MW"', "unitCode"),
        (b"ram:CityName", b"ram:Town", "schema"),
    ],
)
def test_control_a_wrong_cent_category_code_or_element_is_found(right, wrong, breach):
    assert breach in " ".join(breaches(render_cii(INVOICE).replace(right, wrong)))


@pytest.mark.parametrize(
    ("kind", "path", "expected"),
    [
        ("domestic in euros", "IssueDateTime/*", ["20270219"]),
        ("domestic in euros", "OccurrenceDateTime/*", ["20270218"]),
        ("domestic in euros", "DueDateDateTime/*", ["20270301"]),
        ("domestic in euros", "BillingSpecifiedPeriod/*/*", ["20270301", "20270331"] * 2),
        ("domestic in euros", "SellerAssignedID", [CAI]),
        ("domestic in euros", "NetPriceProductTradePrice/*", ["5.27", "1"]),
        ("domestic in euros", "TaxTotalAmount", ["14.23", "5710"]),
        ("domestic in euros", "PaymentReference", ["HU-2027-000001"]),
        ("domestic in euros", "IBANID", ["HU04999000000000000000000010"]),
        ("domestic in euros", "BuyerTradeParty/Name", ["Őrség & Társa <b>Kft."]),
        ("domestic in euros", "BuyerTradeParty/SpecifiedLegalOrganization/ID", ["99999896-2-41"]),
        ("domestic in forints", "TaxTotalAmount", ["1423"]),
        (
            "Austrian rate",
            "BuyerTradeParty/PostalTradeAddress/*",
            ["8010", "Musterweg 2", "Graz", "AT"],
        ),
        ("Slovak rate", f"{_TAX}/RateApplicablePercent", ["23"]),
        ("reverse charge", f"{_TAX}/CategoryCode", ["AE"]),
        (
            "reverse charge",
            "SpecifiedTaxRegistration/ID[@schemeID='VA']",
            ["HU99999999", "ATU99999895"],
        ),
        ("outside the EU", f"{_TAX}/CategoryCode", ["O"]),
        ("hourly prices", "NetPriceProductTradePrice/*", ["10.00", "3"]),
        ("partly netted", "TotalPrepaidAmount", ["10.93"]),
        ("wholly netted", "IBANID", []),
        ("reissue", "InvoiceReferencedDocument/IssuerAssignedID", ["HU-2026-000007"]),
        ("correction", "FormattedIssueDateTime/*", ["20270219"]),
        ("correction", "TaxTotalAmount", ["2.71", "1087"]),
        ("cancellation", "BilledQuantity", ["10", "3", "-1"]),
        ("capped credit", "BilledQuantity", ["7", "-1"]),
        ("self-billed", "ExchangedDocument/TypeCode", ["389"]),
        ("self-billed", "SellerTradeParty/Name", ["Őrség & Társa <b>Kft."]),
        ("self-billed under reverse charge", f"{_TAX}/CategoryCode", ["AE"]),
        ("self-billed correction", "ExchangedDocument/TypeCode", ["261"]),
        ("self-billed correction", "IBANID", ["HU04999000000000000000000010"]),
        ("compensation outside VAT", f"{_TAX}/CategoryCode", ["O"]),
    ],
)
def test_each_fact_stands_in_its_term(kind, path, expected):
    assert texts(xml_of(kind), path) == expected


def test_vat_that_the_standard_would_refuse_is_split_off_as_rounding_and_explained():
    root = xml_of(_FAR_OFF)
    assert texts(root, f"{TOTALS}/*") == ["1002", "1002", "271", "-2", "1273", "1271"]
    assert "The VAT credited is 269 HUF" in texts(root, "Content")[-1]


def test_a_specimen_and_a_vat_group_are_named_in_notes():
    assert "SPECIMEN" in texts(xml_of("specimen with odd text"), "Content")[0]
    assert GROUP in texts(xml_of("VAT group member"), "Content")[-1]


def test_a_party_that_was_stored_as_typed_is_written_in_its_normal_form():
    buyer = Party("Deigma A.E.", "Odos 1, 105 57 Athina", "GR", vat_id="GR 094259216")
    root = valid(render_cii(replace(E_INVOICES["reverse charge"], buyer=buyer)))
    assert texts(root, "BuyerTradeParty/SpecifiedTaxRegistration/ID") == ["EL094259216"]


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("domestic in euros", "Delivery period 2027-03-01 – 2027-03-31"),
        ("reverse charge", "Exchange rate: 1 EUR = 401.25 HUF"),
        ("VAT group member", f"VAT group's number: {GROUP}"),
        ("reissue", "It replaces HU-2026-000007 (2026-12-30)"),
        ("cancellation", "It cancels all that was left"),
        ("compensation outside VAT", "Compensation note HU-CMP-2027-000001"),
        ("compensation outside VAT", "outside the scope of VAT"),
        ("self-billed", "Self-billing: the buyer has issued this document"),
        ("self-billed correction", "Net total -4.00 EUR"),
        ("corrected interest", "Original notice: HU-INT-2027-000001"),
        ("corrected interest", "Late interest bears no VAT"),
    ],
)
def test_the_page_says(kind, words):
    assert words in pdf_text(render_invoice(DOCUMENTS[kind]))


def properties(reader):
    metadata = etree.fromstring(reader.root_object["/Metadata"].get_data())
    return {etree.QName(each).localname: each.text for each in metadata.iterfind("*/*/*")}


def test_the_pdf_declares_and_carries_its_xml_as_factur_x_prescribes():
    pdf = render_invoice(INVOICE)
    reader = PdfReader(io.BytesIO(pdf), strict=True)
    (file,) = reader.attachment_list
    assert (file.name, file.subtype) == ("factur-x.xml", "/text/xml")
    assert file.content == embedded_xml(pdf) == render_cii(INVOICE)
    assert [each.get_object() for each in reader.root_object["/AF"]] == [file.pdf_object]
    declared = {"part": "3", "conformance": "B", "ConformanceLevel": "EN 16931"}
    assert properties(reader).items() >= (declared | {"DocumentFileName": file.name}).items()


@pytest.mark.parametrize("kind", NO_INVOICES)
def test_interest_is_archived_without_xml(kind):
    pdf = render_invoice(DOCUMENTS[kind])
    declared = properties(PdfReader(io.BytesIO(pdf)))
    assert (declared["part"], declared.get("DocumentType"), embedded_xml(pdf)) == ("3", None, None)


@pytest.mark.slow
def test_verapdf_takes_every_kind_as_pdf_a_3_and_refuses_a_plain_page(tmp_path):
    if not shutil.which("verapdf"):
        pytest.skip("needs verapdf, which conda-forge has")
    files = {kind: render_invoice(document) for kind, document in DOCUMENTS.items()}
    letterhead = Letterhead(Face("An operator"), logo_from(picture(mode="RGBA")))
    files["with a logo"] = render_invoice(INVOICE, letterhead)
    files["control"] = layout.build(
        wording(["en"]), [layout.text("Plain")], "Plain", "Tieline", specimen=False
    )
    for name, pdf in files.items():
        (tmp_path / f"{name}.pdf").write_bytes(pdf)
    command = ["verapdf", "--flavour", "3b", "--format", "json", tmp_path]
    # In so short a run, Java's optimising compiler takes more time than it saves.
    brief = os.environ | {"JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1"}
    report = json.loads(subprocess.run(command, capture_output=True, timeout=300, env=brief).stdout)
    verdicts = {
        job["itemDetails"]["name"]: job["validationResult"][0]["compliant"]
        for job in report["report"]["jobs"]
    }
    assert verdicts == {str(tmp_path / f"{name}.pdf"): name != "control" for name in files}
