"""Drives an installation through its API, as its users' programs would."""

import io
from contextlib import contextmanager
from datetime import date, datetime, timedelta

import pytest
from pypdf import PdfReader
from sqlalchemy import text
from stdnum.eu import eic

from app.domain.access import COMMAND_LINE, TIMER, Role
from app.domain.periods import market_zone
from app.usecases.accounts import managing, tokens
from app.usecases.frame.service import Call, real_time, writing
from tests.contract import shared_contract


def local(written):
    return datetime.fromisoformat(written).replace(tzinfo=market_zone())


def iso(written):
    return local(written).isoformat()


def eic_of(name):
    stems = (f"99XTEST-{name.upper()}".ljust(14, "-") + last for last in "01")
    return next(s + eic.calc_check_digit(s) for s in stems if eic.calc_check_digit(s) != "-")


def pdf_text(data):
    pages = PdfReader(io.BytesIO(data)).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def places(problem):
    return [(fault["row"], fault["field"], fault["code"]) for fault in problem["errors"]]


COMPANIES = {
    "a": {"name": "Őrség & Társa <b>Kft.", "country": "HU", "tax_number": "99999896-2-41"},
    "b": {"name": "Muster Strom GmbH", "country": "AT", "vat_id": "ATU99999895"},
    "c": {"name": "Vzorová spoločnosť Ľ, s.r.o.", "country": "SK", "vat_id": "SK9999999889"},
    "d": {"name": "Енерго ТОВ", "country": "UA"},
    "e": {"name": "=1+1", "country": "HR"},
}
EIC = {key: eic_of(key) for key in COMPANIES}
STAFF = ("admin", "office", "finance", "auditor")
_FORBIDDEN = """wrong_role wrong_party not_admitted consent_missing deposit_missing in_arrears
    balance_group_missing ask_holder wrong_scope approval_needed own_draft own_request"""
# Every other code is that of a conflict.
_STATUSES = dict.fromkeys(_FORBIDDEN.split(), 403) | {
    "unauthenticated": 401,
    "bad_token": 401,
    "not_found": 404,
    "too_large": 413,
    "too_many_applications": 429,
    "internal_error": 500,
    "unavailable": 503,
    "busy": 503,
}


def check_answer(response, expect):
    """`expect` is None for success, a refusal's code, the set of its faults' codes, or a status."""
    status = response.status_code
    shown = (status, response.data[:1500].decode(errors="replace"))
    problem = response.json if status >= 400 and response.is_json else {}
    if expect is None:
        assert status < 300, shown
    elif isinstance(expect, str):
        assert (status, problem.get("code")) == (_STATUSES.get(expect, 409), expect), shown
    elif isinstance(expect, set):
        faults = {fault["code"] for fault in problem.get("errors", ())}
        assert (status, faults) == (422, expect), shown
    else:
        assert status == expect, shown


@contextmanager
def refused(kind, code):
    """For a use case that is called without the API."""
    with pytest.raises(kind) as raised:
        yield raised
    assert raised.value.code == code


class Caller:
    """A call must succeed, or be refused as it `expect`s: see `check_answer`.

    Its answer must also be as the OpenAPI document says.
    """

    def __init__(self, world, token):
        self.world, self.token = world, token

    def send(self, method, path, body=None, key=None, **options):
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        if key:
            headers["Idempotency-Key"] = key
        if body is not None:
            options["data" if isinstance(body, str | bytes) else "json"] = body
        client = self.world.client()
        return client.open(f"/api/v1{path}", method=method, headers=headers, **options)

    def call(self, method, path, body=None, expect=None, **options):
        response = self.send(method, path, body, **options)
        check_answer(response, expect)
        shared_contract(self.world.app).check(response)
        return response.json if response.is_json else response.data

    def get(self, path, **options):
        return self.call("GET", path, **options)

    def items(self, path):
        return self.get(f"{path}{'&' if '?' in path else '?'}limit=1000")["items"]

    def post(self, path, body=None, **options):
        return self.call("POST", path, body, **options)

    def put(self, path, body=None, **options):
        return self.call("PUT", path, body, **options)

    def patch(self, path, body=None, **options):
        return self.call("PATCH", path, body, **options)

    def delete(self, path, **options):
        return self.call("DELETE", path, **options)

    def bid(self, auction, *bids, **options):
        """Each bid is MW and price, then perhaps the hour."""
        rows = [dict(zip(("mw", "price", "hour"), bid, strict=False)) for bid in bids]
        return self.put(f"/auctions/{auction}/sheet", {"bids": rows}, **options)

    def subjects(self):
        return [message["subject"] for message in self.items("/messages")]


