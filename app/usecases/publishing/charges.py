"""What winners owe: planned at publication, and offered to the billing run when it is due."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from functools import partial
from operator import attrgetter

from sqlalchemy import ColumnElement, func, select

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.billing import BillingCalendar, Terms, Unbilled, invoice_batches
from app.domain.errors import Invalid
from app.domain.hours import Energy, Span
from app.domain.invoices import Annex, IncomeAccount, Kind, Line
from app.domain.periods import Period, Timeframe, day_of, local_text
from app.domain.product import PriceUnit
from app.domain.series import Series
from app.domain.text import Text, Wording
from app.translations import line_names
from app.usecases.auctions.results import Award
from app.usecases.billing.due_days import billing_calendar
from app.usecases.billing.sources import BillableItem, BillingSource, PendingItem
from app.usecases.borders import offices
from app.usecases.frame.service import Tx

_CAPACITY = {
    Timeframe.YEARLY: Text("Yearly cross-border capacity"),
    Timeframe.SEASONAL: Text("Seasonal cross-border capacity"),
    Timeframe.QUARTERLY: Text("Quarterly cross-border capacity"),
    Timeframe.MONTHLY: Text("Monthly cross-border capacity"),
    Timeframe.WEEKLY: Text("Weekly cross-border capacity"),
    Timeframe.DAILY: Text("Daily cross-border capacity"),
    Timeframe.SHADOW: Text("Shadow cross-border capacity"),
    Timeframe.INTRADAY: Text("Intraday cross-border capacity"),
}
_ON_STATEMENT = Text(
    "It is also listed on your monthly statement. Pay it once, by the due day above."
)
# Older documents name a line's first day and its right only in its detail.
_OLDER_DETAIL = re.compile(r"(?P<day>\d{4}-\d\d-\d\d).* · CAI (?P<cai>\S+)")


def _calendar(tx: Tx, auction: Auction) -> BillingCalendar:
    return billing_calendar(tx, auction.rulebook, auction.direction.border)


def plan(
    tx: Tx,
    auction: Auction,
    winners: Iterable[tuple[Right, Participant, Award]],
    billed_until: date = date.min,
) -> list[Charge]:
    """The billing days are fixed now, so that a later change of the days off moves none.

    A former system has billed the days up to `billed_until`.
    """
    calendar, planned = _calendar(tx, auction), []
    final_on = day_of(auction.contestable_until or tx.now)
    for right, winner, award in winners:
        if not award.amount:
            continue
        intervals = enumerate(zip(award.mw, award.prices, strict=True), 1)
        awarded = [[position, mw, price] for position, (mw, price) in intervals if mw]
        prepays = winner.prepayment and billed_until < auction.first_day
        for part in calendar.parts(
            auction.timeframe, auction.period, award.amount, final_on, prepays=prepays
        ):
            if part.covers.first_day <= billed_until < part.covers.last_day:
                message = Text(
                    "{days} is billed in one part. Give yes or no.", days=part.covers.text
                )
                raise Invalid.at("billed", "bad_value", message)
            planned.append(
                Charge(
                    right_id=right.id,
                    first_day=part.covers.first_day,
                    last_day=part.covers.last_day,
                    awarded=awarded,
                    bill_on=part.bill_on,
                    carry_to=part.carry_to,
                    amount=part.amount,
                    terms=part.terms,
                    instalment=part.instalment,
                    billed_formerly=part.covers.last_day <= billed_until or None,
                )
            )
    if planned:
        tx.audit("charges.planned", auction.code, planned)
    return planned


def _invoice_group(auction: Auction, terms: Terms) -> Hashable:
    """On a border, a rulebook's days share an invoice, and each auction of a band has its own.

    Under a monthly statement there are two: one for what is billed ahead, and one for days that are
    over. Their supply dates differ.
    """
    rulebook = auction.rulebook
    billing = (rulebook.billing, rulebook.arrears, rulebook.currency)
    if rulebook.billing.self_billing:
        return *billing, terms if rulebook.billing.instalment_due_day else None
    return auction.id if auction.product.is_band else (rulebook.id, *billing)


def _unbilled(charge: Charge) -> Unbilled:
    auction = charge.right.auction
    rulebook = auction.rulebook
    return Unbilled(
        charge.id,
        (
            charge.right.participant_id,
            auction.direction.border,
            _invoice_group(auction, charge.terms),
        ),
        charge.bill_on,
        charge.amount,
        charge.carry_to,
        rulebook.billing.carry_below * 10**rulebook.currency.decimals,
    )


def _batches(tx: Tx, *conditions: ColumnElement[bool]) -> list[list[Charge]]:
    """The charges of each invoice that is due. Nothing is billed for a provisional result."""
    statement = select(Charge).where(Charge.unbilled(), Charge.bill_on <= tx.today, *conditions)
    found = tx.session.scalars(statement)
    due = {c.id: c for c in found if (c.right.auction.contestable_until or tx.now) <= tx.now}
    batches = invoice_batches(map(_unbilled, due.values()), tx.today)
    return [[due[key] for key in batch] for batch in batches]


def _pending(tx: Tx) -> list[PendingItem]:
    return [_pending_item(tx, batch) for batch in _batches(tx)]


def _reload(participant_id: int, border: str, charge_id: int, tx: Tx) -> PendingItem | None:
    """The invoice that has this charge. Others may have joined it."""
    own = select(Right.id).where(Right.participant_id == participant_id, Right.on_border(border))
    for batch in _batches(tx, Charge.right_id.in_(own)):
        if any(charge.id == charge_id for charge in batch):
            return _pending_item(tx, batch)
    return None


def _next_day(tx: Tx) -> date | None:
    days = (
        tx.session.scalar(select(func.min(day)).where(day > tx.today, Charge.unbilled()))
        for day in (Charge.bill_on, Charge.carry_to)
    )
    return min(filter(None, days), default=None)


def next_final(tx: Tx) -> datetime | None:
    """The next moment at which a result becomes final whose invoice is due today."""
    until = Auction.contestable_until
    waiting = select(func.min(until)).select_from(Charge).join(Charge.right).join(Right.auction)
    return tx.session.scalar(
        waiting.where(until > tx.now, Charge.unbilled(), Charge.bill_on <= tx.today)
    )


def _billed_on(tx: Tx, invoice: Invoice) -> PendingItem | None:
    billed = tx.session.scalars(select(Charge).where(Charge.invoice_id == invoice.id)).all()
    return _pending_item(tx, billed) if billed else None


def _older_lines(tx: Tx, lines: Sequence[Line]) -> Sequence[Line]:
    named = [_OLDER_DETAIL.fullmatch(line.detail) for line in lines]
    if not any(named):
        return lines
    rights = select(Right.id).where(Right.cai.in_({each["cai"] for each in named if each}))
    found = tx.session.scalars(select(Charge).where(Charge.right_id.in_(rights)))
    charges = {(charge.right.cai, str(charge.first_day)): charge for charge in found}
    return [
        _with_delivery(line, charges[name["cai"], name["day"]]) if name else line
        for line, name in zip(lines, named, strict=True)
    ]


SOURCE = BillingSource(_pending, _next_day, billed_on=_billed_on, with_delivery=_older_lines)


def _pending_item(tx: Tx, charges: Iterable[Charge]) -> PendingItem:
    batch = sorted(charges, key=lambda each: (each.first_day, each.right.cai))
    right = batch[0].right
    return PendingItem(
        f"charge {batch[0].id}",
        right.participant,
        partial(_describe, tx, batch),
        partial(_mark_billed, batch),
        partial(_reload, right.participant_id, right.direction.border, batch[0].id),
    )


def _mark_billed(batch: Sequence[Charge], invoice: Invoice | None) -> None:
    for charge in batch:
        charge.invoice_id = invoice.id if invoice else None


def _describe(tx: Tx, batch: Sequence[Charge]) -> BillableItem:
    last = batch[-1]
    auction = last.right.auction
    calendar = _calendar(tx, auction)
    due_on = calendar.due_on(last.terms, last.bill_on, tx.today)
    words = offices.wording_of(tx, auction.rulebook)
    return BillableItem(
        kind=Kind.INVOICE,
        rulebook_text=auction.rulebook_text,
        participant=last.right.participant,
        border=auction.direction.border,
        income_account=IncomeAccount.SALES,
        delivery=Period(batch[0].first_day, max(each.last_day for each in batch)),
        supplied_on=calendar.supplied_on(last.last_day, last.carry_to, tx.today, due_on),
        due_on=due_on,
        lines=[_line(charge) for charge in batch],
        annexes=_annexes(words, batch),
        notes=[words.stacked(_ON_STATEMENT)] if auction.rulebook.billing.self_billing else (),
    )


def _line(charge: Charge) -> Line:
    auction = charge.right.auction
    name: list[Text | str] = [_CAPACITY[auction.timeframe], auction.direction.arrow]
    days = " – ".join(map(str, dict.fromkeys((charge.first_day, charge.last_day))))
    detail = f"{days} · CAI {charge.right.cai}"
    unit, prices = auction.product.kind.price_unit.value, {price for _, _, price in charge.awarded}
    quantity, unit_price = _quantity(charge), prices.pop() if len(prices) == 1 else None
    if unit_price and Fraction(charge.amount, unit_price) != quantity:
        unit_price = None  # The amount is rounded, which its annex shows.
    if charge.instalment:
        count = auction.timeframe.facts.months
        name.append(Text("instalment {number} of {count}", number=charge.instalment, count=count))
        quantity, unit, unit_price = 1, " / ".join(line_names(Text("month"))), charge.amount
    line = Line(
        *line_names(Text.joined(name, ", ")), detail, quantity, unit, unit_price, charge.amount
    )
    return _with_delivery(line, charge)


def _with_delivery(line: Line, charge: Charge) -> Line:
    right, days = charge.right, Period(charge.first_day, charge.last_day)
    awarded = ((position, mw) for position, mw, _ in charge.awarded)
    return replace(
        line,
        cai=right.cai,
        mwh=right.auction.product.mwh(awarded, days),
        delivery=days,
        direction=right.direction.corridor,
        timeframe=right.auction.timeframe.value,
    )


def _quantity(charge: Charge) -> Energy:
    """The award in the unit that its price is for."""
    product, awarded = charge.right.auction.product, [row[:2] for row in charge.awarded]
    if product.kind.price_unit is PriceUnit.MW:
        return sum(mw for _, mw in awarded)
    return product.mwh(awarded, product.period)


def _annexes(words: Wording, charges: Sequence[Charge]) -> list[Annex]:
    """A band billed at once needs none, unless reduction periods have lowered its MWh."""
    annexes = [
        _intervals_annex(words, each) for each in charges if not each.right.auction.product.is_band
    ]
    instalments: dict[int, list[Charge]] = defaultdict(list)
    for each in filter(attrgetter("instalment"), charges):
        instalments[each.right.auction_id].append(each)
    annexes += (_instalments_annex(words, each) for each in instalments.values())
    shrunk = {each.right: each for each in charges if each.right.auction.product.shrinkages}
    return [*annexes, *(_shrinkages_annex(words, each) for each in shrunk.values())]


def _shrinkages_annex(words: Wording, charge: Charge) -> Annex:
    product, (_, mw, _) = charge.right.auction.product, charge.awarded[0]
    delivery = product.delivery
    kept = Series.latest(delivery, ((s.start, s.end, s.kept(mw)) for s in product.shrinkages))
    spans = [Span(*run) for run in kept.map(lambda each: mw if each is None else each).runs()]
    rows = [
        [*(str(local_text(t)) for t in span[:2]), str(span.mw), str(span.mwh)] for span in spans
    ]
    rows.append([words(Text("In all")), "", "", str(_quantity(charge))])
    title = words(Text("Reduction periods")) + f" · CAI {charge.right.cai}"
    return Annex(title, (words(Text("Start")), words(Text("End")), "MW", "MWh"), rows)


def _intervals_annex(words: Wording, charge: Charge) -> Annex:
    product = charge.right.auction.product
    shown, labels = product.currency.grouped, product.labels
    amounts = product.shares_of_total((mw, price) for _, mw, price in charge.awarded)
    rows = [
        [labels[position - 1], str(mw), shown(price), shown(amount)]
        for (position, mw, price), amount in zip(charge.awarded, amounts, strict=True)
    ]
    title, name, total = f"{charge.first_day} · CAI {charge.right.cai}", words(Text("Hour")), ""
    if minutes := product.kind.part_minutes:
        title += " · " + words(
            Text("MW × price × {minutes}/60; the running total is rounded", minutes=minutes)
        )
        name, total = words(Text("Interval")), " MWh"
    rows.append([words(Text("In all")), f"{_quantity(charge)}{total}", "", shown(charge.amount)])
    return Annex(title, (name, "MW", words(Text("Price")), words(Text("Amount"))), rows)


def _instalments_annex(words: Wording, charges: Sequence[Charge]) -> Annex:
    auction, rows = charges[0].right.auction, []
    shown, count = auction.rulebook.currency.grouped, auction.timeframe.facts.months
    for charge in charges:
        _, mw, price = charge.awarded[0]
        name = f"{charge.instalment}/{count} · {charge.right.cai}"
        fee = charge.right.auction.product.amount(mw, price)
        rows.append([name, str(mw), shown(price), shown(fee), shown(charge.amount)])
    title = words(
        Text("A twelfth of the year's fee, rounded down; the last instalment takes the rest.")
    )
    columns = (
        words(Text("Instalment")),
        "MW",
        words(Text("Year's price")),
        words(Text("Year's fee")),
        words(Text("Amount")),
    )
    if (count, auction.product.kind.price_unit) != (12, PriceUnit.MW):
        title = words(
            Text(
                "The whole fee in {count} equal parts, rounded down; the last takes the rest.",
                count=count,
            )
        )
        priced = words(Text("Price")) + f", {auction.product.price_label}"
        columns = (*columns[:2], priced, words(Text("Whole fee")), columns[-1])
    return Annex(title, columns, rows)
