"""A faulty market file is refused with the key and the remedy, and stores nothing."""

import pytest
from click.testing import CliRunner

from app.cli.commands import tieline
from app.domain.errors import Conflict, Invalid
from app.formats.market import default_market
from app.usecases import operations
from tests.markets.conftest import FILE
from tests.world import refused


@pytest.mark.slow
@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize(
    ("old", "new", "key", "remedy"),
    [
        ('name = "Example Auction Office"', "name = ", "file", "line 2"),
        ("Europe/Paris", "Paris", "time_zone", "like Europe/Paris"),
        ('code = "FR"', 'code = "GB"', "zones[1].code", "is a zone already"),
        ("10YFR-RTE------C", "10YFR-RTE------X", "zones[1].eic", "Retype it"),
        ("LU99999984", "LU99999985", "issuers[0].vat_id", "Retype it"),
        ("iban =", "ibam =", "issuers[0].iban", "required"),
        ("vat_percent = 17", "vat_percent = 0.17", "issuers[0].vat_percent", "from 1 to 50"),
        ('["DK1", "DE-LU"]', '["DK2", "DE-LU"]', "borders[2].zones", "one of GB, FR, DK1, DE-LU"),
        ('["DK1", "DE-LU"]', '["DK1"]', "borders[2].zones", "two different zones"),
        (
            'id = "CABLE2"',
            'id = "CABLE2"\ntime_zone = "Europe/London"',
            "borders[1].time_zone",
            "of its own",
        ),
        ('id = "CABLE2"', 'id = "CABLE1"', "borders[1].id", "on the map already"),
        ('issuer = "EAO"', 'issuer = "XY"', "borders[0].issuer", "one of EAO"),
        ('"eu-shadow"', '"seps-shadow"', "borders[2].rulebooks.shadow", "no issuer here"),
        (
            'daily = "eu-daily" }',
            'daily = "eu-long-term" }',
            "borders[1].rulebooks.daily",
            "Choose another",
        ),
    ],
)
def test_a_fault_is_named_with_its_remedy(install, old, new, key, remedy):
    with pytest.raises(Invalid) as refusal:
        install(FILE.replace(old, new, 1))
    assert remedy in {each.field: str(each.message) for each in refusal.value.faults}[key]


def test_after_a_refusal_the_corrected_file_is_taken(install):
    with pytest.raises(Invalid):
        install(FILE.replace("eu-shadow", "eu-shade"))
    same_clock = FILE.replace('id = "CABLE2"', 'id = "CABLE2"\ntime_zone = "Europe/Berlin"')
    assert len(install(same_clock).public.get("/borders")["items"]) == 3


def test_the_command_takes_the_file_and_names_a_fault(tmp_path):
    faulty = tmp_path / "faulty.toml"
    faulty.write_text(FILE.replace('"DK1", "DE-LU"', '"DK1"'))
    refusal = CliRunner().invoke(tieline, ["init", "--market", str(faulty)])
    assert (refusal.exit_code, "borders[2].zones" in refusal.output) == (2, True)
    faulty.write_text(FILE)
    assert CliRunner().invoke(tieline, ["init", "--market", str(faulty)]).exit_code == 0


def test_a_market_is_given_only_once(abroad):
    assert not operations.initialise(abroad.service)
    with refused(Conflict, "market_already_set"):
        operations.initialise(abroad.service, market=default_market())


def test_days_are_those_of_the_markets_time_zone(install):
    world = install(FILE.replace("Europe/Paris", "Europe/Helsinki"))
    world.office.patch("/operator", {"time_zone": "Europe/London"})
    terms = {"border": "CABLE1", "reason": "A test."}
    cai = world.hold("GB-FR", "daily", "2027-03-28", 5, {"a": [(5, "1.00", 23)]}, **terms)["a"]
    (held,) = world.a.get(f"/rights/{cai}")["held"][-1:]
    assert (held["start"], held["end"]) == (
        "2027-03-28T23:00:00+01:00",
        "2027-03-29T00:00:00+01:00",
    )
    world.office.patch("/operator", {"time_zone": "Europe/Paris"}, expect={"time_zone_in_use"})


def test_a_table_on_another_clock_than_the_markets_is_refused(abroad):
    abroad.office.patch("/operator", {"time_zone": "Europe/London"})
    table = "zone,start ({}),price\nGB,2027-02-10 10:00,5".format
    abroad.office.post("/market-prices", table("CET"), expect={"wrong_clock"})
    abroad.office.post("/market-prices", table("GMT/BST"))


def test_a_curtailments_letter_is_on_its_own_markets_clock(abroad, install):
    """One process writes of the same hour in two zones, so a cache must tell them apart."""
    london = install(FILE.replace("Europe/Paris", "Europe/London"))
    for world, start, end in ((london, "07:00", "08:00"), (abroad, "08:00", "09:00")):
        terms = {"border": "CABLE1", "reason": "A test."}
        world.hold("GB-FR", "monthly", "2027-03", 5, {"a": [(5, "1.00")]}, **terms)
        world.curtail("GB-FR", f"2027-03-10 {start}", f"2027-03-10 {end}", 0, border="CABLE1")
        (letter,) = (e for e in world.a.items("/messages") if "is curtailed" in e["subject"])
        assert f"\n2027-03-10 {start} " in letter["body"]
