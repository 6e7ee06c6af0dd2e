"""What winners owe: planned at publication, and described on invoices."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.billing import Charge, Invoice
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.billing import BillingCalendar, Unbilled, invoice_batches
from app.domain.invoices import Annex, Kind, Line
from app.domain.periods import Period, Timeframe, hour_labels
from app.usecases.auctions.results import Award
from app.usecases.billing import issuing
from app.usecases.billing.issuing import Draft, Job
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx

_HUNGARIAN = {
    Timeframe.YEARLY: "Éves",
    Timeframe.MONTHLY: "Havi",
    Timeframe.DAILY: "Napi",
    Timeframe.SHADOW: "Árnyékaukciós",
}


def schedule_of(tx: Tx, auction: Auction) -> BillingCalendar:
    return BillingCalendar(auction.rulebook.billing, calendar_of(tx, auction.direction.border))


def schedule_for(tx: Tx, invoice: Invoice) -> BillingCalendar:
    return BillingCalendar(invoice.rulebook.billing, calendar_of(tx, invoice.border))


def plan(tx: Tx, auction: Auction, winners: Iterable[tuple[Right, Participant, Award]]) -> None:
    """The billing days are fixed now, so that a later change of the days off moves none."""
    planned = []
    for right, winner, award in winners:
        if not award.amount:
            continue
        intervals = enumerate(zip(award.mw, award.prices, strict=True), 1)
        awarded = [[position, mw, price] for position, (mw, price) in intervals if mw]
        for part in schedule_of(tx, auction).parts(
            auction.timeframe, auction.period, award.amount, tx.today, prepays=winner.prepayment
        ):
            columns = part._asdict()
            covers = columns.pop("covers")
            planned.append(
                Charge(
                    right_id=right.id,
                    first_day=covers.first_day,
                    last_day=covers.last_day,
                    awarded=awarded,
                    **columns,
                )
            )
    if planned:
        tx.audit("charges.planned", auction.code, planned)


def _unbilled(charge: Charge) -> Unbilled:
    """Each long-term auction has its own invoices; a border's hourly ones share theirs."""
    auction = charge.right.auction
    rulebook = auction.rulebook
    terms = (rulebook.id, rulebook.billing, rulebook.arrears, rulebook.currency)
    return Unbilled(
        charge.id,
        (
            charge.right.participant_id,
            auction.direction.border,
            terms if rulebook.hourly else auction.id,
        ),
        charge.bill_on,
        charge.amount,
        charge.carry_to,
        rulebook.billing.carry_below * 10**rulebook.currency.decimals,
    )


def jobs(tx: Tx, participant_id: int | None) -> list[Job]:
    statement = select(Charge).where(Charge.unbilled(), Charge.bill_on <= tx.today)
    if participant_id:
        statement = statement.where(Charge.right.has(participant_id=participant_id))
    due = {charge.id: charge for charge in tx.session.scalars(statement)}
    batches = [
        sorted((due[key] for key in batch), key=lambda each: (each.first_day, each.right.cai))
        for batch in invoice_batches(map(_unbilled, due.values()), tx.today)
    ]
    return [
        Job(
            f"charge {b[0].id}", b[0].right.participant, partial(_draft, tx, b), partial(_finish, b)
        )
        for b in batches
    ]


def bill_again(tx: Tx, original: Invoice, billed: Sequence[Charge]) -> Invoice:
    """At once, so that nobody refunds the cancellation meanwhile. An obstacle undoes it all."""
    batch = sorted(billed, key=lambda each: (each.first_day, each.right.cai))
    note = f"A(z) {original.number} számla helyett. / It replaces {original.number}."
    invoice = issuing.issue(tx, replace(_draft(tx, batch), notes=[note], replaces=original))
    _finish(batch, invoice)
    return invoice


def _finish(batch: Sequence[Charge], invoice: Invoice | None) -> None:
    for charge in batch:
        charge.invoice_id = invoice.id if invoice else None


def _draft(tx: Tx, batch: Sequence[Charge]) -> Draft:
    last = batch[-1]
    auction = last.right.auction
    schedule = schedule_of(tx, auction)
    return Draft(
        kind=Kind.INVOICE,
        rulebook_text=auction.rulebook_text,
        participant=last.right.participant,
        border=auction.direction.border,
        delivery=Period(batch[0].first_day, last.last_day),
        supplied_on=schedule.supplied_on(last.last_day, last.carry_to, tx.today),
        due_on=schedule.due_on(last.terms, last.bill_on, tx.today),
        lines=[_line(charge) for charge in batch],
        annexes=_annexes(batch),
    )


def _line(charge: Charge) -> Line:
    auction = charge.right.auction
    way = f"{auction.source} → {auction.sink}"
    hungarian = f"{_HUNGARIAN[auction.timeframe]} határkeresztező kapacitás, {way}"
    english = f"{auction.timeframe.capitalize()} cross-border capacity, {way}"
    days = " – ".join(map(str, dict.fromkeys((charge.first_day, charge.last_day))))
    detail = f"{days} · CAI {charge.right.cai}"
    quantity = sum(mw for _, mw, _ in charge.awarded)
    prices = {price for _, _, price in charge.awarded}
    if charge.instalment:
        hungarian += f", {charge.instalment}/12. részlet"
        english += f", instalment {charge.instalment} of 12"
        return Line(hungarian, english, detail, 1, "hónap / month", charge.amount, charge.amount)
    unit = "MWh" if auction.rulebook.hourly else "MW"
    unit_price = prices.pop() if len(prices) == 1 else None
    return Line(hungarian, english, detail, quantity, unit, unit_price, charge.amount)


def _annexes(charges: Sequence[Charge]) -> list[Annex]:
    """A band billed at once needs none: its line is MW times price."""
    hourly = [_hours_annex(charge) for charge in charges if charge.right.auction.rulebook.hourly]
    instalments = [charge for charge in charges if charge.instalment]
    return [*hourly, _instalments_annex(instalments)] if instalments else hourly


def _hours_annex(charge: Charge) -> Annex:
    shown = charge.right.auction.rulebook.currency.grouped
    labels = hour_labels(charge.first_day)
    rows = [
        [labels[position - 1], str(mw), shown(price), shown(mw * price)]
        for position, mw, price in charge.awarded
    ]
    rows.append(
        ["Összesen / Total", str(sum(mw for _, mw, _ in charge.awarded)), "", shown(charge.amount)]
    )
    columns = ("Óra / Hour", "MW", "Ár / Price", "Összeg / Amount")
    return Annex(f"{charge.first_day} · CAI {charge.right.cai}", columns, rows)


def _instalments_annex(charges: Sequence[Charge]) -> Annex:
    shown = charges[0].right.auction.rulebook.currency.grouped
    rows = []
    for charge in charges:
        _, mw, price = charge.awarded[0]
        name = f"{charge.instalment}/12 · {charge.right.cai}"
        rows.append([name, str(mw), shown(price), shown(mw * price), shown(charge.amount)])
    title = (
        "Az éves díj tizenkettede lefelé kerekítve; a maradék az utolsó részleté. / "
        "A twelfth of the year's fee, rounded down; the last instalment takes the rest."
    )
    columns = (
        "Részlet / Instalment",
        "MW",
        "Éves ár / Year's price",
        "Éves díj / Year's fee",
        "Összeg / Amount",
    )
    return Annex(title, columns, rows)
