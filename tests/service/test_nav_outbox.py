"""Reporting to a stand-in for NAV: each document arrives once, whatever goes wrong."""

import logging
import random
import re
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count
from unittest.mock import Mock

import pytest

from app.domain import nav as rules
from app.domain.access import COMMAND_LINE, TIMER
from app.usecases import accounts, operations, tax
from app.usecases.frame.service import Call, real_time
from app.usecases.frame.settings import Settings
from app.usecases.tax import client, contents, queueing, reports, sending, turns
from tests.nav_stand_in import USER, StandIn, schema_in, serving, text
from tests.release import pins
from tests.service.awards import win
from tests.world import EIC, World

SEND = ["tokenExchange", "manageInvoice"]


class Clock:
    """The outbox's time, which passes only when somebody waits."""

    def __init__(self):
        self.now = real_time()

    def __call__(self):
        return self.now

    def sleep(self, seconds):
        self.now += timedelta(seconds=seconds)


class Reporting:
    def __init__(self, world, stand_in, clock):
        self.world, self.nav, self.clock = world, stand_in, clock

    def configure(self, **changes):
        server = Settings.from_environment(self.nav.environment | changes).nav
        self.world.service.settings = replace(self.world.service.settings, nav=server)

    def run(self, after=0):
        self.clock.sleep(after)
        tax.report_due(Call(self.world.service, TIMER))

    def settle(self):
        for _ in range(30):
            if not self.world.finance.get("/nav/outbox")["waiting"]:
                break
            self.run(after=601)

    def bill(self):
        """The invoices of a domestic and a Ukrainian buyer."""
        win(self.world.at("2027-02-22 09:00"), "HU-RS", "monthly", "2027-03", "743")
        return sorted(self.world.invoices(), key=lambda each: each["participant"])

    def correct(self, invoice, expect=None, **body):
        path = f"/invoices/{invoice['id']}/credit-notes"
        return self.world.finance.post(path, {"reason": "A slip."} | body, expect=expect)

    def report(self, invoice):
        return self.world.finance.get(f"/invoices/{invoice['id']}/nav/report")

    def send(self, invoice, **options):
        return self.world.finance.post(f"/invoices/{invoice['id']}/nav/report", **options)

    def xml(self, invoice):
        return self.world.finance.get(f"/invoices/{invoice['id']}/nav")

    def statuses(self):
        return [each["status"] for each in self.world.finance.items("/nav/reports")][::-1]

    def assert_each_arrived_once(self):
        self.settle()
        numbers = sorted(each["number"] for each in self.world.finance.items("/invoices"))
        assert self.statuses() == ["done"] * len(numbers)
        assert sorted(self.nav.received) == sorted(self.nav.accepted) == numbers
        assert self.nav.breaches == []


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in (queueing, reports, sending, turns):
        monkeypatch.setattr(module, "real_time", clock)
    monkeypatch.setattr(turns, "sleep", clock.sleep)
    return clock


@contextmanager
def reporting_of(world, reference, clock):
    issuer = next(each for each in world.finance.items("/issuers") if each["country"] == "HU")
    with serving(StandIn(schema_in(reference), issuer["tax_number"][:8], clock)) as stand_in:
        yield Reporting(world, stand_in, clock)


@pytest.fixture
def off(world, reference, clock):
    with reporting_of(world, reference, clock) as reporting:
        yield reporting


@pytest.fixture
def on(off):
    off.configure()
    return off


def test_each_invoices_xml_is_built_once(on, monkeypatch):
    render = Mock(wraps=contents.render_nav)
    monkeypatch.setattr(contents, "render_nav", render)
    numbers = sorted(each["number"] for each in on.bill())
    assert [each.args[0].number for each in render.call_args_list] == numbers


