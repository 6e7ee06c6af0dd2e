"""One valid submission for each form and button of the portal, mostly taken from the API's."""

from base64 import urlsafe_b64encode

from tests.formats.pictures import PDF, picture
from tests.portal.sweeps.examples import Example, typed, usual_names
from tests.portal.sweeps.scene import CLEARED, OPEN, PASSWORD, PROVISIONAL, TAKES_RETURNS
from tests.service.european import price_table
from tests.world import EIC

# The pages whose address is not that of the operation which they share a use case with.
_OPERATIONS = {
    "/announce": "POST /auctions",
    "/auctions/{code}/sheet/withdraw": "DELETE /auctions/{code}/sheet",
    "/auctions/{code}/paper": "POST /auctions/{code}/paper-withdrawals",
    "/auctions/{code}/paper-withdrawal": "POST /auctions/{code}/paper-withdrawals",
    "/auctions/{code}/paper/{receipt}/strike": (
        "POST /auctions/{code}/paper-entries/{receipt}/strike"
    ),
    "/standing-bids/{source}/{sink}/withdraw": "DELETE /standing-bids/{source}/{sink}",
    "/plan": "POST /long-term-dates",
    "/borders/new": "POST /borders",
    "/market/operator": "PATCH /operator",
    "/market/logo/remove": "DELETE /operator/logo",
    "/rule-documents/{document_id}/withdraw": "DELETE /rule-documents/{document_id}",
    "/notices/new": "POST /notices",
    "/notices/{notice_id}/withdraw": "DELETE /notices/{notice_id}",
    "/participants/{eic}/files/{file_id}/remove": "DELETE /participants/{eic}/files/{file_id}",
    "/zones/new": "POST /zones",
    "/offices/new": "POST /offices",
    "/days-off/new": "POST /days-off",
    "/capacities/new": "POST /capacities",
    "/apply": "POST /applications",
    "/participants/new": "POST /participants",
    "/participants/{eic}/edit": "POST /participants",
    "/complaints/new": "POST /complaints",
    "/rights/{cai}/transfer": "POST /transfers",
    "/rights/{cai}/paper-transfer": "POST /paper-transfers",
    "/partners/new": "POST /partners",
    "/partners/{partner_id}/end": "DELETE /partners/{partner_id}",
    "/balance-groups/new": "POST /memberships",
    **{
        f"/balance-groups/{{membership_id}}/{verb}": f"POST /memberships/{{membership_id}}/{verb}"
        for verb in ("confirm", "decline", "withdraw", "end")
    },
    "/messages/{message_id}/unread": "DELETE /messages/{message_id}/read",
    "/curtailments/new": "POST /curtailments",
    "/invoices/{invoice_id}/correct": "POST /invoices/{invoice_id}/credit-notes",
    "/invoices/{invoice_id}/object": "POST /invoices/{invoice_id}/objections",
    "/lost-servers/forget": "DELETE /lost-servers",
    "/rates/new": "POST /rates",
    "/nav/send": "POST /nav/reports",
    "/nav/retry": "POST /nav/outbox/retry",
    "/issuers/{country}/accounts/{currency}/remove": (
        "DELETE /issuers/{country}/accounts/{currency}"
    ),
    "/invoices/{invoice_id}/mail": "POST /invoices/{invoice_id}/mailings",
    "/arrears/remind": "POST /reminders",
    "/books/{issuer}/shares/new": "PUT /books/{issuer}/shares",
    "/users/new": "POST /users",
    "/users/{email}/second-factor/remove": "DELETE /users/{email}/second-factor",
    "/account/tokens/new": "POST /tokens",
    "/account/tokens/{token_id}/revoke": "DELETE /tokens/{token_id}",
    "/users/{email}/role": "PATCH /users/{email}",
    "/account/topics": "PUT /me/topics",
    "/company/bid-rules/change": "PUT /company/bid-rules",
    "/nominations/all-due": "POST /nominations/in-full",
    "/default-nominations/{source}/{sink}/remove": "DELETE /default-nominations/{source}/{sink}",
    "/notice-board/new": "POST /notice-board",
    "/notice-board/{offer_id}/remove": "DELETE /notice-board/{offer_id}",
    "/notice-board/{offer_id}/transfer": "POST /notice-board/{offer_id}/transfers",
    "/market-prices/{zone}/{day}/delete": "DELETE /market-prices/{zone}/{day}",
    "/monthly-statements/{statement_id}/payment": (
        "POST /monthly-statements/{statement_id}/payments"
    ),
    "/webhooks/new": "POST /webhooks",
    "/webhooks/{webhook_id}/remove": "DELETE /webhooks/{webhook_id}",
    "/webhook-hosts/{host_id}/remove": "DELETE /webhook-hosts/{host_id}",
}
_GRID = {"mw-1-0": "5", "price-1-0": "2,50", "step": "send"}
_REDUCTION = "2027-{0}-08 06:00; 2027-{0}-08 18:00; 10".format
# What a form takes in another shape than the API does.
_TYPED = {
    "/announce": {"reductions": _REDUCTION("06")},
    "/auctions/{code}/atc": {"reductions": _REDUCTION("04")},
    "/auctions/{code}/sheet": _GRID,
    "/auctions/{code}/paper": _GRID,
    "/standing-bids/{source}/{sink}": _GRID,
    "/borders/new": {"id": "RS-HR", "first_zone": "RS", "second_zone": "HR"},
    "/apply": {"admissions": "AT:daily"},
    "/participants/new": {"admissions": "AT:daily"},
    "/participants/{eic}/admit": {"admissions": "AT:daily"},
}


