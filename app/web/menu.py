"""The navigation. Each role's menu follows its day, and an entry's pages are tabs on each other.

A new page joins an entry that exists. Everyone is shown only the pages that they may open.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from app.domain.access import Actor, Role
from app.domain.text import Text


class Entry(NamedTuple):
    """`pages` gives each tab's label by its endpoint. The entry leads to the first."""

    label: Text
    pages: Mapping[str, Text]

    @classmethod
    def of(cls, label: Text, *parts: "Entry") -> "Entry":
        return cls(label, {page: tab for part in parts for page, tab in part.pages.items()})


Menu = Mapping[Text | None, tuple[Entry, ...]]


def _page(endpoint: str, label: Text) -> Entry:
    return Entry(label, {endpoint: label})


def _tabs(label: Text, **pages: Text) -> Entry:
    return Entry(label, pages)


_HOME = _page("home", Text("Home"))
_APPROVALS = _page("approval_list", Text("Approvals"))
_MESSAGES = _tabs(
    Text("Messages"), message_list=Text("Messages"), complaint_list=Text("Complaints")
)
_AUCTIONS = _tabs(Text("Auctions"), auction_list=Text("Auctions"), calendar=Text("Calendar"))
_RESULTS = _tabs(
    Text("Results and prices"),
    result_list=Text("Results"),
    price_history=Text("Price history"),
    market_prices=Text("Day-ahead prices"),
)
_CAPACITY = _tabs(
    Text("Capacity"),
    capacity_list=Text("Capacities"),
    forecast=Text("Capacity forecast"),
    curtailment_list=Text("Curtailments"),
)
_RULES = _tabs(
    Text("Rules and notices"),
    notice_list=Text("Notices"),
    rule_document_list=Text("Rule documents"),
    rulebook_list=Text("Rulebooks"),
    days_off=Text("Days off"),
)
_PUBLIC = (_AUCTIONS, _RESULTS, _CAPACITY, _RULES)
_BIDS = _tabs(
    Text("Our bids"),
    sheets=Text("Bid in several auctions"),
    draft_list=Text("Drafts"),
    standing_list=Text("Standing bids"),
    bid_rules=Text("Rules for our bids"),
)
_AWARDS = _page("award_list", Text("Awards"))
_RIGHTS = _tabs(
    Text("Rights"),
    right_list=Text("Rights"),
    portfolio_report=Text("Portfolio"),
    daily_rights=Text("Rights document"),
)
_TRANSFERS = _tabs(
    Text("Transfers and returns"),
    transfer_list=Text("Transfers"),
    notice_board=Text("Notice board"),
    return_list=Text("Returns"),
)
_NOMINATIONS = _tabs(
    Text("Nominations"), nomination_list=Text("Nominations"), membership_list=Text("Balance groups")
)
_INVOICES = _tabs(
    Text("Invoices"),
    invoice_list=Text("Invoices"),
    statement_list=Text("Monthly statements"),
    account_report=Text("Account statement"),
    billing_preview=Text("Billing run"),
    nav_report_list=Text("Reports to NAV"),
)
_PAYMENTS = _page("payment_list", Text("Payments"))
_DEBTS = _tabs(
    Text("Credit and arrears"),
    credit_list=Text("Credit"),
    arrear_list=Text("Arrears"),
    open_items_report=Text("Open items"),
)
_CREDIT = _DEBTS._replace(label=Text("Credit"))
_PAID_BACK = _tabs(
    Text("Compensation"),
    compensation_report=Text("Compensation"),
    remuneration_report=Text("Remuneration"),
)
_BOOKS = _tabs(
    Text("Books"),
    monthly_close=Text("Monthly close"),
    journal_report=Text("Journal"),
    income_report=Text("Income"),
)
_ISSUERS = _tabs(Text("Issuers and rates"), issuer_list=Text("Issuers"), rate_list=Text("Rates"))
_PARTICIPANTS = _page("participant_list", Text("Participants"))
_USERS = _page("user_list", Text("Users"))
_REGULATOR = _page("regulator_capacity", Text("Reports for the regulator"))
_SET_UP = _tabs(Text("The market"), market=Text("The market"), border_list=Text("Borders"))
_MOVING_IN = _page("import_list", Text("Moving in"))
_AUDIT = _page("audit_trail", Text("Audit trail"))
_EVENTS = _page("event_list", Text("Events and webhooks"))
_COMPANY = _tabs(
    Text("Our company"),
    own_company=Text("Our company"),
    user_list=Text("Users"),
    company_trail=Text("Audit trail"),
    **_EVENTS.pages,
)
_HELP = _tabs(Text("Help"), manual_index=Text("Manual"), glossary_page=Text("Glossary"))
_HELD = Entry.of(Text("Rights"), _RIGHTS, _AWARDS, _TRANSFERS)

