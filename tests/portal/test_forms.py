"""The portal's forms, filled in rightly. Each must reach its use case."""

import io
import re
from datetime import date, timedelta

from tests.formats.documents import camt
from tests.portal.sweeps.browser import select

ALFA, ETA, ZETA = "99XDEMO-ALFA---F", "99XDEMO-ETA----C", "99XDEMO-ZETA---2"
CAI, MARCH, SHADOW = "HU-RS-Y-2027-001", "/auctions/HU-RS-M-2027-03", "/auctions/SK-HU-S-2027-02-12"
REASON = {"reason": "For a good reason."}


def file(text):
    return {"file": (io.BytesIO(text.encode()), "upload")}


def fill_in(demo, role, *forms):
    """Each form must be answered with a message of success. Returns a reader of the API."""
    client = demo.client(role)
    guard = demo.guard(client)
    for path, values in forms:
        page = client.post(path, data=guard | values, follow_redirects=True)
        assert "alert-success" in page.text, (
            path,
            re.findall('(?:fault|danger)"[^>]*>(.*)', page.text),
        )
    return lambda path: client.get(f"/api/v1{path}").json


def test_a_traders_forms(demo):
    invoice = fill_in(demo, "trader")("/invoices")["items"][0]
    partner = {"border": "HR", "partner": ZETA, "first_month": "2027-04", "last_month": "2027-05"}
    read = fill_in(
        demo,
        "trader",
        (f"/rights/{CAI}/transfer", {"to": ZETA, "start": ["2027-03-01", "2027-03-15"], "mw": "5"}),
        ("/transfers/3/withdraw", {}),
        ("/transfers/2/confirm", {}),
        ("/partners/new", partner | {"additional": "true"}),
        (f"/rights/{CAI}/nominations/2027-02-20", {"partner": ALFA, "mw": ["7", ""] + ["9"] * 22}),
        (f"/rights/{CAI}/nominations/2027-02-22", {"partner": ALFA, "all": "true"}),
        ("/nominations/upload", {"pasted": f"cai\tday\thour\tmw\n{CAI}\t2027-02-21\t1\t3"}),
        ("/standing-bids/HU/SK", {"mw-0-0": "5", "price-0-0": "1,50", "step": "send"}),
        ("/standing-bids/SK/HU/withdraw", {}),
        ("/complaints/new", {"auction": "HU-RS-Y-2027", "text": "Why?"}),
        (f"/invoices/{invoice['id']}/object", {"text": "Why?"}),
    )
    assert [each["status"] for each in read("/transfers")["items"][:2]] == [
        "withdrawn",
        "confirmed",
    ]
    (use,) = (u for u in read("/nominations?day=2027-02-20")["items"] if u["cai"] == CAI)
    assert use["nominated_mw"][:3] == [7, 0, 9]
    assert [(s["to"], s["most_it_costs"]) for s in read("/standing-bids")["items"]] == [
        ("SK", "7.50")
    ]


def test_the_offices_forms(demo):
    cut = {"from": "HU", "to": "RS", "start": "2027-02-20 08:00", "end": "2027-02-20 10:00"}
    cut |= {"remaining_mw": "100, 90"} | REASON
    office = demo.client("office")
    confirm = re.search(
        'name="confirm" value="(\\w+)"', demo.submit(office, "/curtailments/new", cut).text
    )
    plan = {"timeframe": "monthly", "period": "2027-09", "atc_day": "2027-08-09", "borders": "AT"}
    paper = {
        "participant": ALFA,
        "received_at": "2027-02-11 09:01",
        "mw-0-0": "?",
        "price-0-0": "5",
    }
    zones = {"first_zone": "HU", "second_zone": "SI"}
    outage = "2027-03-08 06:00; 2027-03-10 18:00; 40"
    company = {"name": "Alfa Kft.", "address": "Győr", "country": "HU", "prepayment": "true"}
    read = fill_in(
        demo,
        "office",
        ("/curtailments/new", cut | {"confirm": confirm[1]}),
        ("/curtailments/3/reverse", REASON),
        ("/plan", plan | {"gate_day": "2027-08-16", "results_day": "2027-08-17"}),
        (f"{MARCH}/paper", paper),
        ("/auctions/AT-HU-M-2027-03/atc", {"atc_mw": "90", "reductions": outage} | REASON),
        ("/auctions/AT-HU-D-2027-02-12/hold", {}),
        (f"{MARCH}/atc", {"atc_mw": "100"} | REASON),
        (f"{MARCH}/gate", {"closes_at": "2027-02-16 12:00"} | REASON),
        (f"{MARCH}/cancel", REASON),
        (f"{MARCH}/rerun", {"closes_at": "2027-02-17 12:00"}),
        (f"{SHADOW}/warning", {}),
        (f"{SHADOW}/fallback", {"early": "true"}),
        (
            "/coupling",
            {"day": "2027-02-12", "event": "coupled", "confirm": "2027-02-12 coupled None"},
        ),
        ("/zones/new", {"code": "SI", "country": "SI"}),
        ("/borders/new", {"id": "SI", "name": "Slovenia", "imports": "true"} | zones),
        ("/borders/SI/rulebooks", {"monthly": "hep-monthly"}),
        ("/borders/SI/schedule", {"timeframe": "shadow"}),
        ("/capacities/new", {"from": "SI", "to": "HU", "period": "2027", "ntc_mw": "50"}),
        ("/capacities/upload", file("from,to,period,ntc\nSI,HU,2028,60\n")),
        ("/days-off/new", {"day": "2027-12-24", "name": "A rest day", "country": "HU"}),
        ("/days-off/HU/remove", {"day": "2027-12-24"}),
        (
            "/nominations/matching",
            {"border": "RS"} | file(f"cai,day,hour,mw\n{CAI},2027-02-20,1,3"),
        ),
        (f"/participants/{ETA}/admit", {"admissions": ["RS:long_term", "RS:daily"]}),
        (f"/participants/{ETA}/exclude", REASON),
        (f"/participants/{ALFA}/edit", company),
    )
    assert "2027-03-08 06:00+01:00; " in office.get("/auctions/AT-HU-M-2027-03/atc").text
    assert read(f"{MARCH}-R2")["atc_mw"] == 100
    assert read("/auctions/HU-SK-S-2027-02-12")["status"] == "cancelled"
    assert read("/auctions/AT-HU-M-2027-09")["closes_at"] == "2027-08-16T12:00:00+02:00"
    assert read("/curtailments/3")["remaining_mw"] == [100, 90]
    assert len(read(f"/participants/{ETA}")["admissions"]) == 2


