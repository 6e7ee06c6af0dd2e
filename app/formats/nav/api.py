"""Writes the signed requests of NAV's API, and reads its answers."""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from hashlib import sha3_512, sha512
from importlib.metadata import version
from typing import Any, NamedTuple

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.padding import PKCS7

from app.domain.nav import Operation, Remark, TechnicalUser
from app.formats import xml

_NAMESPACES = {
    None: "http://schemas.nav.gov.hu/OSA/3.0/api",
    "common": "http://schemas.nav.gov.hu/NTCA/1.0/common",
}
_GZIP, _MOST_UNPACKED_BYTES = zlib.MAX_WBITS | 16, 15 * 2**20
_VERSION = version("tieline")


class Request(NamedTuple):
    """`operation` is the last part of its URL. Each of the `parts` enters the signature."""

    operation: str
    content: Sequence[tuple[str, Any]] = ()
    parts: Sequence[str] = ()


class Token(NamedTuple):
    value: str
    # On NAV's clock.
    valid_from: datetime


class Outcome(NamedTuple):
    """What became of one document of a transaction. `data` is there if it was asked for."""

    position: int
    status: str
    remarks: Sequence[Remark]
    data: bytes | None


class Listed(NamedTuple):
    transaction_id: str
    documents: int


class Known(NamedTuple):
    """A document that NAV has accepted."""

    data: bytes
    transaction_id: str | None


def digest(text: str) -> str:
    return sha3_512(text.encode()).hexdigest().upper()


def signature(request_id: str, now: datetime, key: str, digests: Iterable[str] = ()) -> str:
    return digest(f"{request_id}{now.astimezone(UTC):%Y%m%d%H%M%S}{key}{''.join(digests)}")


