"""Who may do what."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, StrEnum

from app.domain.errors import Forbidden, Unauthenticated
from app.domain.text import Text


class Role(StrEnum):
    ADMIN = "admin"
    OFFICE = "office"
    FINANCE = "finance"
    AUDITOR = "auditor"
    TRADER = "trader"


class Permission(Enum):
    """The value names who holds it, for error messages and the API's documentation."""

    PUBLIC = Text("anyone")
    OWN_ACCOUNT = Text("any user who is logged in")
    ADMINISTER = Text("an admin")
    MANAGE_USERS = Text("an admin, or the office for participants' users")
    RUN_AUCTIONS = Text("the office")
    REVIEW = Text("the office or an auditor")
    READ_AUDIT = Text("an auditor or an admin")
    READ_PARTICIPANTS = Text("the operator's staff")
    TRADE = Text("a trader")
    READ_RIGHTS = Text("a trader, the office or an auditor")
    READ_MESSAGES = Text("a participant's user, the office, finance or an auditor")
    BILL = Text("the office's finance staff")
    READ_BOOKS = Text("the office's finance staff, or an auditor")
    READ_INVOICES = Text("finance, an auditor or a participant's user")
    KEEP_DEPOSITS = Text("the office or its finance staff")
    OWN_COMPANY = Text("a participant's user")
    READ_ARREARS = Text("the office, its finance staff or an auditor")
    READ_COMPENSATION = Text("a participant's user, or the operator's staff other than an admin")
    READ_AWARDS = Text("a participant's user, the office, its finance staff or an auditor")
    LEAVE = Text("a trader, or the office on its behalf")
    CHANGE_GROUPS = Text("a trader or the office")


_P = Permission
_RECORDS = {_P.READ_MESSAGES, _P.READ_COMPENSATION, _P.READ_AWARDS}
_OPERATOR = {*_RECORDS, _P.READ_PARTICIPANTS, _P.READ_ARREARS}
_AUCTIONS = {_P.REVIEW, _P.READ_RIGHTS}
_BOOKS = {_P.READ_BOOKS, _P.READ_INVOICES}
_STAFF = {
    Role.ADMIN: {_P.ADMINISTER, _P.MANAGE_USERS, _P.READ_AUDIT, _P.READ_PARTICIPANTS},
    Role.OFFICE: {
        *_OPERATOR,
        *_AUCTIONS,
        _P.RUN_AUCTIONS,
        _P.MANAGE_USERS,
        _P.KEEP_DEPOSITS,
        _P.LEAVE,
        _P.CHANGE_GROUPS,
    },
    Role.FINANCE: {*_OPERATOR, *_BOOKS, _P.BILL, _P.KEEP_DEPOSITS},
    Role.AUDITOR: {*_OPERATOR, *_AUCTIONS, *_BOOKS, _P.READ_AUDIT},
}
_MEMBER = {*_RECORDS, _P.OWN_COMPANY, _P.READ_INVOICES}
_TRADER = {*_MEMBER, _P.TRADE, _P.READ_RIGHTS, _P.LEAVE, _P.CHANGE_GROUPS}
_COMPANY = {Role.TRADER: _TRADER, Role.FINANCE: _MEMBER}
STAFF_ROLES = frozenset(_STAFF)
COMPANY_ROLES = frozenset(_COMPANY)


def permissions_of(role: Role, *, is_staff: bool) -> frozenset[Permission]:
    return frozenset({_P.PUBLIC, _P.OWN_ACCOUNT, *(_STAFF if is_staff else _COMPANY)[role]})


@dataclass(frozen=True, slots=True)
class Actor:
    """Whoever makes a call. `name` is what the audit chain records."""

    name: str
    permissions: frozenset[Permission]
    role: Role | None = None
    user_id: int | None = None
    participant_id: int | None = None
    # When the token behind the call expires, in real time.
    valid_until: datetime | None = None

    @classmethod
    def user(
        cls,
        user_id: int,
        email: str,
        role: Role,
        participant_id: int | None,
        valid_until: datetime | None = None,
    ) -> "Actor":
        permissions = permissions_of(role, is_staff=participant_id is None)
        return cls(email, permissions, role, user_id, participant_id, valid_until)

    @property
    def company_id(self) -> int:
        """The participant of an actor whose permission implies one."""
        if self.participant_id is None:
            raise AssertionError(f"{self.name} belongs to no participant")
        return self.participant_id

    def may(self, permission: Permission) -> bool:
        return permission in self.permissions

    def require(self, permission: Permission) -> None:
        if self.may(permission):
            return
        if self == ANONYMOUS:
            raise Unauthenticated("unauthenticated", Text("Log in, or send an API token."))
        raise Forbidden("wrong_role", Text("Only {holder} can do this.", holder=permission.value))


ANONYMOUS = Actor("anonymous", frozenset({_P.PUBLIC}))
TIMER = Actor("timed work", frozenset({_P.PUBLIC, _P.RUN_AUCTIONS, _P.REVIEW, _P.BILL}))
# Whoever can run the command line can also open the database, so it acts as an admin.
COMMAND_LINE = Actor("command line", frozenset({_P.PUBLIC, *_STAFF[Role.ADMIN]}), Role.ADMIN)
