"""What finance sets for an issuer's books: account codes, debtor numbers and neighbours' shares."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select

from app.db import closes
from app.db.tables.books import AccountCode, DebtorNumber, NeighbourShare
from app.db.tables.borders import Border
from app.db.tables.issuers import Rate
from app.db.tables.participants import Participant
from app.domain import chart, closing
from app.domain.access import Permission
from app.domain.chart import Account, Chart
from app.domain.earnings import Share
from app.domain.errors import Conflict, Invalid, quoted
from app.domain.rates import RateSeries
from app.domain.text import Text
from app.usecases.borders import currencies, offices
from app.usecases.frame.service import Tx, command, query
from app.usecases.participants import participants


class ChartEntry(NamedTuple):
    """`code` is the account's own, and `posts_to` what the journal shows for it."""

    account: Account
    code: str | None
    posts_to: str


class Debtor(NamedTuple):
    participant: Participant
    number: str | None


def _borders(tx: Tx) -> list[str]:
    return list(tx.session.scalars(select(Border.id).order_by(Border.id)))


def _accounts(tx: Tx, issuer: str) -> list[Account]:
    offices.existing(tx, issuer)
    vat_rates = select(Rate.value).where(Rate.series == RateSeries.vat_of(issuer))
    return chart.accounts(
        _borders(tx),
        set(offices.ids(tx)) - {issuer},
        tx.session.scalars(vat_rates),
        currencies.in_use(tx),
    )


def _code_rows(tx: Tx, issuer: str) -> dict[str, AccountCode]:
    rows = tx.session.scalars(select(AccountCode).filter_by(issuer=issuer))
    return {row.account: row for row in rows}


def chart_of(tx: Tx, issuer: str) -> Chart:
    return Chart({key: row.code for key, row in _code_rows(tx, issuer).items() if row.code})


@query(Permission.READ_BOOKS)
def get_chart(tx: Tx, issuer: str) -> list[ChartEntry]:
    accounts = _accounts(tx, issuer)
    own = chart_of(tx, issuer)
    return [ChartEntry(each, own.codes.get(each.key), own.code(each)) for each in accounts]


@command(Permission.BILL)
def set_chart(tx: Tx, issuer: str, codes: Mapping[str, str | None]) -> None:
    """Accounts that are left out keep their codes, and so do the months that are closed."""
    known = [each.key for each in _accounts(tx, issuer)]
    if unknown := [key for key in codes if key not in known]:
        message = Text(
            "There is no account {account}. Give one of {choices}.",
            account=quoted(unknown[0]),
            choices=", ".join(known),
        )
        raise Invalid.at("accounts", "bad_value", message)
    rows, before = _code_rows(tx, issuer), chart_of(tx, issuer).codes
    changed = {key: code for key, code in codes.items() if code != before.get(key)}
    for key, code in changed.items():
        row = rows.get(key) or AccountCode(issuer=issuer, account=key)
        row.code = code
        tx.session.add(row)
    if changed:
        tx.audit("books.accounts_set", issuer, codes=changed)


def _number_rows(tx: Tx, issuer: str) -> dict[int, DebtorNumber]:
    offices.existing(tx, issuer)
    rows = tx.session.scalars(select(DebtorNumber).filter_by(issuer=issuer))
    return {row.participant_id: row for row in rows}


def debtor_numbers(tx: Tx, issuer: str) -> dict[int, str]:
    """By the participant's id."""
    return {key: row.number for key, row in _number_rows(tx, issuer).items() if row.number}


@query(Permission.READ_BOOKS)
def list_debtors(tx: Tx, issuer: str) -> list[Debtor]:
    numbers = debtor_numbers(tx, issuer)
    companies = sorted(tx.session.scalars(select(Participant)), key=lambda each: each.name)
    return [Debtor(each, numbers.get(each.id)) for each in companies]


@query(Permission.READ_BOOKS)
def get_debtor(tx: Tx, issuer: str, eic: str) -> Debtor:
    company = participants.load(tx, eic)
    return Debtor(company, debtor_numbers(tx, issuer).get(company.id))


@command(Permission.BILL)
def set_debtor_numbers(tx: Tx, issuer: str, numbers: Mapping[str, str | None]) -> None:
    """By EIC. Two companies can swap numbers in one call, but never share one."""
    rows = _number_rows(tx, issuer)
    for eic, number in numbers.items():
        key = participants.load(tx, eic).id
        row = rows.setdefault(key, DebtorNumber(issuer=issuer, participant_id=key))
        row.number = number
        tx.session.add(row)
    uses = Counter(row.number for row in rows.values() if row.number)
    if shared := [number for number, count in uses.items() if count > 1]:
        holders = [key for key, row in rows.items() if row.number == shared[0]]
        detail = Text(
            "{names} would share the debtor number {number}. Give each its own.",
            names=" / ".join(tx.session.get_one(Participant, key).name for key in holders[:2]),
            number=quoted(shared[0]),
        )
        raise Conflict("debtor_number_taken", detail)
    tx.audit("books.debtors_set", issuer, numbers=numbers)


def shares_of(tx: Tx, issuer: str) -> list[Share]:
    offices.existing(tx, issuer)
    rows = tx.session.scalars(select(NeighbourShare).filter_by(issuer=issuer))
    return sorted(
        Share(row.border, row.first_month, row.percent) for row in rows if row.percent is not None
    )


@query(Permission.READ_BOOKS)
def list_shares(tx: Tx, issuer: str) -> list[Share]:
    return shares_of(tx, issuer)


@command(Permission.BILL)
def set_share(
    tx: Tx, issuer: str, border: str, first_month: date, percent: Decimal | None = None
) -> None:
    """Set the neighbour's share from a month on. With no `percent`, withdraw that month's."""
    offices.existing(tx, issuer)
    if border not in (known := _borders(tx)):
        message = Text("Give one of {choices}.", choices=", ".join(known))
        raise Invalid.at("border", "bad_value", message)
    if closes.load(tx.session).is_locked(issuer, first_month):
        raise closing.already_closed(first_month)
    key = {"issuer": issuer, "border": border, "first_month": first_month}
    row = tx.session.scalar(select(NeighbourShare).filter_by(**key)) or NeighbourShare(**key)
    row.percent = percent
    tx.session.add(row)
    tx.audit("books.share_set", f"{issuer} {border}", first_month=first_month, percent=percent)
