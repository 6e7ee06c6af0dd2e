"""`verify` covers what the office and finance set up."""

import pytest

from tests.kept_fixtures import kept_fixture
from tests.service.steps import enter_ntc


@kept_fixture
def set_up(world):
    enter_ntc(world, "HU,RS,2027,100")
    enter_ntc(world, "HU,RS,2027-03,90")
    world.finance.post("/rates", "day,base_ecb\n2027-01-01,2.15\n2027-02-01,2.40")
    world.finance.delete("/rates/base_ecb/2027-02-01")
    world.office.post("/days-off", {"country": "HU", "day": "2027-07-14", "name": "Rest"})
    world.office.delete("/days-off/HU/2027-03-15")
    world.office.patch("/borders/SK", {"shares_days_off": True})
    assert world.differences() == []


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE rates SET value = '9' WHERE series = 'base_ecb'", "rates"),
        ("DELETE FROM rates WHERE series = 'vat_at'", "rates"),
        ("DELETE FROM days_off WHERE name = 'Rest'", "days_off"),
        ("UPDATE borders SET needs_consent = false", "borders"),
        ("UPDATE zones SET country = 'BA' WHERE code = 'RS'", "zones"),
        ("UPDATE offices SET country = 'DE' WHERE id = 'AT'", "offices"),
        ("UPDATE capacity_entries SET ntc_mw = 900 WHERE ntc_mw = 90", "capacity"),
        ("DELETE FROM capacity_entries WHERE ntc_mw = 90", "capacity"),
    ],
)
def test_a_change_from_outside_is_found(world, set_up, statement, named):
    world.sql(statement)
    (difference,) = world.differences()
    assert named in difference


def test_a_later_honest_change_does_not_hide_it(world, set_up):
    world.sql("UPDATE rates SET value = '9' WHERE series = 'base_ecb'")
    world.finance.post("/rates", "day,base_ecb\n2027-03-01,2.65")
    assert "A row of rates was changed from outside" in world.differences()[0]
