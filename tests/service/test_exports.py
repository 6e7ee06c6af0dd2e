"""Invoices as the tax authority's XML, as an archive and as a register."""

import csv
import io
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from lxml import etree

from tests.service.awards import win
from tests.service.steps import invoice_of_1200
from tests.world import EIC


@pytest.fixture
def documents(world):
    """Domestic, reverse-charge and third-country documents, in both currencies."""
    sheets = {key: [(7, price)] for key, price in zip("abdec", (9, 8, 7, 6, 1), strict=True)}
    hourly = {key: [(3, "5.27", 1), (3, "1.11", 2)] for key in "ab"}
    world.at("2027-02-22 09:00").hold("HU-RS", "monthly", "2027-03", 28, sheets)
    world.hold("HR-HU", "monthly", "2027-03", 28, sheets)
    world.hold("AT-HU", "daily", "2027-03-20", 5, hourly)
    world.pay_all()
    world.curtail("HR-HU", "2027-03-10 00:00", "2027-03-20 00:00", 3)
    first = world.at("2027-04-02 09:00").invoices("a")[0]
    world.finance.post(f"/invoices/{first['id']}/credit-notes", {"reason": "A <rebate>.", "net": 5})
    return world.invoices()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_tax_number_entered_after_the_invoice_reaches_nav(world):
    path = f"/participants/{EIC['a']}"
    world.office.patch(path, {"tax_number": None})
    win(world.at("2027-02-22 09:00"), "HU-RS", "monthly", "2027-03", "743")
    number = world.invoices("a")[0]["number"]
    world.finance.get("/invoices/nav", expect="tax_number_missing")
    world.office.patch(path, {"tax_number": "99999896-2-41"})
    archive = zipfile.ZipFile(io.BytesIO(world.finance.get("/invoices/nav")))
    assert b"99999896" in archive.read(f"{number}.xml")


def test_nav_xml_is_valid_and_adds_up(world, documents, reference):
    schema = etree.XMLSchema(etree.parse(reference / "finance/nav/xsd/all.xsd"))
    files, cases = unzipped(world.finance.get("/invoices/nav")), set()
    assert len(files) == len(documents) == 15
    for document in documents:
        root = etree.fromstring(files[f"{document['number']}.xml"])
        schema.assertValid(root)

        def total(tag, root=root):
            return sum(Decimal(each.text) for each in root.iter(f"{{*}}{tag}"))

        for unit in ("", "HUF"):
            net, vat = total(f"invoiceNetAmount{unit}"), total(f"invoiceVatAmount{unit}")
            assert total(f"lineNetAmount{unit}") == total(f"vatRateNetAmount{unit}") == net
            assert net + vat == total(f"invoiceGrossAmount{unit}")
        assert total("invoiceGrossAmount") == Decimal(document["gross"])
        assert (root.findtext(".//{*}lineOperation") == "CREATE") == bool(document["original"])
        cases.add(root.findtext(".//{*}case"))
        assert document["participant"] != EIC["a"] or "Őrség & Társa <b>Kft." in set(
            root.itertext()
        )
    assert cases == {None, "EUFAD37", "HO"}


def test_the_zip_holds_the_stored_pdfs_that_the_filter_and_the_role_allow(world, documents):
    files = unzipped(world.a_finance.get("/invoices/zip?border=HR"))
    own = [d for d in documents if (d["participant"], d["border"]) == (EIC["a"], "HR")]
    assert len(own) == 2
    assert files == {f"{d['number']}.pdf": world.a.get(f"/invoices/{d['id']}/pdf") for d in own}


def test_a_name_that_looks_like_a_formula_stays_text(world, documents):
    path = f"/reports/register?participant={EIC['e']}&format="
    book = openpyxl.load_workbook(io.BytesIO(world.finance.get(f"{path}xlsx")))
    assert (book.active["C2"].value, book.active["C2"].data_type) == ("=1+1", "s")
    assert book.active["I2"].value == 42
    rows = list(csv.DictReader(io.StringIO(world.finance.get(f"{path}csv").decode("utf-8-sig"))))
    assert rows[0]["participant"] == "'=1+1"
    assert rows[-1]["net"].startswith("-")


def test_an_austrian_invoice_is_not_reported_to_nav(world):
    world.finance.get(f"/invoices/{invoice_of_1200(world)['id']}/nav", expect="not_reported")
