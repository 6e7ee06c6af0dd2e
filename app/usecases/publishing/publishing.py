"""Publishing a result, which makes it binding."""

from collections.abc import Mapping

from app.db.tables.auctions import Auction, Stage
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.messages import Topic
from app.domain.periods import hour_labels
from app.domain.rulebook import cited
from app.domain.text import Text
from app.usecases.auctions import auctions, complaints, results
from app.usecases.auctions.results import Award
from app.usecases.billing import charges
from app.usecases.capacity import capacity
from app.usecases.curtailment import cutting
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.rights import rights
from app.usecases.running import changes, clearing
from app.usecases.running.clearing import Evaluation


@command(Permission.RUN_AUCTIONS)
def publish(tx: Tx, code: str, result: int | None = None) -> None:
    """Clears first if need be. With `result`, it publishes only the result that was reviewed."""
    _publish(tx, code, result)


@command(Permission.RUN_AUCTIONS)
def publish_several(tx: Tx, reviewed: Mapping[str, int]) -> None:
    """All or none, each with the id of the result that was reviewed."""
    for code, result in reviewed.items():
        _publish(tx, code, result)


def _publish(tx: Tx, code: str, result: int | None) -> None:
    auction = auctions.load(tx, code)
    if auction.stage is Stage.PUBLISHED or clearing.cancelled_by_its_result(tx, auction):
        return
    clearing.require_closed(tx, auction)
    if auction.period.end <= tx.now:
        raise Conflict(
            "delivery_over", Text("The delivery period of {code} is over. Cancel it.", code=code)
        )
    evaluation = clearing.evaluated(tx, auction)
    if result is not None and result != evaluation.result.id:
        raise Conflict(
            "result_changed", Text("The auction has been cleared again. Review it once more.")
        )
    release(tx, auction, evaluation)


def release(tx: Tx, auction: Auction, evaluation: Evaluation) -> None:
    """Make a result binding: rights, charges, and a message to every bidder."""
    result, book, clearing, bidders = evaluation
    if clearing.cancelled:
        why = next(why for why in clearing.reasons if why.code == "single_price")
        changes.call_off(
            tx, auction, Text("{why} A new auction will be held.", why=cited(why.text, why.article))
        )
        return
    auction.stage, auction.finished_at, auction.failure = Stage.PUBLISHED, tx.now, None
    auction.hold = None
    tx.audit("auction.published", auction.code, result=result.audit_position)
    won = rights.award(tx, auction, book, clearing, bidders)
    awards = {
        eic: results.award_in(result, eic, won[eic].cai if eic in won else None) for eic in bidders
    }
    charges.plan(tx, auction, [(right, bidders[eic], awards[eic]) for eic, right in won.items()])
    regulator_by = complaints.start_regulator_deadline(tx, auction)
    for eic, bidder in bidders.items():
        body = _result_text(auction, awards[eic])
        if regulator_by:
            text = Text("You may take a complaint to the regulator until {day}.", day=regulator_by)
            body = Text.lines([body, text])
        subject = Text("{code}: your result", code=auction.code)
        messages.tell(tx, [bidder.id], Topic.RESULT, subject, body, auction_code=auction.code)
    if auction.timeframe.long_term:
        cutting.cut_new_rights(tx, auction)
        capacity.recheck(tx, auction.direction, auction.period)


def _result_text(auction: Auction, award: Award) -> Text:
    currency = auction.rulebook.currency
    lines = [
        Text(
            "Auction {code}, {direction}, period {period_name}.",
            code=auction.code,
            direction=auction.direction.text,
            period_name=auction.period_name,
        )
    ]
    if auction.rulebook.hourly:
        hours = zip(hour_labels(auction.first_day), award.mw, award.prices, strict=True)
        lines += [
            Text("{label}: {mw} MW at {price}/MWh", label=label, mw=mw, price=currency.shown(price))
            for label, mw, price in hours
        ]
    else:
        lines.append(
            Text(
                "You won {mw} MW. The price is {prices}/MW.",
                mw=award.mw[0],
                prices=currency.shown(award.prices[0]),
            )
        )
    lines.append(Text("Amount: {amount}, without VAT.", amount=currency.shown(award.amount)))
    lines.append(Text("CAI: {cai}", cai=award.cai or Text("none, as you won no capacity")))
    return Text.lines(lines)
