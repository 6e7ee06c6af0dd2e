"""The money's machine under the harmonised rules: self-billing, statements and guarantees."""

from datetime import date, timedelta
from decimal import Decimal

from tests.money import machine
from tests.money.checks import account_of
from tests.money.machine import WHICH, Clerk, DoesNotApply, pick
from tests.money.model import Money
from tests.service.european import EU, enter_spreads, skip_to, win_at
from tests.world import EIC, iso

# a holds 10 MW of March, and returns 4 of them into this week. b buys what is on offer.
WEEK, DAYS = "2027-W09", [date(2027, 3, 1) + timedelta(days=n) for n in range(7)]
HELD_MW, RETURNED_MW, RESALE_PRICE, BILLING_DAY = 10, 4, Decimal("0.37"), date(2027, 4, 14)
STEPS = {
    **{
        name: machine.STEPS[name]
        for name in ("correct", "reissue", "pay_out", "unassign", "refund", "close_month")
    },
    "move_on": (6, [(12, 20, 30)]),
    "pay": (3, machine.STEPS["pay"][1]),
    "enter_a_days_spread": (8, [DAYS[:3], ("0.00", "1.01", "7.77", "-2.00")]),
    "delete_a_days_prices": (2, [DAYS[:3]]),
    "cut_a_day": (12, [DAYS[:3]]),
    "settle_a_statement": (5, [WHICH, ("0.4", "1")]),
}


def prepare(world):
    """Neither nominates. Prices are known for all days but the first, with a spread of 0."""
    world.at("2027-02-19 09:00").secure("a", "b", "e")
    cai = win_at(world, "monthly", "2027-03", "0.50", a=HELD_MW)["a"]
    times = {"opens_at": iso("2027-02-19 10:00"), "closes_at": iso("2027-02-19 10:10")}
    week = world.announce("HU-RS", "weekly", WEEK, 1, reason="A test.", **times, **EU)
    world.a.post("/returns", {"cai": cai, "auction": week, "mw": RETURNED_MW})
    world.at("2027-02-19 10:01").b.bid(week, (RETURNED_MW + 1, str(RESALE_PRICE)))
    world.e.bid(week, (1, "0.00"))
    world.finish(week)
    win_at(world, "monthly", "2027-05", "2.00", "HU-RO", a=1, b=1)
    enter_spreads(world, "2027-03-02 00:00", ["0.00"] * (743 - 24))
    world.at(f"{machine.START} 09:00").invoices()


class EuropeanClerk(Clerk):
    steps, deposits = STEPS, dict.fromkeys("abe", 100_000_000)

    def __init__(self, world):
        self.spreads = dict.fromkeys(DAYS[1:], Decimal(0))
        super().__init__(world)

    def move_on(self, days):
        self.today += timedelta(days=days)
        skip_to(self.world, f"{self.today} 09:00")

    def enter_a_days_spread(self, day, spread):
        enter_spreads(self.world, f"{day} 00:00", [spread] * 24)
        self.spreads[day] = Decimal(spread)

    def delete_a_days_prices(self, day):
        if self.spreads.pop(day, None) is None:
            raise DoesNotApply
        self.world.office.delete(f"/market-prices/RS/{day}")

    def cut_a_day(self, day):
        """What is cut earns what it would have earned unused, and must not earn both."""
        if self.today + timedelta(days=2) > day:
            raise DoesNotApply
        self.world.curtail("HU-RS", f"{day} 00:00", f"{day + timedelta(days=1)} 00:00", 3)

    def settle_a_statement(self, which, share):
        found = self.finance.items("/monthly-statements")
        statement = pick([each for each in found if Decimal(each["open_amount"])], which)
        left = Decimal(statement["open_amount"])
        amount = (left * Decimal(share)).quantize(left)
        body = {"amount": str(abs(amount)), "paid_on": str(self.today)}
        self.finance.post(f"/monthly-statements/{statement['id']}/payments", body)
        account = account_of(statement)
        money = self.model.payments[self._newest_payment()] = Money(amount, "EUR", account.issuer)
        money.put_to(account, left)

    def _read(self):
        """Whatever was corrected on the way, the self-billed invoices add up to what is earned."""
        self.finance.post("/billing/run")
        super()._read()
        spreads = 24 * sum(max(each, 0) for each in self.spreads.values())
        earned = {
            "a": (HELD_MW - RETURNED_MW) * spreads + RETURNED_MW * 7 * 24 * RESALE_PRICE,
            "b": (RETURNED_MW + 1) * spreads,
        }
        for key, amount in earned.items():
            own = [e for e in self.documents if e["self_billed"] and e["participant"] == EIC[key]]
            assert -sum(Decimal(each["net"]) for each in own) == amount * (
                self.today >= BILLING_DAY
            )
            self.seen.update(f"correcting {each['kind']}" for each in own[1:])
