"""No action leaves more usable MW than a direction carries, and no excess goes without a task."""

from datetime import date
from decimal import Decimal

import pytest

from app.domain.errors import Conflict
from app.usecases import running
from tests.service.steps import enter_ntc, scheduled, tasks
from tests.world import EIC, iso, refused

DAILY, MARCH = "AT-HU-D-2027-06-10", ("2027-03-01 00:00", "2027-04-01 00:00")
MAY = ("2027-05-01 00:00", "2027-06-01 00:00")
REASON = {"reason": "It is repaired."}


def proposed(world, way, timeframe, period):
    query = "from={}&to={}".format(*way.split("-")) + f"&timeframe={timeframe}&period={period}"
    return world.office.get(f"/capacities/proposal?{query}")["atc_mw"]


def oversold(world):
    return [task["text"] for task in world.office.items("/tasks") if task["code"] == "oversold"]


def notices(world, auction):
    return [each["text"] for each in world.public.get(f"/auctions/{auction}")["notices"]]


def nets(world, key):
    return sorted(each["net"] for each in world.invoices(key))


def forty_of_110_sold(world):
    enter_ntc(world.at("2026-11-20 09:00"), "HU,RS,2027,110")
    sheets = {"a": [(20, 9)], "b": [(20, 8)]}
    won = world.hold("HU-RS", "yearly", "2027", 40, sheets, reason="The rest is for the months.")
    world.at("2027-02-10 09:00")
    return won


def test_curtailed_mw_are_not_offered_or_forecast_as_free(world):
    forty_of_110_sold(world)
    world.curtail("HU-RS", "2027-03-10 00:00", "2027-03-11 00:00", 10)
    assert proposed(world, "HU-RS", "monthly", "2027-03") == [70]
    whole = world.curtail("HU-RS", *MARCH, 10)["id"]
    assert proposed(world, "HU-RS", "monthly", "2027-03") == [0]
    march = next(row for row in world.public.items("/forecast") if row["to"] == "RS")
    assert (march["month"], march["allocated_mw"], march["atc_mw"]) == ("2027-03", 40, 0)
    more = {"reason": "More.", "expect": {"offered_twice"}}
    refusal = world.announce("HU-RS", "monthly", "2027-03", 100, **more)
    assert "reverse the curtailment" in refusal["errors"][0]["message"]
    world.office.post(f"/curtailments/{whole}/reverse", REASON)
    assert proposed(world, "HU-RS", "monthly", "2027-03") == [70]


def test_a_reversal_that_no_longer_fits_is_refused_whole(world):
    cai = forty_of_110_sold(world)["a"]
    path = f"/curtailments/{world.curtail('HU-RS', *MARCH, 10)['id']}/reverse"
    enter_ntc(world, "HU,RS,2027-03-10,25")
    refusal = world.office.post(path, REASON, expect="would_oversell")
    assert "15 MW more than HU to RS carries at 2027-03-10 00:00 CET" in refusal["detail"]
    assert world.held(cai, "2027-03-20") == [10] * 24
    enter_ntc(world, "HU,RS,2027-03-10,40")
    world.office.post(path, REASON)
    assert (world.held(cai, "2027-03-20"), world.differences()) == ([20] * 24, [])


def test_a_reversal_leaves_an_earlier_curtailment_in_force_for_rights_sold_since(world):
    forty_of_110_sold(world)
    hour = ("2027-03-10 08:00", "2027-03-10 09:00")
    world.curtail("HU-RS", *hour, 50)
    later = world.curtail("HU-RS", *hour, 10)["id"]
    monthly = world.hold("HU-RS", "monthly", "2027-03", None, {"c": [(30, 5)]})["c"]
    assert world.held(monthly, "2027-03-10")[7:10] == [30, 0, 30]
    world.office.post(f"/curtailments/{later}/reverse", REASON)
    assert world.held(monthly, "2027-03-10")[7:10] == [30, 10, 30]


