"""Keeps a filled backup of today's schema: `python -m tests.faults.keep_release`."""

import gzip
import tempfile
from pathlib import Path

from app.db.tables.messages import MailRefusal
from app.db.tables.participants import Participant
from app.domain.access import TIMER
from app.main import build_app
from app.usecases.frame.service import Call, Service, writing
from app.usecases.frame.settings import Settings
from app.usecases.operations import backup, installation
from tests.faults.test_upgrade import MIGRATIONS
from tests.formats.documents import IBAN, camt
from tests.formats.pictures import PDF, picture
from tests.service.awards import win
from tests.world import EIC, World, local


def fill(world):
    """A row of every sealed kind, and a value in every column that is sealed only if set."""
    world.partner("a", "RS")
    world.office.post("/capacities", "from,to,period,ntc\nSK,HU,2027,100")
    world.a.put("/standing-bids/SK/HU", {"bids": [{"mw": 5, "price": "1.00"}]})
    cai = win(world.at("2027-02-10 09:00"), "HU-RS", "monthly", "2027-03", "7430")["a"]
    invoice = world.at("2027-02-22 09:00").invoices("a")[0]
    payment = world.pay(invoice)["id"]
    world.sell("a", cai, "b", "2027-03-22", 1)
    world.nominate("a", cai, "2027-03-10", 1)
    joining = {"member": EIC["a"], "party": EIC["b"], "first_day": "2027-03-01"}
    world.office.post("/memberships", joining)
    world.nominate("b", cai, "2027-03-01", 1)
    world.c.post("/memberships", joining | {"member": EIC["c"], "first_day": "2027-05-01"})
    world.office.post("/capacities", "from,to,period,ntc\nSK,HU,2027-09,90")
    heard = f"cai,day,hour,mw,partner\n{cai},2027-03-10,1,1,{EIC['a']}"
    world.office.post("/neighbour-schedules", heard, query_string={"border": "RS"})
    world.curtail("HU-RS", "2027-03-11 08:00", "2027-03-11 10:00", 0)
    world.at("2027-02-23 09:00").finance.post(f"/payments/{payment}/unassign", {"reason": "Wrong."})
    body = {"reason": "A new address.", "reissue": True}
    world.finance.post(f"/invoices/{invoice['id']}/credit-notes", body)
    deposit = {"amount": "100.00", "booked_on": "2027-02-23"}
    world.office.post(f"/participants/{EIC['a']}/deposit", deposit)
    world.a.put("/me/language", {"language": "hu"})
    # It would move the deadline for 3 March into the past, so that deadline is kept.
    day_off = {"country": "HU", "day": "2027-03-02", "name": "A rest day"}
    world.at("2027-03-01 13:00").office.post("/days-off", day_off)
    world.office.patch("/borders/RO", {"holds_daily": False})
    world.announce("AT-HU", "daily", "2027-03-04", 10)
    keep_books(world)
    hear_from_outside(world)
    run_a_desk(world)
    move_in(world)


def keep_books(world):
    finance, account = world.finance, {"bank": "Minta Bank", "iban": IBAN}
    issuer = {"name": "Minta Iroda Zrt.", "address": "1000 Budapest, Példa utca 1."} | account
    finance.put("/issuers/HU", issuer | {"tax_number": "99999999-2-44", "vat_id": "HU99999999"})
    finance.put("/issuers/HU/accounts/EUR", account)
    group = {"group_tax_number": "17799991-5-44", "vat_id": "HU17799991"}
    world.office.patch(f"/participants/{EIC['a']}", group | {"billing_email": "in@a.example"})
    finance.post("/bank-statements", camt(("12.50", "HU-2027-000001")))
    waiting = finance.items("/payments?unassigned=true")[0]["id"]
    finance.post(f"/payments/{waiting}/refund", {"paid_on": "2027-03-01"})
    deposit = f"/participants/{EIC['a']}/deposit"
    finance.post(
        f"{deposit}/{finance.get(deposit)['entries'][0]['id']}/undo", {"reason": "A slip."}
    )
    finance.put("/books/HU/chart", {"accounts": [{"account": "bank", "code": "384"}]})
    finance.put("/books/HU/debtors", {"debtors": [{"participant": EIC["a"], "number": "7"}]})
    finance.put("/books/HU/shares", {"border": "RS", "first_month": "2027-02", "percent": "50"})
    finance.post("/books/HU/months/2027-02/close")


def run_a_desk(world):
    sheet = {"bids": [{"mw": 5, "price": "1.00", "hour": 1}]}
    world.a.put("/standing-bids/AT/HU?timeframe=daily", sheet)
    world.add_user("second", "trader", EIC["a"], manages=True)
    world.second.put("/company/bid-rules", {"max_mw": 50, "needs_approval": True})
    world.second.put("/company/bid-rules/EUR", {"max_price": "90"})
    (draft,) = world.a.put("/auctions/AT-HU-D-2027-03-04/draft?submit=true", sheet)["items"]
    world.second.post("/drafts/approve", {"drafts": [draft["id"]]})
    world.second.put("/me/topics", {"topics": ["result"]})
    world.second.post("/tokens", {"name": "For reading", "scopes": ["read"]})
    world.admin.post("/webhook-hosts", {"host": "desk.example"})
    world.second.post("/webhooks", {"url": "https://desk.example/"})
    world.a.put("/default-nominations/HU/RS")


def move_in(world):
    tables = {
        "collateral": f"participant,kind,amount,currency\n{EIC['c']},cash,5,EUR",
        "rights": f"cai,holder,from,to,period,mw,price,billed\nX,{EIC['c']},HU,RO,2027-05,1,9,y",
    }
    for kind, table in tables.items():
        world.office.post(f"/imports/{kind}", table)
    owed = "participant,number,border,issued_on,due_on,open_amount,currency"
    world.finance.post(
        "/imports/open_invoices", f"{owed}\n{EIC['c']},A1,RO,2027-02-01,2027-04-01,9,HUF"
    )
    world.office.patch("/operator", {"phone": "+36 1 000 0000", "legal_notice": "Our terms."})
    world.office.put("/operator/logo", picture())
    rules = world.office.post("/rule-documents?title=Rules&version=1&effective_on=2027-01-01", PDF)
    world.a.put(f"/participants/{EIC['a']}/acceptances/{rules['id']}")
    world.a.post(f"/participants/{EIC['a']}/files?name=Extract", PDF)
    world.office.post("/notices", {"title": "Works", "text": "In May."})
    world.admin.put("/four-eyes", {"duties": ["curtailing"]})
    world.curtail("HU-RO", "2027-05-11 08:00", "2027-05-11 10:00", 0)


def hear_from_outside(world):
    """What only a mail server and an applicant's network would leave behind."""
    with writing(Call(world.service, TIMER)) as tx:
        refusal = MailRefusal(message_id=1, address="in@a.example", reply="550 Unknown", at=tx.now)
        tx.session.add(refusal)
        tx.session.get(Participant, 5).applied_from = "192.0.2.1"


if __name__ == "__main__":
    target = Path(__file__).parent / f"released/{max(MIGRATIONS.glob('*.py')).name[:4]}.db.gz"
    with tempfile.TemporaryDirectory() as folder:
        service = Service(Settings(Path(folder), f"sqlite:///{folder}/tieline.db"))
        installation.initialise(service, sandbox=True, now=local("2026-11-02 09:00"))
        world = World(service, build_app(service))
        world.populate()
        fill(world)
        backup.back_up(service, Path(folder, "backup.db"))
        with target.open("xb") as file:
            file.write(gzip.compress(Path(folder, "backup.db").read_bytes()))
