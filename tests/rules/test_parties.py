"""Tax numbers, VAT groups, and what a document says of its parties."""

from dataclasses import replace

import pytest

from app.domain import parties, tax_numbers
from app.domain.errors import Invalid
from app.domain.invoices import Party

COMPANY = Party("Minta Kft.", "1051 Budapest, Minta utca 1.", "HU")
MEMBER, GROUP = "12345676-4-41", "17799991-5-44"


@pytest.mark.parametrize(
    ("written", "normal"),
    [
        ("12345676", "12345676"),
        ("HU 12345676", "12345676"),
        ("12345676241", "12345676-2-41"),
        ("12345676\N{EN DASH}2\N{EN DASH}41", "12345676-2-41"),
        ("12345676 / 2 / 41\N{ZERO WIDTH SPACE}", "12345676-2-41"),
        ("12345", None),
        ("12345678-2-41", None),
        ("12345676-6-41", None),
        ("12345676-2", None),
        ("00000000", None),
        ("١٢٣٤٥٦٧٦", None),
    ],
)
def test_a_hungarian_tax_number_has_eight_or_eleven_digits_and_a_check_digit(written, normal):
    number = tax_numbers.hungarian(written)
    assert (number and str(number)) == normal


@pytest.mark.parametrize(
    ("written", "normal"),
    [
        ("GR999999919", "EL999999919"),
        ("el 999 999 919", "EL999999919"),
        ("DE136/695/976", "DE136695976"),
        ("DE\N{NO-BREAK SPACE}136.695.976", "DE136695976"),
        ("AT\N{NON-BREAKING HYPHEN}U12345675", "ATU12345675"),
        ("BE403019261", "BE0403019261"),
        ("NL4495445B01", "NL004495445B01"),
        ("DE136695977", None),
        ("136695976", None),
    ],
)
def test_a_vat_number_has_one_normal_form(written, normal):
    assert tax_numbers.normal_vat_id(written) == normal


@pytest.mark.parametrize(
    ("country", "written", "is_taken"),
    [
        ("HU", "12345676-2-41", True),
        ("AT", "12-345/6782", True),
        ("AT", "345/6782", True),
        ("AT", "ATU12345675", True),
        ("SK", "2012345676", True),
        *((country, "12345", False) for country in ("HU", "AT", "SK")),
        ("SK", "to follow", False),
    ],
)
def test_an_issuers_tax_number_has_the_form_of_its_country(country, written, is_taken):
    assert (tax_numbers.problem_with_issuers(written, country) is None) is is_taken


@pytest.mark.parametrize(
    ("tax_number", "vat_id", "stated", "group"),
    [
        (MEMBER, "HU17799991", None, "17799991"),
        (MEMBER, "HU17799991", GROUP, GROUP),
        (MEMBER, None, GROUP, GROUP),
        ("12345676", "HU17799991", None, "17799991"),
        (GROUP, "HU17799991", None, None),
        ("12345676-2-41", "HU12345676", None, None),
        ("12345676-2-41", "HU17799991", None, None),
    ],
)
def test_a_member_is_named_beside_its_vat_group(tax_number, vat_id, stated, group):
    party = replace(COMPANY, tax_number=tax_number, vat_id=vat_id, group_tax_number=stated)
    named = parties.in_normal_form(party)
    assert (named.tax_number, named.group_tax_number) == (tax_number, group)
    assert parties.in_normal_form(named) == named
    assert parties.obstacle_to_invoicing(party) is None


@pytest.mark.parametrize(
    ("details", "field"),
    [
        ({"tax_number": "12345678"}, "tax_number"),
        ({"group_tax_number": "17799992-5-44"}, "group_tax_number"),
        ({"group_tax_number": MEMBER}, "group_tax_number"),
        ({"group_tax_number": GROUP, "vat_id": "HU12345676"}, "group_tax_number"),
        ({"group_tax_number": GROUP, "country": "AT"}, "group_tax_number"),
        ({"postcode": "105"}, "postcode"),
        ({"postcode": "1052"}, "postcode"),
    ],
)
def test_wrong_details_are_refused_at_their_field(details, field):
    with pytest.raises(Invalid) as refusal:
        parties.entered(replace(COMPANY, **details))
    assert [fault.field for fault in refusal.value.faults] == [field]


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"tax_number": "12345"}, "documents are held back"),
        ({"tax_number": MEMBER, "vat_id": "HU12345676"}, "a VAT group's member"),
        ({"tax_number": "12345676-2-41", "vat_id": "HU99999999"}, "two taxpayers"),
        ({"tax_number": MEMBER, "vat_id": "HU99999999"}, "usually begins with 177"),
        ({"address": "Budapest"}, "No postcode and city"),
        ({"address": "Minta utca 1.", "city": "Budapest"}, "No postcode and city"),
    ],
)
def test_stored_details_that_are_in_doubt_bring_a_warning(details, words):
    (warning,) = parties.warnings(replace(COMPANY, **details))
    assert words in str(warning)


@pytest.mark.parametrize(
    ("sent", "parts"),
    [
        (("9021 Győr, Példa tér 6.", "1051", "Budapest"), ("9021", "Győr", "Példa tér 6.")),
        (("Példa tér 6.", "1051", "Budapest"), ("1051", "Budapest", "Példa tér 6.")),
        (("Példa tér 6.", "h-9021", "Győr"), ("9021", "Győr", "Példa tér 6.")),
    ],
)
def test_a_move_leaves_no_old_postcode_behind(sent, parts):
    address, postcode, city = sent
    moved = replace(COMPANY, address=address, postcode=postcode, city=city)
    assert parties.address_of(parties.entered(moved, before=COMPANY)) == parts
