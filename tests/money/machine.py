"""Drives documents and money through the API in any order, and keeps the naive model in step."""

from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from app.domain.periods import month_end
from tests.money import checks
from tests.money.checks import DEBTORS, account_of
from tests.money.model import Books, DepositEntry, Money
from tests.service.awards import win
from tests.service.money import import_entry
from tests.world import EIC

REASON, START = {"reason": "An error."}, date(2027, 2, 25)
ISSUERS = ("HU", "AT", "SK")
DAYS_BACK, WHICH = (0, 0, 3, 30), range(60)
# Each step with its weight, and the values from which its arguments are drawn.
STEPS = {
    "move_on": (5, [(1, 4, 12, 20)]),
    "curtail": (2, [("AT-HU", "HR-HU", "HU-RS"), (1, 9)]),
    "correct": (2, [WHICH, ("0.1", "0.99", None)]),
    "reissue": (4, [WHICH]),
    "pay": (6, [WHICH, ("0.4", "1", "1", "1.5", "1.5"), DAYS_BACK]),
    "pay_out": (2, [WHICH]),
    "receive": (2, [ISSUERS, DAYS_BACK]),
    "assign": (3, [WHICH, WHICH]),
    "unassign": (5, [WHICH]),
    "refund": (3, [WHICH, DAYS_BACK]),
    "void": (3, [WHICH]),
    "set_aside": (1, [WHICH]),
    "put_to_deposit": (2, [WHICH, DEBTORS]),
    "record_deposit": (1, [DEBTORS, ("250.00", "-40.00"), DAYS_BACK]),
    "draw_deposit": (2, []),
    "undo_deposit": (3, [WHICH]),
    "close_month": (3, [ISSUERS]),
}


class DoesNotApply(Exception):
    """The step that was drawn makes no sense in this state."""


def prepare(world):
    """Three debtors owe three issuers, in two currencies, under rules that net and that pay out."""
    world.at("2026-11-20 09:00").hold(
        "AT-HU", "yearly", "2027", 1, {"a": [(1, "8760.10")], "e": [(1, "1")]}
    )
    for key in "ce":
        body = {"amount": "10000", "booked_on": "2026-11-02"}
        world.finance.post(f"/participants/{EIC[key]}/deposit", body)
    win(world.at("2027-02-09 09:00"), "SK-HU", "daily", "2027-02-10", "50.00", key="c", hour=1)
    win(world.at("2027-02-19 09:00"), "HU-RS", "monthly", "2027-03", "74300", key="b")
    win(world, "HR-HU", "monthly", "2027-03", "1000.00", key="a")
    world.at(f"{START} 09:00").invoices()


def pick(candidates, which):
    """Most picks go to the last few, so that steps meet each other."""
    if not candidates:
        raise DoesNotApply
    return candidates[-1 - which % (len(candidates) if which % 3 == 0 else min(len(candidates), 2))]


def is_live(document):
    """Finance can still correct it."""
    return document["status"] != "cancelled" and not document["self_billed"]


