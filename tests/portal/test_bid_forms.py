"""What the bidding pages offer, and what they say binds."""

import io
import re

import lxml.html

ALFA, MARCH = "99XDEMO-ALFA---F", "/auctions/HU-RS-M-2027-03"
STANDING, SHADOW = "/standing-bids/HU/SK", "/auctions/HU-SK-S-2027-02-12"


def words(response, xpath="//main"):
    assert response.status_code in (200, 409)
    found = lxml.html.fromstring(response.text).xpath(xpath)
    return " ".join(" ".join(each.text_content() for each in found).split())


def fields(response):
    return dict(lxml.html.fromstring(response.text).xpath("//main//form")[0].form_values())


def meant(response):
    return {"despite": lxml.html.fromstring(response.text).xpath("//*[@name='despite']/@value")[0]}


def tile(client, auction):
    return words(client.get("/"), f"//ul[@class='tiles']//a[starts-with(@href, '{auction}')]")


def hours(trader):
    (own,) = (s for s in trader.get("/api/v1/standing-bids").json["items"] if s["to"] == "SK")
    return [(bid["hour"], bid["mw"]) for bid in own["bids"]]


def test_standing_bids_have_a_row_for_each_hour_and_a_file_is_previewed_first(demo):
    trader = demo.client("trader")
    before, file = hours(trader), (io.BytesIO(b"hour,mw,price\n,10,2\n5,12,3\n"), "bids.csv")
    preview = demo.submit(trader, STANDING, {"step": "upload", "file": file})
    assert "Bids: 25, for up to 22 MW at a time." in words(preview)
    assert "516.00 EUR" in words(preview)
    assert "are added to it" in words(preview)
    assert hours(trader) == before
    trader.post(STANDING, data=fields(preview) | {"step": "confirm"})
    assert len(hours(trader)) == 25
    grid = fields(trader.get(STANDING)) | {"mw-0-0": "12", "mw-4-1": "", "price-4-1": ""}
    assert trader.post(STANDING, data=grid | {"mw-24-0": "5"}).status_code == 422
    trader.post(STANDING, data=grid)
    assert hours(trader) == [(1, 12), *((hour, 10) for hour in range(2, 25))]


def test_a_sheet_that_cannot_be_changed_is_replaced_from_its_own_grid(demo):
    trader, path = demo.client("trader"), f"{MARCH}/sheet"
    opened = fields(trader.get(path)) | {"mw-0-0": "11", "price-0-0": "750000"}
    trader.put(f"/api/v1{path}", data="mw,price\n10,5\n")
    refused = trader.post(path, data=opened)
    assert refused.status_code == 409
    assert "Replace your sheet with these binding bids" in words(refused)
    assert trader.post(path, data=fields(refused)).status_code == 303
    assert [bid["mw"] for bid in trader.get(f"/api/v1{path}").json["bids"]] == [11]


def test_a_file_that_is_refused_for_the_moment_need_not_be_chosen_again(demo):
    trader, path = demo.client("trader"), f"{MARCH}/sheet"
    preview = demo.submit(trader, path, {"step": "upload", "pasted": "mw\tprice\n11\t750000"})
    trader.put(f"/api/v1{path}", data="mw,price\n10,5\n")
    refused = trader.post(path, data=fields(preview) | {"step": "confirm"})
    assert trader.post(path, data=fields(refused) | {"step": "confirm"}).status_code == 303


def test_the_running_total_names_the_first_fault_and_marks_every_one(demo):
    cells = {"mw-0-0": "10", "price-0-0": "5", "mw-1-0": "31", "price-1-0": "x"}
    total = demo.submit(demo.client("trader"), f"{MARCH}/running-total", cells).json
    assert re.fullmatch(r"Bid 2, Price: “x” .* Further faults: 1\.", total["note"])
    assert sorted(total["faulty_cells"]) == ["mw-1-0", "price-1-0"]


def test_no_bid_is_offered_where_nothing_is_or_the_company_may_not(demo):
    trader, office = demo.client("trader"), demo.client("office")
    ukraine = "/auctions/UA-HU-M-2027-03"
    assert "MW Bid" in tile(trader, MARCH)
    office.put(f"/api/v1{MARCH}/atc", json={"atc_mw": 0, "reason": "A line has failed."})
    office.patch(f"/api/v1/participants/{ALFA}", json={"consents": []})
    assert tile(trader, MARCH).endswith("0 MW offers nothing")
    assert tile(trader, ukraine).endswith("no consent")
    assert "needs that operator's consent" in words(trader.get("/"))
    for path, reason in ((MARCH, "nothing to bid for"), (ukraine, "operator's consent")):
        page = trader.get(path)
        assert reason in words(page)
        assert words(page, f"//a[@href='{path}/sheet']") == ""
    assert "Submit binding bids" not in words(trader.get(f"{ukraine}/sheet"))


def test_a_barred_companys_standing_bids_are_not_called_binding(demo):
    trader, office = demo.client("trader"), demo.client("office")
    assert "submitted" in tile(trader, SHADOW)
    office.patch("/api/v1/borders/SK", json={"needs_consent": True})
    office.patch(f"/api/v1/participants/{ALFA}", json={"consents": []})
    assert tile(trader, SHADOW).endswith("not counting")
    assert "These bids do not count for now" in words(trader.get(SHADOW))
    listed = words(trader.get("/standing-bids"))
    assert ("binding" in listed, listed.count("not counting")) == (False, 2)


