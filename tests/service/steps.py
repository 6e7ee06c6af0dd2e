"""Steps that the tests of several subjects take."""

from decimal import Decimal

from tests.service.awards import win


def mw_in_force(world, auction):
    return [bid["mw"] for bid in world.a.get(f"/auctions/{auction}/sheet")["bids"]]


def still_open(world, invoice):
    return world.finance.get(f"/invoices/{invoice['id']}")["open_amount"]


def balances(world):
    totals = {}
    for row in world.finance.get("/reports/journal?period=2027")["items"]:
        for account, sign in ((row["debit"], 1), (row["credit"], -1)):
            totals[account] = totals.get(account, 0) + sign * Decimal(row["amount"])
    return totals


def invoice_of_1200(world):
    """With 20% VAT."""
    win(world.at("2027-02-22 09:00"), "AT-HU", "monthly", "2027-03", "1000.00")
    return world.invoices("a")[0]


def total(world, key, name):
    return sum(Decimal(each[name]) for each in world.invoices(key))


def enter_ntc(world, *rows):
    return world.office.post("/capacities", "\n".join(["from,to,period,ntc", *rows]))["warnings"]


def schedule(world, border, timeframe):
    world.office.put(f"/borders/{border}/schedule", {"timeframe": timeframe})


def scheduled(world, border, timeframe="daily"):
    enter_ntc(world.at("2027-06-09 07:00"), f"{border},HU,2027,100", f"HU,{border},2027,100")
    schedule(world, border, timeframe)


def tasks(world):
    found = world.office.items("/tasks")
    return {task["auction"]: task["code"] for task in found if task["auction"]}
