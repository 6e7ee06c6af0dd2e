"""From announcement to invoice."""

import pytest

from tests.world import EIC, iso

M1_10 = {
    "a": [(10, 20000), (15, 14000), (20, 7800), (10, 7500), (15, 5000), (10, 2000)],
    "b": [(20, 19000), (20, 15000), (10, 7700)],
    "d": [(20, 8000), (20, 7000)],
    "e": [(20, 7000)],
}


def test_the_printed_example_from_sheets_to_invoices(world):
    world.at("2027-02-10 09:00")
    auction = world.announce("HU-RS", "monthly", "2027-03", 150)
    for key, bids in M1_10.items():
        getattr(world, key).bid(auction, *bids)
    assert world.office.post(f"/auctions/{auction}/clear", expect=409)["code"] == "gate_not_passed"

    world.wait(minutes=11)
    assert world.status(auction) == "cleared"
    assert world.a.get(f"/auctions/{auction}")["status"] == "closed"
    world.public.get(f"/auctions/{auction}/results", expect=404)
    assert "outcome" not in world.a.get(f"/auctions/{auction}/sheet")["bids"][0]
    review = world.office.get(f"/auctions/{auction}/review")["intervals"][0]
    assert review["allocations"] == {EIC["a"]: 55, EIC["b"]: 50, EIC["d"]: 20}

    for step in ("clear", "publish", "publish", "clear"):
        world.office.post(f"/auctions/{auction}/{step}")
    published = world.public.send("GET", f"/auctions/{auction}/results")
    (band,) = published.json["intervals"]
    assert (band["price"], band["allocated_mw"], band["winner_count"]) == ("7500", 125, 3)
    assert "99XTEST" not in published.text
    (right,) = world.a.items("/rights")
    assert (right["start"], right["end"]) == (iso("2027-03-01"), iso("2027-04-01"))
    assert world.held(right["cai"], "2027-03-28") == [55] * 23
    own = world.a.get(f"/auctions/{auction}/sheet")
    assert [bid["allocated_mw"] for bid in own["bids"]] == [10, 15, 20, 10, 0, 0]
    assert (own["cai"], own["amount"]) == (right["cai"], "412500")
    assert f"{auction}: your result" in world.e.subjects()

    assert world.invoices() == []
    world.at("2027-02-19 08:00")
    a, b, d = world.invoices()
    assert [each["number"] for each in (a, b, d)] == [f"HU-2027-00000{n}" for n in (1, 2, 3)]
    assert (a["net"], a["vat"], a["gross"]) == ("412500", "111375", "523875")
    assert (a["issued_on"], a["due_on"]) == ("2027-02-19", "2027-02-26")
    assert "Őrség & Társa <b>Kft." in world.pdf(a)
    assert b["vat"] == "0"
    assert "fordított adózás" in world.pdf(b)
    assert "Енерго ТОВ" in world.pdf(d)
    assert "SPECIMEN" in world.pdf(d)
    assert world.finance.post("/billing/run")["issued"] == []
    assert [each["id"] for each in world.a_finance.items("/invoices")] == [a["id"]]
    world.b.get(f"/invoices/{a['id']}/pdf", expect=404)
    assert world.differences() == []


def test_directions_are_never_swapped(world):
    world.at("2027-02-10 09:00")
    out = world.announce("HU-SK", "monthly", "2027-03", 100)
    world.announce("SK-HU", "monthly", "2027-03", 700)
    listed = {(a["from"], a["to"]): a["atc_mw"] for a in world.public.items("/auctions")}
    assert listed == {("HU", "SK"): 100, ("SK", "HU"): 700}
    assert [a["id"] for a in world.public.items("/auctions?from=HU&period=2027-03")] == [out]
    assert world.public.items("/auctions?period=2027-02") == []


def test_an_auction_keeps_the_rulebook_it_was_announced_under(world):
    world.at("2027-02-10 09:00")
    auction = world.announce("HU-RS", "monthly", "2027-03", 100)
    folder = world.service.settings.rulebook_folder
    folder.mkdir(parents=True)
    text = world.service.shelf.text("mavir-long-term").replace("value = 30,", "value = 5,")
    (folder / "mavir-long-term.toml").write_text(text)
    world.a.bid(auction, (30, 1))
    world.a.bid(world.announce("RS-HU", "monthly", "2027-03", 100), (30, 1), expect=422)


def test_one_price_for_all_cancels_a_croatian_auction_and_it_is_run_again(world):
    world.at("2027-02-10 09:00")
    auction = world.announce("HR-HU", "monthly", "2027-03", 30)
    world.a.bid(auction, (20, "5.00"))
    world.b.bid(auction, (20, "5.00"))
    world.wait(minutes=11)
    assert world.office.post(f"/auctions/{auction}/publish")["status"] == "cancelled"
    again = world.office.post(f"/auctions/{auction}/rerun", {"closes_at": iso("2027-02-12 12:00")})
    assert (again["id"], again["status"], again["atc_mw"]) == (f"{auction}-R2", "open", 30)
    world.a.get(f"/auctions/{again['id']}/sheet", expect=404)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE sheets SET bid_rows = '[[11,900,1,false,[]]]'",
        "UPDATE results SET intervals = '[[1,20,30,10,1,3,1]]'",
        "UPDATE ledger_entries SET mw = mw + 1",
        "UPDATE invoices SET gross = gross - 1",
        "UPDATE invoices SET open_amount = 0",
        "UPDATE charges SET amount = amount - 1",
        "UPDATE audit_entries SET actor = 'nobody' WHERE position = 5",
        "UPDATE auctions SET atc_mw = '[25]'",
        "DELETE FROM audit_entries WHERE position = 5",
        "DELETE FROM ledger_entries",
        "UPDATE invoices SET currency = 'XXX'",
        "UPDATE invoices SET payable_by = '2030-01-01'",
        "UPDATE charges SET invoice_id = NULL",
        "UPDATE auctions SET source = sink, sink = source",
        "UPDATE rulebook_texts SET text = text || '# A comment.'",
        "UPDATE users SET role = 'admin' WHERE role = 'office'",
        "INSERT INTO users (email, role, active, session_secret, totp_step) "
        "VALUES ('x@test.example', 'admin', true, 'x', 0)",
    ],
)
def test_verification_finds_a_changed_record(world, change):
    world.at("2027-02-22 09:00")
    sheets = {"a": [(10, 900)], "b": [(10, 800)], "c": [(10, 700)]}
    world.hold("HU-RS", "monthly", "2027-03", 20, sheets)
    assert len(world.invoices()) == 2
    assert world.differences() == []
    world.sql(change)
    assert world.differences()


@pytest.mark.parametrize(
    "change", ["UPDATE sheets SET struck_at = received_at", "UPDATE auctions SET atc_mw = '[5]'"]
)
def test_a_change_before_the_gate_still_shows_after_publication(world, change):
    auction = world.at("2027-02-22 09:00").announce("AT-HU", "monthly", "2027-03", 20)
    world.a.bid(auction, (10, 9))
    world.sql(change)
    assert world.finish(auction)["intervals"][0]["allocated_mw"] < 10
    assert len(world.differences()) == 1


def test_a_live_installation_has_no_clock_to_move(live):
    live.office.get("/sandbox/clock", expect=404)
    live.office.put("/sandbox/clock", {"now": iso("2090-01-01")}, expect=404)
