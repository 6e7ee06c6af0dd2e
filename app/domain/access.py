"""Who may do what."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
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
    NOMINATOR = "nominator"
    VIEWER = "viewer"


class Scope(StrEnum):
    """What a token is for. It has only those of its user's permissions that its scopes name."""

    READ = "read"
    BID = "bid"
    NOMINATE = "nominate"
    TRANSFER = "transfer"
    INVOICES = "invoices"


class Permission(Enum):
    """A right to do something. Its value names who holds it, for errors and the API's docs."""

    PUBLIC = Text("anyone")
    OWN_ACCOUNT = Text("any user who is logged in")
    READ_COMPANY = Text("any user, with no token that lacks the scope read")
    CHANGE_ACCOUNT = Text("any user, but with no token that has scopes")
    ADMINISTER = Text("an admin")
    MANAGE_USERS = Text("an admin, the office for participants' users, or a company's own admin")
    MANAGE_COMPANY = Text("a company's own admin")
    READ_COMPANY_AUDIT = Text("the admin of a company")
    RUN_AUCTIONS = Text("the office")
    REVIEW = Text("the office or an auditor")
    READ_AUDIT = Text("an auditor or an admin")
    READ_PARTICIPANTS = Text("the operator's staff")
    TRADE = Text("a trader")
    BID = Text("a company's trader")
    TRANSFER = Text("a trader of the seller or the buyer")
    NOMINATE = Text("a trader or a nominator")
    SEND_DOCUMENTS = Text("a trader or, for schedules, a nominator")
    READ_BIDS = Text("a trader or a viewer")
    READ_BID_RULES = Text("a trader, a viewer or a company's own admin")
    READ_OWN_RIGHTS = Text("a trader, a nominator or a viewer")
    READ_RIGHTS = Text("a trader, a nominator, a viewer, the office or an auditor")
    MARK_MESSAGES = Text("a participant's user other than a viewer")
    CHOOSE_TOPICS = Text("a participant's user, but with no token that has scopes")
    OBJECT = Text("a company's trader or finance")
    READ_MESSAGES = Text("a participant's user, the office, finance or an auditor")
    BILL = Text("the office's finance staff")
    READ_BOOKS = Text("the office's finance staff, or an auditor")
    READ_INVOICES = Text("finance, an auditor, a trader or a viewer")
    KEEP_DEPOSITS = Text("the office or its finance staff")
    OWN_COMPANY = Text("a participant's user")
    READ_ARREARS = Text("the office, its finance staff or an auditor")
    READ_COMPENSATION = Text("any user other than the operator's admin")
    READ_AWARDS = Text("a trader, a viewer, finance, the office or an auditor")
    LEAVE = Text("a trader, or the office on its behalf")
    REMOVE_OFFERS = Text("a trader for its own company, or the office")
    CHANGE_GROUPS = Text("a trader or the office")
    APPROVE = Text("a colleague who may do the same")
    HAND_IN = Text("a company's trader, or the office for it")
    MOVE_IN = Text("the office, its finance staff or an admin")


