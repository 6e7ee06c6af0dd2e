"""Issuers inside and outside the EU, and borders in other currencies."""

from app.domain.rates import RateSeries
from tests.e_invoices import valid
from tests.formats.documents import IBAN
from tests.markets.test_borders import REASON, win
from tests.service.european import earned, price_table, self_billed, skip_to
from tests.world import EIC

SERBIAN = {
    "name": "Specimen Grid a.d.",
    "address": "4 Sample St, 11000 Town",
    "vat_id": "RS101134702",
}
SERBIAN["iban"] = "RS35260005601001611379"


def add_serbian_issuer(world):
    office = world.finance.post("/offices", {"id": "SRB", "country": "RS"})
    world.finance.put("/issuers/SRB", SERBIAN)
    world.finance.post("/rates", "day,vat_srb\n2020-01-01,20")
    world.office.patch("/borders/CABLE2", {"issuer": "SRB"})
    return office


def test_each_border_is_billed_by_its_issuer_with_that_ones_vat_and_books(abroad):
    assert add_serbian_issuer(abroad)["currency"] == "RSD"
    sheets = {key: [(1, price)] for key, price in (("a", "3.00"), ("b", "2.00"), ("e", "1.00"))}
    for border in ("CABLE1", "CABLE2"):
        bids = sheets | {"a": [(1, "3.00"), (1, "0.00")]}
        abroad.hold("GB-FR", "monthly", "2027-03", 3, bids, border=border, **REASON)
    invoices = abroad.at("2027-02-19 09:00").invoices()
    assert sorted(
        (each["number"][:3], each["participant_name"][:6], each["vat"]) for each in invoices
    ) == [
        *(("EAO", "Exampl", "0.00"), ("EAO", "Sample", "126.31"), ("EAO", "Specim", "0.00")),
        *(("SRB", "Exampl", "0.00"), ("SRB", "Sample", "0.00"), ("SRB", "Specim", "148.60")),
    ]
    for each in invoices:
        valid(abroad.finance.get(f"/invoices/{each['id']}/xml"))
    abroad.finance.post("/rates", "series,day,value\neur_rsd,2027-02-15,117.5")
    journal = abroad.finance.get("/books/SRB/reports/journal?period=2027-02")["items"]
    assert {(row["amount"], row["own_amount"], row["own_currency"]) for row in journal} == {
        ("743.00", "87302.50", "RSD"),
        ("148.60", "17460.50", "RSD"),
    }
    abroad.at("2027-03-01 09:00").finance.post("/books/SRB/months/2027-02/close")
    abroad.finance.put("/offices/SRB", {"country": "BA"}, expect="issuer_in_use")
    assert abroad.differences() == []


def test_an_id_that_a_bank_statement_could_confuse_is_refused(abroad):
    for issuer in ("EAO", "AO", "EAOST"):
        abroad.finance.post(
            "/offices", {"id": issuer, "country": "FR"}, expect={"ambiguous_issuer"}
        )
    abroad.finance.post("/rates", "series,day,value\neur_huf,2027-02-19,400", expect={"bad_value"})


def test_a_border_in_pounds_pays_the_spread_at_each_days_rate(abroad):
    abroad.office.patch("/borders/CABLE2", {"currency": "GBP"})
    abroad.finance.post("/rates", "day,eur_gbp\n2027-02-15,0.8\n2027-03-01,0.85125")
    pounds = win(abroad, "CABLE2", 10, timeframe="weekly", period="2027-W09")
    euros = win(abroad, "CABLE1", 10, timeframe="weekly", period="2027-W09")
    abroad.office.patch("/borders/CABLE2", {"currency": "CHF"}, expect={"currency_in_use"})
    assert abroad.a.get(f"/participants/{EIC['a']}/credit")["exposure"] == "3780.00"
    prices = price_table("2027-03-01 00:00", GB=["50.00"] * 168, FR=["60.00"] * 168)
    abroad.office.post("/market-prices", prices)
    abroad.at("2027-02-19 09:00").pay_all()
    skip_to(abroad, "2027-04-15 09:00").invoices()
    assert earned(abroad.a, "2027-03") == {pounds: "14296.80", euros: "16800.00"}
    statements = abroad.a.items("/monthly-statements?period=2027-04")
    assert {(each["currency"], each["balance"]) for each in statements} == {
        ("GBP", "-14296.80"),
        ("EUR", "-16800.00"),
    }
    abroad.finance.post("/rates", "day,eur_gbp\n2027-03-07,0.9")
    assert [(e["currency"], e["net"]) for e in self_billed(abroad, "a")][-1] == ("GBP", "-117.60")
    assert abroad.differences() == []


def test_a_missing_rate_holds_back_its_days_and_is_the_offices_task(abroad, monkeypatch):
    abroad.office.patch("/borders/CABLE2", {"currency": "GBP"})
    cai = win(abroad, "CABLE2", 10, timeframe="weekly", period="2027-W09")
    abroad.office.post(
        "/market-prices", price_table("2027-03-01 00:00", GB=[5] * 168, FR=[6] * 168)
    )
    monkeypatch.setattr(RateSeries, "sample", None)
    abroad.finance.post("/rates", "day,eur_gbp\n2027-03-07,0.9")
    tasks = skip_to(abroad, "2027-03-09 09:00").office.items("/tasks")
    (task,) = (each["text"] for each in tasks if each["code"] == "rate_missing")
    assert "(GBP per EUR) is missing for 2027-03-01 – 2027-03-06" in task
    assert earned(abroad.a, "2027-03") == {cai: "216.00"}


def test_an_issuer_continues_its_former_numbers_until_its_first_invoice(abroad):
    path, head = "/offices/EAO/numbers", "participant,number,border,issued_on,due_on,open_amount"
    abroad.finance.put(path, {"next_number": 413})
    former = f"{head},currency\n{EIC['b']},EAO-2027-000412,CABLE1,2027-02-01,2027-03-01,5,EUR"
    abroad.finance.post("/imports/open_invoices", former)
    abroad.finance.put(path, {"next_number": 412}, expect={"ambiguous_number"})
    win(abroad, "CABLE1", 10)
    assert abroad.at("2027-02-22 09:00").invoices("a")[0]["number"] == "EAO-2027-000413"
    abroad.finance.put(path, {"next_number": 500}, expect="numbers_in_use")


def test_an_issuer_in_hungary_gets_its_tax_profile_under_any_id(abroad):
    office = abroad.finance.post("/offices", {"id": "PEST", "country": "HU"})
    assert office["tax_profile"] == "hungarian"
    abroad.finance.post("/offices", {"id": "BUDA", "country": "HU"}, expect={"bad_value"})
    details = {"name": "Minta Zrt.", "address": "1000 Budapest, Példa utca 1.", "iban": IBAN}
    abroad.finance.put(
        "/issuers/PEST", details | {"tax_number": "99999999-2-44", "vat_id": "HU99999999"}
    )
    abroad.office.patch("/borders/CABLE2", {"issuer": "PEST"})
    for border in ("CABLE1", "CABLE2"):
        win(abroad, border, 10)
    issued = {each["issuer"]: each["id"] for each in abroad.at("2027-02-22 09:00").invoices()}
    assert b"PEST-2027-000001" in abroad.finance.get(f"/invoices/{issued['PEST']}/nav")
    abroad.finance.get(f"/invoices/{issued['EAO']}/nav", expect="not_reported")
    assert [each["number"] for each in abroad.finance.items("/nav/reports")] == ["PEST-2027-000001"]
