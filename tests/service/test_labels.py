"""An auction's label, where it is shown and where it guards a sheet."""

SHEET = "H1 havi aukció;\nMW;EUR/MW\n10;120,50\n"


def test_a_sheet_headed_h1_binds_from_croatia_only(world):
    world.at("2027-02-10 09:00")
    inward, outward = (world.announce(way, "monthly", "2027-03", 50) for way in ("HR-HU", "HU-HR"))
    daily = world.announce("HR-HU", "daily", "2027-02-12", 50)
    labels = {each["id"]: each["label"] for each in world.public.items("/auctions")}
    assert labels == {inward: "H1", outward: "H2", daily: None}
    assert "<dd>H2</dd>" in world.client().get(f"/auctions/{outward}").text
    assert "H1 = HR-HU, H2 = HU-HR" in world.client().get(f"/auctions/{outward}/rulebook").text
    world.a.put(f"/auctions/{inward}/sheet", SHEET)
    world.a.put(f"/auctions/{outward}/sheet", SHEET, expect={"wrong_auction"})
    world.a.get(f"/auctions/{outward}/sheet", expect="not_found")
