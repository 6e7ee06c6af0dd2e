"""Requests about users, passwords and tokens, and the paging of any list."""

from app.domain.access import Role
from app.formats.requests.base import Request
from app.formats.requests.identifiers import Eic, Email
from app.formats.requests.values import AnyPeriod, Choice, Flag, Password, ShortText, Whole

_LENGTH = "At least 12 characters"


class ChosenPassword(Password):
    autocomplete = "new-password"


class _Username(ShortText):
    autocomplete = "username"


class _OneTimeCode(ShortText):
    autocomplete = "one-time-code"


class Paged(Request):
    page = Whole("Page", within=range(1, 10**6), optional=True)
    limit = Whole("Items a page", "100 unless given", within=range(1, 1001), optional=True)
    sort = ShortText("Sort by", "A column, after a minus for the reverse order", optional=True)


class Formatted(Request):
    format = Choice("Format", ("json", "csv", "xlsx"), "json unless given", optional=True)


class Search(Request):
    search = ShortText("Search", optional=True)


class AuditFilter(Search):
    period = AnyPeriod("Recorded in", "Like 2027, 2027-03 or 2027-03-28", optional=True)


class OfParticipant(Request):
    participant = Eic("Participant's EIC", optional=True)


class UserFilter(OfParticipant, Search):
    role = Choice("Role", Role, optional=True)


class Login(Request):
    email = _Username("E-mail address")
    password = Password("Password")
    code = _OneTimeCode("Code", "From your authenticator, if you have added one", optional=True)


class Address(Request):
    email = Email("E-mail address")


class Code(Request):
    code = _OneTimeCode("Code")


class Settings(Request):
    requires_totp = Flag("Everybody needs a second factor to use the portal")


class NewUser(Request):
    email = Email("E-mail address")
    role = Choice("Role", Role)
    participant = Eic("Participant's EIC", "Empty for the operator's own staff", optional=True)


class UserChange(Request):
    active = Flag("May log in")


class NewPassword(Request):
    password = ChosenPassword("New password", _LENGTH)


class PasswordChange(Request):
    current_password = Password("Current password")
    password = ChosenPassword("New password", _LENGTH)


class NewToken(Request):
    name = ShortText("Name", "What the token is for")
    valid_days = Whole("Valid for days", "Empty for no end", within=range(1, 3661), optional=True)