_P = Permission
_RECORDS = {_P.READ_MESSAGES, _P.READ_COMPENSATION, _P.READ_AWARDS}
_OPERATOR = {*_RECORDS, _P.READ_PARTICIPANTS, _P.READ_ARREARS}
_AUCTIONS = {_P.REVIEW, _P.READ_RIGHTS}
_BOOKS = {_P.READ_BOOKS, _P.READ_INVOICES}
_DUTIES = {_P.MOVE_IN, _P.APPROVE}
_STAFF = {
    Role.ADMIN: {_P.ADMINISTER, _P.MANAGE_USERS, _P.READ_AUDIT, _P.READ_PARTICIPANTS, *_DUTIES},
    Role.OFFICE: {
        *_OPERATOR,
        *_AUCTIONS,
        _P.RUN_AUCTIONS,
        _P.MANAGE_USERS,
        _P.KEEP_DEPOSITS,
        _P.LEAVE,
        _P.CHANGE_GROUPS,
        _P.REMOVE_OFFERS,
        _P.HAND_IN,
        *_DUTIES,
    },
    Role.FINANCE: {*_OPERATOR, *_BOOKS, _P.BILL, _P.KEEP_DEPOSITS, *_DUTIES},
    Role.AUDITOR: {*_OPERATOR, *_AUCTIONS, *_BOOKS, _P.READ_AUDIT},
}
_MEMBER = {*_RECORDS, _P.OWN_COMPANY, _P.READ_INVOICES}
_HOLDER = {_P.OWN_COMPANY, _P.READ_MESSAGES, _P.READ_RIGHTS, _P.READ_OWN_RIGHTS}
_VIEWER = {*_MEMBER, *_HOLDER, _P.READ_BIDS, _P.READ_BID_RULES}
_COMPANY = {
    Role.TRADER: {
        *_VIEWER,
        *(_P.TRADE, _P.BID, _P.TRANSFER, _P.NOMINATE, _P.SEND_DOCUMENTS, _P.HAND_IN),
        *(_P.LEAVE, _P.CHANGE_GROUPS, _P.MARK_MESSAGES, _P.OBJECT, _P.REMOVE_OFFERS),
    },
    Role.NOMINATOR: {
        *_HOLDER,
        _P.NOMINATE,
        _P.SEND_DOCUMENTS,
        _P.MARK_MESSAGES,
        _P.READ_COMPENSATION,
    },
    Role.VIEWER: _VIEWER,
    Role.FINANCE: {*_MEMBER, _P.MARK_MESSAGES, _P.OBJECT},
}
_COMPANY_ADMIN = {_P.MANAGE_USERS, _P.MANAGE_COMPANY, _P.READ_COMPANY_AUDIT, _P.READ_BID_RULES}
_SCOPES = {
    Scope.READ: {*_VIEWER, *_STAFF[Role.AUDITOR], _P.READ_COMPANY, _P.READ_COMPANY_AUDIT},
    Scope.BID: {
        _P.BID,
        _P.SEND_DOCUMENTS,
        _P.READ_BIDS,
        _P.READ_BID_RULES,
        _P.READ_AWARDS,
        _P.READ_RIGHTS,
    },
    Scope.NOMINATE: {_P.NOMINATE, _P.SEND_DOCUMENTS, _P.READ_RIGHTS, _P.READ_OWN_RIGHTS},
    Scope.TRANSFER: {_P.TRANSFER, _P.REMOVE_OFFERS, _P.READ_RIGHTS, _P.READ_OWN_RIGHTS},
    Scope.INVOICES: {_P.READ_INVOICES},
}
# The permission that a user needs for a scope to be of any use.
_PURPOSES = {
    Scope.READ: _P.OWN_ACCOUNT,
    Scope.BID: _P.BID,
    Scope.NOMINATE: _P.NOMINATE,
    Scope.TRANSFER: _P.TRANSFER,
    Scope.INVOICES: _P.READ_INVOICES,
}
_EVERY_LOGIN = {_P.PUBLIC, _P.OWN_ACCOUNT}
STAFF_ROLES = frozenset(_STAFF)
COMPANY_ROLES = frozenset(_COMPANY)


def permissions_of(role: Role, *, is_staff: bool, manages: bool = False) -> frozenset[Permission]:
    """The permissions of a role. A company's user of any role may also be its admin: `manages`."""
    of_role = _STAFF[role] if is_staff else {*_COMPANY[role], _P.CHOOSE_TOPICS}
    of_admin = _COMPANY_ADMIN if manages and not is_staff else ()
    return frozenset({*_EVERY_LOGIN, _P.READ_COMPANY, _P.CHANGE_ACCOUNT, *of_role, *of_admin})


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
    # What the user may do, but the token behind the call may not.
    out_of_scope: frozenset[Permission] = frozenset()

    @classmethod
    def user(
        cls,
        user_id: int,
        email: str,
        role: Role,
        participant_id: int | None,
        manages: bool | None = None,
    ) -> "Actor":
        permissions = permissions_of(role, is_staff=participant_id is None, manages=bool(manages))
        return cls(email, permissions, role, user_id, participant_id)

    def with_token(self, valid_until: datetime | None, scopes: Iterable[str] | None) -> "Actor":
        """The actor, limited to a token's scopes. A token with none keeps all its permissions."""
        kept = self.permissions
        if scopes is not None:
            kept &= _EVERY_LOGIN.union(*(_SCOPES[Scope(each)] for each in scopes))
        lost = self.permissions - kept
        return replace(self, permissions=kept, out_of_scope=lost, valid_until=valid_until)

    @property
    def useful_scopes(self) -> list[Scope]:
        return [scope for scope, purpose in _PURPOSES.items() if self.may(purpose)]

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
        if permission in self.out_of_scope:
            detail = Text("This token's scopes do not allow this. Use or make another token.")
            raise Forbidden("wrong_scope", detail)
        raise Forbidden("wrong_role", Text("Only {holder} can do this.", holder=permission.value))


ANONYMOUS = Actor("anonymous", frozenset({_P.PUBLIC}))
TIMER = Actor("timed work", frozenset({_P.PUBLIC, _P.RUN_AUCTIONS, _P.REVIEW, _P.BILL}))
# Whoever can run the command line can also open the database, so it acts as an admin.
COMMAND_LINE = Actor("command line", frozenset({_P.PUBLIC, *_STAFF[Role.ADMIN]}), Role.ADMIN)
