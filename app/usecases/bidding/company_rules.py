"""A company's own rules for its bids. They apply to new bids, and void none in force."""

import secrets
from dataclasses import replace
from decimal import Decimal
from typing import TypedDict, Unpack

from sqlalchemy import func, select

from app.db.tables.accounts import User
from app.domain.access import Permission, Role
from app.domain.bid_rules import Limits, OwnBidRules
from app.domain.errors import Conflict, Invalid
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.text import Text
from app.usecases.bidding import scheduled_drafts
from app.usecases.frame.service import Tx, command, query
from app.usecases.messages import messages
from app.usecases.participants import participants


class GeneralRules(TypedDict, total=False):
    max_mw: int | None
    needs_approval: bool


@query(Permission.READ_BID_RULES)
def get_bid_rules(tx: Tx) -> OwnBidRules:
    return participants.own(tx).own_rules


@command(Permission.MANAGE_COMPANY)
def set_bid_rules(tx: Tx, /, **changes: Unpack[GeneralRules]) -> None:
    """What is not given stays, so that setting one rule never lifts another."""
    before = participants.own(tx).own_rules
    after = replace(before, **changes)
    traders = select(func.count(User.id)).filter_by(
        participant_id=tx.actor.company_id, role=Role.TRADER, active=True
    )
    if after.needs_approval and not before.needs_approval and tx.session.scalars(traders).one() < 2:
        detail = Text("Nobody could approve a sheet. Add a second trader first.")
        raise Conflict("no_second_trader", detail)
    _store(tx, after)


@command(Permission.MANAGE_COMPANY)
def set_limits(tx: Tx, /, currency: Currency, **amounts: Decimal | None) -> None:
    """The amounts are the fields of `Limits`. None lifts one, and one that is not given stays."""
    before = participants.own(tx).own_rules
    stated = {name: _minor(currency, name, each) for name, each in amounts.items()}
    limits = before.limits_in(currency)._replace(**stated)
    changed = {**before.limits, currency: limits}
    _store(tx, replace(before, limits={key: n for key, n in changed.items() if n != Limits()}))


def _minor(currency: Currency, name: str, amount: Decimal | None) -> int | None:
    if amount is None:
        return None
    minor = currency.minor(amount)
    if minor is None or minor < 0:
        message = Text(
            "Give an amount in {currency} that is not negative, with at most {count} decimals.",
            currency=currency.value,
            count=currency.decimals,
        )
        raise Invalid.at(name, "bad_amount", message)
    return minor


def _store(tx: Tx, rules: OwnBidRules) -> None:
    """The figures tell how the company bids, so only its own sealed message has them."""
    company = participants.own(tx)
    if rules == company.own_rules:
        return
    # The salt keeps the figures from being guessed from the row's digest in the audit chain.
    company.bid_rules = rules.stored() | {"salt": secrets.token_hex(16)}
    tx.audit("bid_rules.set", company.eic)
    changed = Text("{user} has changed your company's rules for bids. Now:", user=tx.actor.name)
    subject = Text("Your rules for bids have changed")
    body = Text.lines([changed, *_in_words(rules)])
    messages.tell(tx, [company.id], Topic.WARNING, subject, body, reveals_bids=True)
    scheduled_drafts.judge_again(tx)


def _in_words(rules: OwnBidRules) -> list[Text]:
    facts: list[tuple[Text, Text | int | None]] = [
        (
            Text("A second trader must approve bids"),
            Text("yes") if rules.needs_approval else Text("no"),
        ),
        (Text("MW in an hour or a band, at most"), rules.max_mw),
    ]
    labels = (
        Text("Price per MWh, at most"),
        Text("Maximum cost of a sheet, at most"),
        Text("No approval is needed up to this cost"),
    )
    for currency, limits in rules.limits.items():
        amounts = zip(labels, limits, strict=True)
        facts += ((label, currency.shown(n)) for label, n in amounts if n is not None)
    return [Text.joined(fact, ": ") for fact in facts if fact[1] is not None]
