import pytest

from app.formats import xml


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("Őrség & <b>Kft. 09 AZ \\ \t\n😀", "Őrség & <b>Kft. 09 AZ \\ \t\n😀"),
        ("a\x00b\x1f", "a[U+0000]b[U+001F]"),
        ("\ud800\uffff", "[U+D800][U+FFFF]"),
    ],
    ids=["ordinary text", "control characters", "no characters"],
)
def test_only_what_xml_cannot_hold_is_spelt_as_its_code(written, read):
    built = xml.build("root", [("name", written)], {None: "urn:test"})
    assert xml.parse(built).findtext("name") == read
