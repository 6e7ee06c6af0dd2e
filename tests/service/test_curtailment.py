"""Curtailing rights, compensating their holders, and reversing both."""

import pytest

from tests.kept_fixtures import kept_fixture
from tests.service.awards import win
from tests.service.steps import enter_ntc
from tests.world import EIC, iso

KEYS = {eic: key for key, eic in EIC.items()}
TEN_HOURS = ("HU-RS", "2027-03-10 08:00", "2027-03-10 18:00")
FOUR_HOURS = ("AT-HU", "2027-10-20 08:00", "2027-10-20 12:00")


def cuts(answer):
    return {KEYS[cut["participant"]]: (cut["mwh"], cut["compensation"]) for cut in answer["cuts"]}


@kept_fixture
def serbia(world):
    world.at("2026-11-20 09:00").partner("b", "RS")
    sheets = {"a": [(30, 20000)], "b": [(30, 7500)], "c": [(20, 7500)], "e": [(20, 10)]}
    won = world.hold("HU-RS", "yearly", "2027", 80, sheets)
    return won | world.hold("HU-RS", "monthly", "2027-03", 40, {"d": [(20, 1486)], "e": [(30, 9)]})


@pytest.fixture
def austria(world):
    world.at("2026-11-20 09:00").partner("a", "AT")
    won = world.hold("AT-HU", "yearly", "2027", 40, {"d": [(40, 5)]})
    sheets = {"a": [(25, 1600)], "b": [(20, 1500)], "c": [(15, 1490)]}
    auction = world.announce("AT-HU", "monthly", "2027-10", 63)
    for key in "abc":
        getattr(world, key).bid(auction, *sheets[key])
    world.e.put(
        f"/auctions/{auction}/sheet", {"bids": [{"mw": 20, "price": 1, "indivisible": True}]}
    )
    world.finish(auction)
    won |= {key: getattr(world, key).items("/rights")[0]["cai"] for key in "abc"}
    hours = range(1, 25)
    sheets = {"e": [(10, "3.50", h) for h in hours], "b": [(1, 1, h) for h in hours]}
    return won | world.hold("AT-HU", "daily", "2027-10-20", 10, sheets)


def test_the_serbian_worked_case(world, serbia):
    expected = {"d": (200, "400"), "c": (200, "171"), "b": (50, "43")}
    preview = world.curtail(*TEN_HOURS, 55, path="/curtailments/preview")
    assert cuts(preview) == expected
    assert world.held(serbia["d"], "2027-03-10") == [20] * 24
    done = world.curtail(*TEN_HOURS, 55, fingerprint=preview["fingerprint"])
    assert cuts(done) == expected
    assert world.held(serbia["b"], "2027-03-10")[7:19] == [30] + [25] * 10 + [30]
    assert f"The right {serbia['b']} is curtailed" in world.b.subjects()
    path = f"/curtailments/{done['id']}"
    assert cuts(world.b.get(path)) == {"b": expected["b"]}
    assert (world.public.get(path)["cuts"], world.public.get(path)["reason"]) == (
        [],
        done["reason"],
    )
    world.curtail(*TEN_HOURS, 55, fingerprint=preview["fingerprint"], expect="preview_outdated")
    assert world.curtail(*TEN_HOURS, 55)["cuts"] == []
    assert cuts(world.curtail(*TEN_HOURS, 50, force_majeure=True)) == {"b": (50, "43")}
    assert world.differences() == []


def test_the_austrian_worked_case(world, austria):
    paid = {"e": (40, "140.00"), "a": (44, "88.00"), "b": (32, "64.00"), "c": (24, "48.00")}
    assert cuts(world.curtail(*FOUR_HOURS, 75, path="/curtailments/preview")) == paid
    unpaid = {key: (mwh, "0.00") for key, (mwh, _) in paid.items()}
    assert cuts(world.curtail(*FOUR_HOURS, 75, force_majeure=True)) == unpaid


def test_a_buyer_holds_the_sellers_cheapest_mw_and_is_compensated(world):
    sheets = {"a": [(20, 9000), (10, 7430)], "b": [(30, 8000)], "c": [(30, 1)]}
    won = world.at("2027-02-19 09:00").hold("HU-RS", "monthly", "2027-03", 60, sheets)
    world.pay_all()
    world.sell("a", won["a"], "d", "2027-03-08", 10)
    assert cuts(world.curtail(*TEN_HOURS, 45)) == {"d": (100, "1000"), "b": (50, "500")}
    (credit,) = world.at("2027-04-01 08:00").invoices("d")
    assert (credit["kind"], credit["gross"], credit["original"]) == ("credit_note", "-1000", None)
    assert world.pay(credit)["amount"] == "-1000"