def test_an_invoice_is_reported_as_it_was_stored_at_issue(on, world):
    invoice, _ = on.bill()
    assert on.statuses() == ["waiting"] * 2
    on.run()
    assert on.nav.requests == [*SEND, "queryTransactionStatus"]
    assert on.statuses() == ["processing"] * 2
    on.nav.verdicts[invoice["number"]] = ("WARN", "INCORRECT_COUNTY_CODE_CUSTOMER")
    on.assert_each_arrived_once()
    report = on.report(invoice)
    assert (report["operation"], [report["transaction"]]) == ("CREATE", list(on.nav.transactions))
    assert report["messages"] == [
        {
            "level": "WARN",
            "code": "INCORRECT_COUNTY_CODE_CUSTOMER",
            "text": "Hibás <adat>.",
            "place": f"InvoiceData/invoiceNumber = {invoice['number']}",
        }
    ]
    assert on.nav.accepted[invoice["number"]].data == on.xml(invoice)
    on.send(invoice, expect="already_reported")
    asked = len(on.nav.requests)
    on.run(after=3600)
    assert (len(on.nav.requests), world.differences()) == (asked, [])


def test_a_chain_is_reported_in_its_order_on_its_first_invoice(on, world):
    invoice, _ = on.bill()
    on.correct(invoice, net=43)
    on.correct(invoice, reissue=True)
    last = on.correct(world.invoices("a")[-1])
    assert on.report(last)["waits_for"] == world.invoices("a")[-2]["number"]
    on.assert_each_arrived_once()
    chain = [on.nav.accepted[each["number"]] for each in world.invoices("a")]
    assert [each.operation for each in chain] == ["CREATE", *["MODIFY"] * 3, "STORNO"]
    assert {text(each.root, "originalInvoiceNumber") for each in chain[1:]} == {invoice["number"]}
    assert on.report(last)["waits_for"] is None


@pytest.mark.slow
def test_an_invoice_issued_again_later_still_modifies_the_first(on, world):
    invoice, _ = on.bill()
    cancellation = on.correct(invoice)
    again = world.finance.post(f"/invoices/{invoice['id']}/reissue")
    on.assert_each_arrived_once()
    assert [on.report(each)["operation"] for each in (cancellation, again)] == ["STORNO", "MODIFY"]


@pytest.mark.parametrize("fault", ["lose", "hang", "garble", "break", "drop"])
def test_after_a_lost_answer_navs_list_decides_whether_to_send_again(on, fault, monkeypatch):
    on.bill()
    on.nav.skew = timedelta(hours=-3)
    on.nav.faults["manageInvoice"].append(fault)
    with monkeypatch.context() as patch:
        if fault == "hang":
            on.nav.faults["tokenExchange"].append(
                lambda: patch.setattr(client, "_TIMEOUT_SECONDS", 0.5)
            )
        on.run()
    on.run(after=500)
    assert (on.nav.requests, on.statuses()) == (SEND, ["unconfirmed"] * 2)
    on.assert_each_arrived_once()
    assert on.nav.requests[2] == "queryTransactionList"
    assert on.nav.requests.count("manageInvoice") == (2 if fault == "drop" else 1)


@pytest.mark.parametrize("fault", ["lose", "drop"])
@pytest.mark.slow
def test_other_programs_transactions_are_not_taken_for_ours(on, fault):
    invoice, _ = on.bill()
    number = invoice["number"].encode()
    for n in range(3):
        on.nav.upload(*(on.xml(invoice).replace(number, b"X-%d-%d" % (n, m)) for m in range(2)))
    on.nav.faults["manageInvoice"].append(fault)
    on.run()
    on.settle()
    assert on.statuses() == ["done"] * 2
    assert on.nav.received.count(invoice["number"]) == 1
    assert on.report(invoice)["transaction"] == list(on.nav.transactions)[-1]


@pytest.mark.parametrize("fault", ["refuse", "refuse_with_200"])
def test_a_refusal_is_shown_and_tried_again_with_a_new_token(on, world, fault):
    on.bill()
    on.nav.faults["manageInvoice"].extend([fault] * 3)
    for _ in range(3):
        on.run(after=5)
    on.run(after=5)
    assert (on.nav.requests, on.statuses()) == (SEND * 3, ["waiting"] * 2)
    error = world.finance.post("/nav/outbox/retry")["last_error"]
    assert error == "NAV answered MAINTENANCE_MODE: Hiba történt."
    on.run(after=1)
    assert on.statuses() == ["processing"] * 2
    assert world.finance.get("/nav/outbox")["last_error"] is None
    on.assert_each_arrived_once()


