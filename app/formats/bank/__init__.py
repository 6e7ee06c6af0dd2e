"""Bank statements: camt.053 of any version, and MT940."""

import logging
import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import mt940

from app.domain.errors import Invalid, quoted
from app.domain.statements import BankEntry, Statement
from app.domain.text import Text
from app.formats import xml
from app.formats.places import PlacedFault
from app.formats.xml import Element, text_at

Balance = tuple[Decimal, str]
_AMOUNT = re.compile(r"[0-9]{1,13}(\.[0-9]{0,5})?|\.[0-9]{1,5}")
_HUNGARIAN = "áéíóöőúüűÁÉÍÓÖŐÚÜŰ"
# The library logs whatever it cannot read, which the refusal says already.
logging.getLogger("mt940").setLevel(logging.CRITICAL)


def read_statements(data: bytes) -> list[Statement]:
    statements = _camt(xml.parse(data)) if xml.looks_like_xml(data) else _mt940(_decoded(data))
    if not statements:
        raise _bad_statement(
            Text("file"),
            Text("This holds no camt.053 or MT940 statement. Export one from the bank."),
        )
    return statements


def _bad_statement(place: Text, message: Text) -> Invalid:
    return Invalid([PlacedFault.at(place, "bad_statement", message)])


def _line_of(element: Element) -> Text:
    return Text("line {number}", number=str(element.sourceline))


def _statement(
    account: str, entries: Sequence[BankEntry], opening: Balance | None, closing: Balance | None
) -> Statement:
    problem = None
    if opening and closing and (opening[0] + sum(e.amount for e in entries), opening[1]) != closing:
        problem = Text(
            "The entries for {account} do not lead from its opening to its closing balance.",
            account=account,
        )
    return Statement(account, entries, problem)


def _one_line(*parts: object) -> str:
    text = " ".join(str(part) for part in parts if part)
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:2000]


def _camt(root: Element) -> list[Statement]:
    statements = []
    for statement in root.iterfind("BkToCstmrStmt/Stmt"):
        balances = {
            text_at(balance, "Tp/CdOrPrtry/Cd"): _signed_amount(balance, balance.find("Amt"))
            for balance in statement.iterfind("Bal")
        }
        booked = [
            e for e in statement.iterfind("Ntry") if text_at(e, "Sts/Cd", "Sts") in ("BOOK", "")
        ]
        statements.append(
            _statement(
                text_at(statement, "Acct/Id/IBAN", "Acct/Id/Othr/Id"),
                [part for entry in booked for part in _camt_entry(entry)],
                balances.get("OPBD") or balances.get("PRCD"),
                balances.get("CLBD"),
            )
        )
    return statements


def _signed_amount(owner: Element, amount: Element | None) -> Balance:
    written = "" if amount is None else (amount.text or "").strip()
    currency, side = "" if amount is None else amount.get("Ccy", ""), text_at(owner, "CdtDbtInd")
    if not (
        _AMOUNT.fullmatch(written)
        and re.fullmatch("[A-Z]{3}", currency)
        and side in ("CRDT", "DBIT")
    ):
        message = Text(
            "{written} is no amount with a currency and a CdtDbtInd of CRDT or DBIT.",
            written=quoted(written),
        )
        raise _bad_statement(_line_of(owner), message)
    return Decimal(written) * (1 if side == "CRDT" else -1), currency


def _camt_entry(entry: Element) -> Iterator[BankEntry]:
    """The entry's own amount is what was booked. A batch is split only if its parts add up."""
    amount, currency = _signed_amount(entry, entry.find("Amt"))
    written = text_at(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")
    try:
        booked_on = date.fromisoformat(written[:10])
    except ValueError:
        raise _bad_statement(
            _line_of(entry),
            Text("{written} is no booking day.", written=quoted(written)),
        ) from None
    details = entry.findall("NtryDtls/TxDtls")
    stated = (next(each.iterfind("Amt"), each.find("AmtDtls/TxAmt/Amt")) for each in details)
    parts = [_signed_amount(entry, each) for each in stated if each is not None]
    total = sum(part for part, unit in parts if unit == currency)
    adds_up = total == amount and len(parts) == len(details)
    groups = [(amount, details)]
    if len(details) > 1 and adds_up and all(unit == currency for _, unit in parts):
        groups = [(part, [detail]) for (part, _), detail in zip(parts, details, strict=True)]
    side = "Dbtr" if amount > 0 else "Cdtr"
    for part, own in groups:
        paths = (
            "RmtInf/Ustrd",
            "RmtInf/Strd/CdtrRefInf/Ref",
            "RmtInf/Strd/RfrdDocInf/Nb",
            "Refs/EndToEndId",
        )
        texts = [each.text for detail in own for path in paths for each in detail.iterfind(path)]
        names = [text_at(d, f"RltdPties/{side}/Nm", f"RltdPties/{side}/Pty/Nm") for d in own]
        reference = _one_line(
            *(t for t in texts if t != "NOTPROVIDED"), text_at(entry, "AddtlNtryInf")
        )
        bank_reference = text_at(entry, "AcctSvcrRef", "NtryRef")
        yield BankEntry(part, currency, booked_on, reference, _one_line(*names), bank_reference)


def _decoded(data: bytes) -> str:
    """MT940 names no encoding. Hungarian banks use code pages 852 and 1250 besides UTF-8."""
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        readings = (data.decode(page, errors="replace") for page in ("cp852", "cp1250"))
        return max(readings, key=lambda text: sum(map(text.count, _HUNGARIAN)))


def _mt940(text: str) -> list[Statement]:
    lines = text.replace("\r\n", "\n").replace("\r", "\n")
    blocks = re.split(r"(?m)(?:^|(?<=\{4:))(?=:20:)", lines)[1:]
    return [
        _mt940_statement(Text("statement {number}", number=number), block)
        for number, block in enumerate(blocks, 1)
    ]


def _mt940_statement(place: Text, block: str) -> Statement:
    found = mt940.models.Transactions()
    try:
        found.parse(block)
        opening, closing = (
            next(found.data[key].amount for key in found.data if key.endswith(f"{end}_balance"))
            for end in ("opening", "closing")
        )
        entries = [_mt940_entry(each.data, opening.currency) for each in found]
    except Exception:  # noqa: BLE001 - the library fails on bad input with any exception
        raise _bad_statement(
            place, Text("It is damaged or cut short. Export it from the bank again.")
        ) from None
    if len(entries) != len(re.findall(r"(?m)^:61:", block)):
        raise _bad_statement(
            place, Text("Not all of its :61: lines can be read. Export it from the bank again.")
        )
    balances = [(each.amount, each.currency) for each in (opening, closing)]
    return _statement(_one_line(found.data.get("account_identification")), entries, *balances)


def _mt940_entry(data: dict[str, Any], currency: str) -> BankEntry:
    day = data.get("entry_date") or data["date"]
    # RC takes a credit back, and RD a debit.
    sign = -1 if data["status"] in ("D", "RC") else 1
    keys = ("transaction_details", "purpose", "additional_purpose", "end_to_end_reference")
    texts = (
        data.get(key) for key in (*keys, "non_swift_text", "extra_details", "customer_reference")
    )
    return BankEntry(
        abs(data["amount"].amount) * sign,
        currency,
        date(day.year, day.month, day.day),
        _one_line(*texts),
        _one_line(data.get("applicant_name")),
        _one_line(data.get("bank_reference")),
    )
