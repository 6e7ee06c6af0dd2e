"""Requests about an issuer's books."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, cast

from app.domain.chart import Account
from app.domain.errors import Invalid, quoted
from app.domain.periods import Timeframe, parse_period
from app.domain.text import Text
from app.formats.requests.base import Request, rows_of, unreadable
from app.formats.requests.identifiers import BorderId, Eic, IssuerId
from app.formats.requests.nominations import Month
from app.formats.requests.rights import InPeriod
from app.formats.requests.values import RateValue, ShortText

_MOST_ROWS = 2000


def month_named(name: str) -> date:
    """The first day of a month that is written like 2027-03."""
    return parse_period(Timeframe.MONTHLY, name).first_day


class Code(ShortText):
    """An account's or a debtor's code in an ERP. It is text, so that leading zeros stay."""

    longest = 40


class Percent(RateValue):
    documented = {"type": ["string", "number"], "examples": ["50"]}

    def parse(self, value: Any) -> Decimal:
        percent = super().parse(value)
        if not 0 <= percent <= 100:
            raise unreadable(value, Text("Give a percentage from 0 to 100."))
        return abs(percent)


class IssuerChoice(Request):
    issuer = IssuerId(Text("Issuer"))


class JournalFilter(InPeriod):
    issuer = IssuerId(Text("Issuer"), optional=True)


class ReportFilter(InPeriod):
    border = BorderId(Text("Border"), optional=True)


def _by_key(rows: list[dict[str, Any]], field: str, key: str, value: str) -> Mapping[str, Any]:
    counts = Counter(row[key] for row in rows)
    if twice := [name for name, count in counts.items() if count > 1]:
        message = Text("{name} is listed twice. Give it once.", name=quoted(twice[0]))
        raise Invalid.at(field, "bad_value", message)
    return {row[key]: row.get(value) for row in rows}


class AccountRow(Request):
    account = ShortText(Text("Ledger account"), Text("Tieline's key, like sales_AT"))
    code = Code(Text("Code in your ERP"), Text("Empty to remove it"), optional=True)


class AccountCodes(Request):
    accounts = rows_of(AccountRow, _MOST_ROWS)

    def build(self, data: dict[str, Any]) -> Any:
        return {"codes": _by_key(data["accounts"], "accounts", "account", "code")}


def chart_form(accounts: Iterable[Account]) -> Request:
    """A field for each account, named by its key."""
    fields: dict[str, Any] = {}
    for each in accounts:
        label = Text("Tax code: {case}", case=each.name) if each.is_tax_case else each.name
        fields[each.key] = Code(label, optional=True)
    return cast(Request, Request.from_dict(fields)())


class DebtorNumber(Request):
    number = Code(Text("Debtor number"), Text("Empty to remove it"), optional=True)


class DebtorRow(DebtorNumber):
    participant = Eic(Text("Participant's EIC"))


class DebtorNumbers(Request):
    debtors = rows_of(DebtorRow, _MOST_ROWS)

    def build(self, data: dict[str, Any]) -> Any:
        return {"numbers": _by_key(data["debtors"], "debtors", "participant", "number")}


class NewShare(Request):
    border = BorderId(Text("Border"))
    first_month = Month(Text("First month of delivery"), Text("Like 2027-03"))
    percent = Percent(
        Text("Neighbour's share, %"), Text("Empty to withdraw this month's entry"), optional=True
    )

    def build(self, data: dict[str, Any]) -> Any:
        return data | {"first_month": data["first_month"].first_day}
