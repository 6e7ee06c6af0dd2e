"""One sheet of 240 cells, as a request in each format that a trader can send it in."""

import json
import random
import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import NamedTuple
from urllib.parse import urlencode

from flask import session
from flask.sessions import SecureCookieSessionInterface
from flask_login import login_user
from flask_wtf.csrf import generate_csrf

from app.domain.access import COMMAND_LINE
from app.formats import xml
from app.formats.entsoe.documents import BID, NAMESPACE, written_interval
from app.formats.sheets.parsed import Target
from app.main import build_app
from app.usecases import accounts
from app.usecases.auctions import auctions
from app.usecases.frame import Call, Service
from app.usecases.frame.service import reading
from app.usecases.participants import revisions
from app.web.pages import Visitor
from tests.formats.workbooks import delimited, ods, xlsx

FORMATS = ("JSON", "CSV", "XLSX", "ODS", "ENTSO-E XML", "grid")
_HOURS, _BIDS_AN_HOUR = range(1, 25), 10
_TABLE_WRITERS = {"CSV": delimited, "XLSX": xlsx, "ODS": ods}


class Cell(NamedTuple):
    hour: int
    mw: int
    price: str


class SheetRequest(NamedTuple):
    """`taken` is the status that says that the sheet is stored."""

    method: str
    path: str
    headers: dict[str, str]
    body: bytes
    taken: int


def cells(seed: int, positions: range = _HOURS) -> list[Cell]:
    """Ten bids in each interval."""
    dice = random.Random(seed)
    return [
        Cell(hour, dice.randint(1, 20), f"{dice.randint(0, 99)}.{cents:02}")
        for hour in positions
        for cents in dice.sample(range(100), _BIDS_AN_HOUR)
    ]


def as_json(bids: Iterable[Cell]) -> bytes:
    return json.dumps({"bids": [bid._asdict() for bid in bids]}).encode()


@cache
def as_table(kind: str, seed: int) -> bytes:
    """A row for each bid. A workbook holds its prices as numbers, as a spreadsheet does."""
    number = Decimal if kind == "CSV" else float
    rows = [[hour, mw, number(price)] for hour, mw, price in cells(seed)]
    return bytes(_TABLE_WRITERS[kind]([Cell._fields, *rows]))


def as_grid(bids: Iterable[Cell], csrf_token: str) -> bytes:
    typed = {"csrf_token": csrf_token, "nonce": secrets.token_hex(8)}
    for index, (hour, mw, price) in enumerate(bids):
        place = f"{hour - 1}-{index % _BIDS_AN_HOUR}"
        typed |= {f"mw-{place}": str(mw), f"price-{place}": price}
    return urlencode(typed | {"step": "send"}).encode()


def as_document(bids: list[Cell], target: Target) -> bytes:
    """Ten series of 24 points, under a new mRID."""
    terms = target.document_terms
    if terms is None:
        raise ValueError("A document needs a target with its addressing")
    day = written_interval(terms.product.delivery.start, terms.product.delivery.end)
    parties, (source, sink) = terms.addressing, terms.direction.ends

    def series(slot: int) -> list[tuple[str, object]]:
        points = [
            ("Point", [("position", hour), ("quantity", mw), ("price.amount", price)])
            for hour, mw, price in bids[slot::_BIDS_AN_HOUR]
        ]
        return [
            *(("mRID", f"S{slot}"), ("auction.mRID", terms.code), ("businessType", "A42")),
            ("in_Domain.mRID", parties.areas[sink]),
            ("out_Domain.mRID", parties.areas[source]),
            ("quantity_Measurement_Unit.name", "MAW"),
            ("currency_Unit.name", terms.product.currency.value),
            ("price_Measurement_Unit.name", "MWH"),
            *(("divisible", "A01"), ("blockBid", "A02")),
            ("Period", [("timeInterval", day), ("resolution", "PT60M"), *points]),
        ]

    content = [
        *(("mRID", secrets.token_hex(16)), ("revisionNumber", 1), ("type", "A24")),
        ("sender_MarketParticipant.mRID", parties.participant),
        ("receiver_MarketParticipant.mRID", parties.office),
        ("period.timeInterval", day),
        *(("Bid_TimeSeries", series(slot)) for slot in range(_BIDS_AN_HOUR)),
    ]
    return xml.build(BID, content, {None: f"{NAMESPACE}451-3:biddocument:7:1"})


@dataclass(frozen=True)
class Sender:
    """A trader who has an API token, and is logged in to the portal."""

    call: Call
    token: str
    cookie: str
    csrf_token: str

    def request(self, kind: str, auction: str, seed: int) -> SheetRequest:
        """Each request is a new sheet. Sent twice, the grid's counts once and XML is refused."""
        bids, path = cells(seed), f"/auctions/{auction}/sheet"
        if kind == "grid":
            headers = {"Cookie": self.cookie, "Content-Type": "application/x-www-form-urlencoded"}
            return SheetRequest("POST", path, headers, as_grid(bids, self.csrf_token), 303)
        media_type = "application/octet-stream"
        if kind == "JSON":
            media_type, body = "application/json", as_json(bids)
        elif kind == "ENTSO-E XML":
            body = as_document(bids, self._target(auction))
        else:
            body = as_table(kind, seed)
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": media_type}
        return SheetRequest("PUT", f"/api/v1{path}", headers, body, 200)

    def _target(self, auction: str) -> Target:
        target = auctions.sheet_target(self.call.service.database, auction)
        with reading(self.call) as tx:
            return target._replace(addressing=revisions.addressing(tx))


def senders(service: Service, tokens: Iterable[str]) -> list[Sender]:
    """The owners of these tokens. Their sessions are signed here, which saves hashing passwords."""
    portal, admin, found = build_app(service), Call(service, COMMAND_LINE), []
    signer = SecureCookieSessionInterface().get_signing_serializer(portal)
    if signer is None:
        raise ValueError("The portal has no secret key")
    for token in tokens:
        actor = accounts.actor_of_token(admin, token)
        with portal.test_request_context():
            session.permanent = True
            login_user(Visitor(accounts.get_user(admin, actor.name)))
            csrf_token = generate_csrf()
            cookie = f"{portal.config['SESSION_COOKIE_NAME']}={signer.dumps(dict(session))}"
        found.append(Sender(admin.by(actor), token, cookie, csrf_token))
    return found