def test_several_sheets_that_miss_a_gate_come_back_with_the_reason(demo):
    trader, daily = demo.client("trader"), "AT-HU-D-2027-02-12"
    pasted = f"auction,hour,mw,price\n{daily},1,5,2\nHU-RS-M-2027-03,,5,900\n"
    faulty = demo.submit(
        trader, "/sheets", {"step": "upload", "pasted": pasted.replace("900", "x")}
    )
    assert "HU-RS-M-2027-03, row 3, column price" in faulty.text
    preview = demo.submit(trader, "/sheets", {"step": "upload", "pasted": pasted})
    assert "10.00 EUR + 4 500 HUF" in words(preview)
    demo.client("office").post(f"/api/v1/auctions/{daily}/cancel", json={"reason": "An outage."})
    refused = trader.post("/sheets", data=fields(preview) | {"step": "confirm"})
    assert f"None of the sheets was taken, because of {daily}." in words(refused)
    assert trader.get(f"/api/v1{MARCH}/sheet").status_code == 404


def test_only_daily_auctions_without_a_sheet_are_ticked_at_first(demo):
    trader, daily = demo.client("trader"), "AT-HU-D-2027-02-12"

    def ticked():
        return lxml.html.fromstring(trader.get("/sheets").text).xpath("//input[@checked]/@value")

    assert daily in ticked()
    assert all("-D-" in code for code in ticked())
    trader.put(f"/api/v1/auctions/{daily}/sheet", data="hour,mw,price\n1,5,2\n")
    assert daily not in ticked()


def test_several_sheets_replace_only_what_their_preview_has_shown(demo):
    trader, daily = demo.client("trader"), "AT-HU-D-2027-02-12"
    trader.put(f"/api/v1/auctions/{daily}/sheet", data="hour,mw,price\n1,1,1\n")
    pasted = f"auction,hour,mw,price\n{daily},1,5,2\nHU-RS-M-2027-03,,5,900\n"
    preview = demo.submit(trader, "/sheets", {"step": "upload", "pasted": pasted})
    trader.put(f"/api/v1{MARCH}/sheet", data="mw,price\n10,5\n")
    again = trader.post("/sheets", data=fields(preview) | {"step": "confirm"})
    assert "None of the sheets was taken, because of HU-RS-M-2027-03." in words(again)
    assert "Sheets of yours that these replace: 2." in words(again)
    assert trader.post("/sheets", data=fields(again) | {"step": "confirm"}).status_code == 303
    assert trader.get(f"/api/v1{MARCH}/sheet").json["bids"][0]["mw"] == 5


def test_a_far_price_binds_only_once_it_is_confirmed_as_it_was_shown(demo):
    trader, path = demo.client("trader"), f"{MARCH}/sheet"
    typed = fields(trader.get(path)) | {"mw-0-0": "11", "price-0-0": "743"}
    assert trader.post(f"{MARCH}/running-total", data=typed).json["per_mwh"] == {
        "price-0-0": "1.0000\xa0HUF/MWh"
    }
    asked = trader.post(path, data=typed | {"price-0-0": "9000000"})
    assert "is far above recent results" in words(asked)
    asked = trader.post(path, data=fields(asked))
    asked = trader.post(path, data=fields(asked) | meant(asked) | {"price-0-0": "90000000"})
    assert trader.get(f"/api/v1{path}").status_code == 404
    assert trader.post(path, data=fields(asked) | meant(asked)).status_code == 303
    assert trader.get(f"/api/v1{path}").json["bids"][0]["price"] == "90000000"


def test_a_draft_comes_back_into_the_grid_and_ends_when_that_is_submitted(demo):
    trader, path = demo.client("trader"), f"{MARCH}/sheet"
    preview = demo.submit(trader, path, {"step": "upload", "pasted": "mw\tprice\n11\t750000"})
    saved = trader.post(path, data=fields(preview) | {"step": "save"}, follow_redirects=True)
    assert "Drafts saved: 1. They do not bind." in words(saved)
    assert "1 saved" in words(trader.get("/"))
    assert trader.get(f"/api/v1{path}").status_code == 404
    grid = fields(trader.get(path))
    assert (grid["mw-0-0"], grid["price-0-0"]) == ("11", "750000")
    sent = trader.post(path, data=grid | {"mw-0-0": "12"}, follow_redirects=True)
    assert "They are binding." in words(sent)
    assert trader.get(f"/api/v1{path}").json["bids"][0]["mw"] == 12
    assert trader.get("/api/v1/drafts").json["items"] == []


def test_a_draft_is_neither_overwritten_out_of_habit_nor_a_way_past_a_newer_sheet(demo):
    trader, path, daily = demo.client("trader"), f"{MARCH}/sheet", "AT-HU-D-2027-02-12"
    trader.put(f"/api/v1/auctions/{daily}/draft", data="hour,mw,price\n1,1,5\n")
    ticked = lxml.html.fromstring(trader.get("/sheets").text).xpath("//input[@checked]/@value")
    assert ticked
    assert daily not in ticked
    pasted = {"step": "upload", "pasted": f"auction,hour,mw,price\n{daily},1,2,5"}
    assert "takes the place of your draft (saved)" in words(demo.submit(trader, "/sheets", pasted))
    trader.put(f"/api/v1{MARCH}/draft", data="mw,price\n9,750000\n")
    opened = fields(trader.get(path))
    trader.put(f"/api/v1{path}", data="mw,price\n10,750000\n")
    assert trader.post(path, data=opened).status_code == 409
    assert fields(trader.get(path))["mw-0-0"] == "10"
