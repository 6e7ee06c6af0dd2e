"""SWIFT MT940. The library parses the lines, and this module reads each bank's free text."""

import logging
import re
from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Any

import mt940

from app.domain.errors import Invalid
from app.domain.statements import Balance, BankEntry, Page, Statement
from app.domain.text import Text
from app.formats.bank import former
from app.formats.bank.parts import NoStatement, bad_statement, meaningful, one_line, statement

_CODE_PAGES = ("cp852", "cp1250", "cp1252")
_LOCAL_LETTERS, _RARER_LETTERS = "áéíóöőúüűäčďľňôšťýž", "ßàâåæçèêëñøćđěřł"
# Enough to tell a code page by, and quick on a PDF that lies beside the statements.
_LETTERS_WEIGHED = 2000
_START = re.compile(r"(?m)(?:^[\x01\ufeff]?|(?<=\{4:))(?=:20:)")
_PAGE = re.compile(r"(?ms)^:60[FM]?:(?:(?!^:60[FM]?:).)*?^:62[FM]?:[^\n]*")
_BALANCE = re.compile(r"(?mi)^:6[02][FM]?:[DC][0-9]{6}[A-Z]{3}[0-9]+(,[0-9]*)?[ \-}\x03]*$")
_PADDING = re.compile(
    r"(?m)^(:61:[0-9]{6}[0-9 ]{0,4}R?[DC][A-Z]? ?|:6[02][FM]?:[DC][0-9]{6}[A-Z]{3})0+(?=[0-9])"
)
_SEPARATORS = "?~><^"
_NAME_FIELDS = ("32", "33")
# The kind of booking, the bank's journal, the other party's bank and account, and a text key.
_TECHNICAL_FIELDS = ("00", "10", "30", "31", "34", "38")
# A subfield of one of these lengths is full, so the next one may go on within a word.
_FULL_LENGTHS = (27, 35, 65)
_SEPA_LABEL = re.compile(r"(?:SVWZ|EREF|KREF)\+(?:NOTPROVIDED|NONREF)?|(?=(?:MREF|CRED|ABW[AE])\+)")
# The library logs whatever it cannot read, which the refusal says already.
logging.getLogger("mt940").setLevel(logging.CRITICAL)


def read(data: bytes) -> list[Statement]:
    text = _decoded(data).replace("\r\n", "\n").replace("\r", "\n")
    # Older German and Austrian programs end each line with @@.
    blocks = _START.split(text.replace("@@", "\n") if "@@:" in text else text)[1:]
    statements = [
        page
        for number, block in enumerate(blocks, 1)
        for page in _pages(Text("statement {number}", number=number), block)
    ]
    readings = former.mt940_entries(data)
    if len(readings) != sum(len(each.entries) for each in statements):
        return statements
    old = iter(readings)
    return [
        each._replace(entries=[entry._replace(former=next(old)) for entry in each.entries])
        for each in statements
    ]


def _decoded(data: bytes) -> str:
    """MT940 names no encoding. Besides UTF-8, banks use the code pages of DOS and Windows."""
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return max(
            (data.decode(page, errors="replace") for page in _CODE_PAGES), key=_spelling_score
        )


def _spelling_score(text: str) -> int:
    """Score a decoding. A wrong one gives symbols, rare letters and capitals within words."""
    score = 0
    for found in islice(re.finditer(r"[^\x00-\x7f]", text), _LETTERS_WEIGHED):
        letter = found[0]
        before, after = text[found.start() - 1], text[found.end() : found.end() + 1]
        is_within_a_word = before.islower() or (before.isalpha() and after.islower())
        if letter.isupper() and is_within_a_word:
            continue
        if letter.lower() in _LOCAL_LETTERS:
            score += 2
        elif letter.lower() in _RARER_LETTERS:
            score += 1
    return score


def _damaged(place: Text) -> Invalid:
    return bad_statement(place, Text("It is damaged or cut short. Export it from the bank again."))


def _unreadable_lines(place: Text) -> Invalid:
    message = Text("Not all of its :61: lines can be read. Export it from the bank again.")
    return bad_statement(place, message)