class Clerk:
    """`seen` counts what really happened, since a step that does not apply is passed over."""

    steps, deposits = STEPS, dict.fromkeys("ce", 10000)

    def __init__(self, world):
        self.world, self.finance, self.today = world, world.finance, START
        self.model, self.seen, self.closed = Books(), Counter(), {}
        self.corrections, self.replaced = set(), set()
        for key, amount in self.deposits.items():
            self._learn_deposit(DepositEntry(key, Decimal(amount)))
        self._read()

    def walk(self, chance, length):
        weights = [weight for weight, _ in self.steps.values()]
        for _ in range(length):
            while not self._try(chance, *chance.choices(list(self.steps), weights)):
                pass
            self._read()
            earlier = self.today - timedelta(days=chance.choice((1, 2, 10, 25)))
            checks.after_each_step(self, chance.choice((None, *ISSUERS)), earlier)
        checks.closed_months_stay(self)
        assert self.world.differences() == []

    def _try(self, chance, name):
        arguments = [chance.choice(values) for values in self.steps[name][1]]
        with suppress(DoesNotApply):
            getattr(self, name)(*arguments)
            print(self.today, name, *arguments)
            self.seen[name] += 1
            return True
        return False

    def _read(self):
        self.documents = self.finance.items("/invoices")[::-1]
        for each in self.documents:
            self.model.documents[each["id"]] = (account_of(each), Decimal(each["gross"]))
        self.payments = {each["id"]: each for each in self.finance.items("/payments")}

    def _document(self, which, fits):
        own = [each for each in self.documents if account_of(each).debtor in DEBTORS]
        return pick([each for each in own if fits(each)], which)

    def _payment(self, which, fits):
        return pick([each for each in self.model.payments.items() if fits(each[1])], which)

    def _newest_payment(self):
        return self.finance.get("/payments?limit=1")["items"][0]["id"]

    def _learn_deposit(self, entry):
        entries = self.finance.get(f"/participants/{EIC[entry.debtor]}/deposit")["entries"]
        self.model.deposits[entries[-1]["id"]] = entry

    def _day(self, days_back):
        return self.today - timedelta(days=days_back)

    def move_on(self, days):
        """Instalments, compensation and interest notices are issued on the way."""
        self.today += timedelta(days=days)
        self.world.at(f"{self.today} 09:00")

    def curtail(self, way, days):
        first = max(self.today + timedelta(days=3), date(2027, 3, 1))
        if way != "AT-HU" and first.month != 3:
            raise DoesNotApply
        self.world.curtail(way, f"{first} 00:00", f"{first + timedelta(days=days)} 00:00", 0)

    def _left_to_credit(self, invoice):
        own = [each for each in self.documents if each["original"] == invoice["number"]]
        credits = [Decimal(each["net"]) for each in own if each["kind"] == "credit_note"]
        return Decimal(invoice["net"]) + sum(credits)

    def correct(self, which, share):
        document = self._document(which, lambda e: e["kind"] != "credit_note" and is_live(e))
        net = share and int(self._left_to_credit(document) * Decimal(share))
        if net == 0:
            raise DoesNotApply
        body = REASON | ({"net": str(net)} if net else {})
        answer = self.finance.send("POST", f"/invoices/{document['id']}/credit-notes", body)
        # Compensation that stands from a replaced invoice leaves less than it seems.
        if answer.status_code in (409, 422):
            raise DoesNotApply
        assert answer.status_code == 201
        self.corrections.add(answer.json["id"])

    def reissue(self, which):
        live = [e for e in self.documents if e["kind"] == "invoice" and is_live(e)]
        paid = [each for each in live if each["open_amount"] != each["gross"]]
        invoice = self._document(which, lambda each: each in (paid or live))
        path = f"/invoices/{invoice['id']}/credit-notes"
        self.corrections.add(self.finance.post(path, REASON | {"reissue": True})["id"])
        self.replaced.add(invoice["id"])
        self.seen["reissue of a paid invoice"] += bool(paid)

    def _record(self, document, amount, day):
        body = {"invoice": document["id"], "amount": str(abs(amount)), "paid_on": str(day)}
        account = account_of(document)
        money = Money(amount, account.currency, account.issuer)
        money.put_to(account, Decimal(document["open_amount"]))
        self.model.payments[self.finance.post("/payments", body)["id"]] = money

    def pay(self, which, share, days_back):
        """Also what is already paid, and before it was issued."""
        document = self._document(which, lambda each: each["kind"] != "credit_note")
        owed = max(Decimal(document["open_amount"]), 0) or Decimal(document["gross"])
        amount = (owed * Decimal(share)).quantize(owed)
        if not amount:
            raise DoesNotApply
        self._record(document, amount, self._day(days_back))

    def pay_out(self, which):
        credit_note = self._document(which, lambda each: Decimal(each["open_amount"]) < 0)
        self._record(credit_note, Decimal(credit_note["open_amount"]), self.today)

    def receive(self, issuer, days_back):
        """Money that names no document, in an amount that nothing entered by hand has."""
        amount = Decimal("700.03") + len(self.payments)
        import_entry(self.world, issuer, amount, self._day(days_back))
        self.model.payments[self._newest_payment()] = Money(amount, "EUR", issuer)

    def assign(self, which, which_document):
        """To anybody's document, of any issuer."""
        key, money = self._payment(which, lambda each: each.left)

        def fits(each):
            is_waiting = Decimal(each["open_amount"]) * money.left > 0
            return is_waiting and each["currency"] == money.currency

        document = self._document(which_document, fits)
        self.finance.post(f"/payments/{key}/assign", {"invoice": document["id"]})
        money.put_to(account_of(document), Decimal(document["open_amount"]))
        self.seen["match across issuers"] += account_of(document).issuer != money.issuer

    def unassign(self, which):
        key, money = self._payment(which, lambda each: each.matches or each.others["set_aside"])
        self.finance.post(f"/payments/{key}/unassign", REASON)
        money.unmatch()

    def refund(self, which, days_back):
        key, money = self._payment(which, lambda each: each.left > 0)
        path, body = f"/payments/{key}/refund", {"paid_on": str(self._day(days_back))}
        if body["paid_on"] < self.payments[key]["paid_on"]:
            self.finance.post(path, body, expect={"bad_value"})
            return
        self.finance.post(path, body)
        back = self.model.payments[self._newest_payment()] = money.opposite("refunded")
        back.refund_of = money

    def void(self, which):
        key, money = self._payment(which, lambda each: each.status == "unmatched" or each.refund_of)
        self.finance.post(f"/payments/{key}/void", REASON)
        if money.refund_of:
            money.refund_of.others["refunded"] += money.others.pop("refunded")
            money.refund_of = None
            self.seen["refund undone"] += 1
        self.model.payments[self._newest_payment()] = money.opposite("voided")

    def set_aside(self, which):
        key, money = self._payment(which, lambda each: each.left)
        self.finance.post(f"/payments/{key}/set-aside", REASON)
        money.others["set_aside"] += money.left

    def put_to_deposit(self, which, debtor):
        key, money = self._payment(which, lambda each: each.left > 0 and each.currency == "EUR")
        self.finance.post(f"/payments/{key}/deposit", {"participant": EIC[debtor]})
        self._learn_deposit(DepositEntry(debtor, money.left, source=money))
        money.others["deposited"] += money.left

    def record_deposit(self, debtor, amount, days_back):
        if self.model.deposit(debtor) + Decimal(amount) < 0:
            raise DoesNotApply
        body = {"amount": amount, "booked_on": str(self._day(days_back))}
        self.finance.post(f"/participants/{EIC[debtor]}/deposit", body)
        self._learn_deposit(DepositEntry(debtor, Decimal(amount)))

    def draw_deposit(self):
        overdue = self._document(0, lambda e: e["status"] == "overdue" and e["number"][:2] == "SK")
        amount = min(Decimal(overdue["open_amount"]), self.model.deposit("c"))
        if not amount:
            raise DoesNotApply
        self.finance.post(f"/invoices/{overdue['id']}/draw-deposit")
        self._learn_deposit(DepositEntry("c", -amount, drawn_for=account_of(overdue)))

    def undo_deposit(self, which):
        key, entry = pick(list(self.model.deposits.items())[2:], which)
        path = f"/participants/{EIC[entry.debtor]}/deposit/{key}/undo"
        if entry.amount > self.model.deposit(entry.debtor):
            self.finance.post(path, REASON, expect="deposit_too_small")
            return
        self.finance.post(path, REASON)
        del self.model.deposits[key]
        if entry.source:
            entry.source.others["deposited"] -= entry.amount

    def close_month(self, issuer):
        last_day = self.today.replace(day=1) - timedelta(days=1)
        if last_day < START or (issuer, last_day) in self.closed:
            raise DoesNotApply
        months = [day for closed_by, day in self.closed if closed_by == issuer]
        if months:
            last_day = month_end(max(months) + timedelta(days=1))
        self.finance.post(f"/books/{issuer}/months/{last_day:%Y-%m}/close")
        self.closed[issuer, last_day] = checks.reports_of_month(self.world, issuer, last_day)