class World:
    """`world.office` and `world.a` are callers; `world.public` has no token."""

    def __init__(self, service, app, tokens=None):
        self.service, self.app = service, app
        self.tokens = tokens or {"public": None}

    def __getattr__(self, name):
        if name not in self.tokens:
            raise AttributeError(name)
        return Caller(self, self.tokens[name])

    def on(self, service):
        return World(service, self.app, dict(self.tokens))

    def client(self):
        self.app.extensions["tieline"] = self.service
        return self.app.test_client()

    def add_user(self, name, role, participant=None, manages=False):
        admin = Call(self.service, COMMAND_LINE)
        managing.add_user(admin, f"{name}@test.example", Role(role), participant, manages)
        self.give_token(name)

    def give_token(self, name):
        admin = Call(self.service, COMMAND_LINE)
        self.tokens[name] = tokens.token_for(admin, f"{name}@test.example")["token"]

    def populate(self):
        for role in STAFF:
            self.add_user(role, role)
        for key, company in COMPANIES.items():
            own = {"eic": EIC[key], "address": "1000 Mintaváros, Példa út 1.", "brp_eic": EIC[key]}
            self.office.post("/participants", company | own)
            self.add_user(key, "trader", EIC[key])
        self.add_user("a_finance", "finance", EIC["a"])

    def call_of(self, name):
        admin = Call(self.service, COMMAND_LINE)
        return admin.by(managing.get_user(admin, f"{name}@test.example").actor)

    def sql(self, statement, **values):
        with self.service.database.engine.begin() as connection:
            result = connection.execute(text(statement), values)
            return result.all() if result.returns_rows else None

    def at(self, written):
        self.office.put("/sandbox/clock", {"now": iso(written)})
        return self

    def now(self):
        return datetime.fromisoformat(self.office.get("/sandbox/clock")["now"])

    def wait(self, **span):
        self.office.put("/sandbox/clock", {"now": (self.now() + timedelta(**span)).isoformat()})

    def let_time_pass(self, **span):
        """As if the service had been switched off for this long."""
        gap = timedelta(**span)
        with writing(Call(self.service, TIMER)) as tx:
            tx.installation.clock_offset_microseconds += gap // timedelta(microseconds=1)
            tx.installation.seen_at = real_time() - gap
            tx.installation.expected_by = real_time() - gap + timedelta(seconds=3)

    def announce(self, way, timeframe, period, atc_mw, expect=None, **more):
        """Open from now for ten minutes, unless it is a shadow auction."""
        source, sink = way.split("-")
        body = {"from": source, "to": sink, "timeframe": timeframe, "period": period}
        if timeframe != "shadow":
            body["closes_at"] = (self.now() + timedelta(minutes=10)).isoformat()
        answer = self.office.post("/auctions", body | {"atc_mw": atc_mw} | more, expect=expect)
        return answer if expect else answer["id"]

    def secure(self, *keys, amount="100000000"):
        """Lodges cash, without which no bid counts where credit is checked."""
        for key in keys:
            body = {"amount": amount, "booked_on": str(self.now().date())}
            self.finance.post(f"/participants/{EIC[key]}/deposit", body)
        return self

    def status(self, auction):
        return self.office.get(f"/auctions/{auction}")["status"]

    def finish(self, auction):
        self.wait(minutes=11)
        self.office.post(f"/auctions/{auction}/publish")
        return self.public.get(f"/auctions/{auction}/results")

    def hold(self, way, timeframe, period, atc_mw, sheets, **more):
        """A whole auction. Returns each winner's CAI. A shadow auction waits for its day."""
        if timeframe == "shadow":
            held_on = date.fromisoformat(period) - timedelta(days=1)
            if self.now() < local(f"{held_on} 00:00"):
                self.at(f"{held_on} 11:00")
        auction = self.announce(way, timeframe, period, atc_mw, **more)
        for key, bids in sheets.items():
            getattr(self, key).bid(auction, *bids)
        if timeframe == "shadow":
            self.office.post(f"/auctions/{auction}/fallback")
        self.finish(auction)
        keys = {code: key for key, code in EIC.items()}
        rights = self.office.items(f"/rights?auction={auction}")
        return {keys[right["participant"]]: right["cai"] for right in rights}

    def held(self, cai, day):
        return self.office.get(f"/rights/{cai}/hours?day={day}")["mw"]

    def invoices(self, key=None):
        """All that are due by now, oldest first."""
        self.finance.post("/billing/run")
        return self.finance.items("/invoices" + (f"?participant={EIC[key]}" if key else ""))[::-1]

    def pdf(self, invoice):
        return pdf_text(self.finance.get(f"/invoices/{invoice['id']}/pdf"))

    def differences(self):
        return self.auditor.get("/audit/verification")["differences"]

    def pay(self, invoice, amount=None, **options):
        amount = amount or invoice["open_amount"].lstrip("-")
        body = {"invoice": invoice["id"], "amount": amount, "paid_on": str(self.now().date())}
        return self.finance.post("/payments", body, **options)

    def pay_all(self):
        for invoice in self.invoices():
            if invoice["status"] in ("open", "overdue") and invoice["kind"] != "credit_note":
                self.pay(invoice)

    def partner(self, key, border, year=2027, **more):
        months = {"first_month": f"{year}-01", "last_month": f"{year}-12"}
        return getattr(self, key).post(
            "/partners", {"border": border, "partner": EIC[key]} | months | more
        )

    def nominate(self, key, cai, day, mw, expect=None, **more):
        body = {"nominations": [{"cai": cai, "day": day, "mw": mw, **more}]}
        answer = getattr(self, key).post("/nominations", body, expect=expect)
        return answer if expect else answer["items"][0]

    def transfer(self, seller, cai, buyer, start, mw, expect=None):
        body = {"cai": cai, "to": EIC[buyer], "start": start, "mw": mw}
        return getattr(self, seller).post("/transfers", body, expect=expect)

    def sell(self, seller, cai, buyer, start, mw):
        notice = self.transfer(seller, cai, buyer, start, mw)
        return getattr(self, buyer).post(f"/transfers/{notice['id']}/confirm")["cai"]

    def curtail(self, way, start, end, remaining_mw, path="/curtailments", expect=None, **more):
        source, sink = way.split("-")
        body = {"from": source, "to": sink, "start": iso(start), "end": iso(end)}
        body |= {"remaining_mw": remaining_mw, "reason": "A line has failed."} | more
        return self.office.post(path, body, expect=expect)