_VISITOR: Menu = {None: (_HOME, *_PUBLIC, _HELP)}
_TRADER: Menu = {
    None: (_HOME, _MESSAGES),
    Text("Buy"): (_AUCTIONS, _BIDS, _AWARDS),
    Text("Use"): (_RIGHTS, _NOMINATIONS, _TRANSFERS),
    Text("Pay"): (_INVOICES, _PAID_BACK, _CREDIT),
    Text("Look up"): (_RESULTS, _CAPACITY, _RULES, _COMPANY, _HELP),
}
_NOMINATOR: Menu = {
    None: (_NOMINATIONS, _RIGHTS, _TRANSFERS, _MESSAGES),
    Text("Look up"): (_PAID_BACK, *_PUBLIC, _BIDS, _COMPANY, _HELP),
}
_COMPANY_FINANCE: Menu = {
    None: (_INVOICES, _AWARDS, _PAID_BACK, _CREDIT, _MESSAGES),
    Text("Look up"): (*_PUBLIC, _BIDS, _COMPANY, _HELP),
}
_OFFICE: Menu = {
    None: (_HOME, _MESSAGES, _APPROVALS),
    Text("Run"): (
        Entry.of(
            Text("Auctions"),
            _AUCTIONS,
            _page("announce", Text("Announce an auction")),
            _page("plan_year", Text("Plan a year")),
        ),
        _page("cleared_list", Text("Results to publish")),
        _page("coupling", Text("Warning and fallback")),
        _CAPACITY,
        _NOMINATIONS,
    ),
    Text("Look up"): (_PARTICIPANTS, _HELD, _DEBTS, _PAID_BACK, _RESULTS, _REGULATOR),
    Text("Set up"): (
        Entry.of(Text("The market"), _SET_UP, _MOVING_IN, _EVENTS),
        *(_RULES, _USERS, _HELP),
    ),
}
_FINANCE: Menu = {
    None: (_HOME, _MESSAGES, _APPROVALS),
    Text("Bill and collect"): (_INVOICES, _PAYMENTS, _DEBTS, _PAID_BACK, _BOOKS),
    Text("Look up"): (_PARTICIPANTS, _AWARDS, *_PUBLIC),
    Text("Set up"): (_ISSUERS, _MOVING_IN, _EVENTS, _HELP),
}
_AUDITOR: Menu = {
    None: (_AUDIT, _APPROVALS, _REGULATOR, _MESSAGES),
    Text("Market"): (_AUCTIONS, _RESULTS, _CAPACITY, _HELD, _NOMINATIONS),
    Text("Finance"): (Entry.of(Text("Invoices"), _INVOICES, _PAYMENTS), _DEBTS, _PAID_BACK, _BOOKS),
    Text("Look up"): (
        _PARTICIPANTS,
        Entry.of(Text("The market"), _SET_UP, _ISSUERS, _EVENTS),
        *(_RULES, _HELP),
    ),
}
_ADMIN: Menu = {
    None: (
        *(_USERS, _APPROVALS, _AUDIT, _MOVING_IN),
        _tabs(
            Text("Settings"),
            settings=Text("Settings"),
            webhook_hosts=Text("Hosts for webhooks"),
            **_EVENTS.pages,
        ),
    ),
    Text("Look up"): (_PARTICIPANTS, *_PUBLIC, _HELP),
}
_OF_STAFF = {
    Role.OFFICE: _OFFICE,
    Role.FINANCE: _FINANCE,
    Role.AUDITOR: _AUDITOR,
    Role.ADMIN: _ADMIN,
}
_OF_COMPANIES = {
    Role.TRADER: _TRADER,
    Role.VIEWER: _TRADER,
    Role.NOMINATOR: _NOMINATOR,
    Role.FINANCE: _COMPANY_FINANCE,
}


def menu_of(actor: Actor, is_offered: Callable[[str], bool]) -> Menu:
    by_role = _OF_STAFF if actor.participant_id is None else _OF_COMPANIES

    def offered(entry: Entry) -> Entry:
        return entry._replace(pages={k: tab for k, tab in entry.pages.items() if is_offered(k)})

    return {
        group: tuple(entry for entry in map(offered, entries) if entry.pages)
        for group, entries in (by_role[actor.role] if actor.role else _VISITOR).items()
    }
