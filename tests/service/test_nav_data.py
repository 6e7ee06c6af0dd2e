"""Documents as NAV's XML, one at a time and as an archive."""

import io
import json
import zipfile
from decimal import Decimal

import pytest
from lxml import etree

from tests.nav_stand_in import faults_of_content, schema_in, text, texts, total
from tests.service.awards import win
from tests.service.steps import invoice_of_1200
from tests.world import EIC


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xml_of(world, document):
    return etree.fromstring(world.finance.get(f"/invoices/{document['id']}/nav"))


def test_every_kind_of_document_passes_navs_schema_and_checks(world, reference):
    sheets = {key: [(7, price)] for key, price in zip("abdec", (9, 8, 7, 6, 1), strict=True)}
    hourly = {key: [(3, "5.27", 1), (3, "1.11", 2)] for key in "ab"}
    world.at("2027-02-22 09:00").hold("HU-RS", "monthly", "2027-03", 28, sheets)
    world.hold("HR-HU", "monthly", "2027-03", 28, sheets)
    world.hold("AT-HU", "daily", "2027-03-20", 5, hourly)
    world.pay_all()
    world.curtail("HR-HU", "2027-03-10 00:00", "2027-03-20 00:00", 3)
    for invoice in world.at("2027-04-02 09:00").invoices("a"):
        if invoice["kind"] == "invoice":
            path = f"/invoices/{invoice['id']}/credit-notes"
            world.finance.post(path, {"reason": "A <rebate>.", "net": 5})
            world.finance.post(path, {"reason": "The wrong buyer."})
    documents, cases = world.invoices(), set()
    files = unzipped(world.finance.get("/invoices/nav"))
    assert len(files) == len(documents) == 20
    for document in documents:
        root = etree.fromstring(files[f"{document['number']}.xml"])
        schema_in(reference).assertValid(root)
        assert faults_of_content(root) == []
        assert total(root, "invoiceGrossAmount") == Decimal(document["gross"])
        assert (text(root, "lineOperation") == "CREATE") == bool(document["original"])
        assert text(root, "invoiceDeliveryPeriodStart").startswith("2027-03")
        cases.add(text(root, "case"))
        if document["participant"] == EIC["a"]:
            assert text(root, "customerName") == "Őrség & Társa <b>Kft."
    assert cases == {None, "EUFAD37", "HO"}
    reports = world.finance.items("/nav/reports")
    assert [each["operation"] for each in reports].count("STORNO") == 3


def test_the_period_and_the_mwh_are_reported(world):
    win(world.at("2027-02-22 09:00"), "HU-RS", "monthly", "2027-03", "743")
    root = xml_of(world, world.invoices("a")[0])
    period = [text(root, f"invoiceDeliveryPeriod{end}") for end in ("Start", "End")]
    assert (period, text(root, "dataValue")) == (["2027-03-01", "2027-03-31"], "743")


def test_hours_at_different_prices_are_mwh_at_their_average(world):
    hourly = {"a": [(3, "9", 1), (4, "9", 2)], "b": [(3, "5", 1), (3, "1", 2)]}
    world.at("2027-03-19 09:00").hold("AT-HU", "daily", "2027-03-20", 5, hourly)
    root = xml_of(world, world.at("2027-04-02 09:00").invoices("a")[0])
    tags = ("quantity", "unitOfMeasureOwn", "unitPrice", "lineNetAmount")
    assert [text(root, tag) for tag in tags] == ["7", "MWh", "2.7142857143", "19.00"]


@pytest.mark.parametrize(
    ("case", "reported"),
    [
        ("11-short-tax-number", {"customerTaxNumber/*": ["12345676"]}),
        (
            "12-street-first-address",
            {"customerAddress/simpleAddress/*": ["AT", "1220", "Wien", "Musterstraße 19"]},
        ),
        (
            "13-vat-group-member",
            {
                "customerTaxNumber/taxpayerId": ["17799991"],
                "customerTaxNumber/groupMemberTaxNumber/*": ["12345676", "4", "41"],
            },
        ),
        ("14-greek-prefix", {"customerVatData/communityVatNumber": ["EL999999919"]}),
    ],
)
def test_a_company_is_reported_as_nav_knows_it(world, reference, case, reported):
    (path,) = (reference / "cases/files").rglob(f"{case}.json")
    company = json.loads(path.read_text("utf-8"))
    details = {"tax_number": None, "vat_id": None} | company
    del details["eic"]
    world.office.patch(f"/participants/{EIC['b']}", details)
    win(world.at("2027-02-22 09:00"), "HU-RS", "monthly", "2027-03", "743", key="b")
    root = xml_of(world, world.invoices("b")[0])
    schema_in(reference).assertValid(root)
    assert faults_of_content(root) == []
    assert {path: texts(root, path) for path in reported} == reported


def test_a_document_without_a_tax_number_is_named_in_the_zip_until_it_is_entered(world):
    path = f"/participants/{EIC['a']}"
    tax_number = world.office.get(path)["tax_number"]
    world.office.patch(path, {"tax_number": None})
    win(world.at("2027-02-22 09:00"), "HU-RS", "monthly", "2027-03", "743")
    own, other = (world.invoices(key)[0]["number"] for key in "ad")
    files = unzipped(world.finance.get("/invoices/nav"))
    assert sorted(files) == [f"{other}.xml", "NOT-EXPORTED.txt"]
    assert files["NOT-EXPORTED.txt"].decode().startswith(f"{own}: NAV needs the Hungarian tax")
    world.finance.get(f"/invoices/nav?participant={EIC['a']}", expect="tax_number_missing")
    world.office.patch(path, {"tax_number": tax_number})
    files = unzipped(world.finance.get("/invoices/nav"))
    assert (len(files), tax_number[:8].encode() in files[f"{own}.xml"]) == (2, True)


def test_an_austrian_invoice_is_not_reported_to_nav(world):
    path = f"/invoices/{invoice_of_1200(world)['id']}/nav"
    world.finance.get(path, expect="not_reported")
    world.finance.get(f"{path}/report", expect="not_reported")
    assert world.finance.items("/nav/reports") == []


def test_a_document_issued_without_a_rate_keeps_that_of_its_first_export(world):
    def enter(rate):
        world.finance.post("/rates", f"day,eur_huf\n2027-02-22,{rate}\n")

    win(world.at("2027-02-22 09:00"), "HR-HU", "monthly", "2027-03", "1000.00", key="b")
    world.sql("UPDATE installation SET sandbox = :off", off=False)
    (invoice,) = world.invoices("b")
    path = f"/invoices/{invoice['id']}"
    world.finance.get(f"{path}/nav", expect="rate_missing")
    enter(400)
    exported = unzipped(world.finance.get("/invoices/nav"))[f"{invoice['number']}.xml"]
    enter(410)
    assert world.finance.get(f"{path}/nav") == exported
    cancellation = xml_of(world, world.finance.post(f"{path}/credit-notes", {"reason": "A slip."}))
    assert total(cancellation, "invoiceNetAmountHUF") == -400_000
