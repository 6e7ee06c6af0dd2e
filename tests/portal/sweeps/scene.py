"""A small market on 23 February 2027 at 09:00, in which every operation has something to act on."""

from types import SimpleNamespace

from app.db.tables.messages import MailRefusal
from app.usecases.frame.service import writing
from app.usecases.tax import turns
from tests.formats.documents import IBAN, camt
from tests.formats.pictures import PDF, picture
from tests.service.european import EU, price_table
from tests.world import EIC, eic_of, iso

PUBLISHED, ANNOUNCED, CLEARED = "HU-RS-Y-2027", "AT-HU-M-2027-04", "HU-AT-M-2027-04"
OPEN, SHADOW, CANCELLED = "AT-HU-D-2027-10-31", "SK-HU-S-2027-02-24", "HU-RS-M-2027-05"
PROVISIONAL, TAKES_RETURNS = "HU-RS-W-2027-W20", "RS-HU-W-2027-W24"
CONTESTATION = {"text": "Why?", "evidence": "QSByZWNlaXB0", "evidence_name": "receipt.txt"}
SEALED_PRICE = "876.54"
PASSWORD = "correct horse battery"
REASON = {"reason": "A good reason."}
GUARANTEE = {"kind": "guarantee", "amount": "900", "currency": "EUR", "valid_until": "2028-06-30"}
RULES = {"title": "Allocation rules", "version": "1.0", "effective_on": "2027-06-01"}
NOTICE = {"title": "Works on a line", "text": "In May.", "border": "RS"}
OFFER = {"from": "RS", "to": "HU", "side": "sell", "mw": 2, "price": "1.50", "note": "Mornings"}
OFFER |= {"start": iso("2027-06-01 08:00"), "end": iso("2027-06-01 12:00")}


def company(key):
    return {
        "eic": eic_of(key),
        "name": "Próba Energia Kft.",
        "address": "1000 Mintaváros, Példa út 2.",
        "postcode": "1000",
        "city": "Mintaváros",
        "country": "HU",
        "register_number": "99-99-999999",
        "tax_number": "99999999-2-44",
        "vat_id": "HU99999999",
        "bank": "Minta Bank",
        "iban": IBAN,
        "brp_name": "Próba Energia Kft.",
        "brp_eic": eic_of(key),
        "contact_name": "Trading desk",
        "contact_email": f"desk@{key}.example",
        "billing_email": f"invoices@{key}.example",
        "contact_phone": "+36 1 000 0000",
        "group": "Próba",
        "residence_certificate": "Specimen 1/2027",
    }


def application(key):
    login = {"email": f"trader@{key}.example", "password": PASSWORD, "accepts_rules": True}
    return company(key) | login


def set_scene(world):
    """Returns the names of the things in it. Trader a is in good standing; c and e are in debt."""
    things = SimpleNamespace()
    _win_rights(world, things)
    _leave_rights_unused(world, things)
    _move_money(world, things)
    _use_rights(world, things)
    _run_auctions(world, things)
    _trade_european_rights(world, things)
    _run_desks(world, things)
    _run_the_office(world, things)
    world.public.post("/applications", application("hope"))
    world.office.post("/days-off", {"day": "2027-07-14", "name": "A holiday", "country": "HU"})
    lower = "from,to,period,ntc\nSK,HU,2027-09,90"
    things.fall = world.office.post("/capacities", lower)["unexplained_fall"]
    things.complaint = world.a.post(f"/auctions/{PROVISIONAL}/contestations", CONTESTATION)["id"]
    things.token = world.a.post("/tokens", {"name": "Spare"})["id"]
    with writing(world.call_of("office")) as tx:
        refusal = {"address": "a@test.example", "reply": "550 No such mailbox", "at": tx.now}
        tx.session.add(MailRefusal(message_id=things.message, **refusal))
    return things


