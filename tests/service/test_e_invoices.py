"""The XML of issued documents, by the standard's rules and beside the API's figures."""

from decimal import Decimal

import pytest

from app.formats.pdf.archive import embedded_xml
from tests.e_invoices import figures, texts, valid
from tests.release import pins
from tests.service.awards import slovak_invoice, win
from tests.service.steps import invoice_of_1200
from tests.world import World

REASON = {"reason": "An error."}
_CATEGORY = "ApplicableHeaderTradeSettlement/ApplicableTradeTax/CategoryCode"


def checked(world, document):
    """Its XML, which is valid, is the one inside its PDF, and has its number and figures."""
    path = f"/invoices/{document['id']}"
    data = world.finance.get(f"{path}/xml")
    assert data == embedded_xml(world.finance.get(f"{path}/pdf"))
    root = valid(data)
    assert root.findtext("ExchangedDocument/ID") == document["number"]
    assert figures(root) == [Decimal(document[name]) for name in ("net", "vat", "gross")]
    return root


def test_each_buyer_gets_its_vat_category_and_only_its_own_xml(world):
    world.at("2027-02-22 09:00")
    sheets = {key: [(1, "30.30"), (1, "1")] for key in "abde"}
    world.hold("HR-HU", "monthly", "2027-03", 4, sheets)
    issued = {key: world.invoices(key)[0] for key in sheets}
    categories = {key: texts(checked(world, each), _CATEGORY) for key, each in issued.items()}
    assert categories == {"a": ["S"], "b": ["AE"], "d": ["O"], "e": ["S"]}
    path = f"/invoices/{issued['a']['id']}/xml"
    assert world.a.send("GET", path).mimetype == "application/xml"
    world.b.get(path, expect="not_found")


def test_a_daily_invoice_of_the_slovak_office(world):
    assert texts(checked(world, slovak_invoice(world)), "BilledQuantity") == ["1"]


def test_instalments_and_the_compensation_that_is_netted_against_them(world):
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "8760.00")
    world.curtail("AT-HU", "2027-01-20 08:00", "2027-01-20 18:00", 0)
    roots = [checked(world, each) for each in world.at("2027-02-01 09:00").invoices("a")]
    assert [texts(each, "TotalPrepaidAmount") for each in roots] == [[], [], [], ["12.00"]]


def test_a_correction_a_cancellation_and_the_reissue_name_the_first_invoice(world):
    invoice = invoice_of_1200(world)
    path = f"/invoices/{invoice['id']}/credit-notes"
    world.finance.post(path, REASON | {"net": "0.03"})
    world.finance.post(path, REASON | {"reissue": True})
    _, *later = [checked(world, each) for each in world.invoices("a")]
    assert [texts(each, "IssuerAssignedID") for each in later] == [[invoice["number"]]] * 3
    assert " ".join(texts(later[-1], "Content")).count("It replaces") == 1


def test_a_cancellation_is_payable_only_as_far_as_its_invoice_was_paid(world):
    invoice = invoice_of_1200(world)
    world.pay(invoice, "200.00")
    note = world.finance.post(f"/invoices/{invoice['id']}/credit-notes", REASON)
    root = checked(world, note)
    stated = [texts(root, tag) for tag in ("TotalPrepaidAmount", "DuePayableAmount")]
    assert (stated, note["open_amount"]) == ([["1000.00"], ["200.00"]], "-200.00")
    assert f"Netted: {invoice['number']}" in world.pdf(note)


def test_compensation_that_is_capped_by_what_is_left(world, march):
    _, path = march
    world.finance.post(f"{path}/credit-notes", REASON | {"net": "74000"})
    world.curtail("HU-RS", "2027-03-10 00:00", "2027-03-11 00:00", 0)
    root = checked(world, world.at("2027-04-02 09:00").invoices("a")[-1])
    assert texts(root, "LineTotalAmount") == ["2400", "-2100", "300"]


def test_the_last_of_many_credit_notes_is_valid_and_pays_what_its_page_does(world, march):
    """Four times 27% of 2 HUF, rounded up, leave 1.84 HUF less VAT than the rate gives."""
    _, path = march
    world.pay_all()
    for _ in range(4):
        world.finance.post(f"{path}/credit-notes", REASON | {"net": "2"})
    last = world.finance.post(f"{path}/credit-notes", REASON)
    root = valid(world.finance.get(f"/invoices/{last['id']}/xml"))
    assert (last["gross"], texts(root, "DuePayableAmount")) == ("-94349", ["94349"])
    assert texts(root, "RoundingAmount") == ["-2"]


def test_compensation_for_a_bought_right_is_not_subject_to_vat(world, march):
    cai, _ = march
    world.pay_all()
    world.sell("a", cai, "b", "2027-03-08", 1)
    world.curtail("HU-RS", "2027-03-10 08:00", "2027-03-10 18:00", 0)
    (note,) = world.at("2027-04-02 09:00").invoices("b")
    assert texts(checked(world, note), _CATEGORY) == ["O"]


def test_an_interest_notice_has_no_xml(world, invoice):
    world.finance.post("/rates", "day,series,value\n2027-01-01,base_hu,5.3\n")
    world.at("2027-03-12 09:00").pay(invoice)
    notice = world.invoices("b")[-1]
    world.b.get(f"/invoices/{notice['id']}/xml", expect="not_an_invoice")


@pytest.mark.slow
@pytest.mark.parametrize("release", pins.RELEASES)
def test_the_documents_of_a_release_give_valid_xml(release, tmp_path):
    pins.restore(release, tmp_path)
    with pins.application() as flask:
        world = World(flask.extensions["tieline"], flask)
        world.add_user("clerk", "finance")
        documents = [each for each in world.clerk.items("/invoices") if "INT" not in each["number"]]
        assert {each["kind"] for each in documents} == {"invoice", "credit_note"}
        for each in documents:
            root = valid(world.clerk.get(f"/invoices/{each['id']}/xml"))
            assert figures(root) == [Decimal(each[name]) for name in ("net", "vat", "gross")]
