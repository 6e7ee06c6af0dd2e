"""A second person for what the admin has chosen."""

import threading

import pytest

from app.domain.approvals import Duty
from tests.formats.documents import IBAN
from tests.portal.sweeps.browser import logged_in, select
from tests.world import EIC, iso

REASON = {"reason": "A good reason."}
MARCH, CUT = "HU-RS-M-2027-03", ("HU-RS", "2027-03-10 08:00", "2027-03-10 10:00", 0)
OTHER_IBAN = "AT049999900000000001"


@pytest.fixture
def guarded(world):
    """Traders a and b each hold 10 MW at 7,430 HUF, which is 10 HUF an hour."""
    world.at("2027-02-10 09:00")
    sheets = {"a": [(10, 7430)], "b": [(10, 7430)], "c": [(1, 1)]}
    world.cai = world.hold("HU-RS", "monthly", "2027-03", 20, sheets, **REASON)["a"]
    world.at("2027-02-25 09:00")
    for role in ("office", "finance"):
        world.add_user(f"{role}2", role)
    assert world.admin.put("/four-eyes", {"duties": list(Duty)})["warnings"] == []
    return world


def asked(caller, method, path, body=None, **options):
    return f"/approvals/{caller.call(method, path, body, expect=202, **options)['approval']}"


def ask_to_curtail(world):
    return f"/approvals/{world.curtail(*CUT, expect=202)['approval']}"


def test_a_curtailment_and_its_reversal_wait_for_a_colleague(guarded):
    path = ask_to_curtail(guarded)
    assert guarded.held(guarded.cai, "2027-03-10")[8] == 10
    assert "In all: 40 MWh, with a compensation of 400 HUF" in guarded.office2.get(path)[
        "facts"
    ].replace("\xa0", " ")
    guarded.office.post(f"{path}/approve", expect="own_request")
    guarded.finance.post(f"{path}/approve", expect="not_found")
    for _ in range(2):
        assert guarded.office2.post(f"{path}/approve")["decided_by"] == "office2@test.example"
    (cut,) = guarded.public.items("/curtailments")
    assert guarded.held(guarded.cai, "2027-03-10")[8] == 0
    back = asked(guarded.office2, "POST", f"/curtailments/{cut['id']}/reverse", REASON)
    assert "MWh come back" in str(guarded.office.post(f"{back}/approve"))
    assert guarded.held(guarded.cai, "2027-03-10")[8] == 10
    assert guarded.differences() == []


def test_a_request_whose_effect_has_changed_is_not_carried_out(guarded):
    path = ask_to_curtail(guarded)
    guarded.pay_all()
    guarded.sell("a", guarded.cai, "b", "2027-03-08", 5)
    guarded.office2.post(f"{path}/approve", expect="request_outdated")
    assert (guarded.public.items("/curtailments"), guarded.office.get(path)["status"]) == (
        [],
        "pending",
    )
    assert guarded.office2.post(f"{path}/reject", REASON)["status"] == "rejected"
    guarded.office2.post(f"{path}/approve", expect="request_closed")


def test_a_result_is_published_only_as_it_was_shown(guarded):
    code = guarded.announce("HU-RS", "monthly", "2027-04", 5, **REASON)
    guarded.a.bid(code, (5, 100))
    received_at = guarded.now().isoformat()
    guarded.office.post(f"/auctions/{code}/publish", expect="gate_not_passed")
    guarded.wait(minutes=11)
    stale = asked(guarded.office, "POST", f"/auctions/{code}/publish")
    paper, sheet = {"participant": EIC["b"], "received_at": received_at}, "mw,price\n5,200"
    guarded.office.post(f"/auctions/{code}/paper-sheets", sheet, query_string=paper)
    guarded.office2.post(f"{stale}/approve", expect="request_outdated")
    guarded.admin.get(stale, expect="not_found")
    guarded.office2.post(asked(guarded.office, "POST", f"/auctions/{code}/publish") + "/approve")
    assert guarded.office.post(f"/auctions/{code}/publish")["status"] == "published"
    guarded.office2.post(
        asked(guarded.office, "POST", f"/auctions/{code}/annul", REASON) + "/approve"
    )
    assert guarded.status(code) == "cancelled"
    assert guarded.differences() == []


def test_a_credit_note_is_issued_once_however_often_it_is_asked_for_and_approved(guarded):
    guarded.add_user("finance3", "finance")
    (invoice,) = guarded.invoices("a")
    request = ("POST", f"/invoices/{invoice['id']}/credit-notes", {"net": "100"} | REASON)
    guarded.finance.call(*request[:2], {"net": "99999999"} | REASON, expect=422)
    path = asked(guarded.finance, *request, key="once")
    assert asked(guarded.finance2, *request) == path
    approvers = (guarded.finance2, guarded.finance3)
    threads = [threading.Thread(target=e.send, args=("POST", f"{path}/approve")) for e in approvers]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert guarded.finance.call(*request, key="once", expect=202)["status"] == "approved"
    assert [each["net"] for each in guarded.invoices("a")] == [invoice["net"], "-100"]


