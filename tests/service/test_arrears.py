"""What follows an unpaid invoice: bans, forfeits and draws on a deposit."""

from decimal import Decimal

from tests.service.awards import slovak_invoice, win
from tests.service.steps import total
from tests.world import EIC

REASON = {"reason": "Entered in error."}


def test_a_ban_lifts_on_payment_or_by_waiver(world):
    win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "500")
    auction = world.at("2027-02-26 23:55").announce("HU-RO", "monthly", "2027-04", 50)
    world.a.put(f"/auctions/{auction}/sheet", "mw,price\n1,1\n")
    world.a.delete(f"/auctions/{auction}/sheet")
    world.at("2027-02-27 00:00")
    for key in "ad":
        getattr(world, key).bid(auction, (1, 1), expect="in_arrears")
    world.pay(world.invoices("a")[0])
    world.office.post(
        f"/invoices/{world.invoices('d')[0]['id']}/waive-ban", {"reason": "On its way."}
    )
    for key in "ad":
        getattr(world, key).bid(auction, (1, 1))


def test_a_croatian_invoice_bars_bidding_under_other_rulebooks(world, invoice):
    world.at("2027-03-03 09:00")
    serbian = world.announce("HU-RS", "monthly", "2027-04", 50)
    refusal = world.b.bid(serbian, (1, 1), expect="in_arrears")
    assert refusal["detail"].endswith("You can bid again once it is paid (M1.2).")
    world.b.bid(world.announce("HU-HR", "monthly", "2027-04", 50), (1, 1))
    (arrear,) = world.finance.items(f"/arrears?participant={EIC['b']}")
    assert [(ban["rulebook"], ban["first_day"]) for ban in arrear["bans"]] == [
        ("mavir-long-term", "2027-03-03"),
        ("seps-shadow", "2027-03-03"),
        ("hep-monthly", "2027-03-06"),
    ]
    assert world.b.items("/messages?topic=billing")[0]["body"].splitlines()[2:4] == [
        "From 2027-03-03 until it is paid, you cannot bid under mavir-long-term, seps-shadow.",
        "From 2027-03-06 until it is paid, you cannot bid under hep-monthly.",
    ]
    world.office.post(f"/invoices/{invoice['id']}/waive-ban", REASON)
    world.b.bid(serbian, (1, 1))


def test_a_forfeit_spares_what_was_sold_and_drops_later_instalments(world):
    sheets = {"a": [(20, "120.00")], "e": [(1, "0.01")]}
    cai = world.at("2026-11-24 09:00").hold("AT-HU", "yearly", "2027", 20, sheets)["a"]
    world.office.post("/capacities", "from,to,period,ntc\nAT,HU,2027,50\n")
    world.pay_all()
    bought = world.sell("a", cai, "b", "2027-02-01", 5)
    cut = world.curtail("AT-HU", "2027-06-01 00:00", "2027-06-01 01:00", 0, force_majeure=True)
    path = f"/invoices/{world.at('2027-01-20 09:00').invoices('a')[-1]['id']}/forfeit"
    world.office.post(path, expect="too_early")
    assert world.at("2027-01-21 09:30").office.post(path)["dropped_instalments"] == 9
    world.office.post(f"/curtailments/{cut['id']}/reverse", {"reason": "Entered in error."})
    assert world.held(cai, "2027-01-21")[9:11] == [20, 0]
    assert (world.held(bought, "2027-02-01"), world.held(cai, "2027-06-01")) == ([5] * 24, [0] * 24)
    proposal = "/capacities/proposal?from=AT&to=HU&timeframe=monthly&period=2027-03"
    assert world.office.get(proposal)["atc_mw"] == [50]
    # 2,400.00 were awarded, and nine instalments of 200.00 dropped.
    assert sum(Decimal(each["net"]) for each in world.at("2028-01-01").invoices("a")) == 600
    assert world.finance.get("/reports/open-items")["items"][0]["older"] == "240.00"


