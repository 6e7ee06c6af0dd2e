"""Drives one border through the API in any order, and holds each step against the naive model."""

from collections import Counter
from contextlib import suppress
from copy import deepcopy
from datetime import datetime
from fractions import Fraction

from tests.ledger.model import DAY_HOURS, HOURS, REST, UNLIMITED, Border, Curtailment, Right
from tests.world import EIC, local

DAY, OTHER_DAY, WEEK, NTC_MW = "2027-03-10", "2027-03-24", "2027-03-08", 110
WAYS = ("HU-RS", "RS-HU")
# The month is sold and transferred at the first moment. The day is nominated by the third or, if
# the 9th is a day off, by the second. Daily rights are nominated by the last.
MOMENTS = ("2027-02-19 09:00", "2027-03-08 09:00", "2027-03-09 09:00", "2027-03-09 14:00")
DEADLINES = {False: local("2027-03-09 08:00"), True: local("2027-03-08 08:00")}
KEYS = {eic: key for key, eic in EIC.items()}
# Most steps go one way, so that they meet each other.
WAY, WHICH, MW = (WAYS[0], *WAYS), range(12), range(31)
REMAINING = ([], [10], [0, 30], [70, 10, 30])
# Each step with its weight, and the values from which its arguments are drawn.
STEPS = {
    "move_on": (2, [(0, 1)]),
    "change_the_day_off": (2, []),
    "change_the_ntc": (2, [WAY, (10, 35, 60, 110, 140), (None, 8, 9)]),
    "sell_what_is_free": (3, [WAY, (None, None, 10, 60)]),
    "curtail": (3, [WAY, REMAINING]),
    "reverse_the_latest": (3, [WAY, (None, None, 10)]),
    "transfer": (2, [WHICH, range(1, 16)]),
    "nominate": (1, [WHICH, MW]),
    "match": (1, [WHICH, MW]),
    "forfeit": (1, [WAY]),
}


class DoesNotApply(Exception):
    """The step that was drawn makes no sense in this state."""


def enter_ntc(world, way, period, mw, hour=""):
    row = f"{way.replace('-', ',')},{period},{hour},{mw}"
    world.office.post("/capacities", f"from,to,period,hour,ntc\n{row}")


def in_hours(spans):
    starts = [*(f"{DAY}T{hour:02}:00:00+01:00" for hour in DAY_HOURS), f"{OTHER_DAY}T12"]
    return [sum(s["mw"] for s in spans if s["start"] <= start < s["end"]) for start in starts]


def prepare(world):
    """Yearly rights both ways. All are paid for, but for c's March, which can be forfeited."""
    world.at("2026-11-20 09:00")
    for key in "abc":
        world.partner(key, "RS")
    sheets = {"a": [(20, 90_000)], "b": [(12, 80_000)], "c": [(8, 70_000)], "d": [(5, 1)]}
    for way in WAYS:
        enter_ntc(world, way, "2027", NTC_MW)
        world.hold(way, "yearly", "2027", 40, sheets, reason="The rest is for the months.")
    for moment in ("2026-11-23 09:00", "2027-01-21 09:00", MOMENTS[0]):
        for invoice in world.at(moment).invoices():
            if invoice["status"] != "paid" and not is_left_unpaid(invoice):
                world.pay(invoice)


def is_left_unpaid(invoice):
    return invoice["participant"] == EIC["c"] and invoice["issued_on"].startswith("2027-01")


