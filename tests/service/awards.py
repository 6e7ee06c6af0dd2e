"""Awards that the tests of billing and payments share."""

from decimal import Decimal

from tests.world import EIC


def win(world, way, timeframe, period, price, key="a", hour=None):
    """1 MW at this price. Under a 50% cap that takes a second winner, d."""
    when = (hour,) if hour else ()
    sheets = {key: [(1, price, *when)], "e": [(1, "1", *when)]}
    if "AT" not in way and not hour:
        sheets["d"] = [(1, str(Decimal(price) + 1))]
    return world.hold(way, timeframe, period, len(sheets) - 1, sheets)


def slovak_invoice(world):
    world.at("2027-06-01 09:00")
    for key in "ce":
        body = {"amount": "10000", "booked_on": "2027-05-03"}
        world.finance.post(f"/participants/{EIC[key]}/deposit", body)
    win(world, "SK-HU", "daily", "2027-06-10", "50.00", key="c", hour=1)
    return world.at("2027-06-17 09:00").invoices("c")[0]
