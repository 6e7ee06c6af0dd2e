"""Awards, transfers, nominations and curtailments in any order, against a plain model."""

from collections import Counter
from fractions import Fraction

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from tests.world import EIC

DAY, WEEK = "2027-03-10", "2027-03-08"
KEYS = {eic: key for key, eic in EIC.items()}
TRADERS, MW = st.sampled_from("abc"), st.integers(1, 12)


class Ledger(RuleBasedStateMachine):
    def __init__(self, world):
        super().__init__()
        self.world = world
        self.awarded, self.cut, self.limit = [0] * 24, [0] * 24, [10**6] * 24
        self.offered, self.prices, self.final = {"yearly": "2027", "daily": DAY}, {}, False
        world.at("2026-11-20 09:00")
        for key in "abc":
            world.partner(key, "RS")
        self._auction("monthly", "2027-03", [("a", 12), ("b", 9), ("c", 7), ("a", 5)])

    def teardown(self):
        assert self.world.differences() == []
        self.world.service.database.close()

    def _auction(self, timeframe, period, bids):
        world, sheets = self.world, {}
        for price, (key, mw) in enumerate(bids, 1):
            sheets.setdefault(key, []).append(
                (mw, 10000 - price, 9)[: 3 if timeframe == "daily" else 2]
            )
        if timeframe == "daily" and min(self.limit) < 10**6:
            return
        before = self._total_held()
        won = world.hold("HU-RS", timeframe, period, 30, sheets)
        for auction in {cai[:-4] for cai in won.values()}:
            results = world.public.get(f"/auctions/{auction}/results")["intervals"]
            sold = [each["allocated_mw"] for each in results] * (24 // len(results))
            for hour, held in enumerate(self._total_held()):
                # A band that spans curtailed hours loses there what doesn't fit, and no more.
                assert held == min(before[hour] + sold[hour], self.limit[hour])
                self.awarded[hour] += sold[hour]
                self.cut[hour] += before[hour] + sold[hour] - held
            hours = {"yearly": 8760, "monthly": 743, "daily": 1}[timeframe]
            self.prices[auction] = Fraction(results[8 if hours == 1 else 0]["price"]) / hours

    def _rights(self):
        return self.world.office.get(f"/nominations?day={DAY}")["items"]

    def _total_held(self):
        rights = self._rights()
        return [sum(right["held_mw"][hour] for right in rights) for hour in range(24)]

    @rule(bids=st.lists(st.tuples(TRADERS, MW), min_size=3, max_size=5, unique_by=lambda b: b[1]))
    def award(self, bids):
        if self.offered and not self.final and self.world.now().year == 2026:
            self._auction(*self.offered.popitem(), [(key, min(mw, 6)) for key, mw in bids])

    @rule(which=st.integers(0, 20), buyer=TRADERS, mw=MW)
    def transfer(self, which, buyer, mw):
        world, rights = self.world, [r for r in self._rights() if "-D-" not in r["cai"]]
        if rights and not self.final:
            if world.now().year == 2026:
                world.at("2027-02-19 09:00").pay_all()
            right = rights[which % len(rights)]
            seller = KEYS[right["participant"]]
            if seller != buyer and mw <= min(right["held_mw"]):
                world.sell(seller, right["cai"], buyer, WEEK, mw)
            else:
                world.transfer(
                    seller, right["cai"], buyer, WEEK, mw, expect=422 if seller == buyer else 409
                )

    @rule(which=st.integers(0, 20), mw=MW)
    def nominate(self, which, mw):
        if (rights := self._rights()) and not self.final:
            right = rights[which % len(rights)]
            used = [min(mw, held) for held in right["held_mw"]]
            self.world.nominate(KEYS[right["participant"]], right["cai"], DAY, used)

    @rule()
    def pass_the_deadlines(self):
        if not self.final and self.world.now().year == 2027:
            self.world.at("2027-03-09 13:00")
            self.final = True

    @rule(first=st.integers(6, 10), remaining=st.lists(st.integers(0, 45), min_size=1, max_size=4))
    def curtail(self, first, remaining):
        before = {right["cai"]: right["held_mw"] for right in self._rights()}
        hours = (f"{DAY} {hour:02}:00" for hour in (first, first + len(remaining)))
        done = self.world.curtail("HU-RS", *hours, remaining)
        self.limit[first : first + len(remaining)] = map(min, self.limit[first:], remaining)
        lost = Counter()
        for cai, held in before.items():
            for hour, mw in enumerate(map(int.__sub__, held, self.world.held(cai, DAY))):
                lost[cai] += mw
                self.cut[hour] += mw
        for cut in done["cuts"]:
            # What is paid for leaves the ledger, so no later curtailment can pay for it again.
            assert cut["mwh"] <= lost[cut["cai"]]
            assert self.final or cut["mwh"] == lost[cut["cai"]]
            exact = cut["mwh"] * self.prices[cut["cai"][:-4]]
            assert abs(Fraction(cut["compensation"]) - exact) <= Fraction(1, 2)

    @invariant()
    def mw_are_conserved_and_within_what_remains(self):
        rights = self._rights()
        assert all(mw >= 0 for right in rights for mw in right["held_mw"])
        for hour in range(24):
            held = sum(right["held_mw"][hour] for right in rights)
            assert held == self.awarded[hour] - self.cut[hour] <= self.limit[hour]
            assert all(right["counted_mw"][hour] <= right["held_mw"][hour] for right in rights)


def test_the_ledger_under_any_sequence(template, new_database, tmp_path):
    def machine():
        url = new_database(template.service.settings.database_url)
        return Ledger(template.on(Service(Settings(tmp_path, url))))

    run_state_machine_as_test(machine, settings=settings(max_examples=10, stateful_step_count=14))
