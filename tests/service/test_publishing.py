"""Publishing a result, and what stands in its way."""

from app.domain.access import TIMER
from app.usecases.frame.service import Call
from app.usecases.operations import timed
from tests.service.steps import enter_ntc, scheduled, tasks
from tests.world import EIC, iso

M1_10 = {
    "a": [(10, 20000), (15, 14000), (20, 7800), (10, 7500), (15, 5000), (10, 2000)],
    "b": [(20, 19000), (20, 15000), (10, 7700)],
    "d": [(20, 8000), (20, 7000)],
    "e": [(20, 7000)],
}
DAILY = "AT-HU-D-2027-06-10"


def test_a_reduction_period_shrinks_rights_by_their_excess(world):
    world.at("2027-02-10 09:00")
    period = {"start": iso("2027-03-08 06:00"), "end": iso("2027-03-08 08:00"), "atc_mw": 45}
    sheets = {"a": [(40, 5)], "b": [(20, 4)]}
    won = world.hold("AT-HU", "monthly", "2027-03", 100, sheets, reductions=[period])
    assert world.held(won["a"], "2027-03-08")[5:9] == [40, 30, 30, 40]
    assert world.held(won["b"], "2027-03-08")[5:9] == [20, 15, 15, 20]


def test_the_result_message_lists_reduction_periods_and_what_is_kept(world):
    world.at("2027-02-10 09:00")
    periods = [
        {"start": iso("2027-03-08 06:00"), "end": iso("2027-03-08 08:00"), "atc_mw": 15},
        {"start": iso("2027-03-20 00:00"), "end": iso("2027-03-21 00:00"), "atc_mw": 25},
    ]
    auction = world.announce("AT-HU", "monthly", "2027-03", 30, reductions=periods)
    for key, bid in {"a": (20, 5), "b": (10, 4), "c": (10, 3)}.items():
        getattr(world, key).bid(auction, bid)
    world.curtail("AT-HU", "2027-03-25 10:00", "2027-03-25 11:00", 6)
    world.finish(auction)
    told = {
        key: getattr(world, key).items("/messages?topic=result")[0]["body"].splitlines()[2:5]
        for key in "ac"
    }
    assert told["c"] == [
        "From 2027-03-08 06:00 CET until 2027-03-08 08:00 CET, the ATC is reduced to 15 MW.",
        "From 2027-03-20 00:00 CET until 2027-03-21 00:00 CET, the ATC is reduced to 25 MW.",
        "From 2027-03-25 10:00 CET until 2027-03-25 11:00 CET, the ATC is reduced to 6 MW.",
    ]
    kept = zip(told["c"], (10, 17, 4), strict=True)
    assert told["a"] == [f"{line} You keep {mw} MW." for line, mw in kept]


def test_the_printed_example_from_sheets_to_invoices(world):
    world.at("2027-02-10 09:00")
    auction = world.announce("HU-RS", "monthly", "2027-03", 150)
    for key, bids in M1_10.items():
        getattr(world, key).bid(auction, *bids)
    world.office.post(f"/auctions/{auction}/clear", expect="gate_not_passed")

    world.wait(minutes=11)
    assert world.status(auction) == "cleared"
    assert world.a.get(f"/auctions/{auction}")["status"] == "closed"
    world.public.get(f"/auctions/{auction}/results", expect="not_found")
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
    world.b.get(f"/invoices/{a['id']}/pdf", expect="not_found")
    assert world.differences() == []


def test_one_price_for_all_cancels_a_croatian_auction_and_it_is_run_again(world):
    world.at("2027-02-10 09:00")
    auction = world.announce("HR-HU", "monthly", "2027-03", 30)
    world.a.bid(auction, (20, "5.00"))
    world.b.bid(auction, (20, "5.00"))
    world.wait(minutes=11)
    assert world.office.post(f"/auctions/{auction}/publish")["status"] == "cancelled"
    again = world.office.post(f"/auctions/{auction}/rerun", {"closes_at": iso("2027-02-12 12:00")})
    assert (again["id"], again["status"], again["atc_mw"]) == (f"{auction}-R2", "open", 30)
    world.a.get(f"/auctions/{again['id']}/sheet", expect="not_found")


def test_an_auction_that_a_lower_ntc_oversells_waits_for_the_office(world):
    scheduled(world, "AT")
    world.at("2027-06-09 09:10").a.bid(DAILY, (100, 2, 1))
    (warning,) = enter_ntc(world, "AT,HU,2027-06-10,10")
    assert warning.startswith(f"{DAILY}: It offers more than the 10 MW free")
    assert tasks(world.at("2027-06-09 10:05")) == {DAILY: "atc_outdated"}
    assert (world.status(DAILY), world.status("HU-AT-D-2027-06-10")) == ("closed", "published")
    world.curtail("AT-HU", "2027-06-10 00:00", "2027-06-11 00:00", 10)
    assert world.finish(DAILY)["intervals"][0]["allocated_mw"] == 10
    assert tasks(world) == {}


def test_catching_up_sells_nothing_that_has_been_delivered(world):
    auction = world.at("2027-06-09 11:00").announce("SK-HU", "shadow", "2027-06-10", 10)
    world.a.bid(auction, (10, 50, 1))
    world.office.post(f"/auctions/{auction}/fallback")
    world.let_time_pass(days=3)
    timed.tick(Call(world.service, TIMER))
    assert (world.status(auction), tasks(world)) == ("closed", {auction: "delivery_begun"})
    world.office.post(f"/auctions/{auction}/publish", expect="delivery_over")
    assert world.a.items("/rights") == []


def test_an_auction_that_one_price_cancelled_is_listed_until_it_is_run_again(world):
    auction = world.at("2027-02-10 09:00").announce("HR-HU", "monthly", "2027-03", 10)
    for key in "ab":
        getattr(world, key).bid(auction, (10, 5))
    world.wait(minutes=11)
    world.office.post(f"/auctions/{auction}/publish")
    assert tasks(world) == {auction: "rerun"}
    world.office.post(f"/auctions/{auction}/rerun", {"closes_at": iso("2027-02-12 12:00")})
    assert tasks(world) == {}


def test_a_result_is_not_published_if_its_sheets_have_been_changed_since(world, band):
    world.a.bid(band, (10, 5))
    world.wait(minutes=11)
    assert world.status(band) == "cleared"
    world.sql("UPDATE sheets SET bid_rows = '[[11,5,1,false,[]]]'")
    world.office.post(f"/auctions/{band}/publish", expect="result_differs")
    assert world.a.items("/rights") == []
