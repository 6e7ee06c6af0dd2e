"""A row of each table that a former system hands over. Its fields are the table's columns."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any

from app.domain.access import Role
from app.domain.credit import CollateralKind
from app.domain.money import Currency
from app.domain.moving_in import ImportKind
from app.domain.participants import Admission, Horizon
from app.domain.periods import LONG_TERM, Timeframe, month_end
from app.domain.text import Text
from app.formats.requests.accounts import NewUser
from app.formats.requests.balance_groups import NewMembership
from app.formats.requests.base import Input, Request, unreadable
from app.formats.requests.credit import NewCollateral
from app.formats.requests.identifiers import BorderId, Eic, ZoneCode
from app.formats.requests.participants import ParticipantChange
from app.formats.requests.values import Choice, Day, Exact, Megawatts, Minutes, ShortText
from app.formats.tables import times
from app.formats.tables.columns import currency_named
from app.formats.tables.numbers import Unreadable
from app.formats.tables.table import yes_or_no
from app.translations import in_every_language

_USUAL_RULEBOOK = Text("Empty for the border's")
_NAME_A_CABLE = Text("Needed only where several join the same zones")
_PRICE_UNIT = Text("Like EUR/MWh. It is checked against the rulebook's")


class _Admissions(Input[list[Admission]]):
    def parse(self, value: Any) -> list[Admission]:
        found: list[Admission] = []
        for each in filter(None, re.split(r"[\s,;]+", value)):
            border, _, kind = each.lower().partition(":")
            if kind not in ("", *Horizon):
                raise unreadable(each, Text("Give a border, or one like CABLE1:long_term."))
            kinds = [Horizon(kind)] if kind else list(Horizon)
            found += (Admission(BorderId().parse(border), horizon) for horizon in kinds)
        return found


class _Cai(ShortText):
    def parse(self, value: Any) -> str:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,49}", cai := super().parse(value)):
            remedy = Text("Use up to 50 letters, digits, hyphens, points and underscores.")
            raise unreadable(value, remedy)
        return cai


class _BilledUntil(Input[date]):
    def parse(self, value: Any) -> date:
        try:
            return date.max if yes_or_no(value) else date.min
        except Unreadable:
            day = _last_day_of_month(value)
        if day is None:
            remedy = Text("Give yes, no, or the last day that was billed, like 2027-03-31.")
            raise unreadable(value, remedy)
        return day


def _last_day_of_month(cell: str) -> date | None:
    """Read a month, or a month's last day. Any other day gives None.

    A first day is ambiguous, since a spreadsheet stores a whole month as that day.
    """
    is_month = re.fullmatch("[0-9]{4}-[0-9]{2}", cell)
    try:
        day = times.calendar_day(f"{cell}-01" if is_month else cell)
    except Unreadable:
        return None
    return month_end(day) if is_month or day == month_end(day) else None


class _Word(Choice[Any]):
    """People write `Trader` or `kereskedő` for `trader`, and `Ft` for `HUF`."""

    @cached_property
    def _by_spelling(self) -> dict[str, Any]:
        return {
            word.casefold(): each
            for each in self.among
            for word in (each, *in_every_language(Text.term(each)))
        }

    def typed(self, texts: Sequence[str]) -> Any:
        if not texts:
            return None
        word = currency_named(texts[0]) or texts[0]
        return self._by_spelling.get(word.casefold(), texts[0])


class _Identified(Request):
    eic = Eic(Text("EIC"))


class ParticipantRow(ParticipantChange, _Identified):
    admissions = _Admissions(
        Text("Auctions"), Text("Like CABLE1 CABLE2:daily. Empty for all"), optional=True
    )


class UserRow(NewUser):
    role = _Word(Text("Role"), Role)


class _OfParticipant(Request):
    participant = Eic(Text("Participant's EIC"))


class CollateralRow(NewCollateral, _OfParticipant):
    kind = _Word(Text("Kind"), CollateralKind)
    currency = _Word(Text("Currency"), Currency, Text("Its code, like EUR"))


class _Sale(Request):
    source = ZoneCode(Text("From"), key="from")
    sink = ZoneCode(Text("To"), key="to")
    border = BorderId(Text("Border"), _NAME_A_CABLE, optional=True)
    period = ShortText(Text("Period"), Text("Like 2027, 2027-Q2, 2027-03 or 2027-W10"))
    price = Exact(Text("Price"), Text("The auction's, and not that of a later transfer"))
    price_unit = ShortText(Text("Price unit"), _PRICE_UNIT, optional=True)
    rulebook = ShortText(Text("Rulebook"), _USUAL_RULEBOOK, optional=True)


class ResultRow(_Sale):
    timeframe = _Word(
        Text("Timeframe"), Timeframe, Text("Needed where the period is a date"), optional=True
    )
    hour = ShortText(Text("Hour"), Text("For a day: a row for each interval"), optional=True)
    minutes = Minutes(Text("Empty for 60"))
    offered_mw = Megawatts(Text("Offered, MW"))
    requested_mw = Megawatts(Text("Requested, MW"))
    allocated_mw = Megawatts(Text("Allocated, MW"))


class _Named(Request):
    cai = _Cai(Text("CAI"))
    holder = Eic(Text("Holder"), Text("Its EIC"))


class RightRow(_Sale, _Named):
    timeframe = _Word(
        Text("Timeframe"), LONG_TERM, Text("Needed where the period is a date"), optional=True
    )
    mw = Megawatts(Text("MW held"))
    billed = _BilledUntil(Text("Billed"), Text("yes, no, or the last day that was billed"))
    first_day = Day(Text("First day"), Text("For a row about a part of the period"), optional=True)
    last_day = Day(Text("Last day"), Text("For a row about a part of the period"), optional=True)
    won_mw = Megawatts(
        Text("Won, MW"),
        Text("What the holder pays for, if it has traded MW. 0 for a right that it bought"),
        optional=True,
    )


class OpenInvoiceRow(_OfParticipant):
    number = ShortText(Text("Number"))
    border = BorderId(Text("Border"))
    issued_on = Day(Text("Date of issue"))
    due_on = Day(Text("Due date"))
    open_amount = Exact(Text("Open amount"), Text("With VAT. Negative where the office owes it"))
    currency = _Word(Text("Currency"), Currency, Text("Its code, like EUR"))
    timeframe = _Word(
        Text("Timeframe"),
        Timeframe,
        Text("Its rulebook gives the issuer and the late interest. Empty for monthly"),
        optional=True,
    )


ROWS: dict[ImportKind, type[Request]] = {
    ImportKind.PARTICIPANTS: ParticipantRow,
    ImportKind.USERS: UserRow,
    ImportKind.BALANCE_GROUPS: NewMembership,
    ImportKind.COLLATERAL: CollateralRow,
    ImportKind.RESULTS: ResultRow,
    ImportKind.RIGHTS: RightRow,
    ImportKind.OPEN_INVOICES: OpenInvoiceRow,
}


class OfKind(Request):
    kind = Choice(Text("Kind"), ImportKind)


class Takeover(Request):
    first_day = Day(
        Text("First delivery day here"),
        Text("Needed for rights that have begun. Their earlier days stay with the former system"),
        optional=True,
    )
