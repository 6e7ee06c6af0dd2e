"""What the office's pages show before it decides."""

from lxml import html

from tests.world import iso

DAILY, HELD, OVERSOLD = "AT-HU-D-2027-02-12", "HU-AT-D-2027-02-12", "RS-HU-D-2027-02-12"


def row_of(page, text):
    (row,) = html.fromstring(page.text).xpath("//tr[contains(., $text)]", text=text)
    return row


def cells(row):
    return [" ".join(cell.text_content().split()) for cell in row]


def test_a_plan_is_previewed_with_its_shares_and_keeps_what_was_typed(demo):
    office = demo.client("office")
    office.post("/api/v1/capacities", data="from,to,period,ntc\nHU,RS,2029,100\nRS,HU,2029,50")
    (form,) = html.fromstring(office.get("/plan?year=2029").text).xpath("//form[@data-keep]")
    typed = {}
    for name, value in form.form_values():
        typed.setdefault(name, []).append(value)
    typed |= {"border": "RS", "borders": "RS", "monthly": "30", "daily": "71", "preview": "true"}
    refused = office.post("/plan?year=2029", data=typed)
    assert (refused.status_code, 'value="71"' in refused.text) == (422, True)
    page = html.fromstring(office.post("/plan?year=2029", data=typed | {"daily": "20"}).text)
    rows = page.xpath("//h2[@id='expected']/following::tbody/tr")
    assert [cells(row) for row in rows[:2]] == [["2029", "50", "25"], ["2029-01", "30", "15"]]
    assert office.get("/api/v1/auctions?period=2029").json["items"] == []


def test_results_to_publish_show_a_whole_day_and_tick_only_what_is_routine(demo):
    office, trader = demo.client("office"), demo.client("trader")
    bids = [{"hour": 5, "mw": 1, "price": "9"}]
    assert trader.put(f"/api/v1/auctions/{DAILY}/sheet", json={"bids": bids}).status_code < 300
    for code in (DAILY, HELD):
        office.post(f"/api/v1/auctions/{code}/hold")
    office.post("/api/v1/capacities", data="from,to,period,ntc\nRS,HU,2027-02-12,0")
    office.put("/api/v1/sandbox/clock", json={"now": iso("2027-02-11 10:01")})
    office.post(f"/api/v1/auctions/{DAILY}/clear")
    page = office.get("/publish")
    hours = office.get(f"/api/v1/auctions/{DAILY}/review").json["intervals"]
    requested = [each["requested_mw"] for each in hours]
    assert cells(row_of(page, DAILY))[3] == f"{min(requested)}–{max(requested)}"
    assert "You are holding its result." in cells(row_of(page, HELD))
    assert "Curtail those hours" in row_of(page, OVERSOLD).text_content()
    home = html.fromstring(office.get("/").text)
    (button,) = home.xpath("//tr[contains(., $code)]//a[.='Curtail']/@href", code=OVERSOLD)
    assert 'value="2027-02-12 00:00+01:00"' in office.get(button).text

    office.put("/api/v1/sandbox/clock", json={"now": iso("2027-02-12 00:30")})
    begun = row_of(office.get("/publish"), DAILY)
    assert "Its delivery has begun" in begun.text_content()
    assert not begun.xpath(".//input[@checked]")


def test_a_fall_of_the_forecast_asks_for_its_reason_until_it_has_one(demo):
    office = demo.client("office")
    lower = {"from": "HU", "to": "RS", "period": "2027-09", "ntc_mw": "1"}
    asking = demo.submit(office, "/capacities/new", lower).location
    assert "to 1 MW" in office.get(asking).text
    assert asking in office.get("/").text
    demo.submit(office, asking, {"reason": "A <pylon> is replaced."})
    assert asking not in office.get("/").text
    assert "A &lt;pylon&gt; is replaced." in demo.client("nobody").get("/forecast").text