def test_an_oversold_result_cannot_be_published_until_it_fits(world):
    scheduled(world, "AT")
    world.at("2027-06-09 09:10").a.bid(DAILY, (100, 2, 1))
    enter_ntc(world, "AT,HU,2027-06-10,10")
    world.at("2027-06-09 10:05").office.post(f"/auctions/{DAILY}/publish", expect="would_oversell")
    assert (tasks(world), world.office.items("/rights")) == ({DAILY: "atc_outdated"}, [])
    world.curtail("AT-HU", "2027-06-10 00:00", "2027-06-11 00:00", 10)
    assert tasks(world) == {DAILY: "publish"}
    world.office.post(f"/auctions/{DAILY}/publish")
    assert world.held(f"{DAILY}-001", "2027-06-10")[0] == 10


def test_an_excess_from_outside_is_a_task_until_it_is_gone_and_no_difference(world):
    forty_of_110_sold(world)
    enter_ntc(world, "HU,RS,2027-03-10,25")
    assert oversold(world) == [
        "From HU to RS, rights exceed the NTC at 2027-03-10 00:00 CET. Curtail them. "
        "It carries 25 MW then. The excess is up to 15 MW, and its last hour ends at "
        "2027-03-11 00:00 CET."
    ]
    assert world.differences() == []
    world.curtail("HU-RS", "2027-03-10 00:00", "2027-03-10 12:00", 25)
    assert "at 2027-03-10 12:00" in oversold(world)[0]
    world.curtail("HU-RS", "2027-03-10 12:00", "2027-03-11 00:00", 25)
    assert oversold(world) == []


def test_verify_finds_rights_that_did_not_fit_when_they_were_given(world):
    forty_of_110_sold(world)
    world.sql("UPDATE capacity_entries SET ntc_mw = 25")
    changed, oversold, *_ = world.differences()
    assert "gave rights to 15 MW more than HU to RS carried" in oversold
    # What an earlier release stored must still pass.
    world.sql("UPDATE installation SET capacity_checked_after = audit_position")
    assert world.differences() == [changed]
    assert changed == "A capacity was added, changed or removed outside the service."


def resold_after_the_deadline(world, day_off):
    """a holds 30 of 60 MW and nominates none, so b buys all 60 for the day."""
    enter_ntc(world.at("2027-04-01 09:00"), "AT,HU,2027,60")
    for key in "ab":
        world.partner(key, "AT", first_month="2027-05")
    cai = world.hold("AT-HU", "monthly", "2027-06", 30, {"a": [(30, 1)]}, reason="Half.")["a"]
    world.office.post("/days-off", {"country": day_off, "day": "2027-06-09", "name": "A rest day"})
    world.at("2027-06-08 09:00").hold("AT-HU", "daily", "2027-06-10", None, {"b": [(60, 1, 1)]})
    return cai


CALENDAR_CHANGES = pytest.mark.parametrize(
    ("day_off", "method", "path", "body"),
    [
        ("HU", "DELETE", "/days-off/HU/2027-06-09", None),
        ("AT", "PATCH", "/borders/AT", {"shares_days_off": False}),
        ("HU", "PATCH", "/borders/AT", {"holds_daily": False}),
    ],
)


@CALENDAR_CHANGES
def test_no_change_of_the_calendar_reopens_a_nomination(world, day_off, method, path, body):
    cai = resold_after_the_deadline(world, day_off)
    world.office.call(method, path, body)
    refusal = world.nominate("a", cai, "2027-06-10", 30, expect="deadline_passed")
    assert "2027-06-08 08:00" in refusal["detail"]
    assert (oversold(world), world.differences()) == ([], [])