def test_only_a_change_of_bank_details_needs_approval(guarded):
    company = f"/participants/{EIC['b']}"
    guarded.office.patch(company, {"contact_name": "Desk"})
    path = asked(guarded.office, "PATCH", company, {"iban": OTHER_IBAN, "name": "Other GmbH"})
    assert f"to “{OTHER_IBAN}”" in guarded.auditor.get(path)["facts"]
    guarded.office2.post(f"{path}/approve")
    assert guarded.office.get(company)["name"] == "Other GmbH"

    stated = guarded.finance.items("/issuers")[0]
    details = {
        key: stated[key] for key in ("name", "address", "tax_number", "vat_id", "bank", "iban")
    }
    guarded.finance.put("/issuers/HU", details | {"name": "Renamed"})
    account = "/issuers/HU/accounts/EUR"
    for request, ibans in (
        (("PUT", "/issuers/HU", details | {"iban": OTHER_IBAN}), [OTHER_IBAN]),
        (("PUT", account, {"bank": "A bank", "iban": IBAN}), [OTHER_IBAN, IBAN]),
        (("DELETE", account), [OTHER_IBAN]),
    ):
        guarded.finance2.post(asked(guarded.finance, *request) + "/approve")
        assert [each["iban"] for each in guarded.finance.items("/issuers")[0]["accounts"]] == ibans


def test_an_import_is_approved_by_the_role_that_its_table_needs(guarded):
    table = f"member,party,first_day\n{EIC['b']},{EIC['a']},2027-04-01"
    path = asked(guarded.office, "POST", "/imports/balance_groups", table)
    guarded.finance.post(f"{path}/approve", expect="not_found")
    assert (
        "Muster Strom GmbH in the balance group of"
        in guarded.office2.post(f"{path}/approve")["facts"]
    )
    assert guarded.office.items("/imports")[2] == {"kind": "balance_groups", "imported": 1}


def test_a_request_can_be_withdrawn_and_lapses_after_three_days(guarded):
    assert guarded.office.post(f"{ask_to_curtail(guarded)}/reject", REASON)["status"] == "withdrawn"
    path = ask_to_curtail(guarded)
    guarded.wait(days=3)
    guarded.office2.post(f"{path}/approve", expect="request_closed")
    assert ask_to_curtail(guarded) != path


def test_verify_finds_a_changed_request_or_setting(guarded):
    ask_to_curtail(guarded)
    guarded.sql("UPDATE approvals SET effect = 'x'")
    guarded.sql("UPDATE installation SET four_eyes = NULL")
    assert len(guarded.differences()) == 2


def test_the_admin_is_warned_where_nobody_could_approve(world):
    assert world.office.get("/four-eyes") == {"duties": [], "warnings": []}
    assert (
        "Fewer than two" in world.admin.put("/four-eyes", {"duties": ["annulling"]})["warnings"][0]
    )


@pytest.mark.only_on("sqlite")
def test_the_portal_leads_to_the_request_and_counts_it_for_the_colleague(guarded):
    first, second = logged_in(guarded, "office"), logged_in(guarded, "office2")

    def submit(client, page, form, **values):
        sent = {e.name: e.value for e in select(client.get(page), f"{form}//input")}
        (action,) = select(client.get(page), f"{form}/@action") or [page]
        return client.post(action, data=sent | values, follow_redirects=True)

    shown = submit(first, f"/auctions/{MARCH}/annul", "//main//form", **REASON)
    assert "waits for a colleague" in shown.text
    assert select(second.get("/"), "//a[@href='/approvals']/span/text()") == ["1"]
    assert "carried out" in submit(second, shown.request.path, "//main//form").text
    assert guarded.status(MARCH) == "cancelled"


def test_a_key_stays_with_the_waiting_request_that_it_joined(guarded):
    (invoice,) = guarded.invoices("a")
    request = ("POST", f"/invoices/{invoice['id']}/credit-notes", {"net": "100"} | REASON)
    path = asked(guarded.finance, *request)
    assert asked(guarded.finance, *request, key="second") == path
    guarded.finance2.post(f"{path}/approve")
    assert asked(guarded.finance, *request, key="second") == path


def test_an_approver_is_not_told_to_repeat_the_authors_preview(guarded):
    order = {"from": "HU", "to": "RS", "remaining_mw": 0} | REASON
    order |= {"start": iso("2027-03-10 08:00"), "end": iso("2027-03-10 10:00")}
    previewed = guarded.office.post("/curtailments/preview", order)["fingerprint"]
    path = asked(guarded.office, "POST", "/curtailments", order | {"fingerprint": previewed})
    guarded.pay_all()
    guarded.sell("a", guarded.cai, "b", "2027-03-08", 5)
    guarded.office2.post(f"{path}/approve", expect="request_outdated")
    assert "wait for your approval: 1" in logged_in(guarded, "office2").get("/").text