def _pages(place: Text, block: str) -> Iterator[Statement]:
    """A page runs from an opening to a closing balance. Text after that belongs to no entry."""
    if not re.search(r"(?m)^:60", block) and re.search(r"(?m)^:(34F|13D|90[CD]):", block):
        raise NoStatement(
            Text("This is an MT942 interim report. Import the day's MT940 statement.")
        )
    pages = _PAGE.findall(block)
    if not pages or len(_BALANCE.findall(block)) != 2 * len(pages):
        raise _damaged(place)
    if sum(map(_count_entries, pages)) != _count_entries(block):
        raise _unreadable_lines(place)
    account = one_line(_header(block, "25P?"))
    numbered = re.fullmatch(r"(.*?)(?:/([0-9]{1,5}))?", one_line(_header(block, "28C?")))
    name, first = numbered.groups("1") if numbered else ("", "1")
    for number, text in enumerate(pages, int(first)):
        lines, opening, closing = _parsed(place, text)
        page = Page("MT940", name, number, opening, closing)
        yield statement(account, [_entry(each, page, opening.currency) for each in lines], page)


def _header(block: str, tag: str) -> str:
    found = re.search(rf"(?m)^:{tag}:(.*)", block)
    return found[1] if found else ""


def _count_entries(text: str) -> int:
    return len(re.findall(r"(?m)^:61:", text))


def _parsed(place: Text, text: str) -> tuple[list[dict[str, Any]], Balance, Balance]:
    """A page's :61: lines, each with the fields that follow it, and its two balances."""
    found = mt940.models.Transactions(
        processors={"post_transaction_details": []},
        # This variant takes a customer's reference of any length.
        tags={61: mt940.tags.StatementGLS()},
        options=mt940.Options.all(),
    )
    try:
        found.parse(_PADDING.sub(r"\1", text))
        opening, closing = (
            next(found.data[key] for key in found.data if key.endswith(f"{end}_balance"))
            for end in ("opening", "closing")
        )
    except Exception:  # noqa: BLE001 - the library fails on bad input with any exception
        raise _damaged(place) from None
    lines = [each.data for each in found]
    # Where no type follows the amount, the library has stopped inside it, as at a decimal point.
    is_cut = any(not each["id"] and each["customer_reference"] for each in lines)
    if is_cut or len(lines) != _count_entries(text):
        raise _unreadable_lines(place)
    return lines, _balance(opening), _balance(closing)


def _balance(stated: Any) -> Balance:
    return Balance(stated.amount.amount, stated.amount.currency.upper(), _plain_date(stated.date))


def _plain_date(day: date) -> date:
    """The library has its own subclass of `date`."""
    return date(day.year, day.month, day.day)


def _entry(line: dict[str, Any], page: Page, currency: str) -> BankEntry:
    valued_on, booked_on = _plain_date(line["date"]), line.get("entry_date")
    text, name = _text_and_name(line.get("transaction_details") or "")
    others = (line.get(key) for key in ("non_swift_text", "extra_details", "customer_reference"))
    return BankEntry(
        line["amount"].amount,
        currency,
        _plain_date(booked_on) if booked_on else page.booking_day(valued_on),
        meaningful(text, *others),
        name,
        meaningful(line.get("bank_reference")),
        None if booked_on else valued_on,
        # RC takes a credit back, and RD a debit. RTI is the type of a returned item.
        is_reversal=line["status"].upper().startswith("R") or (line["id"] or "")[1:] == "RTI",
    )


def _text_and_name(written: str) -> tuple[str, str]:
    """The text and the other party's name in :86:, which may be divided into numbered subfields."""
    joined = written.replace("\n", "")
    separator = next((each for each in _SEPARATORS if _has_subfields(each, joined)), None)
    if not separator:
        return written, ""
    lead, *rest = re.split(rf"{re.escape(separator)}([0-9]{{2}})", joined)
    fields = list(zip(rest[::2], rest[1::2], strict=True))
    texts = [text for code, text in fields if code not in (*_NAME_FIELDS, *_TECHNICAL_FIELDS)]
    purpose = one_line(_SEPA_LABEL.sub(" ", _joined_subfields(texts))) or dict(fields).get("00")
    name = _joined_subfields([text for code, text in fields if code in _NAME_FIELDS])
    return one_line("" if lead.strip().isdigit() else lead, purpose), one_line(name)


def _has_subfields(separator: str, text: str) -> bool:
    """Subfields begin at once or after the booking's code, or else several follow a text."""
    marker = re.escape(separator)
    codes = re.findall(rf"{marker}([0-9]{{2}})", text)
    begins = re.match(rf"([A-Z]?[0-9]{{3,6}} ?)?{marker}[0-9]{{2}}", text)
    return bool(begins) or (len(codes) > 1 and codes[0] in ("00", "10", "20", "21", "22"))


def _joined_subfields(subfields: list[str]) -> str:
    return "".join(each if len(each) in _FULL_LENGTHS else f"{each} " for each in subfields)
