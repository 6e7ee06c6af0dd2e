"""The ledger's machine under the harmonised rules, where MW that leave a right are paid for."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

from tests.ledger import machine
from tests.ledger.machine import DAY, MOMENTS, NTC_MW, WAY, WAYS, WHICH, DoesNotApply, Ledger
from tests.ledger.model import DAY_HOURS, HOURS, Border
from tests.service.european import enter_spreads, offer_hours, sell_hours, skip_to, win_at
from tests.world import local

REASON = {"reason": "A good reason."}
SPREADS = [Decimal(hour * 7 % 11 - 3) + Decimal("0.25") for hour in DAY_HOURS]
YEARLY_PRICE, MARGINAL_PRICE = 1, 2
# The notices of one return, each of which replaces the last.
NOTICES = ([], [3], [9, 4], [5, 0], [15], [15, 25])
STEPS = {
    **{
        name: machine.STEPS[name]
        for name in ("move_on", "change_the_ntc", "curtail", "reverse_the_latest", "nominate")
    },
    "sell_the_month": (4, [WAY, WHICH, NOTICES, (None, "transfer", "curtail", "cancel")]),
    "annul_the_month": (1, [WAY]),
    "sell_the_day": (2, [WAY]),
    "transfer_hours": (3, [WHICH, range(1, 16), (0, 8, 9), (10, 24)]),
}


def prepare(world):
    rulebooks = {"yearly": "eu-long-term", "monthly": "eu-long-term", "daily": "eu-daily"}
    world.office.patch("/borders/RS", {"rulebooks": rulebooks})
    world.at("2026-11-20 09:00").secure("a", "b", "c", "e")
    for key in "abc":
        world.partner(key, "RS")
    for way in WAYS:
        machine.enter_ntc(world, way, "2027", NTC_MW)
        win_at(world, "yearly", "2027", YEARLY_PRICE, way, a=20, b=12, c=8)
    enter_spreads(world, f"{DAY} 00:00", SPREADS)
    for moment in ("2026-12-15 09:00", "2027-01-15 09:00", MOMENTS[0]):
        skip_to(world, moment).pay_all()


@dataclass
class Sale:
    """What a right was sold at, and under which curtailments. A transfer hands that on."""

    prices: list = field(default_factory=lambda: [YEARLY_PRICE] * 24)
    curtailed_by: frozenset = frozenset()


class EuropeanBorder(Border):
    """Prices are by way and timeframe. An hour in which nothing was offered has none."""

    # Each of three holders can lose nearly 1 MW, in each of a few curtailments.
    most_lost_to_rounding = 5

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.sales, self.prices = defaultdict(Sale), {}
        self.returned, self.released, self.lapsed = Counter(), Counter(), Counter()

    def release(self):
        for cai, right in self.rights.items():
            for hour in DAY_HOURS if right.timeframe != "daily" else ():
                if self.is_closed(right, hour):
                    kept = min(right.held[hour], right.nominated[hour])
                    self.released[cai, hour] += right.held[hour] - kept
                    right.held[hour] = kept

    def give(self, cai, mw):
        self.returned[cai] += mw
        self.rights[cai].held = [held - mw for held in self.rights[cai].held]

    def give_back(self, way):
        for cai in self.of(way):
            self.give(cai, -self.returned[cai])

    def paid_for(self, cai):
        """The MW by cause, hour and price."""
        right, sale, paid = self.rights[cai], self.sales[cai], Counter()
        for hour in () if right.forfeited else DAY_HOURS:
            spread = max(SPREADS[hour] * (1 if right.way == WAYS[0] else -1), 0)
            of_day, of_month = (
                self.prices.get((right.way, each), [None] * 24)[hour]
                for each in ("daily", "monthly")
            )
            paid["return", hour, of_month or 0] += self.returned[cai]
            paid["unused", hour, spread if of_day is None else of_day] += self.released[cai, hour]
            for each in (each for each in self.curtailments if cai in each.taken):
                at_spread = right.timeframe != "daily" and each.id not in sale.curtailed_by
                price = spread if at_spread else sale.prices[hour]
                paid["curtailment", hour, price] += (
                    each.taken[cai][hour] - self.lapsed[each.id, cai, hour]
                )
        return +paid


class EuropeanLedger(Ledger):
    steps, border = STEPS, EuropeanBorder

    def _can_be_nominated(self, right):
        return not right.forfeited

    def _wait(self, minutes):
        self.world.wait(minutes=minutes)
        self.model.now = self.world.now()

    def _announce(self, way, timeframe, period):
        """It opens in five minutes."""
        if (way, timeframe) in self.sold or bool(self.moment) != (timeframe == "daily"):
            raise DoesNotApply
        times = {"opens_at": 5, "closes_at": 10}
        times = {k: (self.world.now() + timedelta(minutes=n)).isoformat() for k, n in times.items()}
        return self.world.announce(way, timeframe, period, None, **times)

    def _sell(self, auction, way, timeframe, free):
        """a takes half. b asks for all, so it gets the rest and sets the price."""
        self._wait(6)
        halves, model = [mw // 2 for mw in free], self.model
        for key, price, asked in (("a", MARGINAL_PRICE + 1, halves), ("b", MARGINAL_PRICE, free)):
            if bids := [(mw, price, hour) for hour, mw in enumerate(asked, 1) if mw]:
                getattr(self.world, key).bid(auction, *(bids if self.moment else [bids[0][:2]]))
        self._wait(5)
        won = {"a": halves, "b": [mw - mw // 2 for mw in free]}
        if (cais := self._publish(auction, way, timeframe, won)) is not None:
            prices = [{0: None, 1: 0}.get(mw, MARGINAL_PRICE) for mw in free] * (24 // len(free))
            model.prices[way, timeframe] = prices
            for cai in cais:
                model.sales[cai] = Sale(prices, frozenset(each.id for each in model.curtailments))
        return cais is not None

    def sell_the_day(self, way):
        free = self.model.free_for_the_day(way)
        self._sell(self._announce(way, "daily", DAY), way, "daily", free)

    def sell_the_month(self, way, which, notices, meanwhile):
        auction = self._announce(way, "monthly", "2027-03")
        cai, right = self._right(which, lambda r: r.way == way and r.held[-1])
        if meanwhile == "transfer" and cai:
            self._transfer(cai, right, 3, 8, 10)
        for mw in notices if cai else ():
            self._give_notice(cai, auction, mw)
        free = self.model.free_for_the_month(way)
        if meanwhile == "curtail":
            self.curtail(way, [0, 30])
        if meanwhile == "cancel" or free < self.model.returned[cai]:
            self.world.office.post(f"/auctions/{auction}/cancel", REASON)
        elif self._sell(auction, way, "monthly", [free]):
            self.seen["resale"] += bool(self.model.returned[cai])
            return
        self._give_back(way)

    def _give_notice(self, cai, auction, mw):
        right, more = self.model.rights[cai], mw - self.model.returned[cai]
        holder, body = getattr(self.world, right.holder), {"cai": cai, "auction": auction, "mw": mw}
        if more > min(right.held):
            holder.post("/returns", body, expect="not_enough_mw")
            self.seen["refused return"] += 1
        elif more:
            holder.post("/returns", body)
            self.model.give(cai, more)

    def _give_back(self, way):
        self.seen["given back"] += any(self.model.returned[cai] for cai in self.model.of(way))
        self.model.give_back(way)
        self._cut_to_the_limits(way)
        self._outside_world_acted()

    def annul_the_month(self, way):
        if self.moment or not self.model.prices.pop((way, "monthly"), None):
            raise DoesNotApply
        (auction,) = self.world.office.items(
            f"/auctions?timeframe=monthly&status=published&from={way[:2]}"
        )
        self.world.office.post(f"/auctions/{auction['id']}/annul", REASON)
        for right in self.model.of(way).values():
            if right.timeframe == "monthly":
                right.held, right.forfeited = [0] * len(HOURS), True
        self._give_back(way)

    def transfer_hours(self, which, mw, first, end):
        if self.moment > 1:
            raise DoesNotApply
        cai, right = self._right(which, lambda r: r.timeframe != "daily" and any(r.held[:24]))
        self._transfer(cai, right, mw, first, end)

    def _transfer(self, cai, right, mw, first, end):
        hours, buyer = range(first, end), "b" if right.holder == "a" else "a"
        bounds = [
            f"{local(f'{DAY} 00:00') + timedelta(hours=n):%Y-%m-%d %H:%M}" for n in (first, end)
        ]
        deal = (self.world, right.holder, cai, buyer, *bounds, mw)
        if mw > min(right.held[first:end]):
            if not all(right.held[first:end]):
                return
            offer_hours(*deal, expect="not_enough_mw")
            self.seen["refused transfer"] += 1
            return
        bought, moved = sell_hours(*deal), [mw * (hour in hours) for hour in HOURS]
        right.held = [held - gone for held, gone in zip(right.held, moved, strict=True)]
        self._learn(bought, self._read()[bought][0], moved)
        self.model.sales[bought] = self.model.sales[cai]

    def curtail(self, way, remaining):
        """Once rights are firm, it takes an emergency."""
        before = self._usable_by_holder(way)
        is_firm = self.model.now >= local("2027-03-09 11:00")
        super().curtail(way, remaining, emergency=is_firm)
        after = self._usable_by_holder(way)
        for hour, limit in self.model.curtailments[-1].remaining.items():
            excess = sum(mw for (h, *_), mw in before.items() if h == hour) - limit
            for is_daily in (True, False):
                group = {key: mw for key, mw in before.items() if key[:2] == (hour, is_daily)}
                total = sum(group.values())
                kept = total - min(max(excess, 0), total)
                assert {k: after[k] for k in group} == {
                    k: mw * kept // total for k, mw in group.items()
                }
                excess -= total

    def _usable_by_holder(self, way):
        usable = Counter()
        for right in self.model.of(way).values():
            for hour in HOURS:
                usable[hour, right.timeframe == "daily", right.holder] += self.model.usable_by(
                    right, hour
                )
        return +usable

    def _check_cuts(self, cuts, before):
        """A daily right loses for nothing what it can no longer nominate."""
        super()._check_cuts(cuts, before)
        model, latest = self.model, self.model.curtailments[-1]
        for cai, usable in before.items():
            for hour, mw in enumerate(usable):
                cut = mw - model.usable_by(model.rights[cai], hour)
                model.lapsed[latest.id, cai, hour] = latest.taken[cai][hour] - cut

    def _check_compensation(self, _cuts):
        """All payments are checked after each step."""

    def the_service_agrees_with_the_model(self):
        """Each MW that has left a right is paid for once, for one cause and at that one's price."""
        self._wait(1)
        self.model.release()
        super().the_service_agrees_with_the_model()
        for cai in self.model.rights:
            paid = Counter()
            for run in self.world.office.get(f"/remunerations/intervals?period={DAY}&cai={cai}")[
                "items"
            ]:
                first = datetime.fromisoformat(run["start"]).hour
                for hour in range(first, datetime.fromisoformat(run["end"]).hour or 24):
                    paid[run["cause"], hour, Decimal(run["price"])] += run["mw"]
            assert paid == self.model.paid_for(cai), cai
            self.seen.update({f"paid for {cause}" for cause, *_ in paid})
