"""Whether two spellings name the same bank account. Statements often give the domestic one."""

import re

from stdnum import iban

_CURRENCY = "(?:/?[A-Z]{3})?"
_IBAN = re.compile(r"(?<![A-Z0-9])(?:HU[0-9]{26}|AT[0-9]{18}|SK[0-9]{22})(?![0-9])")
# A BIC, or a currency, in front of the account.
_LEAD = re.compile(r"^(?:[A-Z]{6}[A-Z0-9]{2}(?:[A-Z0-9]{3})?/|[A-Z]{3}/?(?=[0-9]))")
_HUNGARIAN = re.compile(rf"([0-9]{{8}})[-/]?([0-9]{{8}})-?([0-9]{{8}})?{_CURRENCY}")
_AUSTRIAN = re.compile(rf"(?:/*AT)?([0-9]{{5}})/([0-9]{{1,11}}){_CURRENCY}")
_SLOVAK_NUMBER = "(?:(?P<prefix>[0-9]{1,6})-?)??(?P<number>[0-9]{1,10})"
_SLOVAK = [
    re.compile(rf"(?P<bank>[0-9]{{4}})/{_SLOVAK_NUMBER}{_CURRENCY}"),
    re.compile(rf"{_SLOVAK_NUMBER}/(?P<bank>[0-9]{{4}}){_CURRENCY}"),
]
_BARE = re.compile(rf"([0-9]+){_CURRENCY}")
# Where the account's own number begins in an IBAN, after the bank's code.
_NUMBER_STARTS = {"AT": 9, "SK": 8}


def normal_account(written: str) -> str:
    """The account's IBAN if the spelling gives one, and otherwise the spelling without spaces."""
    text = re.sub(r"\s", "", written.upper())
    if found := _IBAN.search(text.replace("-", "")):
        return found[0]
    text = _LEAD.sub("", text)
    if found := _HUNGARIAN.fullmatch(text):
        return _iban("HU", "".join(found.groups("0" * 8)))
    if found := _AUSTRIAN.fullmatch(text):
        return _iban("AT", found[1] + found[2].zfill(11))
    if found := next(filter(None, (each.fullmatch(text) for each in _SLOVAK)), None):
        parts = found.groupdict("")
        return _iban("SK", parts["bank"] + parts["prefix"].zfill(6) + parts["number"].zfill(10))
    return text


def _iban(country: str, domestic: str) -> str:
    return f"{country}{iban.calc_check_digits(f'{country}00{domestic}')}{domestic}"


def is_same_account(one: str, other: str) -> bool:
    first, second = normal_account(one), normal_account(other)
    return first == second or _is_spelling_of(first, second) or _is_spelling_of(second, first)


def _is_spelling_of(account: str, full: str) -> bool:
    """Whether `account` is the IBAN `full` with a currency added, or without country or bank."""
    if not re.match("[A-Z]{2}[0-9]{2}[A-Z0-9]{11}", full):
        return False
    if re.fullmatch(re.escape(full) + _CURRENCY, account):
        return True
    # Sixteen digits were taken for a Hungarian number, but are as many as other countries use.
    is_short = account.startswith("HU") and account.endswith("0" * 8)
    bare = _BARE.fullmatch(account[4:20] if is_short else account)
    number = full[_NUMBER_STARTS.get(full[:2], 4) :].lstrip("0")
    return bare is not None and (bare[1] == full[4:] or bare[1].lstrip("0") == number)
