"""Whether a participant may bid in an auction: admission, debts and deposit."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.domain.errors import Forbidden
from app.domain.money import Currency
from app.domain.participants import Horizon
from app.domain.periods import day_of
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx
from app.usecases.participants import admissions
from app.usecases.payments import debts, deposits


class _Terms(NamedTuple):
    """What decides who may bid."""

    border: str
    horizon: Horizon
    rulebook: Rulebook
    gate_day: date


def bidding_obstacle(
    tx: Tx,
    participant: Participant,
    auction: Auction,
    received_at: datetime,
    overdue: Sequence[Invoice] | None = None,
) -> Forbidden | None:
    """Why a participant may not bid, if there is a reason. `overdue` saves looking it up."""
    border, horizon = auction.direction.border, Horizon.of(auction.timeframe)
    terms = _Terms(border, horizon, auction.rulebook, day_of(auction.closes_at))
    return _obstacle(tx, participant, terms, day_of(received_at), overdue)


def obstacle_today(
    tx: Tx, participant: Participant, border: str, horizon: Horizon, rulebook: Rulebook
) -> Forbidden | None:
    """Like `bidding_obstacle`, for a gate on the next working day and no particular auction."""
    terms = _Terms(border, horizon, rulebook, calendar_of(tx, border).after(tx.today))
    return _obstacle(tx, participant, terms, tx.today, None)


def _obstacle(
    tx: Tx, participant: Participant, terms: _Terms, day: date, overdue: Sequence[Invoice] | None
) -> Forbidden | None:
    border, horizon, rulebook, gate_day = terms
    if obstacle := admissions.admission_obstacle(tx, participant, border, horizon):
        return obstacle
    if overdue is None:
        overdue = debts.overdue_of(tx, [participant.id])
    unpaid = [each for each in overdue if each.participant_id == participant.id]
    if obstacle := debts.bidding_obstacle(unpaid, rulebook, day):
        return obstacle
    if needed := rulebook.participants.deposit_eur * 100:
        by = calendar_of(tx, border).before(gate_day)
        lodged = deposits.balance(tx, participant.id, received_by=by)
        if lodged < needed:
            detail = Text(
                "This auction needs a deposit of {needed}, received by {by} ({article}). The "
                "office had {lodged}.",
                needed=Currency.EUR.shown(needed),
                by=by,
                article=rulebook.article("deposit_eur"),
                lodged=Currency.EUR.shown(lodged),
            )
            return Forbidden("deposit_missing", detail)
    return None