def test_a_shadow_right_is_cut_before_a_monthly_one_and_paid_in_force_majeure(world):
    world.at("2026-12-01 09:00").partner("a", "SK")
    cai = world.hold("SK-HU", "monthly", "2027-03", 90, {"a": [(30, 9)]})["a"]
    world.nominate("a", cai, "2027-03-10", 30)
    world.hold("SK-HU", "shadow", "2027-03-10", 30, {"c": [(20, 9, 9)], "d": [(15, 5, 9)]})
    done = world.curtail("SK-HU", "2027-03-10 08:00", "2027-03-10 09:00", 51, force_majeure=True)
    assert cuts(done) == {"c": (6, "30.00"), "d": (3, "15.00")}


def test_after_the_deadline_only_what_was_nominated_is_cut(world, serbia):
    world.nominate("b", serbia["b"], "2027-03-10", 20)
    world.at("2027-03-09 08:00")
    assert cuts(world.curtail(*TEN_HOURS, 15)) == {"b": (50, "43")}
    assert [world.held(cai, "2027-03-10")[8] for cai in serbia.values()] == [0, 15, 0, 0]
    assert cuts(world.curtail(*TEN_HOURS, 10)) == {"b": (50, "43")}


def test_cutting_an_austrian_schedule_within_the_hour_warns_the_office(world, austria):
    world.nominate("a", austria["a"], "2027-10-20", 25)
    assert world.at("2027-10-20 06:59").curtail(*FOUR_HOURS, 20)["warnings"] == []
    assert "60 minutes" in world.at("2027-10-20 07:01").curtail(*FOUR_HOURS, 10)["warnings"][0]


def test_unsold_capacity_is_withdrawn_first_and_not_offered_again(world, serbia):
    daily = world.announce("HU-RS", "daily", "2027-03-10", 30)
    assert world.curtail(*TEN_HOURS, [110] + [120] * 9)["cuts"] == []
    assert world.public.get(f"/auctions/{daily}")["atc_mw"][7:10] == [30, 10, 20]
    world.office.put(f"/auctions/{daily}/atc", {"atc_mw": 30}, expect={"offered_twice"})


def test_a_reversal_restores_the_hours_ahead_and_takes_back_their_compensation(world, serbia):
    first, second = world.curtail(*TEN_HOURS, 90), world.curtail(*TEN_HOURS, 85)
    reason = {"reason": "Entered in error."}
    world.office.post(f"/curtailments/{first['id']}/reverse", reason, expect="later_curtailment")
    assert cuts(world.office.post(f"/curtailments/{second['id']}/reverse", reason)) == {
        "d": (0, "0")
    }
    undone = world.at("2027-03-10 10:30").office.post(
        f"/curtailments/{first['id']}/reverse", reason
    )
    assert (undone["reversed_from"], cuts(undone)) == (iso("2027-03-10 11:00"), {"d": (30, "60")})
    assert world.held(serbia["d"], "2027-03-10")[8:13] == [10, 10, 10, 20, 20]
    statement = world.at("2027-04-01 08:00").d.get("/compensation?period=2027-03")["items"]
    assert statement[-1]["compensation"] == "60"
    assert [(each["kind"], each["net"]) for each in world.invoices("d")][1:] == [
        ("credit_note", "-60")
    ]


def test_a_cut_over_two_months_is_rounded_once(world, serbia):
    # Each hour of 1 MW earns 0.856 HUF: 3 hours round to 3, but 6 hours to 5.
    done = world.curtail("HU-RS", "2027-04-30 21:00", "2027-05-01 03:00", 79)
    assert cuts(done) == {"c": (6, "5")}
    months = (world.c.get(f"/compensation?period=2027-0{n}")["items"][-1] for n in (4, 5))
    assert [month["compensation"] for month in months] == ["3", "2"]


def test_a_curtailment_after_the_gate_voids_no_bid(world):
    auction = world.at("2027-03-09 09:00").announce("AT-HU", "daily", "2027-03-10", 100)
    world.a.bid(auction, (90, 3, 9))
    world.office.post(f"/auctions/{auction}/hold")
    world.wait(minutes=11)
    world.curtail("AT-HU", "2027-03-10 08:00", "2027-03-10 09:00", 40)
    hour = world.finish(auction)["intervals"][8]
    assert (hour["offered_mw"], hour["allocated_mw"], hour["price"]) == (40, 40, "3.00")
    assert world.differences() == []


@pytest.mark.parametrize("when", ["before it is announced", "while it is open", "after its gate"])
def test_a_band_keeps_its_atc_and_its_winners_lose_only_the_curtailed_hours(world, when):
    hour, notices = ("HU-RS", "2027-03-10 08:00", "2027-03-10 09:00", 5), []

    def curtail_if(moment):
        if moment == when:
            notices.append(world.curtail(*hour))

    world.at("2027-02-10 09:00")
    curtail_if("before it is announced")
    auction = world.announce("HU-RS", "monthly", "2027-03", 20)
    for key, price in (("a", 7430), ("b", 743), ("c", 1)):
        getattr(world, key).bid(auction, (10, price))
    curtail_if("while it is open")
    world.wait(minutes=11)
    curtail_if("after its gate")
    assert world.finish(auction)["intervals"][0]["allocated_mw"] == 20
    cuts = world.office.get(f"/curtailments/{notices[0]['id']}")["cuts"]
    assert [(each["mwh"], each["compensation"]) for each in cuts] == [(5, "5"), (10, "10")]
    assert world.held(cuts[0]["cai"], "2027-03-10")[7:10] == [10, 5, 10]
    assert world.differences() == []


