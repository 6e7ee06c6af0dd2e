"""From an empty installation to a paid invoice, with nothing Hungarian on the way."""

import re
from contextlib import closing

import lxml.html
import pytest

from app.domain.access import COMMAND_LINE
from app.domain.moving_in import ImportKind
from app.usecases import accounts
from app.usecases.frame import Call, Service, Settings
from tests.formats.documents import camt
from tests.markets.conftest import FILE, FIXTURES, with_staff
from tests.portal.sweeps.browser import logged_in
from tests.service.european import price_table, skip_to
from tests.world import iso, pdf_text

NORTHERN, SOUTHERN = "99XEXAMPLE-NOR-I", "99XEXAMPLE-SOU-L"
HUNGARIAN = re.compile(
    r"\w*[áéíóöőúüű]\w*|\b(Hungar\w*|Magyar|Budapest|forints?|HUF?|NAV|MNB|mavir|Kelt|Nap)\b", re.I
)


def shown_to(world, user):
    """The text of one page or PDF of each kind that a user can reach by links."""
    client, waiting, seen = logged_in(world, user), ["/"], set()
    while waiting:
        path = waiting.pop()
        kind = re.sub(r"[^/]*[A-Z0-9][^/]*", "", path)
        # The manual is the product's, and describes Hungary's rules too.
        if kind in seen or path.startswith(("/language", "/help")):
            continue
        seen.add(path if path.endswith("/pdf") else kind)
        answer = client.get(path)
        assert answer.status_code < 500, path
        if answer.mimetype == "application/pdf":
            yield path, pdf_text(answer.data)
        elif answer.mimetype == "text/html" and answer.status_code == 200:
            page = lxml.html.fromstring(answer.text)
            links = (each.partition("?")[0] for each in page.xpath("//a/@href"))
            waiting += sorted({each for each in links if each.startswith("/")} - seen)
            yield path, page.text_content()


@pytest.fixture
def empty(template, new_database, tmp_path):
    service = Service(Settings(tmp_path, new_database()))
    with closing(service.database):
        yield with_staff(service, template.app, FILE)


def sample(name):
    return (FIXTURES / "moving_in" / f"{name}.csv").read_bytes()


def go_live(world):
    """The steps of docs/going-live.md, with its samples. Returns the invoice that is paid."""
    world.office.post("/capacities", sample("capacities"))
    for kind in ImportKind:
        caller = world.finance if kind is ImportKind.OPEN_INVOICES else world.office
        caller.post(f"/imports/{kind}?first_day=2027-03-01", sample(kind))
    for carried in world.invoices():
        world.pay(carried)
    for key, name in (("a", "northern"), ("b", "southern")):
        command_line = Call(world.service, COMMAND_LINE)
        world.tokens[key] = accounts.token_for(command_line, f"trader@{name}.example")["token"]
    world.partner("a", "CABLE1", first_month="2027-03", partner=NORTHERN)
    world.nominate("a", "Y27-0001", "2027-03-01", 10)
    terms = {"border": "CABLE1", "opens_at": world.now().isoformat()}
    code = world.announce("GB-FR", "monthly", "2027-04", None, **terms)
    world.a.bid(code, (50, "2.00"))
    world.b.bid(code, (50, "1.20"))
    (band,) = world.finish(code)["intervals"]
    assert (band["offered_mw"], band["price"]) == (70, "1.20")
    issued = skip_to(world, "2027-03-15 09:00").invoices()
    # 50 MW for 720 hours at 1.20, and the instalment of 10,950.00 for April.
    (invoice,) = (each for each in issued if each["gross"] == "54150.00")
    paid = camt(("54150.00", invoice["number"].lower()), account="LU759990000000000001")
    assert world.finance.post("/bank-statements", paid)["matched"] == 1
    return world.finance.get(f"/invoices/{invoice['id']}")


def test_the_manuals_steps_lead_from_a_market_file_to_a_paid_invoice(empty):
    assert go_live(empty)["status"] == "paid"
    assert sorted(each["status"] for each in empty.invoices()) == ["open", *["paid"] * 4]
    assert empty.differences() == []


@pytest.mark.slow
@pytest.mark.only_on("sqlite")
def test_no_page_or_pdf_on_that_way_is_hungarian(empty):
    invoice = go_live(empty)
    empty.add_user("a", "trader", NORTHERN)
    hours = {"start": iso("2027-04-10 08:00"), "end": iso("2027-04-10 12:00")}
    sale = empty.a.post("/transfers", {"cai": "Y27-0001", "to": SOUTHERN, "mw": 2} | hours)
    empty.b.post(f"/transfers/{sale['id']}/confirm")
    empty.finance.post(f"/invoices/{invoice['id']}/credit-notes", {"net": "1", "reason": "A slip."})
    empty.office.post(
        "/market-prices", price_table("2027-03-01 00:00", GB=[5] * 743, FR=range(743))
    )
    skip_to(empty, "2027-04-15 09:00").invoices()
    pages = {
        path: text
        for user in ("a", "office", "finance", "admin")
        for path, text in shown_to(empty, user)
    }
    assert len(pages) > 80
    assert sum(path.endswith("/pdf") for path in pages) > 5
    found = {path: {each[0] for each in HUNGARIAN.finditer(text)} for path, text in pages.items()}
    choosing = {path: {"Magyar"} for path in ("/market/operator", "/offices/new", "/offices/EAO")}
    assert {path: words for path, words in found.items() if words} == choosing
    assert empty.differences() == []