def form_examples(pages, sweep):
    """`pages` are the paths that take a POST. One that has no example is left out."""
    own = _own(sweep)
    writes = {name.split(" ")[1]: name for name in sweep.examples if name.startswith("P")}
    found = {}
    for page in pages:
        example = own.get(page) or sweep.examples.get(_OPERATIONS.get(page) or writes.get(page))
        if example:
            values = _flat(example.body or {}) | _TYPED.get(page, {})
            found[page] = example._replace(
                path=usual_names(sweep.things) | example.path, body=values
            )
    return found


def _flat(body):
    """A form has the fields of one row."""
    values = {}
    for name, value in body.items():
        if isinstance(value, list) and isinstance(value[0], dict):
            values |= _flat(value[0]) if name in ("rates", "capacities", "dates") else {}
        elif isinstance(value, bytes):
            values[name] = value
        elif not isinstance(value, dict):
            values[name] = str(typed(value))
    return values


def _own(sweep):
    def by(user, values, **path):
        return Example(user, path, {}, values)

    things, api = sweep.things, sweep.examples
    email, schedule = {"email": "b@test.example"}, api["POST /neighbour-schedules"].body
    nomination = {"pasted": f"cai,day,hour,mw\n{things.cai},2027-03-12,1,1"}
    bundle = f"auction,hour,mw,price\n{OPEN},1,5,2.50".encode()
    users = api["POST /imports/{kind}"].body.encode()
    payment = {"amount": "5,00", "paid_on": "2027-02-23"}
    rulebooks = api["POST /borders"].body["rulebooks"] | {"monthly": "hep-monthly"}
    return {
        "/tour/next": by("a", {}),
        "/tour/end": by("a", {}),
        "/login": by("public", {"email": "a@test.example", "password": PASSWORD}),
        "/logout": by("a", {}),
        "/sheets": by("a", {"step": "confirm", "carried": urlsafe_b64encode(bundle).decode()}),
        "/imports/{kind}": by(
            "office", {"step": "confirm", "carried": urlsafe_b64encode(users).decode()}
        ),
        "/market/logo": by("office", {"file": picture()}),
        "/rule-documents/new": by("office", api["POST /rule-documents"].query | {"file": PDF}),
        "/participants/{eic}/files": by("a", {"name": "An extract", "file": PDF}),
        "/nominations/schedule": by("office", {"day": "2027-03-10", "border": "RS"}),
        "/password": by("public", email),
        "/password/{secret}": by(
            "public", {"password": PASSWORD}, secret=sweep.browser.unused_link
        ),
        "/account/password": by("a", {"current_password": PASSWORD, "password": PASSWORD * 2}),
        "/account/second-factor": by("a", {"code": "000000"}),
        "/users/{email}/switch": by("admin", {"active": "false"}),
        "/publish/ticked": by("office", {"result": f"{CLEARED} {things.result}"}),
        "/borders/{country}/rulebooks": by("office", rulebooks, country="RS"),
        "/borders/{country}/shares": by("office", {"monthly": "30", "daily": "20"}, country="RS"),
        "/days-off/{country}/remove": by("office", {"day": "2027-07-14"}),
        "/capacities/upload": by("office", {"pasted": "from,to,period,ntc\nHU,RS,2027-06,90"}),
        "/balance-groups/join": by("d", {"party": EIC["a"], "first_day": "2027-05-01"}),
        "/balance-groups/invite": by("a", {"member": EIC["d"], "first_day": "2027-05-01"}),
        "/nominations/in-full": by("a", {"day": "2027-03-12", "cai": things.cai}),
        "/nominations/upload": by("a", nomination),
        "/borders/{country}/sessions": by(
            "office", {"sessions": "19:30; 20:00; 00-08"}, country="RS"
        ),
        "/auctions/{code}/contest": by("a", {"text": "Why?", "pasted": "A"}, code=PROVISIONAL),
        "/nominations/matching": by("office", {"border": "RS", "pasted": schedule}),
        "/rights/{cai}/nominations/{day}": by(
            "a", {"partner": EIC["a"], "mw": "3"}, day="2027-03-12"
        ),
        "/rights/{cai}/return": by(
            "a", {"auction": TAKES_RETURNS, "mw": "2"}, cai=things.european_cai
        ),
        "/market-prices/upload": by("office", {"pasted": price_table("2027-02-24 08:00", HU=[9])}),
        "/rates/delete": by("finance", {"series": "vat_hu", "day": "2006-01-01"}),
        "/books/{issuer}/chart/change": by("finance", {"bank": "384"}),
        "/books/{issuer}/debtors/{eic}": by("finance", {"number": "7"}),
        "/rates/upload": by("finance", {"pasted": "series,day,value\neur_huf,2027-02-23,400"}),
        "/invoices/{invoice_id}/payment": by("finance", payment, invoice_id=things.overdue_invoice),
        "/payments/import": by("finance", {"pasted": api["POST /bank-statements"].body}),
        "/standing-bids/{source}/{sink}/running-total": by("a", _GRID),
        "/auctions/{code}/running-total": by("a", _GRID, code=OPEN),
    }
