"""A stand-in for NAV on loopback, written from its schemas and its list of business checks.

It shares no code with the service. A request that breaks the protocol is refused, and noted in
`breaches`. `faults` makes it refuse, hang or lose an answer.
"""

import hashlib
import re
import secrets
import threading
from base64 import b64decode, b64encode
from collections import defaultdict, deque
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.sax.saxutils import escape

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from lxml import etree

USER = {
    "TIELINE_NAV_LOGIN": "specimenuser",
    "TIELINE_NAV_PASSWORD": "specimen jelszó",
    "TIELINE_NAV_SIGNING_KEY": "00-0000-specimen-signing-key",
    "TIELINE_NAV_EXCHANGE_KEY": "specimenexchange",
    "TIELINE_NAV_CONTACT": "it@test.example",
}
_XMLNS = (
    'xmlns="http://schemas.nav.gov.hu/OSA/3.0/api" '
    'xmlns:c="http://schemas.nav.gov.hu/NTCA/1.0/common"'
)
_PAGE = 2


@cache
def schema_in(reference):
    return etree.XMLSchema(etree.parse(reference / "finance/nav/xsd/all.xsd"))


def texts(root, path):
    """The texts at a path of local names, anywhere below the root."""
    return [each.text for each in root.iterfind(".//{*}" + path.replace("/", "/{*}"))]


def text(root, path):
    return next(iter(texts(root, path)), None)


def total(root, path):
    return sum(map(Decimal, texts(root, path)))


def _tags(**contents):
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in contents.items())