@CALENDAR_CHANGES
def test_no_change_of_the_calendar_moves_the_deadline_of_a_day_that_is_over(
    world, day_off, method, path, body
):
    cai = resold_after_the_deadline(world, day_off)
    world.nominate("b", f"{DAILY}-001", "2027-06-10", [60] + [0] * 23)
    # With an excess that nobody curtailed, verify asks whether the daily auction fitted then.
    enter_ntc(world, "AT,HU,2027-06-10,55")
    world.at("2027-07-15 09:00").office.call(method, path, body)
    uses = {each["cai"]: each for each in world.office.items("/nominations?day=2027-06-10")}
    assert (uses[cai]["deadline"], world.differences()) == (iso("2027-06-08 08:00"), [])


def test_a_new_day_off_ends_no_deadline_that_was_still_ahead(world):
    world.at("2027-04-01 09:00").partner("a", "AT", first_month="2027-05")
    cai = world.hold("AT-HU", "monthly", "2027-06", 30, {"a": [(30, 1)]})["a"]
    world.at("2027-06-08 09:00")
    world.office.post("/days-off", {"country": "HU", "day": "2027-06-09", "name": "A rest day"})
    assert world.nominate("a", cai, "2027-06-10", 30)["deadline"] == iso("2027-06-09 08:00")


def test_holders_are_told_when_a_new_day_off_brings_a_deadline_forward(world):
    cai = world.at("2027-04-01 09:00").hold("AT-HU", "monthly", "2027-06", 30, {"a": [(9, 1)]})["a"]
    world.at("2027-06-01 09:00")
    world.office.post("/days-off", {"country": "HU", "day": "2027-06-09", "name": "A rest day"})
    subject = "Some deadlines are now earlier"
    (message,) = (each for each in world.a.items("/messages") if each["subject"] == subject)
    assert f"{cai}: nominate 2027-06-10 by 2027-06-08 08:00 CEST." in message["body"]
    assert subject not in world.b.subjects()


def test_removing_a_day_off_reopens_no_transfer(world):
    cai = world.at("2027-02-10 09:00").hold("HU-RS", "monthly", "2027-03", 30, {"a": [(9, 1)]})["a"]
    world.office.post("/days-off", {"country": "HU", "day": "2027-03-03", "name": "A rest day"})
    world.at("2027-03-02 13:00").office.delete("/days-off/HU/2027-03-03")
    world.transfer("a", cai, "b", "2027-03-08", 1, expect="deadline_passed")


def sold_on_netting(world):
    """a nominates 60 MW from HU to AT, so b buys 160 MW the other way on an NTC of 100."""
    enter_ntc(world.at("2027-04-01 09:00"), "AT,HU,2027,100", "HU,AT,2027,100")
    world.partner("a", "AT", first_month="2027-05")
    cai = world.hold("HU-AT", "monthly", "2027-06", None, {"a": [(60, 1)]})["a"]
    world.nominate("a", cai, "2027-06-10", 60)
    world.at("2027-06-09 09:00").hold("AT-HU", "daily", "2027-06-10", None, {"b": [(160, 1, 1)]})
    return cai


def test_a_curtailment_that_takes_netting_away_says_so_before_it_is_confirmed(world):
    sold_on_netting(world)
    order = ("HU-AT", "2027-06-10 00:00", "2027-06-11 00:00", 15)
    (warning,) = world.curtail(*order, path="/curtailments/preview")["warnings"]
    assert "from AT to HU rights exceed the NTC by up to 45 MW" in warning
    assert world.curtail(*order)["warnings"] == [warning]
    assert "up to 45 MW" in oversold(world)[0]


def test_a_changed_matching_that_takes_netting_away_is_a_task(world):
    cai = sold_on_netting(world)
    heard = f"cai,day,hour,mw\n{cai},2027-06-10,1,20"
    answer = world.office.post("/neighbour-schedules", heard, query_string={"border": "AT"})
    assert "From AT to HU, rights exceed the NTC" in answer["warnings"][-1]
    assert "up to 40 MW" in oversold(world)[0]
    assert world.differences() == []


