"""One valid request for each operation of the API, in the scene of `scene.py`."""

from typing import Any, NamedTuple
from urllib.parse import quote

from tests.formats.documents import IBAN, bid_document, camt
from tests.formats.pictures import PDF, picture
from tests.portal.sweeps import scene
from tests.portal.sweeps.scene import (
    ANNOUNCED,
    CANCELLED,
    CLEARED,
    CONTESTATION,
    GUARANTEE,
    OPEN,
    PROVISIONAL,
    PUBLISHED,
    REASON,
    SHADOW,
)
from tests.world import EIC, iso

TEXT = {"text": "Some words."}
SHEET = {"bids": [{"mw": 5, "price": "2.50", "hour": 1, "indivisible": False}]}
PAPER = {"participant": EIC["b"], "received_at": iso("2027-02-23 08:50")}
# What a required query parameter is, unless an example says otherwise.
_QUERY = {"day": "2027-03-10", "period": "2027-02", "year": 2027, "timeframe": "monthly"}
_QUERY |= {"q": "2027", "from": "HU", "to": "RS", "border": "RS"}
_QUERY |= {"first_day": "2027-03-01", "last_day": "2027-03-31"}


class Example(NamedTuple):
    user: str
    path: dict
    query: dict
    body: Any

    def url(self, template):
        return template.format(**{k: quote(str(v), safe="") for k, v in self.path.items()})


def typed(value):
    """A value as a query string or a form has it."""
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else value


def _by(user, body=None, query=None, **path):
    return Example(user, path, query or {}, body)


def usual_names(things):
    """What a placeholder in a path stands for, unless an example says otherwise."""
    return {
        "code": PUBLISHED,
        "cai": things.cai,
        "eic": EIC["a"],
        "email": "b@test.example",
        "country": "HU",
        "currency": "HUF",
        "series": "vat_hu",
        "issuer": "HU",
        "month": "2027-01",
        "name": "vat",
        "source": "SK",
        "sink": "HU",
        "day": "2027-07-14",
        "receipt": things.receipt,
        "transfer_id": things.done_transfer,
        "partner_id": things.partner,
        "membership_id": things.membership,
        "fall_id": things.fall,
        "curtailment_id": things.curtailment,
        "invoice_id": things.invoice,
        "objection_id": things.objection,
        "payment_id": things.payment,
        "guarantee_id": things.guarantee,
        "entry_id": things.deposit_entry,
        "message_id": things.message,
        "address": "a@test.example",
        "complaint_id": things.complaint,
        "token_id": things.token,
        "webhook_id": things.webhook,
        "host_id": things.host,
        "offer_id": things.offer,
        "statement_id": things.statement,
        "zone": "RS",
        "kind": "users",
        "document_id": things.rule_document,
        "notice_id": things.notice,
        "file_id": things.file,
        "approval_id": things.approval,
    }


def examples(operations, things):
    """The auditor reads what is not listed. A write that is not listed has no example."""
    listed = _reads() | _auctions(things) | _bids() | _rights(things) | _europe(things)
    listed |= (
        _groups(things) | _money(things) | _books() | _companies(things) | _setup() | _desks(things)
    )
    listed |= _operator(things)
    found = {name: _by("auditor") for name in operations if name.startswith("GET ")} | listed
    return {name: _completed(each, operations[name], things) for name, each in found.items()}


def _completed(example, operation, things):
    names, asked = usual_names(things) | example.path, operation.parameters("query")
    needed = [name for name in asked if asked[name]["required"] and name not in example.query]
    return example._replace(
        path={name: names[name] for name in operation.parameters("path")},
        query={name: _QUERY[name] for name in needed} | example.query,
    )


