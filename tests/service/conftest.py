"""Auctions and invoices from which the tests of several subjects start."""

import pytest

from tests.kept_fixtures import kept_fixture
from tests.service.awards import win


@pytest.fixture
def band(world):
    return world.at("2027-02-10 09:00").announce("HU-RS", "monthly", "2027-03", 100)


@pytest.fixture
def replaceable(world):
    return world.at("2027-02-10 09:00").announce("AT-HU", "monthly", "2027-03", 100)


@kept_fixture
def invoice(world):
    """b owes EUR 1,000.00, due on 2 March 2027."""
    win(world.at("2027-02-22 09:00"), "HR-HU", "monthly", "2027-03", "1000.00", key="b")
    return world.invoices("b")[0]


@kept_fixture
def march(world):
    """a has 1 MW of March at 74,300 HUF, invoiced and due on 26 February."""
    cai = win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "74300")["a"]
    return cai, f"/invoices/{world.invoices('a')[0]['id']}"