def _win_rights(world, things):
    ways = ("HU,RS", "AT,HU", "HU,AT", "SK,HU")
    ntc = "\n".join(["from,to,period,ntc", *(f"{way},2027,100" for way in ways)])
    world.at("2026-11-23 09:00").office.post("/capacities", ntc)
    won = world.hold("RS-HU", "monthly", "2027-06", 5, {"a": [(5, "0.00")]}, **EU, **REASON)
    things.european_cai = won["a"]
    world.partner("a", "RS")
    sheets = {"a": [(20, "87600")], "b": [(20, "17520")], "e": [(5, "8760")]}
    won = world.hold("HU-RS", "yearly", "2027", 40, sheets, **REASON)
    things.cai, things.rival_cai = won["a"], won["b"]
    world.hold("AT-HU", "yearly", "2027", 5, {"e": [(5, "876.00")], "b": [(5, "87.60")]}, **REASON)
    world.at("2027-01-12 09:00")
    for key in "bc":
        deposit = {"amount": "10000", "booked_on": "2026-12-01"}
        world.finance.post(f"/participants/{EIC[key]}/deposit", deposit)
    sheets = {"c": [(1, "50.00", 1)], "b": [(1, "1.00", 1)]}
    world.hold("SK-HU", "daily", "2027-01-14", 1, sheets, **REASON)


def _leave_rights_unused(world, things):
    """Trader c does not pay for a week of them, and is self-billed for it in February."""
    lodged = world.finance.post(f"/participants/{EIC['c']}/collateral", GUARANTEE)
    things.called_guarantee = lodged["guarantees"][0]["id"]
    sheets = {"c": [(1, "1.00")], "b": [(1, "0.50")]}
    things.unused_cai = world.hold("RS-HU", "weekly", "2027-W04", 1, sheets, **REASON)["c"]
    world.office.post("/market-prices", price_table("2027-01-25 00:00", HU=[3] * 24, RS=[1] * 24))


def _trade_european_rights(world, things):
    things.statement = world.c.items("/monthly-statements")[0]["id"]
    things.incident = next(e["id"] for e in world.invoices("c") if e["border"] == "RS")
    later = {"opens_at": iso("2027-06-09 10:00"), "closes_at": iso("2027-06-09 14:00")}
    world.announce("RS-HU", "weekly", "2027-W24", 5, **later, **REASON)
    world.a.post("/returns", {"cai": things.european_cai, "auction": TAKES_RETURNS, "mw": 1})
    things.own_offer = world.a.post("/notice-board", OFFER)["id"]
    things.offer = world.b.post("/notice-board", OFFER | {"side": "buy"})["id"]


def _move_money(world, things):
    world.at("2027-02-23 08:30")
    for invoice in (*world.invoices("a"), *world.invoices("b")):
        things.matched_payment = world.pay(invoice)["id"]
    *_, cancelled, paid = (each for each in world.invoices("a") if each["kind"] == "invoice")
    things.invoice, things.cancelled_invoice = paid["id"], cancelled["id"]
    world.finance.post(f"/invoices/{cancelled['id']}/credit-notes", REASON)
    things.overdue_invoice = world.invoices("e")[0]["id"]
    things.secured_invoice = world.invoices("c")[0]["id"]
    things.objection = world.a.post(f"/invoices/{paid['id']}/objections", {"text": "No."})["id"]
    world.finance.post("/bank-statements", camt(("12.50", "Thanks")))
    things.payment = world.finance.items("/payments?unassigned=true")[0]["id"]
    world.finance.post("/bank-statements", camt(("-2.50", "Sent back")))
    things.outgoing_payment = world.finance.items("/payments?unassigned=true")[0]["id"]
    deposit = {"amount": "5", "booked_on": "2027-02-23"}
    entries = world.finance.post(f"/participants/{EIC['c']}/deposit", deposit)["entries"]
    things.deposit_entry = entries[-1]["id"]
    lodged = world.finance.post(f"/participants/{EIC['a']}/collateral", GUARANTEE)
    things.guarantee = lodged["guarantees"][0]["id"]
    world.finance.put("/issuers/HU/accounts/HUF", {"bank": "Minta Bank", "iban": IBAN})
    # With no address in the settings, nothing is sent.
    with writing(world.call_of("finance")) as tx:
        turns.switch_on(tx)
    things.voided_payment = world.pay(world.invoices("e")[0], "2.00")["id"]
    for undo in ("unassign", "void"):
        world.finance.post(f"/payments/{things.voided_payment}/{undo}", REASON)
    things.mistaken_payment = world.pay(world.invoices("e")[0], "1.00")["id"]
    world.finance.post(f"/payments/{things.mistaken_payment}/unassign", REASON)