def test_a_curtailment_is_reversed_once_and_only_while_an_hour_is_ahead(world):
    world.at("2027-03-10 07:00")
    first = world.curtail(*TEN_HOURS, 5)["id"]
    second = world.curtail("RS-HU", *TEN_HOURS[1:], 5)["id"]
    reason = {"reason": "Entered in error."}
    world.at("2027-03-10 16:58").office.post(f"/curtailments/{first}/reverse", reason)
    world.office.post(f"/curtailments/{first}/reverse", reason, expect="already_reversed")
    world.at("2027-03-10 17:00")
    world.office.post(f"/curtailments/{second}/reverse", reason, expect="hours_past")


@pytest.mark.parametrize(
    ("order", "more"),
    [
        (("RS-HU", "2027-03-10 08:00", "2027-03-10 09:00", 50), {}),
        (("HU-RS", "2027-03-10 08:00", "2027-03-11 09:00", 50), {}),
        (("HU-RS", "2027-03-10 08:00", "2027-03-10 09:00", 5), {}),
        (("HU-RS", "2027-03-10 08:00", "2027-03-10 09:00", 50), {"force_majeure": True}),
    ],
)
def test_a_preview_confirms_no_other_order_even_if_neither_cuts_anything(world, order, more):
    previewed = ("HU-RS", "2027-03-10 08:00", "2027-03-10 09:00", 50)
    fingerprint = world.curtail(*previewed, path="/curtailments/preview")["fingerprint"]
    world.curtail(*order, **more, fingerprint=fingerprint, expect="preview_outdated")
    world.curtail(*previewed, fingerprint=fingerprint)


@pytest.mark.parametrize(
    ("now", "until"), [("07:59", None), ("08:10", "09:00"), ("15:00", "10:00")]
)
def test_the_preview_warns_of_hours_that_can_never_be_given_back(world, now, until):
    order = ("HU-RS", "2027-03-10 08:00", "2027-03-10 10:00", 50)
    preview = world.at(f"2027-03-10 {now}").curtail(*order, path="/curtailments/preview")
    expected = [f"The hours until 2027-03-10 {until} CET"] if until else []
    assert [each.partition(" have begun")[0] for each in preview["warnings"]] == expected


def previewed(world, way, start, end):
    preview = world.curtail(way, start, end, 0, path="/curtailments/preview")
    cut = next(each for each in preview["cuts"] if each["participant"] == EIC["a"])
    return cut["compensation"], cut["creditable"], len(preview["warnings"])


def test_a_preview_shows_what_is_left_to_credit_after_corrections_and_earlier_cuts(world, march):
    """A day of March earns 74,300 x 24 / 743 = 2,400 HUF, and 3,000 are left."""
    world.finance.post(f"{march[1]}/credit-notes", {"reason": "A rebate.", "net": "71300"})
    assert previewed(world, "HU-RS", "2027-03-10", "2027-03-11") == ("2400", "2400", 0)
    world.curtail("HU-RS", "2027-03-10", "2027-03-11", 0)
    assert previewed(world, "HU-RS", "2027-03-11", "2027-03-12") == ("2400", "600", 1)
    world.curtail("HU-RS", "2027-03-11", "2027-03-12", 0)
    assert world.at("2027-04-01 09:00").invoices("a")[-1]["net"] == "-3000"


def test_a_long_month_is_previewed_in_full_since_other_instalments_take_the_rest(world):
    win(world.at("2026-11-24 09:00"), "AT-HU", "yearly", "2027", "8760.00")
    assert previewed(world, "AT-HU", "2027-05-01", "2027-06-01") == ("744.00", "744.00", 0)


@pytest.mark.parametrize(("now", "ends"), [("02-20 09:00", []), ("03-10 05:30", ["03-10T06:00"])])
def test_a_reversal_ends_the_reduction_period_of_a_published_auction(world, now, ends):
    enter_ntc(world.at("2027-02-10 09:00"), "AT,HU,2027,100")
    month = world.announce("AT-HU", "monthly", "2027-03", None)
    world.a.bid(month, (100, 5))
    order = world.curtail("AT-HU", "2027-03-10 00:00", "2027-03-11 00:00", 10)["id"]
    world.finish(month)
    world.at(f"2027-{now}").office.post(f"/curtailments/{order}/reverse", {"reason": "Repaired."})
    auction = world.public.get(f"/auctions/{month}")
    assert [each["end"][5:16] for each in auction["reductions"]] == ends
    assert "is reversed" in auction["notices"][-1]["text"]
    assert world.differences() == []
