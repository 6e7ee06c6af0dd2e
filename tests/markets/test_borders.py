"""Borders between any two zones, parallel cables, and retiring one."""

import pytest

from tests.portal.sweeps.browser import logged_in, select
from tests.world import EIC, iso

REASON = {"reason": "A test."}
DANISH = {"from": "DK1", "to": "DE-LU"}


def win(world, border, mw, price="1.00", timeframe="monthly", period="2027-03", **more):
    sheets = {"a": [(mw, price)], "e": [(1, "0.00")]}
    return world.hold("GB-FR", timeframe, period, mw, sheets, border=border, **REASON, **more)["a"]


def free(world, border):
    query = f"from=GB&to=FR&border={border}&timeframe=daily&period=2027-03-10"
    return world.office.get(f"/capacities/proposal?{query}")["atc_mw"][0]


def test_parallel_cables_share_no_capacity_auction_or_curtailment(abroad):
    table = "from,to,border,period,ntc\nGB,FR,CABLE1,2027,100\nGB,FR,cable2,2027,50"
    abroad.office.post("/capacities", table)
    abroad.announce("GB-FR", "monthly", "2027-03", 10, expect={"border_needed"})
    first, second = win(abroad, "CABLE1", 30), win(abroad, "CABLE2", 20)
    assert (first, second) == ("CABLE1-GB-FR-M-2027-03-001", "CABLE2-GB-FR-M-2027-03-001")
    assert (free(abroad, "CABLE1"), free(abroad, "CABLE2")) == (70, 30)
    abroad.curtail("GB-FR", "2027-03-10 00:00", "2027-03-10 01:00", 5, border="CABLE2")
    assert [abroad.held(cai, "2027-03-10")[0] for cai in (first, second)] == [30, 5]
    rows = abroad.a.get("/portfolio?period=2027-03-10")["items"]
    assert [(row["border"], row["held"]) for row in rows[::24]] == [("CABLE1", 30), ("CABLE2", 5)]
    (jao,) = (
        abroad.client()
        .get("/OWSMP/getauctions?corridor=CABLE2-GB-FR&horizon=Monthly&fromdate=2027-03-01")
        .json
    )
    assert len(abroad.client().get(f"/OWSMP/getbids?auctionid={jao['identification']}").json) == 2
    assert abroad.differences() == []
    abroad.sql("UPDATE rights SET border = 'CABLE1'")
    assert f"A record of {second} has been moved to the border CABLE1." in abroad.differences()


def test_standing_bids_and_returns_keep_to_their_cable(abroad):
    sheet = {"bids": [{"mw": 5, "price": "1.00"}]}
    abroad.a.put("/standing-bids/GB/FR?timeframe=monthly", sheet, expect={"border_needed"})
    abroad.a.put("/standing-bids/GB/FR?timeframe=monthly&border=CABLE2", sheet)
    won = [
        abroad.hold("GB-FR", "monthly", "2027-04", 9, {}, border=each, **REASON)
        for each in ("CABLE1", "CABLE2")
    ]
    assert [list(each) for each in won] == [[], ["a"]]
    times = {"opens_at": iso("2027-03-29 10:00"), "closes_at": iso("2027-03-29 14:00")}
    week = abroad.announce("GB-FR", "weekly", "2027-W15", 1, border="CABLE1", **times, **REASON)
    abroad.a.post(
        "/returns", {"cai": won[1]["a"], "auction": week, "mw": 1}, expect={"wrong_auction"}
    )


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("DK1-DE-LU-M-2027-03\ndirection,mw,price\nDK1 to DE-LU,5,1", None),
        ("DK1 to DE-LU\nmw,price\n5,1", None),
        ("DE-LU to DK1\nmw,price\n5,1", "wrong_direction"),
        ("direction,mw,price\nDK2 to DE-LU,5,1", "wrong_direction"),
        ("CABLE1-GB-FR-M-2027-03\nmw,price\n5,1", "wrong_auction"),
    ],
)
def test_a_sheet_is_held_to_zones_with_digits_and_hyphens(abroad, table, fault):
    code = abroad.announce("X-X", "monthly", "2027-03", 10, **DANISH, **REASON)
    assert code == "DK1-DE-LU-M-2027-03"
    abroad.a.put(f"/auctions/{code}/sheet", table, expect=fault and {fault})


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("{}-GB-FR\nmw,price\n5,1", "wrong_direction"),
        ("direction,mw,price\nGB → FR ({}),5,1", "wrong_direction"),
        ("border,mw,price\n{},5,1", "wrong_border"),
    ],
)
def test_a_sheet_that_names_the_other_cable_is_refused(abroad, table, fault):
    code = abroad.announce("GB-FR", "monthly", "2027-03", 10, border="CABLE1", **REASON)
    abroad.a.put(f"/auctions/{code}/sheet", table.format("CABLE2"), expect={fault})
    abroad.a.put(f"/auctions/{code}/sheet", table.format("CABLE1"))


