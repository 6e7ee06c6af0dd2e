"""Borders and their rulebooks."""

import pytest


def test_a_new_border_holds_auctions_under_a_chosen_rulebook(world):
    world.at("2027-02-10 09:00")
    border = {"country": "SI", "name": "Slovenia", "rulebooks": {"monthly": "apg-long-term"}}
    world.office.post("/borders", border)
    auction = world.announce("SI-HU", "monthly", "2027-03", 10)
    assert world.public.get(f"/auctions/{auction}")["currency"] == "EUR"
    world.announce("HU-UA", "monthly", "2027-03", 10, expect={"unknown_direction"})
    world.office.patch(
        "/borders/SI", {"rulebooks": {"daily": "apg-long-term"}}, expect={"unsuitable_rulebook"}
    )


@pytest.mark.parametrize("country", ["AT", "HU"])
def test_a_country_is_on_the_map_once(world, country):
    before = world.office.items("/borders")
    world.office.post("/borders", {"country": country, "name": "Again"}, expect="border_exists")
    assert world.office.items("/borders") == before