def _instant(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def signed(request: Request, user: TechnicalUser, request_id: str, now: datetime) -> bytes:
    header = [
        ("common:requestId", request_id),
        ("common:timestamp", _instant(now)),
        ("common:requestVersion", "3.0"),
        ("common:headerVersion", "1.0"),
    ]
    password_hash = sha512(user.password.encode()).hexdigest().upper()
    request_signature = signature(request_id, now, user.signing_key, map(digest, request.parts))
    credentials = [
        ("common:login", user.login),
        ("common:passwordHash", password_hash, {"cryptoType": "SHA-512"}),
        ("common:taxNumber", user.taxpayer_id),
        ("common:requestSignature", request_signature, {"cryptoType": "SHA3-512"}),
    ]
    software = [
        ("softwareId", f"HU{user.taxpayer_id}-TIELINE"),
        ("softwareName", "Tieline"),
        ("softwareOperation", "LOCAL_SOFTWARE"),
        ("softwareMainVersion", _VERSION[:15]),
        ("softwareDevName", "Tieline"),
        ("softwareDevContact", user.contact),
    ]
    root = f"{request.operation[0].upper()}{request.operation[1:]}Request"
    head = [("common:header", header), ("common:user", credentials), ("software", software)]
    return xml.build(root, [*head, *request.content], _NAMESPACES)


def token_exchange() -> Request:
    return Request("tokenExchange")


def manage_invoice(token: str, documents: Sequence[tuple[Operation, bytes]]) -> Request:
    encoded = [(operation.value, b64encode(data).decode()) for operation, data in documents]
    items = [
        ("invoiceOperation", [("index", n), ("invoiceOperation", name), ("invoiceData", data)])
        for n, (name, data) in enumerate(encoded, 1)
    ]
    operations = [("compressedContent", "false"), *items]
    content = [("exchangeToken", token), ("invoiceOperations", operations)]
    return Request("manageInvoice", content, [name + data for name, data in encoded])


def query_transaction_status(transaction_id: str, *, with_data: bool) -> Request:
    content = [("transactionId", transaction_id), ("returnOriginalRequest", str(with_data).lower())]
    return Request("queryTransactionStatus", content)


def query_transaction_list(start: datetime, end: datetime, page: int) -> Request:
    span = [("dateTimeFrom", _instant(start)), ("dateTimeTo", _instant(end))]
    return Request("queryTransactionList", [("page", page), ("insDate", span)])


def query_invoice_data(number: str) -> Request:
    wanted = [("invoiceNumber", number), ("invoiceDirection", "OUTBOUND")]
    return Request("queryInvoiceData", [("invoiceNumberQuery", wanted)])


# Each reader raises `ValueError` for an answer that lacks what the schema promises.


def _required(element: xml.Element, path: str) -> str:
    if found := xml.text_at(element, path):
        return found
    raise ValueError(f"{path} is missing")


def read_error(answer: xml.Element) -> Remark | None:
    """The answer's error, if it has one. NAV can send an error with the HTTP status 200."""
    result = answer if (nested := answer.find("result")) is None else nested
    if _required(result, "funcCode") == "OK":
        return None
    words = [xml.text_at(result, "message"), *(each.text for each in _remarks(answer))]
    return Remark("ERROR", xml.text_at(result, "errorCode"), " ".join(filter(None, words)))


def _remarks(parent: xml.Element) -> list[Remark]:
    return [
        Remark(
            xml.text_at(each, "validationResultCode"),
            xml.text_at(each, "validationErrorCode"),
            xml.text_at(each, "message"),
            " = ".join(filter(None, (xml.text_at(each, f"pointer/{t}") for t in ("tag", "value")))),
        )
        for each in parent
        if each.tag in ("technicalValidationMessages", "businessValidationMessages")
    ]


def read_token(answer: xml.Element, exchange_key: str) -> Token | None:
    """Decrypt the token, or give None for a wrong key. NAV prescribes AES-128 in ECB mode."""
    encrypted = b64decode(_required(answer, "encodedExchangeToken"))
    valid_from = datetime.fromisoformat(_required(answer, "tokenValidityFrom")).astimezone(UTC)
    cipher = Cipher(algorithms.AES(exchange_key.encode()), modes.ECB()).decryptor()
    padded, padding = cipher.update(encrypted) + cipher.finalize(), PKCS7(128).unpadder()
    try:
        value = (padding.update(padded) + padding.finalize()).decode("ascii")
    except ValueError:
        return None
    return Token(value, valid_from) if value.isprintable() else None


def read_transaction_id(answer: xml.Element) -> str:
    return _required(answer, "transactionId")


def _data(parent: xml.Element, tag: str) -> bytes:
    data = b64decode(_required(parent, tag))
    if xml.text_at(parent, "compressedContentIndicator") not in ("true", "1"):
        return data
    try:
        return zlib.decompressobj(_GZIP).decompress(data, _MOST_UNPACKED_BYTES)
    except zlib.error:
        return data  # NAV also returns what it could not unpack itself.


def read_outcomes(answer: xml.Element) -> list[Outcome]:
    """There are none for a transaction that NAV does not know."""
    return [
        Outcome(
            int(_required(each, "index")),
            _required(each, "invoiceStatus"),
            _remarks(each),
            _data(each, "originalRequest") if xml.text_at(each, "originalRequest") else None,
        )
        for each in answer.iterfind("processingResults/processingResult")
    ]


def read_transactions(answer: xml.Element) -> tuple[list[Listed], int]:
    """One page of the transactions that carried documents, and the number of pages."""
    listed = [
        Listed(_required(each, "transactionId"), int(_required(each, "itemCount")))
        for each in answer.iterfind("transactionListResult/transaction")
        if xml.text_at(each, "technicalAnnulment") not in ("true", "1")
    ]
    return listed, int(_required(answer, "transactionListResult/availablePage"))


def read_known(answer: xml.Element) -> Known | None:
    if (found := answer.find("invoiceDataResult")) is None:
        return None
    return Known(_data(found, "invoiceData"), xml.text_at(found, "auditData/transactionId") or None)
