from tests.world import iso, places

CAPACITIES = "From;To;Period;TTC [MW];TRM [MW]\nHU;RS;2027;300;100\nHU;RS;2027-03;280;100\n"


def proposal(world, timeframe, period):
    query = f"from=HU&to=RS&timeframe={timeframe}&period={period}"
    return world.office.get(f"/capacities/proposal?{query}")


def test_unsold_yearly_capacity_goes_to_the_month_and_none_is_offered_twice(world):
    world.at("2026-11-10 09:00").office.post("/capacities", CAPACITIES)
    assert proposal(world, "yearly", "2027")["atc_mw"] == [180]
    assert places(world.announce("HU-RS", "yearly", "2027", 100, expect=422)) == [
        (None, "reason", "missing_value")
    ]
    yearly = world.announce("HU-RS", "yearly", "2027", 100, reason="Half is kept for the months.")
    assert proposal(world, "monthly", "2027-03")["atc_mw"] == [80]
    refusal = world.announce("HU-RS", "monthly", "2027-03", 81, reason="More.", expect=422)
    assert refusal["errors"][0]["code"] == "offered_twice"
    world.a.bid(yearly, (30, 5))
    world.finish(yearly)
    (step,) = proposal(world, "monthly", "2027-03")["derivation"]
    assert (step["ntc_mw"], step["allocated_mw"], step["atc_mw"]) == (180, 30, 150)
    forecast = [row for row in world.public.items("/forecast") if row["to"] == "RS"]
    assert [row["atc_mw"] for row in forecast[:5]] == [None, 170, 170, 150, 170]


def test_lowering_an_atc_needs_a_reason(world):
    auction = world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)
    world.office.put(f"/auctions/{auction}/atc", {"atc_mw": 90}, expect=422)
    changed = world.office.put(f"/auctions/{auction}/atc", {"atc_mw": 90, "reason": "An outage."})
    assert changed["atc_mw"] == 90
    assert "An outage." in changed["notices"][0]["text"]


def test_a_faulty_capacity_file_stores_nothing(world):
    rows = "from,to,period,hour,ntc\nHU,RS,2027-03-28,24,5\nHU,RS,2027,,1.5\nHU,RS,2028,,9\n"
    refusal = world.office.post("/capacities", rows, expect=422)
    assert places(refusal) == [(2, "hour", "no_such_hour"), (3, "ntc", "bad_mw")]
    assert world.office.items("/capacities") == []


def test_a_year_is_planned_at_once_and_opens_with_the_proposed_atc(world):
    world.at("2026-10-01 09:00").office.post("/capacities", CAPACITIES)
    dates = world.office.items("/long-term-dates?year=2027")
    assert len(world.office.post("/long-term-dates", {"dates": dates})["announced"]) == 13 * 11
    assert world.office.post("/long-term-dates", {"dates": dates})["announced"] == []
    yearly = world.at("2026-11-09 18:01").public.get("/auctions/HU-RS-Y-2027")
    assert (yearly["status"], yearly["atc_mw"]) == ("open", 180)
    missing = {task["auction"] for task in world.office.items("/tasks") if task["code"] == "no_ntc"}
    assert "RS-HU-Y-2027" in missing


def test_a_reduction_period_shrinks_rights_by_their_excess(world):
    world.at("2027-02-10 09:00")
    period = {"start": iso("2027-03-08 06:00"), "end": iso("2027-03-08 08:00"), "atc_mw": 45}
    sheets = {"a": [(40, 5)], "b": [(20, 4)]}
    won = world.hold("AT-HU", "monthly", "2027-03", 100, sheets, reductions=[period])
    assert world.held(won["a"], "2027-03-08")[5:9] == [40, 30, 30, 40]
    assert world.held(won["b"], "2027-03-08")[5:9] == [20, 15, 15, 20]


def test_a_new_border_holds_auctions_under_a_chosen_rulebook(world):
    world.at("2027-02-10 09:00")
    border = {"country": "SI", "name": "Slovenia", "rulebooks": {"monthly": "apg-long-term"}}
    world.office.post("/borders", border)
    auction = world.announce("SI-HU", "monthly", "2027-03", 10)
    assert world.public.get(f"/auctions/{auction}")["currency"] == "EUR"
    world.announce("HU-UA", "monthly", "2027-03", 10, expect=422)
    world.office.patch("/borders/SI", {"rulebooks": {"daily": "apg-long-term"}}, expect=422)
