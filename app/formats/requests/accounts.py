"""Requests about users, passwords and tokens, and the paging of any list."""

from app import translations
from app.domain.access import Role, Scope
from app.domain.approvals import Duty
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic, Email
from app.formats.requests.values import (
    PERIOD_HINT,
    AnyPeriod,
    Choice,
    Flag,
    Password,
    Several,
    ShortText,
    Whole,
)

_LENGTH = Text("At least 12 characters")


class ChosenPassword(Password):
    autocomplete = "new-password"


class _Username(ShortText):
    autocomplete = "username"


class _OneTimeCode(ShortText):
    autocomplete = "one-time-code"


class Paged(Request):
    page = Whole(Text("Page"), within=range(1, 10**6), optional=True)
    limit = Whole(
        Text("Items a page"), Text("100 unless given"), within=range(1, 1001), optional=True
    )
    sort = ShortText(
        Text("Sort by"), Text("A column, after a minus for the reverse order"), optional=True
    )


class Formatted(Request):
    format = Choice(
        Text("Format"), ("json", "csv", "xlsx"), Text("json unless given"), optional=True
    )


class Search(Request):
    search = ShortText(Text("Search"), optional=True)


class AuditFilter(Search):
    period = AnyPeriod(Text("Recorded in"), PERIOD_HINT, optional=True)


class OfParticipant(Request):
    participant = Eic(Text("Participant's EIC"), optional=True)


class UserFilter(OfParticipant, Search):
    role = Choice(Text("Role"), Role, optional=True)


class Login(Request):
    email = _Username(Text("E-mail address"))
    password = Password(Text("Password"))
    code = _OneTimeCode(
        Text("Code"), Text("From your authenticator, if you have added one"), optional=True
    )


class Address(Request):
    email = Email(Text("E-mail address"))


class Code(Request):
    code = _OneTimeCode(Text("Code"))


class Settings(Request):
    requires_totp = Flag(Text("Everybody needs a second factor to use the portal"))


class FourEyesChoice(Request):
    duties = Several(Choice(Text("What needs a second person"), Duty))


class LanguageChoice(Request):
    language = Choice(Text("Language"), translations.NAMES)


_MANAGES = Text("Also the company's admin, who manages its users and its rules for bids")


class NewUser(Request):
    email = Email(Text("E-mail address"))
    role = Choice(Text("Role"), Role)
    participant = Eic(
        Text("Participant's EIC"), Text("Empty for the operator's own staff"), optional=True
    )
    company_admin = Flag(_MANAGES)


class Powers(Request):
    role = Choice(Text("Role"), Role)
    company_admin = Flag(_MANAGES)


class UserChange(Powers):
    active = Flag(Text("May log in"))


class NewPassword(Request):
    password = ChosenPassword(Text("New password"), _LENGTH)


class PasswordChange(Request):
    current_password = Password(Text("Current password"))
    password = ChosenPassword(Text("New password"), _LENGTH)


class NewToken(Request):
    name = ShortText(Text("Name"), Text("What the token is for"))
    valid_days = Whole(
        Text("Valid for days"), Text("Empty for no end"), within=range(1, 3661), optional=True
    )
    scopes = Several(Choice(Text("Scopes"), Scope, Text("With none, it may do all that you may")))