def _reads():
    return {
        "GET /auctions/{code}/review": _by("office", code=CLEARED),
        "GET /auctions/{code}/sheet": _by("a", code=OPEN),
        "GET /auctions/{code}/paper-entries": _by("office", code=OPEN),
        "GET /auctions/{code}/proposal": _by("office", code=ANNOUNCED),
        "GET /sandbox/clock": _by("office"),
        "GET /standing-bids": _by("a"),
        "GET /rights/{cai}/transfer-periods": _by("a"),
        "GET /member-rights": _by("a"),
        "GET /portfolio": _by("a", query={"period": "2027-03-10"}),
        "GET /awards": _by("a", query={"period": "2027-03"}),
        "GET /reports/nominations": _by("a", query={"period": "2027-03"}),
        "GET /reports/account": _by("a"),
        "GET /invoices/zip": _by("a"),
        "GET /messages/{message_id}": _by("a"),
        "GET /messages/{message_id}/attachment": _by("a"),
        "GET /entsoe/allocations/{code}": _by("a"),
        "GET /entsoe/rights/{cai}": _by("a", query={"day": "2027-03-10"}),
        "GET /users": _by("admin"),
    }


def _auctions(things):
    times = {"opens_at": iso("2027-03-09 13:00"), "closes_at": iso("2027-03-12 13:00")}
    product = {"from": "AT", "to": "HU", "timeframe": "monthly", "period": "2027-06"}
    more = {"results_at": iso("2027-03-16 12:00"), "rulebook": "apg-long-term", "atc_mw": 40}
    days = {"atc_day": "2027-06-09", "gate_day": "2027-06-14", "results_day": "2027-06-15"}
    plan = {"dates": [{"timeframe": "monthly", "period": "2027-07", **days}], "borders": ["RS"]}
    plan["reserved_percent"] = [{"border": "RS", "monthly": 30, "daily": 20}]
    coupling = {"day": "2027-02-24", "event": "warning", "border": "SK"}
    rules = {"atc_mw": 30, "cap": "trim", "cap_percent": 60, "margin": "reduce"}

    def reduced(day):
        cut = {"start": iso(f"{day} 06:00"), "end": iso(f"{day} 18:00"), "atc_mw": 10}
        return {"reductions": [cut], **REASON}

    return {
        "POST /auctions": _by("office", product | times | more | reduced("2027-06-08")),
        "PUT /auctions/{code}/atc": _by(
            "office", {"atc_mw": 40} | reduced("2027-04-08"), code=ANNOUNCED
        ),
        "PUT /auctions/{code}/gate": _by("office", times | REASON, code=ANNOUNCED),
        "GET /auctions/{code}/annulment": _by("office"),
        "POST /auctions/{code}/annul": _by("office", REASON),
        "POST /auctions/{code}/cancel": _by("office", REASON, code=OPEN),
        "POST /auctions/{code}/rerun": _by(
            "office", times | {"atc_mw": 10} | REASON, code=CANCELLED
        ),
        "POST /auctions/{code}/warning": _by("office", REASON, code=SHADOW),
        "POST /auctions/{code}/fallback": _by("office", REASON | {"early": True}, code=SHADOW),
        "POST /coupling": _by("office", coupling | REASON),
        "POST /auctions/{code}/hold": _by("office", code=OPEN),
        "POST /auctions/{code}/clear": _by("office", code=CLEARED),
        "POST /auctions/{code}/publish": _by("office", {"result": things.result}, code=CLEARED),
        "POST /auctions/{code}/what-if": _by("auditor", rules),
        "POST /long-term-dates": _by("office", plan),
        "POST /long-term-dates/preview": _by("office", plan),
        "PUT /forecast/falls/{fall_id}/reason": _by("office", REASON),
        "PUT /sandbox/clock": _by("office", {"now": iso("2027-02-23 10:00")}),
    }


def _bids():
    return {
        "PUT /auctions/{code}/sheet": _by("a", SHEET, code=OPEN),
        "PUT /sheets": _by("a", {"sheets": [{"auction": OPEN, **SHEET}]}),
        "POST /sheets/check": _by("a", {"sheets": [{"auction": OPEN, **SHEET}]}),
        "GET /sheets/template": _by("a", query={"auction": [OPEN], "filled": True}),
        "DELETE /auctions/{code}/sheet": _by("a", code=OPEN),
        "POST /auctions/{code}/sheet/check": _by("a", SHEET, code=OPEN),
        "POST /auctions/{code}/paper-sheets": _by("office", SHEET, PAPER, code=OPEN),
        "POST /auctions/{code}/paper-withdrawals": _by("office", PAPER, code=OPEN),
        "POST /auctions/{code}/paper-entries/{receipt}/strike": _by("office", REASON, code=OPEN),
        "PUT /standing-bids/{source}/{sink}": _by("a", SHEET),
        "POST /standing-bids/{source}/{sink}/check": _by("a", SHEET),
        "DELETE /standing-bids/{source}/{sink}": _by("a"),
        "POST /entsoe/documents": _by("a", bid_document(OPEN, [[(1, 7, 1), (3, 0)]], 1, "A03")),
    }


