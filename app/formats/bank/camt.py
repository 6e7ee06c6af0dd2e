"""ISO 20022 camt.053, of any version."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal

from app.domain.errors import quoted
from app.domain.periods import YEARS, day_of
from app.domain.statements import Balance, BankEntry, FormerReading, Page, Statement
from app.domain.text import Text
from app.formats.bank import former
from app.formats.bank.parts import (
    NoStatement,
    bad_statement,
    meaningful,
    one_line,
    statement,
)
from app.formats.xml import Element, text_at

_AMOUNT = re.compile(r"\+?(0*[0-9]{1,13}(\.[0-9]{0,5}0*)?|\.[0-9]{1,5}0*)")
_MAX_AMOUNT_LENGTH = 28
_SIGNS = {"CRDT": 1, "DBIT": -1}
# Where a transaction's share of a batch may stand, from the booked amount to the instructed one.
_SHARES = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/CntrValAmt/Amt", "AmtDtls/InstdAmt/Amt")
_TEXTS = (
    "RmtInf/Ustrd",
    "RmtInf/Strd/CdtrRefInf/Ref",
    "RmtInf/Strd/RfrdDocInf/Nb",
    "RmtInf/Strd/AddtlRmtInf",
    "Refs/EndToEndId",
    "AddtlTxInf",
)
_TRANSACTION_REFERENCES = ("Refs/AcctSvcrRef", "Refs/UETR", "Refs/TxId")
# The bank transaction codes of a returned transfer, an unpaid direct debit and a cancelled one.
_RETURNS = {"RRTN", "UPDD", "RPCR", "RCDD", "PRDD"}


def read(root: Element) -> list[Statement]:
    found = root.findall(".//BkToCstmrStmt/Stmt")
    if not found and root.find(".//BkToCstmrAcctRpt") is not None:
        raise NoStatement(
            Text("This is a camt.052 interim report. Import the day's camt.053 statement.")
        )
    if not found and root.find(".//BkToCstmrDbtCdtNtfctn") is not None:
        raise NoStatement(Text("This is a camt.054 advice. Import the day's camt.053 statement."))
    return [_statement(each) for each in found]


def _statement(element: Element) -> Statement:
    account, page = text_at(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id"), _page(element)
    entries: list[BankEntry] = []
    notes = []
    formerly = former.camt(element)
    for position, entry in enumerate(element.iterfind("Ntry"), 1):
        status = text_at(entry, "Sts/Cd", "Sts/Prtry", "Sts")
        if status.upper() in ("BOOK", ""):
            own_reference = _entry_reference(entry, page, position)
            entries += _with_former_readings(
                list(_entries(entry, page, own_reference)), formerly[entry]
            )
        else:
            notes.append(
                Text(
                    "An entry of {amount} has the status {status}, and was passed over. It counts "
                    "once a statement shows it as booked.",
                    amount=one_line(text_at(entry, "Amt")),
                    status=quoted(status),
                )
            )
    return statement(account, entries, page, notes)


def _with_former_readings(
    entries: list[BankEntry], readings: Sequence[FormerReading]
) -> list[BankEntry]:
    """Give each entry its former reading. A batch that was one entry then may be several now."""
    if len(readings) == 1:
        readings = [readings[0]._replace(part=part) for part in range(len(entries))]
    if len(readings) != len(entries):
        return entries
    return [each._replace(former=old) for each, old in zip(entries, readings, strict=True)]


def _page(element: Element) -> Page:
    stated: dict[str, list[Balance]] = {}
    for each in element.iterfind("Bal"):
        amount, currency = _money(each.find("Amt"), each)
        balance = Balance(amount, currency, _parsed_day(text_at(each, "Dt/Dt", "Dt/DtTm")))
        stated.setdefault(text_at(each, "Tp/CdOrPrtry/Cd"), []).append(balance)
    # The pages of a long statement begin and end with interim balances.
    interim = stated.get("ITBD", [])
    opening = stated.get("OPBD") or stated.get("PRCD")
    closing = stated.get("CLBD")
    if not opening and len(interim) > (0 if closing else 1):
        opening, interim = interim[:1], interim[1:]
    closing = closing or interim
    number = text_at(element, "StmtPgntn/PgNb", "../GrpHdr/MsgPgntn/PgNb")
    return Page(
        "camt.053",
        one_line(text_at(element, "ElctrncSeqNb", "Id")),
        int(number) if re.fullmatch("[0-9]{1,5}", number) else 1,
        opening[0] if opening else None,
        closing[-1] if closing else None,
    )


def _line_of(element: Element) -> Text:
    return Text("line {number}", number=str(element.sourceline))


def _money(amount: Element | None, owner: Element) -> tuple[Decimal, str]:
    """The amount, signed by the `CdtDbtInd` of `owner`, and its currency."""
    written, currency, side = "", "", text_at(owner, "CdtDbtInd")
    if amount is not None:
        written, currency = (amount.text or "").strip(), amount.get("Ccy", "")
    is_amount = len(written) <= _MAX_AMOUNT_LENGTH and _AMOUNT.fullmatch(written)
    if not (is_amount and re.fullmatch("[A-Z]{3}", currency) and side in _SIGNS):
        message = Text(
            "{written} is no amount with a currency and a CdtDbtInd of CRDT or DBIT.",
            written=quoted(written),
        )
        raise bad_statement(_line_of(owner), message)
    return Decimal(written) * _SIGNS[side], currency


def _parsed_day(written: str) -> date | None:
    """The market's day for a time with an offset. Any other time keeps the day as written."""
    try:
        day = date.fromisoformat(written[:10])
        if day.year not in YEARS:
            return None
        if written[10:11] in ("T", " ") and re.search("(Z|[+-][0-9:]+)$", written[11:]):
            return day_of(datetime.fromisoformat(written))
    except ValueError:
        return None
    return day