def test_a_rejection_holds_its_modifications_until_it_is_sent_again(on, world):
    invoice, _ = on.bill()
    credit_note = on.correct(invoice, net=43)
    on.nav.verdicts[invoice["number"]] = ("ERROR", "CUSTOMER_NOT_ASSIGNED")
    for _ in range(3):
        on.run(after=601)
    listed = world.finance.items("/nav/reports?status=open")
    assert [(each["number"], each["status"], each["waits_for"]) for each in listed] == [
        (credit_note["number"], "waiting", invoice["number"]),
        (invoice["number"], "rejected", None),
    ]
    assert operations.health(Call(world.service, TIMER))[-2:] == (1, 1)
    assert on.send(invoice)["messages"] == []
    on.send(invoice, expect="already_reported")
    on.settle()
    assert (on.statuses(), world.differences()) == (["done"] * 3, [])


class Crash(BaseException):
    pass


def crash_at(patch, moment):
    """The process dies before or after one of its writes, or just after a request."""
    moments, write, post = count(), turns.writing, client._post

    def maybe():
        if next(moments) == moment:
            raise Crash

    def writing(call):
        maybe()
        return write(call)

    def posting(*arguments):
        answer = post(*arguments)
        maybe()
        return answer

    patch.setattr(turns, "writing", writing)
    patch.setattr(client, "_post", posting)


@pytest.mark.slow
def test_a_crash_at_any_moment_neither_repeats_nor_drops_a_document(on, monkeypatch):
    invoice, _ = on.bill()
    on.settle()
    for moment in count():
        on.correct(invoice, net=1)
        on.clock.sleep(601)
        with monkeypatch.context() as patch:
            crash_at(patch, moment)
            try:
                on.run()
                break
            except Crash:
                pass
        on.assert_each_arrived_once()
    assert moment > 10


def test_control_without_the_list_a_lost_answer_reports_twice(on, monkeypatch):
    invoice, _ = on.bill()
    monkeypatch.setattr(sending, "_candidates", lambda *_: ())
    on.nav.faults["manageInvoice"].append("lose")
    on.settle()
    assert on.nav.received.count(invoice["number"]) == 2


@pytest.mark.slow
def test_faults_at_random_on_every_operation(on, monkeypatch):
    monkeypatch.setattr(rules, "MOST_DOCUMENTS", 1)
    dice = random.Random(5)
    for operation in (*SEND, "queryTransactionStatus", "queryTransactionList"):
        faults = ["lose", "drop", "garble", "break", "refuse", "refuse_with_200", None, None]
        on.nav.faults[operation].extend(dice.sample(faults, len(faults)))
    invoices = on.bill()
    for _ in range(6):
        on.correct(dice.choice(invoices), net=1)
        for _ in range(5):
            on.run(after=dice.choice([1, 30, 601]))
    on.settle()
    on.assert_each_arrived_once()
    assert {len(each.items) for each in on.nav.transactions.values()} == {1}


def test_a_second_process_waits_for_its_turn_and_no_lock_is_held_meanwhile(on, world):
    invoice, _ = on.bill()

    def meanwhile():
        on.run()
        on.correct(invoice, net=1)

    on.nav.faults["tokenExchange"].append(meanwhile)
    on.nav.faults["manageInvoice"].append(meanwhile)
    on.run()
    assert on.nav.requests[:3] == [*SEND, "queryTransactionStatus"]
    assert len(world.invoices()) == 4
    on.assert_each_arrived_once()


def test_a_process_that_stalled_sends_nothing_after_another_took_over(on):
    on.bill()
    on.nav.faults["tokenExchange"].append(lambda: (on.run(after=300), on.clock.sleep(1)))
    on.run()
    assert on.nav.requests.count("manageInvoice") == 1
    on.assert_each_arrived_once()


def test_a_transaction_that_nav_has_forgotten_is_sent_again(on):
    on.bill()
    on.run()
    on.nav.transactions.clear()
    on.assert_each_arrived_once()