def test_a_forfeit_spares_the_hours_that_the_other_direction_is_netted_against(world):
    enter_ntc(world.at("2027-02-10 09:00"), "HU,RS,2027,40", "RS,HU,2027,40")
    world.partner("a", "RS", first_month="2027-03")
    sheets = {"a": [(20, 9)], "b": [(20, 8)], "c": [(5, 1)]}
    cai = world.hold("HU-RS", "monthly", "2027-03", None, sheets)["a"]
    world.nominate("a", cai, "2027-03-10", 20)
    world.at("2027-03-09 09:00").hold("RS-HU", "daily", "2027-03-10", None, {"d": [(60, 1, 3)]})
    world.office.post(f"/invoices/{world.invoices('a')[0]['id']}/forfeit")
    assert (world.held(cai, "2027-03-10")[:4], oversold(world)) == ([20, 20, 20, 0], [])


def test_a_month_that_is_curtailed_whole_offers_nothing(world):
    world.at("2027-04-01 09:00")
    auction = world.announce("AT-HU", "monthly", "2027-05", 100, opens_at=iso("2027-04-01 09:05"))
    done = world.curtail("AT-HU", *MAY, 0, force_majeure=True)
    assert done["warnings"] == [
        f"{auction} is curtailed in all its hours, so its ATC falls to 0 MW."
    ]
    assert world.public.get(f"/auctions/{auction}")["atc_mw"] == 0
    assert "AT to HU is curtailed to 0 MW" in notices(world, auction)[-1]
    assert f"{auction}: curtailed hours" in world.a.subjects()


@pytest.mark.parametrize(
    "moment", ["before its announcement", "while it is open", "after its gate"]
)
def test_winners_never_pay_for_mw_curtailed_before_publication(world, moment):
    def curtail(when):
        if when == moment:
            world.curtail("AT-HU", "2027-05-10 00:00", "2027-05-11 00:00", 4, force_majeure=True)

    world.at("2027-04-01 09:00")
    curtail("before its announcement")
    auction = world.announce("AT-HU", "monthly", "2027-05", 10)
    world.b.bid(auction, (10, "744.00"))
    world.c.bid(auction, (1, "1.00"))
    curtail("while it is open")
    world.wait(minutes=11)
    curtail("after its gate")
    assert any("curtailed to 4 MW" in each for each in notices(world, auction))
    world.office.post(f"/auctions/{auction}/publish")
    assert world.held(f"{auction}-001", "2027-05-10") == [4] * 24
    # At 1.00 EUR/MWh: 10 MW for 744 hours, less 6 MW for 24.
    documents = world.at("2027-06-02 09:00").invoices("b")
    assert sum(Decimal(each["net"]) for each in documents) == 7440 - 144
    assert [each["participant"] for each in documents] == [EIC["b"]] * 2


def test_a_reversal_takes_back_the_reduction_period_that_showed_it(world):
    auction = world.at("2027-04-01 09:00").announce("AT-HU", "monthly", "2027-05", 10)
    done = world.curtail("AT-HU", "2027-05-10 00:00", "2027-05-11 00:00", 4)
    assert [each["atc_mw"] for each in world.public.get(f"/auctions/{auction}")["reductions"]] == [
        4
    ]
    world.office.post(f"/curtailments/{done['id']}/reverse", REASON)
    assert world.public.get(f"/auctions/{auction}")["reductions"] == []
    assert "is reversed" in notices(world, auction)[-1]


def test_a_fallback_a_month_early_sells_nothing_that_the_month_still_needs(world):
    enter_ntc(world.at("2027-05-12 09:00"), "SK,HU,2027,100")
    shadow = world.announce("SK-HU", "shadow", "2027-06-10", None)
    for event in ("warning", "fallback"):
        world.office.post(f"/auctions/{shadow}/{event}", expect="too_early")
        world.office.post("/coupling", {"day": "2027-06-10", "event": event}, expect="too_early")
        with refused(Conflict, "too_early"):
            running.preview_coupling(world.call_of("office"), date(2027, 6, 10), event)
    assert proposed(world, "SK-HU", "monthly", "2027-06") == [100]
    assert world.at("2027-06-09 00:00").office.post(f"/auctions/{shadow}/fallback")["fallback_at"]


