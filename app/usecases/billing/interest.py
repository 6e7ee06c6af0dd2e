"""Interest notices. One follows an invoice once that is paid in full, and late."""

from functools import cache, partial

from sqlalchemy import select

from app.db.tables.billing import Invoice
from app.domain import arrears as rules
from app.domain.arrears import Stretch
from app.domain.invoices import Annex, IncomeAccount, Kind, Line
from app.domain.payments import Use
from app.domain.periods import DAY
from app.domain.rates import Series
from app.usecases.billing import allocations, invoices
from app.usecases.billing.due_days import billing_calendar
from app.usecases.billing.sources import BillableItem, BillingSource, PendingItem
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx
from app.usecases.issuers import rates


def _pending(tx: Tx, participant_id: int | None) -> list[PendingItem]:
    late = select(Invoice).where(Invoice.interest_pending).order_by(Invoice.id)
    if participant_id:
        late = late.where(Invoice.participant_id == participant_id)
    return [
        PendingItem(
            f"interest {each.id}",
            each.participant,
            partial(_describe, tx, each),
            partial(_mark_billed, each),
        )
        for each in tx.session.scalars(late)
    ]


SOURCE = BillingSource(_pending)


def _mark_billed(invoice: Invoice, _: Invoice | None) -> None:
    invoice.interest_pending = False


def _late_stretches(tx: Tx, invoice: Invoice) -> list[Stretch]:
    """What a correction took off was never owed, so it bears no interest."""
    arrears, calendar = invoice.rulebook.arrears, calendar_of(tx, invoice.border)
    corrections = {each.number for each in invoices.follow_ups(tx, invoice) if not each.compensates}
    owed, paid = invoice.gross, []
    for each in allocations.allocations_to(tx, invoice):
        if each.use is Use.NETTING and each.note in corrections:
            owed -= each.minor_amount
        else:
            paid.append((each.day, each.minor_amount))
    base = cache(partial(rates.rate_on, tx, Series(arrears.interest_base)))
    return rules.late_stretches(
        owed,
        invoice.payable_by,
        paid,
        lambda day: base(rules.fixing_day(arrears, calendar, day)) + arrears.interest_margin,
    )


def _describe(tx: Tx, invoice: Invoice) -> BillableItem | None:
    arrears, currency = invoice.rulebook.arrears, invoice.currency
    stretches = _late_stretches(tx, invoice)
    amount = rules.interest(stretches, arrears.interest_year_days)
    fee = arrears.late_fee * 10**currency.decimals
    # An invoice can be paid late twice, if its first payment bounced.
    charged = sum(
        each.net for each in invoices.follow_ups(tx, invoice) if each.kind is Kind.INTEREST
    )
    parts = (
        ("Késedelmi kamat", "Late interest", amount),
        ("Behajtási költségátalány", "Flat fee for late payment", fee),
        ("Korábban felszámítva", "Charged earlier", -charged),
    )
    if not stretches or amount + fee <= charged:
        return None
    calendar = billing_calendar(tx, invoice.rulebook, invoice.border)
    due_on = calendar.due_after(tx.today)
    if arrears.interest_due_days:
        due_on = calendar.rolled(tx.today + DAY * arrears.interest_due_days)
    return BillableItem(
        kind=Kind.INTEREST,
        rulebook_text=invoice.rulebook_text,
        participant=invoice.participant,
        border=invoice.border,
        income_account=IncomeAccount.INTEREST,
        delivery=invoice.delivery,
        supplied_on=stretches[-1].days.last_day,
        due_on=due_on,
        lines=[
            Line.lump_sum(hungarian, english, invoice.number, net)
            for hungarian, english, net in parts
            if net
        ],
        annexes=[_annex(invoice, stretches)],
        original=invoice,
    )


def _annex(invoice: Invoice, stretches: list[Stretch]) -> Annex:
    year = invoice.rulebook.arrears.interest_year_days
    title = (
        f"Kamat = hátralék × napok × kamatláb / {year}, egyszer kerekítve. / "
        f"Interest = unpaid × days × rate / {year}, rounded once."
    )
    rows = [
        [
            f"{each.days.first_day} – {each.days.last_day}",
            str(each.day_count),
            invoice.currency.grouped(each.unpaid),
            f"{each.percent:f}%",
        ]
        for each in stretches
    ]
    columns = ("Időszak / Period", "Nap / Days", "Hátralék / Unpaid", "Éves kamatláb / Yearly rate")
    return Annex(title, columns, rows)
