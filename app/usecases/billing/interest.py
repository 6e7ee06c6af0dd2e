"""Interest notices. One follows an invoice once that is paid in full, and late."""

from collections.abc import Sequence
from datetime import date
from functools import cache, partial

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.domain import arrears as rules
from app.domain.arrears import Claim, Stretch
from app.domain.invoices import Annex, IncomeAccount, Kind, Line
from app.domain.payments import Use
from app.domain.periods import DAY
from app.domain.rates import RateSeries
from app.domain.text import Text, Wording
from app.translations import line_names
from app.usecases.billing import allocations, invoices, monthly_statements
from app.usecases.billing.due_days import billing_calendar
from app.usecases.billing.sources import BillableItem, BillingSource, PendingItem
from app.usecases.borders import offices
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx
from app.usecases.issuers import rates

_PAID_LATE = select(Invoice).where(Invoice.interest_pending).order_by(Invoice.id)


def _pending(tx: Tx) -> list[PendingItem]:
    return [_pending_item(tx, each) for each in tx.session.scalars(_PAID_LATE)]


def _reload(invoice_id: int, tx: Tx) -> PendingItem | None:
    invoice = tx.session.scalar(_PAID_LATE.where(Invoice.id == invoice_id))
    return _pending_item(tx, invoice) if invoice else None


def _pending_item(tx: Tx, invoice: Invoice) -> PendingItem:
    return PendingItem(
        f"interest {invoice.id}",
        invoice.participant,
        partial(_describe, tx, invoice),
        partial(_mark_billed, invoice),
        partial(_reload, invoice.id),
    )


SOURCE = BillingSource(_pending)


def _mark_billed(invoice: Invoice, _: Invoice | None) -> None:
    invoice.interest_pending = False


def _late_stretches(tx: Tx, chain: Sequence[Invoice]) -> list[Stretch]:
    """The stretches of days on which an invoice, or one that it replaces, was overdue."""
    invoice = chain[-1]
    arrears, calendar = invoice.rulebook.arrears, calendar_of(tx, invoice.border)
    base = cache(partial(rates.rate_on, tx, RateSeries(arrears.interest_base)))
    return rules.stretches_of_claims(
        [_claim(tx, each) for each in chain],
        lambda day: rules.yearly_percent(arrears, base(rules.fixing_day(arrears, calendar, day))),
    )


def _claim(tx: Tx, invoice: Invoice) -> Claim:
    """What a correction took off was never owed, so it bears no interest.

    The cancellation of an invoice that was issued again only ends it: the debt went on.
    """
    cancellations = {each.number: each.issued_on for each in invoices.cancellations_of(tx, invoice)}
    corrections = {each.number for each in invoices.corrections_of(tx, invoice)}
    owed, paid = invoice.gross, []
    for each in allocations.allocations_to(tx, invoice):
        if each.use is not Use.NETTING or each.note not in corrections:
            paid.append((each.day, each.minor_amount))
        elif each.note not in cancellations:
            owed -= each.minor_amount
    due_on = invoice.payable_by
    return Claim(
        owed,
        max(due_on, invoice.issued_on) if invoice.replaces_id else due_on,
        paid,
        min(cancellations.values(), default=None),
    )


def _paid_late(tx: Tx, chains: Sequence[Sequence[Invoice]]) -> dict[str, list[Stretch]]:
    """The late stretches of each debt that is paid in full, by its latest invoice's number."""
    late = {}
    for chain in chains:
        invoice = chain[-1]
        is_paid = not (invoice.open_amount or invoice.cancelled)
        if is_paid and (stretches := _late_stretches(tx, chain)):
            late[invoice.number] = stretches
    return late


def _charged_earlier(tx: Tx, chains: Sequence[Sequence[Invoice]]) -> int:
    """An invoice can be paid late twice, if its first payment bounced."""
    return sum(
        each.net
        for chain in chains
        for invoice in chain
        for each in invoices.follow_ups(tx, invoice)
        if each.kind is Kind.INTEREST
    )


def _due_on(tx: Tx, invoice: Invoice) -> date:
    calendar = billing_calendar(tx, invoice.rulebook, invoice.border)
    if days := invoice.rulebook.arrears.interest_due_days:
        return calendar.rolled(tx.today + DAY * days)
    return calendar.due_after(tx.today)


def _describe(tx: Tx, invoice: Invoice) -> BillableItem | None:
    if invoice.cancelled:
        return None
    arrears, currency = invoice.rulebook.arrears, invoice.currency
    # The minimum is charged once for a statement's balance, so its documents share their notices.
    others = monthly_statements.due_together(tx, invoice) if arrears.least_interest else []
    chains = [invoices.with_predecessors(tx, each) for each in (invoice, *others)]
    late, charged = _paid_late(tx, chains), _charged_earlier(tx, chains)
    stretches = [each for own in late.values() for each in own]
    amount = rules.interest(stretches, arrears.interest_year_days)
    fee = arrears.late_fee * 10**currency.decimals
    top_up = max(arrears.least_interest * 10**currency.decimals - amount, 0)
    if not stretches or amount + top_up + fee <= charged:
        return None
    parts = (
        (Text("Late interest"), amount),
        (Text("Up to the minimum interest"), top_up),
        (Text("Flat fee for late payment"), fee),
        (Text("Charged earlier"), -charged),
    )
    return BillableItem(
        kind=Kind.INTEREST,
        rulebook_text=invoice.rulebook_text,
        participant=invoice.participant,
        border=invoice.border,
        income_account=IncomeAccount.INTEREST,
        delivery=invoice.delivery,
        supplied_on=max(each.days.last_day for each in stretches),
        due_on=_due_on(tx, invoice),
        lines=[
            Line.lump_sum(*line_names(name), ", ".join(late), net) for name, net in parts if net
        ],
        annexes=[_annex(offices.wording_of(tx, invoice.rulebook), invoice, stretches)],
        original=invoice,
    )


def _annex(words: Wording, invoice: Invoice, stretches: list[Stretch]) -> Annex:
    year = invoice.rulebook.arrears.interest_year_days
    title = words(Text("Interest = unpaid × days × rate / {year}, rounded once.", year=year))
    rows = [
        [
            f"{each.days.first_day} – {each.days.last_day}",
            str(each.day_count),
            invoice.currency.grouped(each.unpaid),
            f"{each.percent:f}%",
        ]
        for each in stretches
    ]
    columns = (
        words(Text("Period")),
        words(Text("Days")),
        words(Text("Unpaid")),
        words(Text("Yearly rate")),
    )
    return Annex(title, columns, rows)