def _desks(things):
    own, limits = {"drafts": [things.draft]}, {"max_price": "90", "max_cost": "9000"}
    webhook = {"url": "https://desk.example/in", "types": ["auction.published"], "after": 1}
    return {
        "GET /drafts": _by("a"),
        "PUT /drafts": _by("a", {"sheets": [{"auction": OPEN, **SHEET}]}),
        "PUT /auctions/{code}/draft": _by("a", SHEET, code=OPEN),
        "PUT /standing-bids/{source}/{sink}/draft": _by("a", SHEET),
        **{f"POST /drafts/{verb}": _by("a", own) for verb in ("submit", "recall", "discard")},
        "POST /drafts/approve": _by("d", {"drafts": [things.awaiting_draft]}),
        "GET /auctions/{code}/recent-prices": _by("a", code=ANNOUNCED),
        "GET /company/bid-rules": _by("a"),
        "PUT /company/bid-rules": _by("a", {"max_mw": 50, "needs_approval": False}),
        "PUT /company/bid-rules/{currency}": _by("a", limits | {"approval_above": "900"}),
        "GET /company/audit": _by("a"),
        "POST /nominations/in-full": _by("a", {"days": ["2027-02-25"]}),
        "GET /default-nominations": _by("a"),
        "PUT /default-nominations/{source}/{sink}": _by("a", {"partner": EIC["a"]}),
        "DELETE /default-nominations/{source}/{sink}": _by("a"),
        "PUT /me/topics": _by("a", {"topics": ["result"]}),
        "GET /events": _by("a"),
        "GET /webhooks": _by("a"),
        "POST /webhooks": _by("a", webhook),
        "DELETE /webhooks/{webhook_id}": _by("a"),
        "POST /webhooks/{webhook_id}/retry": _by("a"),
        "GET /webhook-hosts": _by("admin"),
        "POST /webhook-hosts": _by("admin", {"host": "other.example:8443"}),
        "DELETE /webhook-hosts/{host_id}": _by("admin"),
    }


def _rights(things):
    sale = {"cai": things.cai, "to": EIC["b"], "start": "2027-03-15", "mw": 2}
    partner = {"border": "AT", "partner": EIC["a"], "first_month": "2027-04"}
    row = {"cai": things.cai, "day": "2027-03-12", "mw": 3, "partner": EIC["a"]}
    theirs = f"cai,day,hour,mw,partner\n{things.cai},2027-03-10,1,1,{EIC['a']}"
    order = {"from": "HU", "to": "RS", "remaining_mw": 10, "force_majeure": False, **REASON}
    order |= {"start": iso("2027-03-10 08:00"), "end": iso("2027-03-10 10:00")}
    return {
        "POST /transfers": _by("a", sale),
        "POST /transfers/preview": _by("a", sale),
        "POST /paper-transfers": _by("office", sale | {"received_at": PAPER["received_at"]}),
        "POST /paper-transfers/preview": _by(
            "office", sale | {"received_at": PAPER["received_at"]}
        ),
        "POST /transfers/{transfer_id}/confirm": _by("a", transfer_id=things.purchase),
        "POST /transfers/{transfer_id}/decline": _by("a", REASON, transfer_id=things.purchase),
        "POST /transfers/{transfer_id}/withdraw": _by("a", transfer_id=things.sale),
        "POST /partners": _by("a", partner | {"last_month": "2027-06"}),
        "DELETE /partners/{partner_id}": _by("a"),
        "POST /nominations": _by("a", {"nominations": [row]}),
        "POST /neighbour-schedules": _by("office", theirs, {"border": "RS"}),
        "POST /curtailments/preview": _by("office", order),
        "POST /curtailments": _by("office", order),
        "POST /curtailments/{curtailment_id}/reverse": _by("office", REASON),
    }