class Ledger:
    """`seen` counts what really happened, since a step that does not apply is passed over."""

    steps, border = STEPS, Border

    def __init__(self, world):
        self.seen = Counter()
        self.world, self.model = world, self.border(WAYS, NTC_MW, world.now())
        self.moment, self.day_off, self.sold = 0, False, set()
        self.excess = self.model.excess()
        for cai, (use, held) in self._read().items():
            self._learn(cai, use, held)

    def walk(self, chance, length):
        weights = [weight for weight, _ in self.steps.values()]
        for name in chance.choices(list(self.steps), weights, k=length):
            arguments = [chance.choice(values) for values in self.steps[name][1]]
            print(name, *arguments)
            with suppress(DoesNotApply):
                getattr(self, name)(*arguments)
                self.seen[name] += 1
                self.the_service_agrees_with_the_model()
                self.no_action_oversells()
                self.the_office_has_a_task_while_there_is_an_excess()
        assert self.world.differences() == []

    def _read(self):
        """Each right's nomination of the day, and what it holds in the model's hours."""
        office = self.world.office
        rights = {each["cai"]: each for each in office.items("/rights?period=2027-03")}
        uses = {each["cai"]: each for each in office.get(f"/nominations?day={DAY}")["items"]}
        return {
            cai: (each | uses.get(cai, {}), in_hours(each["held"])) for cai, each in rights.items()
        }

    def _learn(self, cai, use, held):
        deadline = DEADLINES[self.day_off]
        if use["timeframe"] == "daily":
            deadline = datetime.fromisoformat(use["deadline"])
        way = f"{use['from']}-{use['to']}"
        self.model.rights[cai] = Right(
            KEYS[use["participant"]], way, use["timeframe"], held, deadline
        )

    def _right(self, which, fits=lambda right: True):
        found = [(cai, right) for cai, right in self.model.rights.items() if fits(right)]
        return found[which % len(found)] if found else (None, None)

    def _outside_world_acted(self):
        self.excess = self.model.excess()

    def _oversells(self, model):
        return any(mw > self.excess[key] for key, mw in model.excess().items())

    def _cut_to_the_limits(self, way):
        """Learn from the ledger who lost what to which curtailment, and check the sum."""
        model = self.model
        expected = [min(model.usable(way, hour), model.limit(way, hour)) for hour in HOURS]
        own = [each for each in model.curtailments if each.way == way]
        for cai, right in model.of(way).items() if own else ():
            entries = self.world.office.get(f"/rights/{cai}")["entries"]
            for curtailment in own:
                named = [e for e in entries if e["reference"] == f"curtailment {curtailment.id}"]
                lost = [-mw for mw in in_hours(named)]
                for hour, known in enumerate(curtailment.taken.get(cai, [0] * len(HOURS))):
                    assert lost[hour] == known or (
                        lost[hour] > known and hour in curtailment.remaining
                    )
                    right.held[hour] -= lost[hour] - known
                curtailment.taken[cai] = lost
        for hour, mw in enumerate(expected):
            assert 0 <= mw - model.usable(way, hour) <= model.most_lost_to_rounding

    def move_on(self, skip):
        if self.moment == len(MOMENTS) - 1:
            raise DoesNotApply
        self.moment = min(self.moment + 1 + skip, len(MOMENTS) - 1)
        if self.model.now < local(MOMENTS[1]):
            self.world.at("2027-03-05 09:00")
            for which, mw in enumerate((20, 5, 8, 20, 0, 8)):
                self.nominate(which, mw)
        self.model.now = self.world.at(MOMENTS[self.moment]).now()

    def change_the_day_off(self):
        self.day_off = not self.day_off
        if self.day_off:
            self.world.office.post(
                "/days-off", {"country": "HU", "day": "2027-03-09", "name": "Rest"}
            )
        else:
            self.world.office.delete("/days-off/HU/2027-03-09")
        for cai, right in self.model.rights.items():
            new = DEADLINES[self.day_off]
            if right.timeframe == "daily" and right.deadline > self.model.now:
                new = datetime.fromisoformat(self._read()[cai][0].get("deadline", new.isoformat()))
            if min(right.deadline, new) > self.model.now:
                right.deadline = new

    def change_the_ntc(self, way, mw, hour):
        enter_ntc(self.world, way, DAY, mw, "" if hour is None else hour + 1)
        for each in DAY_HOURS if hour is None else [hour]:
            self.model.ntc[way][each] = mw
        self._outside_world_acted()

    def sell_what_is_free(self, way, ntc_meanwhile):
        timeframe, period = ("daily", DAY) if self.moment else ("monthly", "2027-03")
        if (way, timeframe) in self.sold:
            raise DoesNotApply
        world, model = self.world, self.model
        self.seen["netting"] += any(model.netted(way, hour) for hour in DAY_HOURS)
        free = model.free_for_the_day(way) if self.moment else [model.free_for_the_month(way)]
        auction = world.announce(way, timeframe, period, None)
        for key, price in (("a", 2972), ("b", 1486)):
            mw = [min(each // 2, 30) for each in free]
            bids = [(each, price, hour) for hour, each in enumerate(mw, 1) if each]
            if bids:
                getattr(world, key).bid(auction, *(bids if self.moment else [bids[0][:2]]))
        if ntc_meanwhile is not None:
            self.change_the_ntc(way, ntc_meanwhile, None)
        world.wait(minutes=11)
        model.now = world.now()
        self._publish(auction, way, timeframe, {"a": mw, "b": mw})

    def _publish(self, auction, way, timeframe, won):
        """Returns the CAIs of the winners, or None if the result no longer fits."""
        world, model = self.world, self.model
        won = {k: [*mw, 0] if timeframe == "daily" else mw * len(HOURS) for k, mw in won.items()}
        usable = [model.usable(way, h) + sum(mw[h] for mw in won.values()) for h in HOURS]
        kept = [min(mw, model.limit(way, hour)) for hour, mw in enumerate(usable)]
        over = (
            mw - model.carried(way, hour) > self.excess[way, hour] for hour, mw in enumerate(kept)
        )
        if any(over):
            world.office.post(f"/auctions/{auction}/publish", expect="would_oversell")
            world.office.post(f"/auctions/{auction}/cancel", {"reason": "It no longer fits."})
            self.seen["refused publication"] += 1
            return None
        world.office.post(f"/auctions/{auction}/publish")
        self.sold.add((way, timeframe))
        older = deepcopy(model.rights)
        for cai, (use, _) in self._read().items():
            if cai not in older:
                self._learn(cai, use, list(won[KEYS[use["participant"]]]))
        self._cut_to_the_limits(way)
        assert {cai: model.rights[cai] for cai in older} == older
        return model.rights.keys() - older.keys()

    def curtail(self, way, remaining, **more):
        """With no figures, the whole month."""
        world, model = self.world, self.model
        if not remaining and self.moment:
            raise DoesNotApply
        hours = dict(enumerate(remaining, 8)) or dict.fromkeys(HOURS, 10)
        bounds = (f"{DAY} 08:00", f"{DAY} {8 + len(remaining):02}:00")
        if not remaining:
            bounds = ("2027-03-01 00:00", "2027-04-01 00:00")
        before = {cai: [model.usable_by(r, h) for h in HOURS] for cai, r in model.of(way).items()}
        done = world.curtail(way, *bounds, remaining or 10, **more)
        model.curtailments.append(Curtailment(done["id"], way, hours))
        self._cut_to_the_limits(way)
        self._outside_world_acted()
        if remaining:
            self._check_cuts(done["cuts"], before)

    def _check_cuts(self, cuts, before):
        """Only usable MW are paid for, and they leave the ledger, so none is paid for twice."""
        model, lost = self.model, Counter()
        for cai, usable in before.items():
            lost[cai] = sum(usable) - sum(model.usable_by(model.rights[cai], h) for h in HOURS)
        assert {cut["cai"]: cut["mwh"] for cut in cuts} == dict(+lost)
        self._check_compensation(cuts)

    def _check_compensation(self, cuts):
        for cut in cuts:
            if self.model.rights[cut["cai"]].timeframe == "yearly":
                exact = cut["mwh"] * Fraction(70_000, 8760)
                assert abs(Fraction(cut["compensation"]) - exact) <= Fraction(1, 2)

    def reverse_the_latest(self, way, ntc_meanwhile):
        own = [each for each in self.model.curtailments if each.way == way]
        if not own or (REST in own[-1].remaining and self.moment):
            raise DoesNotApply
        if ntc_meanwhile is not None:
            self.change_the_ntc(way, ntc_meanwhile, None)
        after = deepcopy(self.model)
        after.restore(own[-1])
        usable = [min(after.usable(way, hour), after.limit(way, hour)) for hour in HOURS]
        path, reason = f"/curtailments/{own[-1].id}/reverse", {"reason": "It is repaired."}
        if any(mw - after.carried(way, h) > self.excess[way, h] for h, mw in enumerate(usable)):
            self.world.office.post(path, reason, expect="would_oversell")
            self.seen["refused reversal"] += 1
            return
        self.world.office.post(path, reason)
        self.model = after
        self._cut_to_the_limits(way)

    def transfer(self, which, mw):
        cai, right = self._right(which, lambda r: r.timeframe == "yearly" and r.holder != "c")
        buyer = "b" if right.holder == "a" else "a"
        # The model does not know the week's other days, which a month's curtailment cuts too.
        if self.moment or self.model.limit(right.way, REST) < UNLIMITED:
            raise DoesNotApply
        if mw > min(right.held[:24]):
            self.world.transfer(right.holder, cai, buyer, WEEK, mw, expect="not_enough_mw")
            return
        bought = self.world.sell(right.holder, cai, buyer, WEEK, mw)
        right.held[:24] = [held - mw for held in right.held[:24]]
        self._learn(bought, self._read()[bought][0], [*[mw] * 24, 0])

    def _can_be_nominated(self, _right):
        return True

    def nominate(self, which, mw):
        cai, right = self._right(which, self._can_be_nominated)
        wanted = [min(mw, held) for held in right.held[:24]]
        if right.deadline <= self.model.now:
            self.world.nominate(right.holder, cai, DAY, wanted, expect="deadline_passed")
        else:
            self.world.nominate(right.holder, cai, DAY, wanted)
            right.nominated = wanted

    def match(self, which, mw):
        if not self.moment:
            raise DoesNotApply
        cai, right = self._right(which)
        rows = "\n".join(f"{cai},{DAY},{hour + 1},{mw}" for hour in DAY_HOURS)
        table = f"cai,day,hour,mw\n{rows}"
        self.world.office.post("/neighbour-schedules", table, query_string={"border": "RS"})
        right.heard = [mw] * 24
        self._outside_world_acted()

    def forfeit(self, way):
        cai, right = self._right(
            0, lambda r: (r.holder, r.way, r.timeframe) == ("c", way, "yearly")
        )
        other = self.model.opposite[way]
        is_netted = any(self.model.usable(other, h) > self.model.ntc[other][h] for h in DAY_HOURS)
        if right.forfeited or (is_netted and self.model.is_closed(right, 0)):
            raise DoesNotApply
        invoices = self.world.finance.items(f"/invoices?participant={EIC['c']}")[::-1]
        unpaid = [each for each in invoices if is_left_unpaid(each)][WAYS.index(way)]
        self.world.office.post(f"/invoices/{unpaid['id']}/forfeit")
        right.held, right.forfeited = [0] * len(HOURS), True
        assert self._read()[cai][1] == right.held

    def the_service_agrees_with_the_model(self):
        model, found = self.model, self._read()
        assert {cai: held for cai, (_, held) in found.items()} == {
            cai: right.held for cai, right in model.rights.items()
        }
        for cai, right in model.rights.items():
            if "deadline" in (use := found[cai][0]):
                assert datetime.fromisoformat(use["deadline"]) == right.deadline
        for way in WAYS:
            assert self._proposal(way, "daily", DAY) == model.free_for_the_day(way)
            if self.moment == 0:
                assert self._proposal(way, "monthly", "2027-03") == [model.free_for_the_month(way)]

    def _proposal(self, way, timeframe, period):
        query = "from={}&to={}".format(*way.split("-")) + f"&timeframe={timeframe}&period={period}"
        return self.world.office.get(f"/capacities/proposal?{query}")["atc_mw"]

    def no_action_oversells(self):
        assert not self._oversells(self.model)
        self.excess = self.model.excess()

    def the_office_has_a_task_while_there_is_an_excess(self):
        oversold = {way.replace("-", " to ") for (way, _), mw in self.model.excess().items() if mw}
        texts = [t["text"] for t in self.world.office.items("/tasks") if t["code"] == "oversold"]
        assert {text[len("From ") :].partition(",")[0] for text in texts} == oversold
        self.seen["task"] += bool(oversold)