def test_a_transaction_that_nav_does_not_open_is_not_taken_as_absent(on, world):
    on.bill()
    on.nav.faults["manageInvoice"].append("lose")
    on.nav.returns_data = False
    for _ in range(6):
        on.run(after=601)
    assert (on.statuses(), world.finance.get("/nav/outbox")["late"]) == (["unconfirmed"] * 2, 0)
    on.clock.sleep(601)
    assert world.finance.get("/nav/outbox")["late"] == 2
    on.assert_each_arrived_once()


def test_earlier_documents_are_sent_only_on_request_and_only_if_nav_lacks_them(off, world):
    uploaded, other = off.bill()
    off.run()
    off.send(other, expect="nav_off")
    assert world.finance.get("/nav/outbox")["configured"] is False
    off.nav.upload(off.xml(uploaded))
    off.configure()
    off.run()
    assert (off.nav.requests, off.statuses()) == ([], ["not_sent"] * 2)
    assert world.finance.post("/nav/reports", {"period": "2027-01"})["count"] == 0
    assert world.finance.post("/nav/reports", {"period": "2027-02"}) == {"count": 2, "left_out": []}
    off.assert_each_arrived_once()
    assert off.report(uploaded)["note"] == "NAV had this document already."


def test_earlier_documents_share_a_request(off, world):
    off.bill()
    off.configure()
    world.finance.post("/nav/reports", {"period": "2027"})
    off.assert_each_arrived_once()
    assert off.nav.requests[:4] == ["queryInvoiceData", "queryInvoiceData", *SEND]


def test_a_modification_brings_its_earlier_chain_along(off, world, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(queueing, "add", lambda *_, **__: None)
        invoice, other = off.bill()
    off.nav.upload(off.xml(invoice))
    off.correct(invoice, net=1)
    off.configure()
    off.correct(invoice)
    off.settle()
    assert off.report(other)["status"] == "not_sent"
    off.send(other)
    off.assert_each_arrived_once()
    assert world.differences() == []


@pytest.mark.parametrize(("day", "status"), [(b"2027-02-22", "done"), (b"2027-01-04", "rejected")])
def test_a_number_that_nav_has_counts_only_for_the_same_document(on, day, status):
    invoice, _ = on.bill()
    on.nav.upload(on.xml(invoice).replace(b"IssueDate>2027-02-22", b"IssueDate>" + day))
    on.settle()
    assert on.report(invoice)["status"] == status


def test_a_process_without_the_settings_still_queues_what_it_issues(on, world):
    on.run()
    world.service.settings = replace(world.service.settings, nav=None)
    on.bill()
    assert "lacks NAV's settings" in world.finance.get("/nav/outbox")["last_error"]
    on.configure()
    on.assert_each_arrived_once()


def test_a_document_that_cannot_be_reported_is_held_back_and_leaves_no_gap(on, world):
    path = f"/participants/{EIC['a']}"
    number = world.office.get(path)["tax_number"]
    world.office.patch(path, {"tax_number": None})
    assert len(on.bill()) == 1
    (held,) = world.finance.get("/billing/preview")["items"]
    assert "NAV needs the Hungarian tax number" in held["held_back"]
    world.office.patch(path, {"tax_number": number})
    assert world.invoices("a")[0]["number"] == "HU-2027-000002"
    on.assert_each_arrived_once()


def test_a_document_waits_while_the_office_is_not_the_taxpayer_that_reports(on, world):
    on.configure(TIELINE_NAV_TAX_NUMBER="12345676")
    assert on.bill() == []
    held_back = world.finance.post("/billing/run")["held_back"]
    assert {each["code"] for each in held_back} == {"wrong_taxpayer"}
    on.configure()
    assert len(world.invoices()) == 2


def test_a_document_beyond_navs_size_is_held_back(on, world, monkeypatch):
    monkeypatch.setattr(rules, "_MOST_BYTES", 1000)
    assert on.bill() == []
    held_back = world.finance.post("/billing/run")["held_back"]
    assert {each["code"] for each in held_back} == {"too_large_for_nav"}


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("TIELINE_NAV_PASSWORD", "INVALID_SECURITY_USER"),
        ("TIELINE_NAV_SIGNING_KEY", "INVALID_REQUEST_SIGNATURE"),
        ("TIELINE_NAV_EXCHANGE_KEY", "Check TIELINE_NAV_EXCHANGE_KEY"),
    ],
)
def test_a_wrong_secret_is_named_but_never_shown(on, world, caplog, name, told):
    on.bill()
    on.configure(**{name: "mistypedmistyped"})
    with caplog.at_level(logging.DEBUG, "app"):
        on.run()
    error = world.finance.get("/nav/outbox")["last_error"]
    assert told in error
    shown = f"{error} {caplog.text} {world.service.settings!r}"
    secrets = ["mistyped", *(USER[each] for each in USER if each.endswith(("KEY", "PASSWORD")))]
    assert [each for each in secrets if each in shown] == []
    assert on.statuses() == ["waiting"] * 2