def _europe(things):
    cai, offer = things.european_cai, "/notice-board/{offer_id}"
    hour = {"start": iso("2027-02-24 08:00"), "end": iso("2027-02-24 09:00")}
    terms = {"first_month": "2027-01", "cap": "month", "lacks_spread": False}
    return {
        "POST /returns": _by("a", {"cai": cai, "auction": scene.TAKES_RETURNS, "mw": 2}),
        "GET /rights/{cai}/return-auctions": _by("a", cai=cai),
        "POST /notice-board": _by("a", scene.OFFER),
        f"DELETE {offer}": _by("a", offer_id=things.own_offer),
        f"PUT {offer}/reply": _by("a", {"mw": 1, "note": "Half of it"}),
        f"POST {offer}/transfers": _by("a", {"cai": cai, "mw": 1}),
        "GET /rights-document": _by("a"),
        "GET /entsoe/rights": _by("a"),
        "POST /market-prices": _by("office", {"prices": [hour | {"zone": "HU", "price": "-1.50"}]}),
        "GET /market-prices": _by("a", query={"period": "2027-01"}),
        "DELETE /market-prices/{zone}/{day}": _by("office", day="2027-01-25"),
        "GET /remunerations": _by("c", query={"period": "2027-01"}),
        "GET /remunerations/intervals": _by(
            "c", query={"period": "2027-01", "cai": things.unused_cai}
        ),
        "GET /borders/{country}/compensation": _by("public", country="RS"),
        "PUT /borders/{country}/compensation": _by("office", terms, country="RS"),
        "POST /monthly-statements/{statement_id}/payments": _by(
            "finance", {"amount": "5.00", "paid_on": "2027-02-23"}
        ),
        "POST /invoices/{invoice_id}/call-guarantee": _by(
            "finance", {"guarantee": things.called_guarantee}, invoice_id=things.incident
        ),
    }


def _groups(things):
    joining = {"member": EIC["e"], "party": EIC["a"], "party_name": "A", "first_day": "2027-05-01"}
    one = "POST /memberships/{membership_id}"
    return {
        "POST /memberships": _by("office", joining),
        f"{one}/confirm": _by("a", membership_id=things.proposal),
        f"{one}/decline": _by("a", membership_id=things.proposal),
        f"{one}/withdraw": _by("a", membership_id=things.invitation),
        f"{one}/end": _by("a", {"last_day": "2027-06-30"}),
    }