@pytest.mark.parametrize("order", [1, -1], ids=["the year first", "the month first"])
def test_monthly_rights_are_cut_before_yearly_ones_whichever_is_published_first(world, order):
    enter_ntc(world.at("2026-11-20 09:00"), "AT,HU,2027,100")
    year = world.announce("AT-HU", "yearly", "2027", 40, reason="The rest is for the months.")
    month = world.announce("AT-HU", "monthly", "2027-01", None)
    world.b.bid(year, (40, "10.00"))
    world.c.bid(month, (60, "10.00"))
    world.wait(minutes=11)
    world.curtail("AT-HU", "2027-01-10 00:00", "2027-01-11 00:00", 50)
    for auction in [year, month][::order]:
        world.office.post(f"/auctions/{auction}/publish")
    assert [world.held(f"{each}-001", "2027-01-10")[0] for each in (year, month)] == [40, 10]


def test_a_late_publication_refunds_curtailed_hours_that_cannot_be_nominated_any_more(world):
    auction = world.at("2027-04-30 09:00").announce("AT-HU", "monthly", "2027-05", 10)
    world.b.bid(auction, (10, "744.00"))
    world.c.bid(auction, (1, "1.00"))
    world.curtail("AT-HU", "2027-05-01 00:00", "2027-05-03 00:00", 0, force_majeure=True)
    world.at("2027-05-01 00:30").office.post(f"/auctions/{auction}/publish")
    assert nets(world.at("2027-06-05 09:00"), "b") == ["-480.00", "7440.00"]


def test_a_closed_bands_task_is_gone_once_its_short_hours_are_curtailed(world):
    enter_ntc(world.at("2027-04-01 09:00"), "AT,HU,2027,100")
    auction = world.announce("AT-HU", "monthly", "2027-05", None)
    world.a.bid(auction, (100, "5.00"))
    world.wait(minutes=11)
    enter_ntc(world, "AT,HU,2027-05-10,10")
    assert tasks(world) == {auction: "atc_outdated"}
    world.curtail("AT-HU", "2027-05-10 00:00", "2027-05-11 00:00", 10)
    assert tasks(world) == {auction: "publish"}


def test_the_office_is_told_when_a_reversal_leaves_a_closed_band_offering_too_little(world):
    enter_ntc(world.at("2027-04-01 09:00"), "AT,HU,2027,100")
    auction = world.announce("AT-HU", "monthly", "2027-05", None)
    world.wait(minutes=11)
    done = world.curtail("AT-HU", *MAY, 0)
    assert tasks(world) == {auction: "publish"}
    world.office.post(f"/curtailments/{done['id']}/reverse", REASON)
    (task,) = (each for each in world.office.items("/tasks") if each["auction"] == auction)
    assert "100 MW are free again" in task["text"]


def test_lengthening_a_period_that_shows_a_curtailment_keeps_its_refund(world):
    auction = world.at("2027-04-01 09:00").announce("AT-HU", "monthly", "2027-05", 10)
    world.b.bid(auction, (10, "744.00"))
    world.c.bid(auction, (1, "1.00"))
    world.curtail("AT-HU", "2027-05-10 00:00", "2027-05-12 00:00", 4, force_majeure=True)
    (shown,) = world.public.get(f"/auctions/{auction}")["reductions"]
    longer = [shown | {"end": iso("2027-05-13 00:00")}]
    body = {"atc_mw": 10, "reductions": longer, "reason": "The works take a day more."}
    assert world.office.put(f"/auctions/{auction}/atc", body)["reductions"] == longer
    world.finish(auction)
    assert world.held(f"{auction}-001", "2027-05-12") == [4] * 24
    # 6 MW for the 48 curtailed hours. The third day is part of the product.
    assert nets(world.at("2027-06-05 09:00"), "b") == ["-288.00", "7440.00"]