def test_the_finance_forms(demo):
    read = fill_in(demo, "finance")
    first, second = (each["id"] for each in read("/arrears")["items"][:2])
    (stray,) = (f"/payments/{each['id']}" for each in read("/payments?unassigned=true")["items"])
    fill_in(
        demo,
        "finance",
        (f"/invoices/{first}/remind", {}),
        (f"{stray}/assign", {"invoice": str(first)}),
        (f"{stray}/unassign", REASON),
        (f"{stray}/refund", {"paid_on": "2027-02-11"}),
        (f"/invoices/{first}/payment", {"amount": "1 000,50", "paid_on": "2027-02-11"}),
        (f"/invoices/{second}/correct", REASON),
        ("/payments/import", file(camt(("5.00", "Thanks")).replace("02-22", "02-10"))),
        ("/rates/new", {"series": "base_hu", "day": "2027-01-01", "value": "6,25"}),
        ("/rates/upload", {"pasted": "day\teur_huf\n2027-02-10\t401,5"}),
        ("/billing/run", {}),
        (f"/invoices/{second}/reissue", {}),
    )
    assert [each["amount"] for each in read("/payments")["items"][:3]] == [
        "5.00",
        "1000.50",
        "-1250.00",
    ]
    assert read(f"/invoices/{second}")["status"] == "cancelled"
    imported = f"/payments/{read('/payments')['items'][0]['id']}"
    client = demo.client("finance")
    assert "A bank statement shows this money" in client.get(f"{imported}/void").text
    fill_in(demo, "finance", (f"{imported}/void", REASON), (f"{imported}/restore", REASON))
    assert read(imported)["status"] == "unmatched"
    day = date.fromisoformat(read(f"/invoices/{first}")["issued_on"]) - timedelta(days=1)
    early = demo.guard(client) | {"amount": "1", "paid_on": str(day)}
    page = client.post(f"/invoices/{first}/payment", data=early, follow_redirects=True)
    assert "If that is a slip" in page.text


def test_nominating_in_full_with_no_partner_named_keeps_all_and_an_empty_grid_sends_nothing(demo):
    path, trader = f"/rights/{CAI}/nominations/2027-02-22", demo.client("trader")

    def use():
        uses = trader.get("/api/v1/nominations?day=2027-02-22").json["items"]
        return next(each for each in uses if each["cai"] == CAI)

    empty = trader.post(path, data=demo.guard(trader) | {"partner": ALFA, "mw": [""] * 24})
    assert "The grid is empty" in empty.text
    assert use()["status"] == "not_nominated"
    for partner in (ALFA, ""):
        fill_in(demo, "trader", (path, {"partner": partner, "all": "true"}))
        assert use()["nominated_mw"] == use()["held_mw"] != [0] * 24


def alert(response):
    return " ".join(
        " ".join(select(response, "//*[@role='alert' and not(@hidden)]//text()")).split()
    )


def test_a_fault_is_never_placed_by_a_fields_key(demo):
    office = demo.client("office")
    assert alert(
        demo.submit(office, "/capacities/upload", {"file": (io.BytesIO(b"\0\1"), "x")})
    ) == (
        "Nothing was stored. Correct 1 fault and try again. "
        "This file is not a table. Save it as CSV, XLSX or ODS."
    )
    row = {"timeframe": "monthly", "period": "2027-09", "atc_day": "2027-08-10"}
    row |= {"gate_day": "2027-08-16", "results_day": "2027-08-11"}
    refused = alert(demo.submit(office, "/plan?year=2027", row))
    assert ("again. 2027-09: " in refused, "gate_day" in refused) == (True, False)


def test_a_refused_reading_does_not_speak_of_storing(demo):
    trader = demo.client("trader")
    assert alert(trader.get("/rights?sort=colour")).startswith("This cannot be shown.")
    assert (
        trader.get("/api/v1/rights?sort=colour").json["detail"].startswith("This cannot be shown.")
    )


def test_an_empty_list_blames_a_filter_only_where_one_is_set(demo):
    auditor = demo.client("auditor")
    assert select(auditor.get("/audit?search=nowhere"), "//p[@class='empty']/text()") == [
        "Nothing matches. Widen the filter."
    ]
    assert select(auditor.get("/audit?page=999&search="), "//p[@class='empty']/text()") == [
        "There is nothing here yet."
    ]