def _money(things):
    overdue, paid_on = things.overdue_invoice, {"paid_on": "2027-02-23"}
    issuer = {key: scene.company("office")[key] for key in ("name", "address", "tax_number")}
    account = {"bank": "Minta Bank", "iban": IBAN}
    issuer |= {"vat_id": "HU99999999", "postcode": "1000", "city": "Mintaváros"} | account
    rate = {"series": "eur_huf", "day": "2027-02-23", "value": "400.50"}
    invoice, payment = "POST /invoices/{invoice_id}", "POST /payments/{payment_id}"
    return {
        "POST /billing/run": _by("finance"),
        f"{invoice}/credit-notes": _by("finance", {"net": "100", **REASON}),
        f"{invoice}/reissue": _by("finance", invoice_id=things.cancelled_invoice),
        f"{invoice}/objections": _by("a", TEXT),
        f"{invoice}/remind": _by("finance", invoice_id=overdue),
        f"{invoice}/draw-deposit": _by("finance", invoice_id=things.secured_invoice),
        f"{invoice}/waive-ban": _by("office", REASON, invoice_id=overdue),
        f"{invoice}/forfeit": _by("office", invoice_id=overdue),
        "POST /objections/{objection_id}/answer": _by("finance", TEXT),
        "PUT /issuers/{country}": _by("finance", issuer),
        "POST /rates": _by("finance", {"rates": [rate]}),
        "POST /payments": _by("finance", {"invoice": overdue, "amount": "5.00"} | paid_on),
        "POST /bank-statements": _by("finance", camt(("7.00", "Capacity"))),
        f"{payment}/assign": _by("finance", {"invoice": things.secured_invoice}),
        f"{payment}/unassign": _by("finance", REASON, payment_id=things.matched_payment),
        f"{payment}/refund": _by("finance", paid_on),
        f"{payment}/deposit": _by("finance", {"participant": EIC["a"]}),
        f"{payment}/set-aside": _by("finance", REASON),
        f"{payment}/assign-refund": _by(
            "finance", {"payment": things.payment}, payment_id=things.outgoing_payment
        ),
        "POST /participants/{eic}/deposit/{entry_id}/undo": _by("finance", REASON, eic=EIC["c"]),
        f"{invoice}/nav/report": _by("finance"),
        "POST /nav/reports": _by("finance", {"period": "2027-02"}),
        "POST /nav/outbox/retry": _by("finance"),
        "PUT /issuers/{country}/accounts/{currency}": _by("finance", account, currency="EUR"),
        "DELETE /issuers/{country}/accounts/{currency}": _by("finance"),
        "DELETE /rates/{series}/{day}": _by("finance", day="2006-01-01"),
        f"{invoice}/mailings": _by("finance"),
        "POST /reminders": _by("finance", {"participant": EIC["c"]}),
        f"{payment}/restore": _by("finance", REASON, payment_id=things.voided_payment),
        f"{payment}/void": _by("finance", REASON, payment_id=things.mistaken_payment),
    }


def _books():
    books = "/books/{issuer}"
    share = {"border": "RS", "first_month": "2030-01", "percent": "50"}
    return {
        f"POST {books}/months/{{month}}/close": _by("finance"),
        f"PUT {books}/chart": _by("finance", {"accounts": [{"account": "bank", "code": "384"}]}),
        f"PUT {books}/debtors": _by(
            "finance", {"debtors": [{"participant": EIC["a"], "number": "7"}]}
        ),
        f"PUT {books}/shares": _by("finance", share),
    }


def _companies(things):
    admissions = {"admissions": [{"border": "AT", "timeframe": "daily"}]}
    terms = {"consents": ["UA"], "prepayment": False}
    applicant, one = scene.company("hope")["eic"], "POST /participants/{eic}"
    return {
        "POST /applications": _by("public", scene.application("new") | admissions),
        "POST /participants": _by("office", scene.company("new") | terms | admissions),
        "PATCH /participants/{eic}": _by("office", {"name": "Új Név Kft."} | terms),
        f"{one}/admit": _by("office", admissions, eic=applicant),
        f"{one}/refuse": _by("office", REASON, eic=applicant),
        f"{one}/exclude": _by("office", REASON),
        f"{one}/leave": _by("d", eic=EIC["d"]),
        f"{one}/collateral": _by("finance", GUARANTEE | {"reference": "Minta Bank 2"}),
        f"{one}/guarantees/{{guarantee_id}}/release": _by("finance", REASON | {"mistaken": False}),
        f"{one}/deposit": _by("finance", {"amount": "5.50", "booked_on": "2027-02-22"}),
        "POST /messages/read": _by("a", {"up_to": things.message}),
        "POST /messages/{message_id}/read": _by("a"),
        "DELETE /messages/{message_id}/read": _by("a"),
        "DELETE /lost-servers": _by("office"),
        "POST /outbox/retry": _by("office"),
        "POST /outbox/refusals/{address}/resend": _by("office"),
        "POST /outbox/refusals/{address}/dismiss": _by("office"),
        "POST /auctions/{code}/contestations": _by("a", CONTESTATION, code=PROVISIONAL),
        "POST /complaints": _by("a", {"auction": PUBLISHED} | TEXT),
        "POST /complaints/{complaint_id}/acknowledge": _by("office"),
        "POST /complaints/{complaint_id}/answer": _by("office", TEXT),
    }