def _use_rights(world, things):
    things.partner = world.partner("a", "SK", 2028)["id"]
    world.nominate("a", things.cai, "2027-03-10", 5)
    joining = {"party": EIC["a"], "first_day": "2027-04-01"}
    things.membership = world.office.post("/memberships", joining | {"member": EIC["e"]})["id"]
    things.proposal = world.c.post("/memberships", joining | {"member": EIC["c"]})["id"]
    things.invitation = world.a.post(
        "/memberships", {"member": EIC["b"], "party": EIC["a"], "first_day": "2027-06-01"}
    )["id"]
    things.sale = world.transfer("a", things.cai, "b", "2027-03-22", 1)["id"]
    things.purchase = world.transfer("b", things.rival_cai, "a", "2027-03-22", 1)["id"]
    things.done_transfer = world.transfer("b", things.rival_cai, "a", "2027-03-15", 1)["id"]
    world.a.post(f"/transfers/{things.done_transfer}/confirm")
    things.curtailment = world.curtail("HU-RS", "2027-03-11 08:00", "2027-03-11 10:00", 10)["id"]


def _run_auctions(world, things):
    world.hold("HU-RS", "weekly", "2027-W20", 5, {"a": [(5, "0.10")]}, **REASON)
    world.announce("HU-AT", "monthly", "2027-04", 10, **REASON)
    world.a.bid(CLEARED, (10, "720.00"))
    world.b.bid(CLEARED, (10, "72.00"))
    world.announce("HU-RS", "monthly", "2027-05", 10, **REASON)
    world.office.post(f"/auctions/{CANCELLED}/cancel", REASON)
    world.announce("AT-HU", "daily", "2027-10-31", 50, closes_at=iso("2027-02-23 15:00"), **REASON)
    later = {"opens_at": iso("2027-03-09 12:00"), "closes_at": iso("2027-03-12 12:00")}
    world.announce("AT-HU", "monthly", "2027-04", 50, **later, **REASON)
    world.announce("SK-HU", "shadow", "2027-02-24", 50, **REASON)
    world.at("2027-02-23 09:00")
    things.result = world.office.get(f"/auctions/{CLEARED}/review")["id"]
    paper = {"participant": EIC["b"], "received_at": iso("2027-02-23 08:45")}
    things.receipt = world.office.post(f"/auctions/{OPEN}/paper-withdrawals", paper)["receipt"]
    world.a.put("/standing-bids/SK/HU", {"bids": [{"mw": 5, "price": "1.00"}]})
    world.a.bid(OPEN, (5, SEALED_PRICE, 1))
    # The message about a refused sheet has that sheet attached.
    world.a.bid(OPEN, (51, SEALED_PRICE, 1), expect={"mw_above_atc"})
    things.message = world.a.items("/messages")[0]["id"]


def _run_desks(world, things):
    """Trader a is its company's admin. In company d, one trader must approve the other's bids."""
    world.office.patch("/users/a@test.example", {"company_admin": True})
    for role in ("nominator", "viewer"):
        world.add_user(f"a_{role}", role, EIC["a"])
    world.add_user("d_second", "trader", EIC["d"], manages=True)
    world.d_second.put("/company/bid-rules", {"needs_approval": True})
    path, sheet = f"/auctions/{ANNOUNCED}/draft", {"bids": [{"mw": 5, "price": SEALED_PRICE}]}
    things.draft = world.a.put(path, sheet)["items"][0]["id"]
    sheet = {"bids": [{"mw": 5, "price": "1.00"}]}
    things.awaiting_draft = world.d_second.put(f"{path}?submit=true", sheet)["items"][0]["id"]
    world.a.put("/default-nominations/SK/HU")
    # Nothing in the sweeps sends webhooks.
    things.host = world.admin.post("/webhook-hosts", {"host": "desk.example"})["id"]
    things.webhook = world.a.post("/webhooks", {"url": "https://desk.example/"})["id"]
    world.sql("UPDATE webhooks SET failures = 1")
    for name in ("a", "office", "finance", "admin"):
        reading = {"name": "For reading", "scopes": ["read"]}
        world.tokens[f"{name}_reading"] = getattr(world, name).post("/tokens", reading)["token"]


def _run_the_office(world, things):
    world.add_user("colleague", "office")
    world.admin.put("/four-eyes", {"duties": ["bank_details"]})
    things.approval = world.colleague.patch(f"/participants/{EIC['e']}", {"iban": IBAN})["approval"]
    world.admin.put("/four-eyes", {"duties": []})
    world.office.put("/operator/logo", picture())
    things.rule_document = world.office.post("/rule-documents", PDF, query_string=RULES)["id"]
    things.notice = world.office.post("/notices", NOTICE)["id"]
    things.file = world.a.post(f"/participants/{EIC['a']}/files?name=Extract", PDF)["id"]
    world.finance.post("/offices", {"id": "NEW", "country": "FR"})
