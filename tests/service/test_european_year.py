"""A year under the harmonised rules, against sums that are kept hour by hour beside it."""

from collections import Counter
from datetime import UTC, date, timedelta
from decimal import Decimal
from random import Random

import pytest

from tests.service.european import EU, enter_spreads, sell_hours, skip_to, win_at
from tests.world import EIC, iso, local

YEARLY_PRICE, REASON = Decimal("1.37"), {"reason": "A test."}


def hours(start, end):
    """Their numbers in 2027."""
    first, last = (
        (local(each).astimezone(UTC) - local("2027-01-01 00:00")) // timedelta(hours=1)
        for each in (start, end)
    )
    return range(first, last)


class Year:
    """`held` has the MW that are left to be paid as unused, by holder and hour."""

    def __init__(self, world):
        self.world, self.chance = world, Random(2027)
        self.awards, self.remuneration, self.compensation = Counter(), Counter(), Counter()
        self.held = Counter()
        spreads = [self._cents(-900, 2500) for _ in range(8760)]
        enter_spreads(world, "2027-01-01 00:00", spreads)
        self.unused_price = [max(each, 0) for each in spreads]
        self.cais = win_at(world, "yearly", "2027", str(YEARLY_PRICE), a=23, b=11)
        for key, mw in (("a", 23), ("b", 11)):
            self._win(key, mw, YEARLY_PRICE, range(8760))

    def _cents(self, least, most):
        return Decimal(self.chance.randint(least, most)).scaleb(-2)

    def _win(self, key, mw, price, during):
        self.awards[key] += mw * price * len(during)
        self._move(key, mw, during)

    def _move(self, key, mw, during):
        for hour in during:
            self.held[key, hour] += mw

    def resell(self, month, today):
        """a returns some MW, and c buys them with 5 more."""
        world, mw, price = self.world, self.chance.randint(1, 9), self._cents(1, 400)
        during = hours(f"{month} 00:00", f"{(month + timedelta(days=31)).replace(day=1)} 00:00")
        times = {"opens_at": iso(f"{today} 10:00"), "closes_at": iso(f"{today} 10:10")}
        code = world.announce("HU-RS", "monthly", f"{month:%Y-%m}", 5, **times, **EU, **REASON)
        world.a.post("/returns", {"cai": self.cais["a"], "auction": code, "mw": mw})
        world.at(f"{today} 10:01").c.bid(code, (mw + 5, str(price)))
        world.e.bid(code, (1, "0.00"))
        world.finish(code)
        self._move("a", -mw, during)
        self.remuneration["a"] += mw * price * len(during)
        self._win("c", mw + 5, price, during)
        return price

    def transfer(self, day):
        span = (f"{day} 06:00", f"{day} 20:00")
        sell_hours(self.world, "b", self.cais["b"], "c", *span, 4)
        self._move("b", -4, hours(*span))
        self._move("c", 4, hours(*span))

    def nominate(self, day):
        self.world.nominate("a", self.cais["a"], str(day), 7, partner=EIC["a"])
        self._move("a", -7, hours(f"{day} 00:00", f"{day + timedelta(days=1)} 00:00"))

    def curtail(self, day, original_prices):
        """To nothing: in force majeure if the rights' own prices are given."""
        span = (f"{day} 08:00", f"{day} 13:00")
        self.world.curtail("HU-RS", *span, 0, force_majeure=bool(original_prices))
        for key in "abc":
            for hour in hours(*span):
                price = original_prices[key] if original_prices else self.unused_price[hour]
                self.compensation[key] += self.held.pop((key, hour)) * price

    def sell_an_hour(self, day):
        """Unused MW earn its price in that hour, and 0 in the others, which nobody bid for."""
        price = self._cents(1, 900)
        sheets = {"b": [(3, str(price), 9)], "e": [(1, "0.00", 9)]}
        self.world.hold("HU-RS", "daily", str(day), 3, sheets, rulebook="eu-daily", **REASON)
        self.awards["b"] += 3 * price
        for n, hour in enumerate(hours(f"{day} 00:00", f"{day + timedelta(days=1)} 00:00"), 1):
            self.unused_price[hour] = price * (n == 9)

    def owed(self, key):
        unused = sum(self.held[key, hour] * price for hour, price in enumerate(self.unused_price))
        return self.awards[key] - self.remuneration[key] - unused - self.compensation[key]


@pytest.mark.slow
@pytest.mark.only_on("sqlite")
def test_awards_less_remuneration_and_compensation_are_the_net_of_all_documents(world):
    year = Year(world.at("2026-12-01 09:00").secure("a", "b", "c", "e"))
    for month in (date(2027, number, 1) for number in range(1, 13)):
        today = month - timedelta(days=10)
        skip_to(world, f"{today} 09:00").pay_all()
        prices = {"a": YEARLY_PRICE, "b": YEARLY_PRICE, "c": year.resell(month, today)}
        year.transfer(month.replace(day=3))
        year.nominate(month.replace(day=28))
        year.curtail(month.replace(day=9), prices if month.month % 2 else None)
        year.sell_an_hour(month.replace(day=2))

    documents = [
        e for e in skip_to(world, "2028-01-20 09:00").invoices() if e["kind"] != "interest"
    ]
    for key in "abc":
        own = (Decimal(each["net"]) for each in documents if each["participant"] == EIC[key])
        assert sum(own) == year.owed(key)
    income = (world.finance.get(f"/reports/income?period={n}")["items"] for n in (2026, 2027, 2028))
    assert sum(Decimal(row["net_income"]) for rows in income for row in rows) == sum(
        map(year.owed, "abc")
    )
    assert world.differences() == []