def test_a_border_has_its_own_days_off(abroad):
    def gate(way, **more):
        body = {"from": way[0], "to": way[1], "timeframe": "weekly", "period": "2027-W14"}
        return abroad.office.post("/auctions", body | more)["closes_at"]

    abroad.office.post("/days-off", {"country": "DK", "day": "2027-03-31", "name": "Rest"})
    assert gate(("GB", "FR"), border="CABLE1") == iso("2027-03-31 14:00")
    assert gate(("DK1", "DE-LU")) == iso("2027-03-30 14:00")


def test_a_retired_border_takes_no_auction_and_keeps_its_rights(abroad):
    cai = win(abroad, "CABLE2", 20)
    abroad.office.put("/borders/CABLE2/schedule", {"timeframe": "shadow"})
    abroad.office.patch("/borders/CABLE2", {"retired": True}, expect={"still_scheduled"})
    abroad.office.put("/borders/CABLE2/schedule", {"timeframe": None})
    pending = abroad.announce("GB-FR", "monthly", "2027-05", 1, border="CABLE2", **REASON)
    abroad.a.put("/default-nominations/GB/FR?border=CABLE2", {"partner": EIC["a"]})
    abroad.office.patch("/borders/CABLE2", {"retired": True})
    abroad.office.put("/borders/CABLE2/schedule", {"timeframe": "shadow"}, expect="border_retired")
    assert (abroad.status(pending), len(abroad.a.get("/default-nominations")["items"])) == (
        "open",
        1,
    )
    abroad.announce("GB-FR", "monthly", "2027-04", 1, border="CABLE2", expect="border_retired")
    abroad.curtail("GB-FR", "2027-03-10 00:00", "2027-03-10 01:00", 5, expect={"border_needed"})
    abroad.curtail("GB-FR", "2027-03-10 00:00", "2027-03-10 01:00", 5, border="CABLE2")
    assert (abroad.held(cai, "2027-03-10")[0], abroad.differences()) == (5, [])


def test_hungary_adds_a_border_between_two_neighbours_and_a_second_cable(world):
    world.office.post("/zones", {"code": "BA", "country": "BA"})
    world.office.post("/zones", {"code": "BA", "country": "BA"}, expect={"zone_exists"})
    world.office.post("/borders", {"id": "RS-BA", "zones": ["RS", "BA"], "name": "Drina"})
    second = {"zones": ["HU", "RS"], "name": "A second line"}
    world.office.post("/borders", second | {"id": "HU-RS"}, expect={"ambiguous_border"})
    world.office.post(
        "/borders", second | {"id": "RS2", "zones": ["RS", "HU"]}, expect={"bad_zones"}
    )
    world.office.post("/borders", second | {"id": "RS2"})
    trader = logged_in(world, "a")
    links = select(trader.get("/standing-bids"), "//a[contains(@href, '/HU/RS')]/@href")
    assert {trader.get(link).status_code for link in links} == {200}
    world.at("2027-02-15 09:00")
    assert world.announce("BA-RS", "monthly", "2027-03", 5) == "BA-RS-M-2027-03"
    codes = [
        world.announce("HU-RS", "monthly", "2027-03", 5, border=each) for each in ("RS", "RS2")
    ]
    assert codes == ["HU-RS-M-2027-03", "RS2-HU-RS-M-2027-03"]
    assert world.differences() == []
    world.sql("UPDATE borders SET issuer = 'AT' WHERE country = 'RS'")
    assert world.differences() == ["Row RS of borders was added or changed outside the service."]


def test_scheduled_auctions_and_sessions_are_billed_by_the_borders_issuer(abroad):
    abroad.office.put("/borders/CABLE1/schedule", {"timeframe": "daily"})
    session = {"opens": "19:30", "closes": "20:00", "hours": "00-08"}
    abroad.office.put("/borders/CABLE1/sessions", {"sessions": [session]})
    for timeframe in ("daily", "intraday"):
        code = abroad.office.items(f"/auctions?timeframe={timeframe}")[0]["id"]
        settings = abroad.public.get(f"/auctions/{code}/rulebook")["settings"]
        assert [each["value"] for each in settings if each["key"] == "issuer"] == ["EAO"]


def test_entsoe_documents_name_the_borders_own_area_and_fit_their_version(abroad):
    sheets = {"a": [(5, "1.00")]}
    abroad.hold("X-X", "monthly", "2027-03", 5, sheets, **DANISH, **REASON)
    assert b">10YDK-1--------W</domain.mRID>" in abroad.a.get("/entsoe/rights?day=2027-03-10")
    abroad.office.post("/borders", {"id": "NORTHSEALINK", "name": "North", "zones": ["GB", "FR"]})
    code = abroad.announce("GB-FR", "monthly", "2027-03", 5, border="NORTHSEALINK", **REASON)
    abroad.finish(code)
    abroad.public.get(f"/entsoe/publications/{code}?older=true", expect="ids_too_long")
    abroad.office.put("/zones/GB", {"country": "GB"})
    abroad.b.get("/entsoe/rights?day=2027-03-10", expect="area_missing")
