"""Operations, limits, and the XML of documents that were stored before today's checks."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from lxml import etree

from app.domain import nav
from app.domain.invoices import Document, Kind, Line, Party, Tax
from app.domain.money import Currency
from app.domain.vat import Treatment
from app.formats.nav.data import is_same_document, render_nav
from tests.nav_stand_in import schema_in, texts

DAY = date(2027, 2, 22)
SELLER = Party("Minta Zrt.", "1000 Budapest, Példa utca 1.", "HU", "99999999-2-44")


def document(net, buyer=SELLER):
    kind = Kind.INVOICE if net > 0 else Kind.CREDIT_NOTE
    tax, lines = Tax(Treatment.STANDARD, Decimal(27)), [Line.lump_sum("Díj", "Fee", "-", net)]
    return Document(kind, "N", DAY, DAY, DAY, SELLER, buyer, Currency.HUF, tax, lines, [], True)


@pytest.mark.parametrize(
    ("nets", "is_final", "operation"),
    [
        ([1000], False, "CREATE"),
        ([1000, -300], True, "MODIFY"),
        ([1000, -300, -700], True, "STORNO"),
        ([1000, -1000], False, "MODIFY"),
        ([1000, -1000, 1000], True, "MODIFY"),
        ([1000, -100, -1000, 1000, -900], True, "STORNO"),
        # Its compensation was reported on the invoice that this one replaced.
        ([1000, -900], True, "MODIFY"),
        # A forint of VAT is left.
        ([2, -1, -1], True, "MODIFY"),
    ],
)
def test_only_a_cancellation_that_leaves_nothing_is_a_storno(nets, is_final, operation):
    *earlier, last = map(document, nets)
    assert nav.operation(last, earlier, is_final=is_final).value == operation


@pytest.mark.parametrize(
    ("sizes", "count"),
    [
        ([], 0),
        ([5000] * 101, 100),
        ([3_000_000] * 3, 2),
        ([7_400_000, 100_000], 1),
        ([7_500_000], 0),
    ],
)
def test_a_request_holds_100_documents_and_10_mb(sizes, count):
    assert nav.how_many_fit(sizes) == count


@pytest.mark.parametrize(
    ("details", "path", "reported"),
    [
        ({"country": "DE", "vat_id": "DE136/695/976"}, "customerVatData/*", ["DE136695976"]),
        ({"country": "GR", "vat_id": "GR999999919"}, "customerVatData/*", ["EL999999919"]),
        ({"country": "AT", "vat_id": "HU12345676"}, "customerTaxNumber/*", ["12345676"]),
        ({"tax_number": "12345678-2-41"}, "customerTaxNumber/*", ["12345678", "2", "41"]),
        ({"tax_number": "12345", "vat_id": "HU12345676"}, "customerTaxNumber/*", ["12345676"]),
        ({"name": "Two\nlines\x01" + "x" * 600}, "customerName", ["Two lines[U+0001]" + "x" * 495]),
        ({"address": "Nowhere"}, "customerAddress/simpleAddress/postalCode", ["0000"]),
    ],
)
def test_whatever_was_stored_of_a_buyer_fits_the_schema(reference, details, path, reported):
    root = etree.fromstring(render_nav(document(100, replace(SELLER, **details)), Decimal(1), None))
    schema_in(reference).assertValid(root)
    assert texts(root, path) == reported


def test_documents_are_the_same_by_their_day_buyer_and_amounts():
    ours, other = (render_nav(document(net), Decimal(1), None) for net in (100, 101))
    assert is_same_document(ours.replace(b">100<", b">100.00<"), ours)
    assert not any(is_same_document(each, ours) for each in (other, b"<other/>", b"no XML"))
    rival = replace(SELLER, name="Példa Kft.", tax_number="99999896-2-41")
    respelt = replace(SELLER, name="MINTA ZRT")
    theirs = (render_nav(document(100, each), Decimal(1), None) for each in (rival, respelt))
    assert [is_same_document(each, ours) for each in theirs] == [False, True]
