"""Bank statements are matched to invoices, and money counts once."""

from tests.formats.documents import IBAN, camt
from tests.service.steps import balances, invoice_of_1200, still_open
from tests.world import EIC

REASON = {"reason": "An error."}


def statement(world, issuer, *entries):
    (iban,) = (e["iban"] for e in world.finance.items("/issuers") if e["country"] == issuer)
    return world.finance.post("/bank-statements", camt(*entries, account=iban))


def test_a_statement_is_matched_by_reference_and_imported_once(world, invoice):
    spelt = invoice["number"].lower().replace("-", " ")
    statement = camt(("300.00", spelt), ("300.00", spelt), ("400.00", "Thanks"), ("-2.50", "Fee"))
    first = world.finance.post("/bank-statements", statement)
    assert first == {"matched": 2, "unmatched": 2, "already_imported": 0, "warnings": []}
    assert world.finance.post("/bank-statements", statement)["already_imported"] == 4
    fee, thanks = world.finance.items("/payments?unassigned=true")
    world.finance.post(f"/payments/{thanks['id']}/assign", {"invoice": invoice["id"]})
    world.finance.post(f"/payments/{fee['id']}/set-aside", {"reason": "The bank's fee."})
    assert (still_open(world, invoice), world.finance.items("/payments?unassigned=true")) == (
        "0.00",
        [],
    )
    world.finance.post(f"/payments/{thanks['id']}/unassign", {"reason": "It is a deposit."})
    world.finance.post(f"/payments/{thanks['id']}/deposit", {"participant": EIC["c"]})
    assert still_open(world, invoice) == "400.00"
    assert world.c.get(f"/participants/{EIC['c']}/deposit")["balance"] == "400.00"
    assert balances(world)["deposits held"] == -400
    assert world.differences() == []


def test_an_mt940_reference_broken_over_two_lines_is_matched(world, invoice):
    number = invoice["number"]
    lines = [
        ":20:X",
        f":25:{IBAN}",
        ":28C:1",
        ":60F:C270221EUR0,00",
        ":61:270222C1000,00NTRFNONREF",
    ]
    lines += [f":86:Számla {number[:9]}", number[9:], ":62F:C270222EUR1000,00"]
    assert (
        world.finance.post("/bank-statements", "\r\n".join(lines).encode("cp852"))["matched"] == 1
    )
    assert world.finance.items("/payments")[0]["reference"].startswith("Számla")
    world.finance.post("/bank-statements", "\r\n".join(lines[:-1]), expect={"bad_statement"})


def test_a_payment_entered_by_hand_is_not_counted_again_by_its_statement(world):
    invoice = invoice_of_1200(world)
    world.pay(invoice, "500.00")
    entries = [("500.00", invoice["number"])] * 2
    first, again = (statement(world, "AT", *entries) for _ in range(2))
    assert (first["already_imported"], first["matched"], again["already_imported"]) == (1, 1, 2)
    assert (still_open(world, invoice), balances(world)["bank"]) == ("200.00", 1000)
    world.finance.post("/payments/1/unassign", REASON)
    world.finance.post("/payments/1/void", REASON, expect="confirmed")


def test_an_entry_that_only_resembles_one_waits_and_can_be_voided(world):
    invoice = invoice_of_1200(world)
    world.finance.post(
        "/payments", {"invoice": invoice["id"], "amount": "500.00", "paid_on": "2027-02-21"}
    )
    (warning,) = statement(world, "AT", ("500.00", invoice["number"]))["warnings"]
    assert warning.startswith("Payment 2 may be payment 1")
    assert still_open(world, invoice) == "700.00"
    world.finance.post("/payments/1/void", REASON, expect="still_assigned")
    world.finance.post("/payments/2/void", REASON)
    assert (world.finance.items("/payments?unassigned=true"), balances(world)["bank"]) == ([], 500)
    assert world.differences() == []


def test_money_on_another_issuers_account_settles_nothing_by_itself(world):
    invoice = invoice_of_1200(world)
    imported = statement(world, "HU", ("1200.00", invoice["number"]))
    assert (imported["unmatched"], still_open(world, invoice)) == (1, "1200.00")
    assert "another issuer's account" in imported["warnings"][0]
    world.at("2027-03-05 09:00").finance.post("/payments/1/assign", {"invoice": invoice["id"]})
    accounts = (world.a.get(f"/reports/account?period=2027-0{n}")["items"] for n in (2, 3))
    assert [rows[-1]["balance"] for rows in accounts] == ["1200.00", "0.00"]
