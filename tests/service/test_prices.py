"""A border's past prices in one unit."""

from app.usecases.issuers import rates
from tests.world import iso


def sold_at(prices):
    """Sheets with which 10 MW clear at these prices, by hour."""
    return {
        key: [(mw, price, hour) for hour, price in prices.items()]
        for key, mw in (("a", 10), ("b", 5))
    }


def test_base_and_peak_leave_out_hours_that_offered_nothing(world):
    """12 March 2027 is a Friday. Hour 8 starts at 07:00, and hour 21 at 20:00."""
    offered = [10 if hour in (8, 9, 20, 21) else 0 for hour in range(1, 25)]
    world.at("2027-03-11 09:00")
    world.hold("AT-HU", "daily", "2027-03-13", offered, sold_at({9: "8.00"}))
    world.hold(
        "AT-HU",
        "daily",
        "2027-03-12",
        offered,
        sold_at({8: "1.00", 9: "2.00", 20: "5.00", 21: "4.00"}),
    )
    (averages,) = world.public.get("/prices/averages?border=AT")["items"]
    assert averages["peak"] == {"eur_per_mwh": "3.5000", "offered_mw": 10, "requested_mw": 15}
    assert averages["base"] == {"eur_per_mwh": "2.5000", "offered_mw": 10, "requested_mw": 9}
    hours = world.public.get("/prices?border=AT")["items"]
    assert [row["start"] for row in hours] == sorted(row["start"] for row in hours)
    assert (len(hours), hours[8]["start"], hours[8]["price"]) == (
        48,
        iso("2027-03-12 08:00"),
        "2.00",
    )
    assert len(world.public.get("/prices?border=AT&last_day=2027-03-12")["items"]) == 24
    world.public.get(
        "/prices?border=AT&first_day=2027-03-12&last_day=2027-03-11", expect={"bad_period"}
    )


def test_a_band_in_forints_is_converted_at_its_gates_rate_or_not_at_all(world, monkeypatch):
    """March has 743 hours, so 743,000 HUF are 1,000 HUF for each MWh."""
    sheets = {key: [(5, price)] for key, price in (("a", "743000"), ("b", "800000"), ("c", "9"))}
    world.at("2027-02-10 09:00").hold("HU-RS", "monthly", "2027-03", 10, sheets)
    unpublished = world.announce("RS-HU", "monthly", "2027-03", 10)
    world.wait(minutes=11)
    world.office.post(f"/auctions/{unpublished}/clear")
    monkeypatch.setattr(rates.RateSeries, "sample", None)
    (band,) = world.public.get("/prices?border=RS")["items"]
    assert (band["price"], band["price_unit"], band["eur_per_mwh"]) == ("743000", "HUF/MW", None)
    quoted = [("2027-02-10", "320"), ("2027-02-11", "500")]
    world.finance.post(
        "/rates", {"rates": [{"series": "eur_huf", "day": d, "value": v} for d, v in quoted]}
    )
    assert world.public.get("/prices?border=RS")["items"][0]["eur_per_mwh"] == "3.1250"
