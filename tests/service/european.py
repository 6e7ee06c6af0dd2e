"""Rights under the harmonised rules, from which the tests of their uses start."""

from collections import Counter
from datetime import UTC, timedelta
from decimal import Decimal

from tests.world import EIC, iso, local

EU = {"rulebook": "eu-long-term"}


def win_at(world, timeframe, period, price, way="HU-RS", **holdings_mw):
    """Each named trader gets its MW at this price. Returns their CAIs."""
    sheets = {key: [(mw, price)] for key, mw in holdings_mw.items()}
    sheets["e"] = [(1, "0.00")]
    return world.hold(
        way, timeframe, period, sum(holdings_mw.values()), sheets, **EU, reason="A test."
    )


def offer_hours(world, seller, cai, buyer, start, end, mw, expect=None):
    body = {"cai": cai, "to": EIC[buyer], "start": iso(start), "end": iso(end), "mw": mw}
    return getattr(world, seller).post("/transfers", body, expect=expect)


def sell_hours(world, seller, cai, buyer, start, end, mw):
    notice = offer_hours(world, seller, cai, buyer, start, end, mw)
    return getattr(world, buyer).post(f"/transfers/{notice['id']}/confirm")["cai"]


def price_table(start, minutes=60, **prices):
    """A row for each zone's prices, from a time on. A price of None has no row."""
    first = local(start).astimezone(UTC)
    rows = [
        f"{zone},{(first + timedelta(minutes=minutes * n)).isoformat()},{price}"
        for zone, own in prices.items()
        for n, price in enumerate(own)
        if price is not None
    ]
    return "\n".join(["zone,start,price", *rows])


def enter_spreads(world, start, spreads, minutes=60):
    """From Hungary to Serbia."""
    home = ["50.00"] * len(spreads)
    abroad = [None if each is None else Decimal(each) + 50 for each in spreads]
    return world.office.post("/market-prices", price_table(start, minutes, HU=home, RS=abroad))


def earned(caller, period, cause=None):
    """The amounts by CAI."""
    totals = Counter()
    for row in caller.get(f"/remunerations?period={period}")["items"]:
        if cause in (None, row["cause"]):
            totals[row["cai"]] += Decimal(row["amount"])
    return {cai: str(amount) for cai, amount in totals.items()}


def skip_to(world, written):
    """As after an outage, which spares a test the two stops that each day of rights has."""
    world.let_time_pass(seconds=(local(written) - world.now()).total_seconds())
    return world.at(written)


def self_billed(world, key):
    return [each for each in world.invoices(key) if each["self_billed"]]
