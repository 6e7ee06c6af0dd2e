"""Requests about partners and nominations."""

from typing import Any

from app.domain.errors import Invalid
from app.domain.nominations import DayNomination
from app.domain.periods import Period, Timeframe, parse_period
from app.domain.text import Text
from app.formats.requests.base import Input, Request, rows_of
from app.formats.requests.identifiers import BorderId, Eic
from app.formats.requests.rights import OnDay
from app.formats.requests.values import Day, Flag, HourlyMegawatts, Several, ShortText


class Month(Input[Period]):
    documented = {"type": "string", "examples": ["2027-03"]}

    def parse(self, value: Any) -> Period:
        return parse_period(Timeframe.MONTHLY, str(value))


class NewPartner(Request):
    border = BorderId(Text("Border"))
    partner = Eic(Text("Partner's EIC"), Text("Your own, if you act on both sides"))
    first_month = Month(Text("First month"), Text("Like 2027-03"))
    last_month = Month(Text("Last month"))
    additional = Flag(Text("A further partner, where the rules allow several"))

    def build(self, data: dict[str, Any]) -> Any:
        months = Period(data.pop("first_month").first_day, data.pop("last_month").last_day)
        if months.last_day < months.first_day:
            raise Invalid.at(
                "last_month", "bad_period", Text("It cannot come before the first month.")
            )
        return {"months": months, **data}


class NominationRow(Request):
    cai = ShortText(Text("CAI"))
    day = Day(Text("Day"))
    mw = HourlyMegawatts(Text("MW"), Text("One number, or one for each interval"))
    partner = Eic(
        Text("Partner's EIC"), Text("Needed unless exactly one is registered"), optional=True
    )

    def build(self, data: dict[str, Any]) -> Any:
        return DayNomination(**data)


class Nominations(Request):
    nominations = rows_of(NominationRow, 2000)


class NominationFilter(OnDay):
    border = BorderId(Text("Border"), optional=True)


class GroupNominationFilter(NominationFilter):
    members = Flag(Text("Also the rights of the members of your balance group"))


class NeighbourUpload(Request):
    border = BorderId(Text("Border"))
    complete = Flag(Text("It is complete: a nomination that it lacks on its days counts as 0 MW"))


class DefaultPartner(Request):
    partner = Eic(
        Text("Partner's EIC"), Text("Needed unless exactly one is registered"), optional=True
    )


class DueDays(Request):
    days = Several(Day(Text("Days"), Text("All that are due, unless given")))
