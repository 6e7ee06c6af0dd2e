"""Credit notes: for curtailment, and to correct or cancel a document."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from sqlalchemy import select

from app.db.tables.billing import Charge, Invoice
from app.db.tables.usage import Compensation
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid
from app.domain.invoices import Annex, Kind, Line
from app.domain.periods import Period, local_text, month_end
from app.usecases import charges, compensation, invoices, issuing, settlement
from app.usecases.issuing import Draft, Job
from app.usecases.service import Tx, command

_FORMULA = (
    "Összeg = MWh × ár / az ár óráinak száma, jogonként és korlátozásonként egyszer kerekítve.\n"
    "Amount = MWh × price / hours that the price is for, rounded once per right and curtailment."
)


def jobs(tx: Tx, participant_id: int | None) -> list[Job]:
    """A month's compensation makes one credit note for each invoice that it lowers."""
    due = select(Compensation).where(
        Compensation.credit_note_id.is_(None),
        Compensation.bill_on <= tx.today,
        ~Compensation.offset,
    )
    if participant_id:
        due = due.where(Compensation.right.has(participant_id=participant_id))
    groups: dict[tuple[object, ...], list[Compensation]] = defaultdict(list)
    for row in tx.session.scalars(due.order_by(Compensation.id)).all():
        charge = _charge_behind(tx, row)
        if charge is None or charge.invoice_id or charge.dropped:
            right = row.right
            account = (right.participant_id, right.direction.border, right.auction.rulebook_text_id)
            groups[charge and charge.invoice_id, row.month, account].append(row)
    return [
        Job(
            f"compensation {rows[0].id}",
            rows[0].right.participant,
            partial(_draft, tx, rows, tx.session.get(Invoice, key[0]) if key[0] else None),
            partial(_finish, tx, rows),
        )
        for key, rows in groups.items()
    ]


def _charge_behind(tx: Tx, row: Compensation) -> Charge | None:
    """None for a right that was bought: its holder has no invoice of ours to correct."""
    covering = select(Charge).where(
        Charge.right_id == row.right_id,
        Charge.first_day <= month_end(row.month),
        Charge.last_day >= row.month,
    )
    return tx.session.scalar(covering)


def _was_never_owed(tx: Tx, row: Compensation, original: Invoice | None) -> bool:
    """Compensation gives a fee back, so there is none where the fee was dropped or cancelled."""
    if original:
        return original.net + sum(each.net for each in invoices.credits_for(tx, original)) <= 0
    charge = _charge_behind(tx, row)
    return charge is not None and charge.dropped


def _finish(tx: Tx, rows: Sequence[Compensation], credit_note: Invoice | None) -> None:
    for row in rows:
        row.credit_note_id = credit_note.id if credit_note else None
        row.offset = credit_note is None
    if credit_note is None:
        tx.audit("compensation.offset", rows[0].right.cai, rows=[row.id for row in rows])


def _draft(tx: Tx, rows: Sequence[Compensation], original: Invoice | None) -> Draft | None:
    by_cause: dict[tuple[int, int], list[Compensation]] = defaultdict(list)
    for row in rows:
        by_cause[row.curtailment_id, row.right_id].append(row)
    causes = [own for own in by_cause.values() if sum(row.amount for row in own)]
    if not causes or _was_never_owed(tx, rows[0], original):
        return None
    right, month = rows[0].right, rows[0].month
    nets = right.auction.rulebook.rights.nets_compensation
    return Draft(
        kind=Kind.CREDIT_NOTE,
        rulebook_text=right.auction.rulebook_text,
        participant=right.participant,
        border=right.direction.border,
        delivery=Period(month, month_end(month)),
        supplied_on=month_end(month),
        due_on=charges.schedule_of(tx, right.auction).due_after(tx.today),
        lines=[_line(own) for own in causes],
        annexes=[_annex(own) for own in causes],
        original=original,
        notes=[
            "A következő számlába beszámítjuk.\nIt is netted against your next invoice."
            if nets
            else "Az összeget átutaljuk.\nWe pay this amount to you.",
            _FORMULA,
        ],
        compensates=True,
        nets=nets,
    )


def _line(rows: Sequence[Compensation]) -> Line:
    right, way = rows[0].right, " → ".join(rows[0].right.direction)
    return Line(
        f"Kapacitáskorlátozás ellentételezése, {way}",
        f"Compensation for curtailed capacity, {way}",
        f"{rows[0].month:%Y-%m} · CAI {right.cai} · No. {rows[0].curtailment_id}",
        sum(row.mwh for row in rows),
        "MWh",
        None,
        -sum(row.amount for row in rows),
    )


def _annex(rows: Sequence[Compensation]) -> Annex:
    auction = rows[0].right.auction
    shown, hours = auction.rulebook.currency.grouped, str(compensation.price_hours(auction))
    cuts = [
        [
            f"{local_text(c.start)} –\n{local_text(c.end)}",
            str(c.mw),
            str(c.mwh),
            shown(c.price),
            hours,
        ]
        for row in rows
        for c in row.cuts
    ]
    columns = ("Időszak / Time", "MW", "MWh", "Ár / Price", "Az ár órái / Its hours")
    return Annex(f"CAI {rows[0].right.cai} · No. {rows[0].curtailment_id}", columns, cuts)


@command(Permission.BILL)
def correct(
    tx: Tx, invoice_id: int, reason: str, net: Decimal | None = None, reissue: bool = False
) -> int:
    """Lower a document by `net`, or cancel all that is left of it.

    With `reissue`, the next run bills the cancelled invoice's lines again, to today's details,
    and what was paid for the old one is set against the new.
    """
    original = invoices.load(tx, invoice_id)
    earlier = invoices.credits_for(tx, original)
    left, currency = original.net + sum(each.net for each in earlier), original.currency
    if original.kind is Kind.CREDIT_NOTE or left <= 0:
        raise Conflict("nothing_to_credit", f"Nothing is left to credit on {original.number}.")
    amount = left if net is None else currency.minor(net)
    if amount is None or not 0 < amount <= left:
        raise Invalid.at("net", "bad_amount", f"Give an exact amount up to {currency.shown(left)}.")
    if reissue and (amount != original.net or original.kind is not Kind.INVOICE):
        message = "Only an invoice that is cancelled whole, in one step, can be issued again."
        raise Invalid.at("reissue", "cannot_reissue", message)
    names = ("Érvénytelenítés", "Cancellation") if amount == left else ("Helyesbítés", "Correction")
    rest_of_vat = -(original.vat + sum(each.vat for each in earlier))
    draft = Draft(
        kind=Kind.CREDIT_NOTE,
        rulebook_text=original.rulebook_text,
        participant=original.participant,
        border=original.border,
        delivery=original.delivery,
        supplied_on=original.document.supplied_on,
        due_on=charges.schedule_for(tx, original).due_after(tx.today),
        lines=[Line(*names, original.number, 1, "tétel / item", -amount, -amount)],
        original=original,
        notes=[f"Ok / Reason: {reason}"],
        # Parts rounded one by one could leave a cent of VAT on a cancelled invoice.
        stated_vat=rest_of_vat if amount == left else None,
        nets=reissue,
    )
    credit_note = issuing.issue(tx, draft)
    settlement.net_own_credits(tx, original)
    if reissue:
        for charge in tx.session.scalars(select(Charge).where(Charge.invoice_id == original.id)):
            charge.invoice_id = None
    return credit_note.id