def test_the_mavir_forfeit_takes_only_the_invoiced_month(world):
    cai = win(world.at("2026-11-24 09:00"), "HU-RS", "yearly", "2027", "1200")["a"]
    world.pay_all()
    world.office.post(f"/invoices/{world.at('2027-02-01 09:00').invoices('a')[-1]['id']}/forfeit")
    assert [world.held(cai, f"2027-0{month}-10")[0] for month in (2, 3, 4)] == [1, 0, 1]


def test_slovak_arrears_stop_nominations_and_the_deposit_pays(world):
    world.at("2026-12-01 09:00").partner("c", "SK")
    invoice = slovak_invoice(world)
    sunday, monday = (
        (win(world, "SK-HU", "daily", day, "5.00", key="c", hour=1)["c"], day, [1] + [0] * 23)
        for day in ("2027-06-27", "2027-06-28")
    )
    path = f"/invoices/{invoice['id']}/draw-deposit"
    world.finance.post(path, expect="not_overdue")
    world.at("2027-06-25 09:00").nominate("c", *monday, expect="in_arrears")
    world.office.post(
        "/memberships", {"member": EIC["c"], "party": EIC["b"], "first_day": "2027-06-01"}
    )
    masked = world.nominate("b", *monday, expect="ask_holder")
    assert invoice["number"] not in str(masked)
    assert "You cannot nominate" in world.c.items("/messages?topic=billing")[0]["body"]
    assert world.finance.post(path)["status"] == "paid"
    assert world.c.get(f"/participants/{EIC['c']}/deposit")["balance"] == "9938.50"
    refusal = world.nominate("c", *sunday, expect="in_arrears")
    assert "The first day that you can nominate for is 2027-06-28" in refusal["detail"]
    world.nominate("c", *monday)


def test_a_month_whose_fee_was_dropped_earns_no_compensation(world):
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "8760.00")
    world.curtail("AT-HU", "2027-06-01", "2027-07-01", 0)
    world.at("2026-12-01 09:00").office.post(f"/invoices/{world.invoices('a')[0]['id']}/forfeit")
    assert total(world.at("2027-07-05 09:00"), "a", "net") == 1460
    assert world.a.get("/compensation?period=2027-06")["items"][-1]["compensation"] == "0.00"


def test_an_old_forfeit_takes_nothing_from_a_right_won_later(world):
    win(world.at("2027-01-04 09:00"), "AT-HU", "daily", "2027-01-20", "5.00", hour=1)
    world.at("2027-03-02 09:00").office.post(f"/invoices/{world.invoices('a')[0]['id']}/forfeit")
    cai = win(world, "AT-HU", "daily", "2027-06-10", "5.00", hour=1)["a"]
    cut = world.curtail("AT-HU", "2027-06-10 00:00", "2027-06-10 01:00", 0)
    world.office.post(f"/curtailments/{cut['id']}/reverse", REASON)
    assert world.held(cai, "2027-06-10")[0] == 1


def test_only_the_slovak_daily_rules_draw_on_a_deposit(world, invoice):
    path = f"/participants/{EIC['b']}/deposit"
    world.finance.post(path, {"amount": "10000", "booked_on": "2027-02-22"})
    world.at("2027-03-03 09:00")
    world.finance.post(f"/invoices/{invoice['id']}/draw-deposit", expect="no_deposit")
    assert world.b.get(path)["balance"] == "10000.00"


def test_rights_are_forfeited_once_and_never_for_an_invoice_that_is_paid(world, march):
    cai, unpaid = march
    (paid,) = world.invoices("d")
    world.at("2027-03-01 09:00").pay(paid)
    world.office.post(f"/invoices/{paid['id']}/forfeit", expect="nothing_to_forfeit")
    world.office.post(f"{unpaid}/forfeit")
    world.office.post(f"{unpaid}/forfeit", expect="nothing_to_forfeit")
    assert world.held(cai, "2027-03-10") == [0] * 24
