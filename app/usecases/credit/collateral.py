"""Lodging collateral, and giving it back."""

from datetime import date
from decimal import Decimal

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.credit import Guarantee
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.credit import CollateralKind
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.life_cycle import Stage
from app.domain.messages import Topic
from app.domain.money import Currency
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.credit.exposure import Credits, any_result, secured_debtors
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.participants import participants
from app.usecases.payments import deposits


@command(Permission.KEEP_DEPOSITS)
def record_deposit(tx: Tx, eic: str, amount: int, booked_on: date) -> None:
    """Book the euro cents that were received or, if negative, returned."""
    _book_cash(tx, participants.load(tx, eic), amount, booked_on)


def _book_cash(tx: Tx, participant: Participant, amount: int, booked_on: date) -> None:
    if not amount:
        raise Invalid.at(
            "amount", "bad_amount", Text("Give what was received, or minus what was returned.")
        )
    if amount < 0:
        bid_in = auctions.with_bids_of(tx, participant.id)
        needed = max((each.rulebook.participants.deposit_eur * 100 for each in bid_in), default=0)
        if needed and deposits.balance(tx, participant.id) + amount < needed:
            detail = Text(
                "The deposit secures bids in an auction that is not finished. Return it later."
            )
            raise Conflict("deposit_in_use", detail)
    note = Text("Received") if amount > 0 else Text("Returned")
    deposits.book(tx, participant, amount, booked_on, note, by_bank=True)
    if amount < 0:
        _require_cover(tx, participant)


def _require_cover(tx: Tx, participant: Participant) -> None:
    """Refuse if the remaining collateral does not cover what was won. Sealed bids don't count."""
    tx.session.flush()
    cleared = select(Auction.id).where(
        Auction.stage == Stage.CLEARED,
        Auction.checks_credit.is_(True),
        auctions.has_bids_of(participant.id),
    )
    if participant.id not in secured_debtors(tx) and not tx.session.scalar(cleared.limit(1)):
        return
    if Credits(tx, [participant], any_result).line(participant.id).available < 0:
        detail = Text(
            "What would be left does not cover what {name} has won and not yet paid. Enter other "
            "collateral first, or wait for its payments.",
            name=participant.name,
        )
        raise Conflict("collateral_in_use", detail)


@command(Permission.KEEP_DEPOSITS)
def lodge_collateral(
    tx: Tx,
    eic: str,
    kind: CollateralKind,
    amount: Decimal,
    currency: Currency,
    valid_until: date | None = None,
    reference: str | None = None,
) -> None:
    """Cash is booked on the participant's deposit, as received today."""
    lodge(tx, participants.load(tx, eic), kind, amount, currency, valid_until, reference)


def lodge(
    tx: Tx,
    participant: Participant,
    kind: CollateralKind,
    amount: Decimal,
    currency: Currency,
    valid_until: date | None,
    reference: str | None,
    *,
    carried_over: bool = False,
) -> None:
    if (minor := currency.minor(amount)) is None or minor <= 0:
        message = Text("Give an exact amount in {currency} above 0.", currency=currency.value)
        raise Invalid.at("amount", "bad_amount", message)
    if kind is CollateralKind.GUARANTEE:
        if valid_until is None or valid_until < tx.today:
            message = Text("Give the guarantee's last day, from {today} on.", today=tx.today)
            raise Invalid.at("valid_until", "bad_date", message)
        terms = {"currency": currency, "valid_until": valid_until, "reference": reference}
        _enter_guarantee(
            tx, participant, Guarantee(participant_id=participant.id, amount=minor, **terms)
        )
    elif currency is not Currency.EUR:
        raise Invalid.at("currency", "bad_currency", Text("Cash is kept in EUR alone."))
    elif valid_until or reference:
        field = "valid_until" if valid_until else "reference"
        raise Invalid.at(field, "bad_value", Text("Only a guarantee has this. Leave it out."))
    elif carried_over:
        note = Text("Carried over from the former system")
        deposits.book(tx, participant, minor, tx.today, note, carried_over=True)
    else:
        _book_cash(tx, participant, minor, tx.today)


def _enter_guarantee(tx: Tx, participant: Participant, guarantee: Guarantee) -> None:
    same = select(Guarantee.id).filter_by(
        participant_id=participant.id,
        reference=guarantee.reference,
        amount=guarantee.amount,
        valid_until=guarantee.valid_until,
        released_at=None,
    )
    if guarantee.reference and tx.session.scalar(same.limit(1)):
        raise Conflict("guarantee_exists", Text("This guarantee has been entered already."))
    tx.audit("guarantee.entered", participant.eic, [guarantee])
    body = Text(
        "Your guarantee of {amount} is entered. It secures deliveries until {day}.",
        amount=guarantee.currency.shown(guarantee.amount),
        day=guarantee.counts_until,
    )
    tell_of_change(tx, participant.id, body)


@command(Permission.KEEP_DEPOSITS)
def release_guarantee(
    tx: Tx, eic: str, guarantee_id: int, reason: str, mistaken: bool = False
) -> None:
    """A `mistaken` guarantee never secured anything, so it is released even if debts need it."""
    participant, guarantee = participants.load(tx, eic), tx.session.get(Guarantee, guarantee_id)
    if guarantee is None or guarantee.participant_id != participant.id:
        raise NotFound(Text("This participant has no guarantee {id}.", id=guarantee_id))
    if guarantee.released_at:
        return
    guarantee.released_at = tx.now
    if not mistaken and guarantee.valid_until >= tx.today:
        _require_cover(tx, participant)
    tx.audit("guarantee.released", eic, guarantee=guarantee.id, reason=reason, mistaken=mistaken)
    body = Text(
        "Your guarantee of {amount} no longer counts. Reason: {reason}",
        amount=guarantee.currency.shown(guarantee.amount),
        reason=reason,
    )
    tell_of_change(tx, participant.id, body)


def tell_of_change(tx: Tx, participant_id: int, body: Text) -> None:
    messages.tell(tx, [participant_id], Topic.BILLING, Text("Your collateral has changed"), body)
