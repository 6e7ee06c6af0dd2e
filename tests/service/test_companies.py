"""The details of buyers and issuers, on entry and on documents; and rates."""

from urllib.parse import quote

from app.db.tables.billing import Invoice
from app.usecases.frame.service import reading
from tests.service.awards import win
from tests.world import EIC, eic_of

NEW = {"eic": eic_of("new"), "name": "Zéta Áramkereskedő (Σοφός) Kft.", "country": "HU"}
NEW |= {"address": "1051 Budapest, Minta utca 1."}
A, B = (f"/participants/{EIC[key]}" for key in "ab")
ACCOUNT = {"bank": "Euró Bank", "iban": "HU42117730161111101800000000", "bic": "MINTHUHB"}


def document(world, invoice):
    with reading(world.call_of("finance")) as tx:
        return tx.session.get_one(Invoice, invoice["id"]).document


def issuer_details(world):
    (stored,) = (each for each in world.finance.items("/issuers") if each["country"] == "HU")
    return {key: stored[key] for key in ("name", "address", "tax_number", "vat_id", "bank", "iban")}


def test_pasted_details_are_stored_in_their_normal_form(world):
    pasted = {
        "eic": f"{NEW['eic'][:3]}\N{NO-BREAK SPACE}{NEW['eic'][3:]}".replace("-", "\N{EN DASH}"),
        "iban": "IBAN HU04 9990 0000 0000 0000 0000 0010".replace(" ", "\N{NO-BREAK SPACE}"),
        "tax_number": "12345676 2 41",
        "vat_id": "hu\N{NARROW NO-BREAK SPACE}1234/5676",
    }
    world.office.post("/participants", NEW | {"tax_number": "12345678"}, expect={"bad_tax_number"})
    stored = world.office.post("/participants", NEW | pasted)
    assert [stored[key] for key in (*pasted, "postcode", "city", "warnings")] == [
        *(NEW["eic"], "HU04999000000000000000000010", "12345676-2-41", "HU12345676"),
        *("1051", "Budapest", []),
    ]


def test_the_postcode_and_city_follow_the_address_unless_they_are_stated(world):
    def place(**changes):
        changed = world.office.patch(B, changes)
        return changed["postcode"], changed["city"]

    assert place(address="Musterstraße 19, 1220 Wien") == ("1220", "Wien")
    world.office.patch(B, {"postcode": "8010"}, expect={"bad_postcode"})
    assert place(address="Musterweg 2", postcode="A-8010", city="Graz") == ("8010", "Graz")
    assert place(address="Musterweg 4") == ("8010", "Graz")
    assert place(address="4020 Linz, Musterplatz 1") == ("4020", "Linz")
    assert place(address="Linz") == (None, None)


def test_a_document_names_a_member_with_its_vat_group_and_its_whole_address(world):
    member = {"tax_number": "12345676-4-41", "address": "Példa tér 6.", "postcode": "9021"}
    (warning,) = world.office.patch(A, member | {"city": "Győr"})["warnings"]
    assert "VAT group" in warning
    win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "74300")
    assert world.invoices("a") == []
    assert world.office.patch(A, {"vat_id": "HU17799991"})["warnings"] == []
    buyer = document(world, *world.invoices("a")).buyer
    assert (buyer.tax_number, buyer.group_tax_number) == ("12345676-4-41", "17799991")
    assert (buyer.address, buyer.street) == ("9021 Győr, Példa tér 6.", "Példa tér 6.")


def test_numbers_that_were_stored_unchecked_are_mended_or_hold_documents_back(world):
    change = "UPDATE participants SET {} WHERE eic = :eic"
    world.sql(change.format("tax_number = '12345'"), eic=EIC["a"])
    world.sql(change.format("country = 'GR', vat_id = 'GR999999919'"), eic=EIC["d"])
    win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "74300")
    assert document(world, *world.invoices("d")).buyer.vat_id == "EL999999919"
    (held,) = world.finance.post("/billing/run")["held_back"]
    assert held["code"] == "tax_number_invalid"
    assert world.office.patch(A, {"contact_phone": "+36 1 000 0000"})["warnings"]
    world.office.patch(A, {"tax_number": "12345676"})
    assert document(world, *world.invoices("a")).buyer.tax_number == "12345676"


def test_an_issuers_wrong_tax_number_is_refused_and_never_printed(world):
    details = issuer_details(world)
    world.finance.put("/issuers/HU", details | {"tax_number": "12345"}, expect={"bad_tax_number"})
    world.sql("UPDATE issuers SET tax_number = '12345' WHERE country = 'HU'")
    win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "74300")
    assert world.invoices() == []
    assert "under Issuers" in world.finance.items("/billing/preview")[0]["held_back"]
    assert [len(each["warnings"]) for each in world.finance.items("/issuers")] == [1, 0, 0]
    world.finance.put("/issuers/HU", details)
    assert len(world.invoices()) == 2


def test_a_document_names_the_account_of_its_currency(world):
    details, path = issuer_details(world), "/issuers/HU/accounts/EUR"
    world.finance.put("/issuers/HU/accounts/USD", ACCOUNT, expect={"bad_value"})
    world.finance.put(path, ACCOUNT)
    changed = world.finance.put("/issuers/HU", details | {"name": "Új Név Zrt."})
    assert (changed["own_currency"], changed["iban"]) == ("HUF", details["iban"])
    assert changed["accounts"][1:] == [ACCOUNT | {"currency": "EUR"}]
    win(world.at("2027-02-22 09:00"), "HR-HU", "monthly", "2027-03", "1000.00", key="b")
    win(world, "HU-RS", "monthly", "2027-03", "74300", key="b")
    world.invoices()
    world.finance.delete(path)
    world.finance.delete(path, expect="not_found")
    ibans = [document(world, each).seller.iban for each in world.invoices("b")]
    assert ibans == [ACCOUNT["iban"], details["iban"]]
    assert world.differences() == []


def test_a_deleted_rate_leaves_documents_as_they_are_and_the_earlier_rate_in_force(world):
    world.finance.post("/rates", "day,vat_hu\n2027-01-01,5\n")
    win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "1000")
    world.invoices()
    world.finance.delete("/rates/vat_hu/2027-01-01")
    world.finance.delete("/rates/vat_hu/2027-01-01", expect="not_found")
    world.finance.delete("/rates/vat/yesterday", expect={"bad_value"})
    win(world, "HU-RO", "monthly", "2027-03", "1000")
    assert [each["vat"] for each in world.invoices("a")] == ["50", "270"]


def test_search_ignores_case_in_every_alphabet_and_takes_no_patterns(world):
    world.office.post("/participants", NEW)

    def found(text):
        return [each["eic"] for each in world.office.items(f"/participants?search={quote(text)}")]

    for text in ("áramkereskedő", "ZÉTA ÁRAM", "kereskedő (σοφόσ) kft.", "ΣΟΦΌΣ", "test-new"):
        assert found(text) == [NEW["eic"]]
    assert (found("енерго тов"), found("őrség & társa <B>")) == ([EIC["d"]], [EIC["a"]])
    for text in ("zé.a", "zé%", "z_ta", "zé[t]a", "é\\", "(é"):
        assert found(text) == []
