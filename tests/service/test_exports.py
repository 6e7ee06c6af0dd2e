"""Invoices as the tax authority's XML, as an archive and as a register."""

import csv
import io
import zipfile

import openpyxl

from tests.kept_fixtures import kept_fixture
from tests.world import EIC


@kept_fixture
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