def _instant(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%S}.{moment.microsecond // 1000:03}Z"


def _sha3(words):
    return hashlib.sha3_512(words.encode()).hexdigest().upper()


def faults_of_content(root):
    """NAV's checks of one document by itself, by their codes."""
    rate, percent = total(root, "exchangeRate"), total(root, "vatRate/vatPercentage")
    lines, cent = root.findall(".//{*}line"), Decimal("0.01")
    holds = {
        "LINE_NUMBER_NOT_SEQUENTIAL": texts(root, "lineNumber")
        == [str(n + 1) for n in range(len(lines))],
        "INCORRECT_LINE_CALCULATION_NET_AMOUNT": all(
            abs(total(x, "quantity") * total(x, "unitPrice") - total(x, "lineNetAmount")) < cent
            for x in lines
        ),
        "INCORRECT_LINE_CALCULATION_LINE_NET_AMOUNT_HUF": all(
            abs(total(x, "lineNetAmount") * rate - total(x, "lineNetAmountHUF")) < cent
            for x in lines
        ),
        "INCORRECT_SUMMARY_CALCULATION_VAT_RATE_VAT_AMOUNT_SUMMARY": (
            abs(total(root, "invoiceNetAmount") * percent - total(root, "invoiceVatAmount")) <= 2
        ),
        "INCORRECT_SUMMARY_DATA_INVOICE_VAT_AMOUNT_HUF": (
            abs(total(root, "invoiceVatAmount") * rate - total(root, "invoiceVatAmountHUF")) <= 1
        ),
        "INCORRECT_HEAD_DATA_PERIODICAL_SETTLEMENT": text(root, "periodicalSettlement") == "true",
        "INCORRECT_VAT_CODE_CUSTOMER": text(root, "customerTaxNumber/vatCode") != "4",
        "INCORRECT_VAT_CODE_CUSTOMER_GROUPMEMBER": (
            text(root, "groupMemberTaxNumber/vatCode") in (None, "4")
        ),
        "MISSING_CUSTOMER_DOMESTIC_TAXNUMBER": (text(root, "customerVatStatus") == "DOMESTIC")
        == bool(text(root, "customerTaxNumber/taxpayerId")),
    }
    for unit in ("", "HUF"):
        net, vat = total(root, f"invoiceNetAmount{unit}"), total(root, f"invoiceVatAmount{unit}")
        holds[f"INCORRECT_SUMMARY_CALCULATION_INVOICE_NET_AMOUNT{unit}"] = (
            total(root, f"lineNetAmount{unit}") == total(root, f"vatRateNetAmount{unit}") == net
        )
        holds[f"INCORRECT_SUMMARY_CALCULATION_INVOICE_GROSS_AMOUNT{unit}"] = net + vat == total(
            root, f"invoiceGrossAmount{unit}"
        )
    return [code for code, is_right in holds.items() if not is_right]


@dataclass
class Item:
    operation: str
    data: bytes
    status: str = "PROCESSING"
    codes: list = field(default_factory=list)

    @property
    def root(self):
        return etree.fromstring(self.data)

    @property
    def number(self):
        return text(self.root, "invoiceNumber")


@dataclass
class Transaction:
    at: datetime
    items: list
    polls: int = 0


class Refused(Exception):
    pass


class StandIn:
    def __init__(self, schema, taxpayer_id, now):
        self.schema, self.taxpayer_id, self.now = schema, taxpayer_id, now
        self.url = None
        # How far its own clock is ahead.
        self.skew = timedelta()
        # By operation, what happens to its next requests: see `answer`.
        self.faults = defaultdict(deque)
        # By a document's number, the level and code of a message that it gets once.
        self.verdicts = {}
        self.returns_data = True
        self.transactions, self.accepted = {}, {}
        self.requests, self.breaches = [], []
        self.closing = threading.Event()
        self._tokens, self._request_ids, self._last_at = {}, set(), None

    @property
    def environment(self):
        return USER | {"TIELINE_NAV_URL": self.url, "TIELINE_NAV_TAX_NUMBER": self.taxpayer_id}

    @property
    def received(self):
        """The number of every document that has arrived, as often as it has."""
        return [item.number for each in self.transactions.values() for item in each.items]

    def upload(self, *documents, operation="CREATE"):
        """As finance can do by hand, or another program of the same taxpayer."""
        self._process(self.transactions[self._take([Item(operation, each) for each in documents])])

    def answer(self, operation, body):
        """The status and the body, or None for no answer.

        `drop` loses the request. `lose`, `hang`, `garble` and `break` carry it out, and spoil the
        answer. `refuse` and `refuse_with_200` do not carry it out. A function is called first.
        """
        fault = self.faults[operation].popleft() if self.faults[operation] else None
        self.requests.append(operation)
        request = etree.fromstring(body)
        if callable(fault):
            fault()
        if fault == "drop":
            return None
        if fault in ("refuse", "refuse_with_200"):
            return 400 if fault == "refuse" else 200, self._error(request, "MAINTENANCE_MODE")
        try:
            self._check(request, len(body))
            content = getattr(self, "_" + re.sub("([A-Z])", r"_\1", operation).lower())(request)
        except Refused as refusal:
            self.breaches.append(str(refusal))
            return 400, self._error(request, str(refusal))
        if fault == "hang":
            self.closing.wait(10)
        if fault in ("lose", "hang"):
            return None
        if fault == "garble":
            return 504, b"<html>Gateway time-out"
        if fault == "break":
            return 500, self._error(request, "OPERATION_FAILED")
        root = f"{operation[0].upper()}{operation[1:]}Response"
        return 200, self._response(root, request, "<c:funcCode>OK</c:funcCode>", content)

    def _response(self, root, request, result, content=""):
        header, software = (
            etree.tostring(request.find(f"{{*}}{tag}")).decode() for tag in ("header", "software")
        )
        data = f"<{root} {_XMLNS}>{header}<c:result>{result}</c:result>{software}{content}</{root}>"
        self.schema.assertValid(etree.fromstring(data))
        return data.encode()

    def _error(self, request, code):
        result = _tags(**{"c:funcCode": "ERROR", "c:errorCode": code, "c:message": "Hiba történt."})
        return self._response("GeneralErrorResponse", request, result)

    def _check(self, request, size):
        last_at, self._last_at = self._last_at, self.now()
        request_id, stamp = text(request, "requestId"), text(request, "timestamp")
        digests = [
            _sha3(text(each, "invoiceOperation") + text(each, "invoiceData"))
            for each in request.iterfind("{*}invoiceOperations/{*}invoiceOperation")
        ]
        signed = request_id + re.sub(r"\D", "", stamp)[:14] + USER["TIELINE_NAV_SIGNING_KEY"]
        password = hashlib.sha512(USER["TIELINE_NAV_PASSWORD"].encode()).hexdigest().upper()
        user = [text(request, tag) for tag in ("login", "passwordHash", "taxNumber")]
        holds = {
            "INVALID_REQUEST": self.schema.validate(request) and size <= 10_000_000,
            "INVALID_SECURITY_USER": user
            == [USER["TIELINE_NAV_LOGIN"], password, self.taxpayer_id],
            "INVALID_REQUEST_SIGNATURE": text(request, "requestSignature")
            == _sha3(signed + "".join(digests)),
            "INVALID_TIMESTAMP": abs(datetime.fromisoformat(stamp) - self.now()).days < 1,
            "REQUEST_ID_NOT_UNIQUE": request_id not in self._request_ids,
            "TOO_MANY_REQUESTS": not last_at or self._last_at - last_at >= timedelta(seconds=1),
        }
        self._request_ids.add(request_id)
        for code, is_right in holds.items():
            if not is_right:
                raise Refused(code)

    def _token_exchange(self, request):
        token, start = secrets.token_hex(24), self.now() + self.skew
        self._tokens[token] = self.now() + timedelta(minutes=5)
        key = algorithms.AES(USER["TIELINE_NAV_EXCHANGE_KEY"].encode())
        encrypted = Cipher(key, modes.ECB()).encryptor().update(token.encode() + b"\x10" * 16)
        return _tags(
            encodedExchangeToken=b64encode(encrypted).decode(),
            tokenValidityFrom=_instant(start),
            tokenValidityTo=_instant(start + timedelta(minutes=5)),
        )

    def _manage_invoice(self, request):
        never = datetime.min.replace(tzinfo=UTC)
        if self._tokens.pop(text(request, "exchangeToken"), never) < self.now():
            raise Refused("INVALID_EXCHANGE_TOKEN")
        sent = request.findall("{*}invoiceOperations/{*}invoiceOperation")
        if texts(request, "index") != [str(n + 1) for n in range(len(sent))]:
            raise Refused("INDEX_NOT_SEQUENTIAL")
        items = [Item(text(x, "invoiceOperation"), b64decode(text(x, "invoiceData"))) for x in sent]
        for item in items:
            # NAV works on them in no fixed order, so a modification must not overtake its original.
            original = text(item.root, "originalInvoiceNumber")
            if original and original not in self.accepted:
                item.codes.append(("ERROR", "INVALID_INVOICE_REFERENCE"))
        return _tags(transactionId=self._take(items))

    def _take(self, items):
        transaction_id = secrets.token_hex(8).upper()
        self.transactions[transaction_id] = Transaction(self.now() + self.skew, items)
        return transaction_id

    def _process(self, transaction):
        for item in transaction.items:
            if item.status == "PROCESSING":
                item.codes += [("ERROR", code) for code in self._faults_of(item)]
                item.codes += filter(None, [self.verdicts.pop(item.number, None)])
                item.status = "ABORTED" if "ERROR" in dict(item.codes) else "DONE"
                if item.status == "DONE":
                    self.accepted[item.number] = item

    def _faults_of(self, item):
        root = item.root
        if not self.schema.validate(root):
            return ["SCHEMA_VIOLATION"]
        if item.number in self.accepted:
            return ["INVOICE_NUMBER_NOT_UNIQUE"]
        original = text(root, "originalInvoiceNumber")
        chain = [
            each.root
            for number, each in self.accepted.items()
            if original and original in (number, text(each.root, "originalInvoiceNumber"))
        ]
        lines, new = (
            sum(len(texts(each, "lineNumber")) for each in chain),
            texts(root, "lineNumber"),
        )
        left = sum(total(each, "invoiceNetAmount") for each in (*chain, root))
        holds = {
            "SUPPLIER_TAX_NUMBER_MISMATCH": text(root, "taxpayerId") == self.taxpayer_id,
            "INVOICE_REFERENCE_EXPECTED": bool(original) == (item.operation != "CREATE"),
            "INCORRECT_SUMMARY_DATA_INVOICE_NET_AMOUNT": original or left >= 0,
            "INVALID_INVOICE_REFERENCE": not original
            or (chain and not text(chain[0], "originalInvoiceNumber")),
            "MODIFICATION_INDEX_NOT_UNIQUE": total(root, "modificationIndex") == len(chain),
            "INVOICE_LINE_ALREADY_EXISTS": texts(root, "lineNumberReference")
            == [str(lines + int(n)) for n in new if original],
            "STORNO_NOT_ZERO": item.operation != "STORNO" or left == 0,
        }
        return [code for code, is_right in holds.items() if not is_right] + faults_of_content(root)

    def _query_transaction_status(self, request):
        """A transaction is finished when it is asked for the second time."""
        if not (transaction := self.transactions.get(text(request, "transactionId"))):
            return ""
        transaction.polls += 1
        if transaction.polls > 1:
            self._process(transaction)
        with_data = self.returns_data and text(request, "returnOriginalRequest") == "true"
        results = "".join(
            _tags(processingResult=self._result(index, item, with_data))
            for index, item in enumerate(transaction.items, 1)
        )
        return _tags(processingResults=results + _tags(originalRequestVersion="3.0"))

    def _result(self, index, item, with_data):
        messages = [
            _tags(
                validationResultCode=level,
                validationErrorCode=code,
                message=escape("Hibás <adat>."),
                pointer=_tags(tag="InvoiceData/invoiceNumber", value=item.number),
            )
            for level, code in item.codes
        ]
        return (
            _tags(index=index, invoiceStatus=item.status)
            + "".join(_tags(businessValidationMessages=each) for each in messages)
            + _tags(compressedContentIndicator="false")
            + (_tags(originalRequest=b64encode(item.data).decode()) if with_data else "")
        )

    def _query_transaction_list(self, request):
        start, end = (datetime.fromisoformat(text(request, f"dateTime{x}")) for x in ("From", "To"))
        found = [
            _tags(
                insDate=_instant(each.at),
                insCusUser=USER["TIELINE_NAV_LOGIN"],
                source="MGM",
                transactionId=transaction_id,
                requestStatus="RECEIVED",
                technicalAnnulment="false",
                originalRequestVersion="3.0",
                itemCount=len(each.items),
            )
            for transaction_id, each in self.transactions.items()
            if start <= each.at <= end
        ]
        page = int(text(request, "page"))
        shown = "".join(_tags(transaction=x) for x in found[(page - 1) * _PAGE : page * _PAGE])
        pages = _tags(currentPage=page, availablePage=-(-len(found) // _PAGE))
        return _tags(transactionListResult=pages + shown)

    def _query_invoice_data(self, request):
        if not (item := self.accepted.get(text(request, "invoiceNumber"))):
            return ""
        own = next(key for key, each in self.transactions.items() if item in each.items)
        audit = _tags(
            insdate=_instant(self.transactions[own].at),
            insCusUser=USER["TIELINE_NAV_LOGIN"],
            source="XML",
            transactionId=own,
            originalRequestVersion="3.0",
        )
        data = b64encode(item.data).decode()
        found = _tags(invoiceData=data, auditData=audit, compressedContentIndicator="false")
        return _tags(invoiceDataResult=found)


@contextmanager
def serving(stand_in):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            if answer := stand_in.answer(self.path.removeprefix("/invoiceService/v3/"), body):
                with suppress(OSError):
                    self.send_response(answer[0])
                    self.end_headers()
                    self.wfile.write(answer[1])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        stand_in.url = f"http://127.0.0.1:{server.server_port}/invoiceService/v3"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield stand_in
        finally:
            stand_in.closing.set()
            server.shutdown()