def _booking_and_value_day(entry: Element, page: Page) -> tuple[date, date | None]:
    """The value day is given only where the entry states no booking day."""
    booked = text_at(entry, "BookgDt/Dt", "BookgDt/DtTm")
    written = booked or text_at(entry, "ValDt/Dt", "ValDt/DtTm")
    if not (day := _parsed_day(written)):
        message = Text("{written} is no booking day.", written=quoted(written))
        raise bad_statement(_line_of(entry), message)
    return (day, None) if booked else (page.booking_day(day), day)


def _entry_reference(entry: Element, page: Page, position: int) -> str:
    """NtryRef is a reference at some banks. At others it only numbers a statement's entries."""
    written = text_at(entry, "NtryRef")
    statement_id = re.escape(text_at(entry, "../Id"))
    number = f"0*({position}|{position - 1})" if page.number == 1 else "0*[0-9]{1,4}"
    return "" if re.fullmatch(rf"({statement_id}\W?)?{number}", written) else written


def _entries(entry: Element, page: Page, own_reference: str) -> Iterator[BankEntry]:
    """The entry's own amount is what was booked. A batch is split only if its parts add up."""
    amount, currency = _money(entry.find("Amt"), entry)
    booked_on, valued_on = _booking_and_value_day(entry, page)
    details = entry.findall("NtryDtls/TxDtls")
    groups = [(amount, details)]
    if shares := _shares(entry, details, amount, currency):
        groups = [(share, [detail]) for share, detail in zip(shares, details, strict=True)]
    for share, own in groups:
        is_reversal = _is_reversal(entry, own)
        # In a reversal the parties keep the roles that they had in the payment.
        side = "Dbtr" if (share > 0) != is_reversal else "Cdtr"
        names = [text_at(d, f"RltdPties/{side}/Nm", f"RltdPties/{side}/Pty/Nm") for d in own]
        texts = [each.text for detail in own for path in _TEXTS for each in detail.iterfind(path)]
        references = (text_at(detail, *_TRANSACTION_REFERENCES) for detail in own)
        yield BankEntry(
            share,
            currency,
            booked_on,
            meaningful(*texts, text_at(entry, "AddtlNtryInf")),
            one_line(*dict.fromkeys(names)),
            meaningful(*dict.fromkeys([text_at(entry, "AcctSvcrRef"), *references]))
            or meaningful(own_reference),
            valued_on,
            is_reversal,
            is_batch=not shares and _has_several_payers(entry, names),
        )


def _shares(
    entry: Element, details: Sequence[Element], amount: Decimal, currency: str
) -> list[Decimal]:
    """Each transaction's part of a batch, by the first kind of amount that adds up to it."""
    if len(details) <= 1:
        return []
    # A batch may net a return against its payments. Some banks' own signs are wrong, though.
    own_signs = [each if text_at(each, "CdtDbtInd") else entry for each in details]
    for first in range(len(_SHARES)):
        stated = [_first_of(each, _SHARES[first:]) for each in details]
        if any(each is None or each.get("Ccy") != currency for each in stated):
            continue
        for owners in ([entry] * len(details), own_signs):
            shares = [_money(each, owner)[0] for each, owner in zip(stated, owners, strict=True)]
            if sum(shares) == amount:
                return shares
    return []


def _first_of(detail: Element, paths: Sequence[str]) -> Element | None:
    return next((each for path in paths for each in detail.iterfind(path)), None)


def _has_several_payers(entry: Element, names: Sequence[str]) -> bool:
    """A transaction that is counted but not listed, or has no name, may be anybody's."""
    counted = text_at(entry, "NtryDtls/Btch/NbOfTxs").lstrip("0")
    if counted not in ("", "1", str(len(names))):
        return True
    return len(names) > 1 and (len(set(names)) > 1 or not names[0])


def _is_reversal(entry: Element, details: Sequence[Element]) -> bool:
    codes = {text_at(each, "BkTxCd/Domn/Fmly/SubFmlyCd") for each in (entry, *details)}
    return (
        text_at(entry, "RvslInd").lower() in ("true", "1")
        or bool(codes & _RETURNS)
        or any(each.find("RtrInf") is not None for each in details)
    )
