"""Importing a statement in the portal."""

import io
import re

from tests.formats.statements import camt_of, entry, transaction

DAY = "<Dt>2027-02-10</Dt>"


def imported(demo, client, *entries, **more):
    upload = {"file": (io.BytesIO(camt_of(*entries, **more).encode()), "statement.xml")}
    form = demo.guard(client) | upload
    return client.post("/payments/import", data=form, follow_redirects=True).text


def test_a_reversal_is_linked_and_stays_on_the_first_page(demo):
    client, detail = demo.client("finance"), transaction("Sent in error", "Minta Kft.")
    back = entry("-77.77", detail, more="<RvslInd>true</RvslInd>", day=DAY)
    page = imported(demo, client, entry("77.77", detail, day=DAY), back)
    reversal, original = re.findall(r'class="alert-link[^"]*" href="(.+?)"', page)
    assert f'href="{original}"' in client.get(reversal).text
    assert f'href="{reversal}"' in client.get("/").text.partition("Reversed by the bank")[2]


def test_a_payments_page_says_why_it_waits_and_a_files_text_stays_text(demo):
    client = demo.client("finance")
    page = imported(demo, client, entry("1.23", day=DAY), account="&lt;i&gt;")
    newest = client.get("/api/v1/payments").json["items"][0]["id"]
    assert "“&lt;i&gt;” is no issuer" in page
    assert "which is no issuer" in client.get(f"/payments/{newest}").text


def test_an_entry_in_the_future_is_refused_without_a_fields_name(demo):
    page = imported(demo, demo.client("finance"), entry("7.50", day="<Dt>2028-02-10</Dt>"))
    assert "<li>The entry of 7.50 EUR" in page
