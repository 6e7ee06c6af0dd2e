"""From an empty installation to a paid invoice, with nothing Hungarian on the way."""

import re

import lxml.html
import pytest

from tests.formats.documents import camt
from tests.markets.test_borders import win
from tests.portal.sweeps.browser import logged_in
from tests.service.european import price_table, sell_hours, skip_to
from tests.world import pdf_text

HUNGARIAN = re.compile(
    r"\w*[áéíóöőúüű]\w*|\b(Hungar\w*|Magyar|Budapest|forints?|HUF?|NAV|MNB|mavir|Kelt|Nap)\b", re.I
)


def shown_to(world, user):
    """The text of one page or PDF of each kind that a user can reach by links."""
    client, waiting, seen = logged_in(world, user), ["/"], set()
    while waiting:
        path = waiting.pop()
        if (kind := re.sub(r"[^/]*[A-Z0-9][^/]*", "", path)) in seen or path.startswith(
            "/language"
        ):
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


@pytest.mark.slow
@pytest.mark.only_on("sqlite")
def test_an_operator_sells_bills_and_is_paid_in_english_alone(abroad):
    abroad.office.post("/capacities", "from,to,border,period,ntc\nGB,FR,CABLE1,2027,100")
    cai = win(abroad, "CABLE1", 10)
    (invoice,) = abroad.at("2027-02-22 09:00").invoices()
    assert (invoice["number"], invoice["gross"]) == ("EAO-2027-000001", "7430.00")
    paid = camt(("7430.00", "Invoice eao 2027 000001"), account="LU759990000000000001")
    assert abroad.finance.post("/bank-statements", paid)["matched"] == 1
    assert abroad.invoices()[0]["status"] == "paid"

    sell_hours(abroad, "a", cai, "b", "2027-03-10 08:00", "2027-03-10 12:00", 2)
    abroad.finance.post(
        f"/invoices/{invoice['id']}/credit-notes", {"net": "1", "reason": "A slip."}
    )
    abroad.office.post(
        "/market-prices", price_table("2027-03-01 00:00", GB=[5] * 743, FR=range(743))
    )
    skip_to(abroad, "2027-04-15 09:00").invoices()
    pages = {
        path: text
        for user in ("a", "office", "finance", "admin")
        for path, text in shown_to(abroad, user)
    }
    assert len(pages) > 80
    assert sum(path.endswith("/pdf") for path in pages) > 5
    found = {path: {each[0] for each in HUNGARIAN.finditer(text)} for path, text in pages.items()}
    choosing = {path: {"Magyar"} for path in ("/market/operator", "/offices/new", "/offices/EAO")}
    assert {path: words for path, words in found.items() if words} == choosing
    assert abroad.differences() == []
