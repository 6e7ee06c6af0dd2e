"""Statements as Tieline read them up to schema 0004, faults included. Never improve this module.

A payment from that time keeps only a hash of that reading. To know its entry again, the entry has
to be read in the same way once more. Nothing that is read here is ever booked.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

import mt940

from app.domain.statements import FormerReading
from app.formats.xml import Element, text_at

_CAMT_TEXTS = (
    "RmtInf/Ustrd",
    "RmtInf/Strd/CdtrRefInf/Ref",
    "RmtInf/Strd/RfrdDocInf/Nb",
    "Refs/EndToEndId",
)
_MT940_TEXTS = (
    "transaction_details",
    "purpose",
    "additional_purpose",
    "end_to_end_reference",
    "non_swift_text",
    "extra_details",
    "customer_reference",
)
_AMOUNT = re.compile(r"[0-9]{1,13}(\.[0-9]{0,5})?|\.[0-9]{1,5}")


def _one_line(*parts: object) -> str:
    text = " ".join(str(part) for part in parts if part)
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:2000]


def _counted(reading: FormerReading, seen: Counter[FormerReading]) -> FormerReading:
    seen[reading] += 1
    return reading._replace(ordinal=seen[reading])


def camt(statement: Element) -> dict[Element, list[FormerReading]]:
    """What was read from each Ntry. A statement that was refused gives nothing."""
    account = text_at(statement, "Acct/Id/IBAN", "Acct/Id/Othr/Id")
    readings: dict[Element, list[FormerReading]] = defaultdict(list)
    seen: Counter[FormerReading] = Counter()
    try:
        for entry in statement.iterfind("Ntry"):
            if text_at(entry, "Sts/Cd", "Sts") in ("BOOK", ""):
                readings[entry] = [_counted(each, seen) for each in _camt_entry(account, entry)]
    except ValueError:
        readings.clear()
    return readings


def _camt_amount(entry: Element, amount: Element | None) -> tuple[Decimal, str]:
    if amount is None or not _AMOUNT.fullmatch(written := (amount.text or "").strip()):
        raise ValueError
    sign = 1 if text_at(entry, "CdtDbtInd") == "CRDT" else -1
    return Decimal(written) * sign, amount.get("Ccy", "")


def _camt_entry(account: str, entry: Element) -> Iterator[FormerReading]:
    amount, currency = _camt_amount(entry, entry.find("Amt"))
    written = text_at(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")
    details = entry.findall("NtryDtls/TxDtls")
    stated = (next(each.iterfind("Amt"), each.find("AmtDtls/TxAmt/Amt")) for each in details)
    parts = [_camt_amount(entry, each) for each in stated if each is not None]
    shares = [share for share, unit in parts if unit == currency]
    groups = [(amount, details)]
    if len(shares) == len(details) > 1 and sum(shares) == amount:
        groups = [(share, [detail]) for share, detail in zip(shares, details, strict=True)]
    side = "Dbtr" if amount > 0 else "Cdtr"
    for share, own in groups:
        texts = [each.text for d in own for path in _CAMT_TEXTS for each in d.iterfind(path)]
        names = [text_at(d, f"RltdPties/{side}/Nm", f"RltdPties/{side}/Pty/Nm") for d in own]
        yield FormerReading(
            account,
            share,
            currency,
            date.fromisoformat(written[:10]),
            _one_line(*(t for t in texts if t != "NOTPROVIDED"), text_at(entry, "AddtlNtryInf")),
            _one_line(*names),
            text_at(entry, "AcctSvcrRef", "NtryRef"),
        )


def mt940_entries(data: bytes) -> list[FormerReading | None]:
    """One item for each :61: line of the file, which is None where its statement was refused."""
    lines = _decoded(data).replace("\r\n", "\n").replace("\r", "\n")
    readings: list[FormerReading | None] = []
    for block in re.split(r"(?m)(?:^|(?<=\{4:))(?=:20:)", lines)[1:]:
        count, read = len(re.findall(r"(?m)^:61:", block)), _mt940_statement(block)
        readings += read if len(read) == count else [None] * count
    return readings


def _decoded(data: bytes) -> str:
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        readings = (data.decode(page, errors="replace") for page in ("cp852", "cp1250"))
        return max(readings, key=lambda text: sum(map(text.count, "áéíóöőúüűÁÉÍÓÖŐÚÜŰ")))


def _mt940_statement(block: str) -> list[FormerReading]:
    # Every option is named as off, since the library's next major version turns them on.
    options = mt940.Options(**dict.fromkeys(mt940.Options.names(), False))
    found = mt940.models.Transactions(options=options)
    seen: Counter[FormerReading] = Counter()
    try:
        found.parse(block)
        opening = next(found.data[key] for key in found.data if key.endswith("opening_balance"))
        account = _one_line(found.data.get("account_identification"))
        currency = opening.amount.currency
        return [_counted(_mt940_entry(account, currency, each.data), seen) for each in found]
    except Exception:  # noqa: BLE001 - the library fails on bad input with any exception
        return []


def _mt940_entry(account: str, currency: str, line: dict[str, Any]) -> FormerReading:
    day = line.get("entry_date") or line["date"]
    return FormerReading(
        account,
        abs(line["amount"].amount) * (-1 if line["status"] in ("D", "RC") else 1),
        currency,
        date(day.year, day.month, day.day),
        _one_line(*(line.get(key) for key in _MT940_TEXTS)),
        _one_line(line.get("applicant_name")),
        _one_line(line.get("bank_reference")),
    )