def test_a_sandbox_reports_to_no_live_system(off, world, monkeypatch):
    posted = []
    monkeypatch.setattr(client, "_post", lambda *request: posted.append(request))
    off.configure(TIELINE_NAV_URL="https://live.invalid/invoiceService/v3")
    off.bill()
    off.run()
    assert (posted, off.statuses()) == ([], ["not_sent"] * 2)
    assert "A sandbox reports only to" in world.finance.get("/nav/outbox")["last_error"]


@pytest.mark.parametrize(
    "change", ["nav_reports SET status = 'done'", "nav_contents SET operation = 'STORNO'"]
)
def test_verify_finds_a_report_that_was_changed_from_outside(on, world, change):
    on.bill()
    world.sql(f"UPDATE {change}")
    assert len(world.differences()) == 2


@pytest.mark.slow
def test_the_releases_documents_can_be_reported_and_cancelled(reference, clock, tmp_path):
    recorded = pins.recording("ed577b4")
    pins.restore("ed577b4", tmp_path)
    pins.set_clock(
        Settings.from_environment().database_url, datetime.fromisoformat(recorded["now"])
    )
    with pins.application() as flask:
        world = World(flask.extensions["tieline"], flask)
        for role in ("finance", "auditor"):
            world.add_user(role, role)
        with reporting_of(world, reference, clock) as on:
            ours = [each for each in world.finance.items("/invoices") if each["issuer"] == "HU"]
            invoices = [each for each in ours if each["kind"] == "invoice"]
            on.configure()
            on.correct(next(each for each in invoices if each["currency"] == "HUF"))
            assert world.finance.post("/nav/reports", {"period": "2026"})["left_out"] == []
            (negative,) = world.finance.post("/nav/reports", {"period": "2027"})["left_out"]
            assert (negative["number"], negative["code"]) == ("HU-2027-000059", "not_reported")
            on.settle()
            assert Counter(on.statuses()) == {"done": len(on.nav.received), "not_sent": 1}
            assert (on.nav.breaches, world.differences()) == ([], [])


def test_finance_finds_a_rejection_in_the_portal_and_sends_it_again(on, world):
    invoice, _ = on.bill()
    on.nav.verdicts[invoice["number"]] = ("ERROR", "CUSTOMER_NOT_ASSIGNED")
    on.settle()
    admin, browser = Call(world.service, COMMAND_LINE), world.client()
    login = {"email": "finance@test.example", "password": "a specimen of a password"}
    link = accounts.new_password_link(admin, login["email"])["password_link"]
    accounts.set_password(admin, link.rpartition("/")[2], login["password"])

    def submit(path, form):
        guard = re.search(r'csrf_token" value="(.+?)"', browser.get("/apply").text)[1]
        return browser.post(path, data=form | {"csrf_token": guard}, follow_redirects=True).text

    assert "Documents that NAV has rejected: 1." in submit("/login", login)
    assert "ERROR: Hibás &lt;adat&gt;." in browser.get("/nav?status=rejected").text
    assert "CUSTOMER_NOT_ASSIGNED" in browser.get(f"/invoices/{invoice['id']}").text
    assert "NAV is asked whether" in submit(f"/invoices/{invoice['id']}/nav/report", {})
    on.settle()
    assert "has rejected" not in browser.get("/").text