def _setup():
    rulebooks = {"yearly": "mavir-long-term", "monthly": "mavir-long-term"}
    rulebooks |= {"daily": "apg-daily", "shadow": "seps-shadow"}
    border = {"name": "Slovenia", "imports": True, "exports": True, "rulebooks": rulebooks}
    operator = {"name": "An office", "eic": EIC["a"], "time_zone": "Europe/Budapest"}
    operator |= {"days_off": ["HU"], "languages": ["hu"], "website": "https://office.example"}
    operator |= {"address": "1 Road", "email": "desk@office.example", "phone": "+36 1 000 0000"}
    operator |= {"small_print": "Registered.", "legal_notice": "Our terms."}
    ntc = {"from": "HU", "to": "RS", "ttc_mw": 120, "trm_mw": 30}
    hours = {"start": iso("2027-03-10 08:00"), "end": iso("2027-03-10 10:00")}
    by_period = {"from": "AT", "to": "HU", "period": "2027-04", "ntc_mw": 90}
    user = {"email": "new@test.example", "role": "trader", "participant": EIC["a"]}
    return {
        "POST /borders": _by("office", border | {"country": "SI"}),
        "PATCH /borders/{country}": _by("office", border | {"name": "Srbija"}, country="RS"),
        "PUT /borders/{country}/sessions": _by(
            "office",
            {"sessions": [{"opens": "19:30", "closes": "20:00", "hours": "00-08"}]},
            country="RS",
        ),
        "PUT /borders/{country}/schedule": _by("office", {"timeframe": "daily"}, country="UA"),
        "PATCH /operator": _by("office", operator),
        "POST /zones": _by("office", {"code": "DK1", "country": "DK", "eic": "10YDK-1--------W"}),
        "PUT /zones/{zone}": _by("office", {"country": "RS", "eic": "10YDK-1--------W"}),
        "POST /offices": _by(
            "finance", {"id": "EMS", "country": "RS", "currency": "RSD", "languages": ["en"]}
        ),
        "PUT /offices/{issuer}": _by("finance", {"country": "HU", "languages": ["en"]}),
        "POST /days-off": _by("office", {"day": "2027-03-10", "name": "Rest", "country": "HU"}),
        "DELETE /days-off/{country}/{day}": _by("office"),
        "POST /capacities": _by("office", {"capacities": [ntc | hours, by_period]} | REASON),
        "POST /users": _by("admin", user),
        "PATCH /users/{email}": _by(
            "admin", {"active": False, "role": "viewer", "company_admin": True}
        ),
        "POST /users/{email}/password-link": _by("admin"),
        "DELETE /users/{email}/second-factor": _by("admin"),
        "POST /tokens": _by("a", {"name": "A script", "valid_days": 30, "scopes": ["read"]}),
        "DELETE /tokens/{token_id}": _by("a"),
        "PUT /me/language": _by("a", {"language": "hu"}),
        "PUT /settings": _by("admin", {"requires_totp": True}),
    }


def _operator(things):
    users = f"email,role,participant\nnew@test.example,trader,{EIC['a']}"
    return {
        "PUT /four-eyes": _by("admin", {"duties": ["curtailing"]}),
        "POST /approvals/{approval_id}/approve": _by("office"),
        "POST /approvals/{approval_id}/reject": _by("office", REASON),
        "PUT /operator/logo": _by("office", picture("JPEG")),
        "DELETE /operator/logo": _by("office"),
        "POST /rule-documents": _by("office", PDF, scene.RULES | {"title": "Other rules"}),
        "DELETE /rule-documents/{document_id}": _by("office"),
        "PUT /participants/{eic}/acceptances/{document_id}": _by("a"),
        "POST /notices": _by("office", scene.NOTICE),
        "DELETE /notices/{notice_id}": _by("office"),
        "POST /participants/{eic}/files": _by("a", PDF, {"name": "An extract"}),
        "DELETE /participants/{eic}/files/{file_id}": _by("office"),
        "PUT /offices/{issuer}/numbers": _by("finance", {"next_number": 413}, issuer="NEW"),
        "GET /imports": _by("office"),
        "GET /imports/{kind}/template": _by("office"),
        "POST /imports/{kind}/preview": _by("office", users),
        "POST /imports/{kind}": _by("office", users),
    }
