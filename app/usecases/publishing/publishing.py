"""Publishing a result, which makes it binding."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache, partial

from app.db.tables.auctions import Auction, Result
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.approvals import Duty
from app.domain.auctions import contestable_until
from app.domain.errors import Conflict
from app.domain.hours import Window
from app.domain.life_cycle import Action, Stage
from app.domain.messages import Topic
from app.domain.outcomes import OVER_CREDIT
from app.domain.periods import local_text
from app.domain.product import Product
from app.domain.ranges import range_text
from app.domain.rights import held
from app.domain.rulebook import cited
from app.domain.text import Text
from app.usecases.auctions import auctions, complaints, results
from app.usecases.auctions.results import Award
from app.usecases.bidding import gate
from app.usecases.borders.days_off import calendar_of
from app.usecases.cuts import cutting
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.four_eyes import Proposal, four_eyes
from app.usecases.frame.service import Tx, command
from app.usecases.messages import messages
from app.usecases.publishing import awards, charges
from app.usecases.returns import returns
from app.usecases.rights import rights
from app.usecases.running import changes, clearing
from app.usecases.running.clearing import Evaluation


def _to_publish(tx: Tx, code: str, result: int | None) -> tuple[Auction, Evaluation] | None:
    """The auction with its reviewed result, or None if there is nothing left to publish."""
    auction = auctions.load(tx, code)
    if auction.life_cycle.is_done(Action.PUBLISH) or clearing.cancelled_by_its_result(tx, auction):
        return None
    gate.life_cycle(tx, auction).require(Action.PUBLISH, tx.now)
    evaluation = clearing.evaluated(tx, auction)
    if result is not None and result != evaluation.result.id:
        raise Conflict(
            "result_changed", Text("The auction has been cleared again. Review it once more.")
        )
    return auction, evaluation


def _propose_one(tx: Tx, code: str, result: int | None = None) -> Proposal | None:
    return _propose(tx, {code: result})


def _propose(tx: Tx, reviewed: Mapping[str, int | None]) -> Proposal | None:
    found = [pair for code, result in reviewed.items() if (pair := _to_publish(tx, code, result))]
    if not found:
        return None
    title = Text("Publish {codes}", codes=", ".join(auction.code for auction, _ in found))
    facts = [_summary(auction, each.result) for auction, each in found]
    stored = [(each.result.intervals, each.result.detail["allocations"]) for _, each in found]
    return Proposal(title, facts, pin=stored)


def _summary(auction: Auction, result: Result) -> Text:
    product = auction.product
    figures = results.stored_figures(product, result.intervals)
    return Text(
        "{code}: up to {mw} MW are sold at up to {price} {unit}, for {income} in all.",
        code=auction.code,
        mw=max(each.allocated_mw for each in figures),
        price=product.currency.exact(max(each.price for each in figures)),
        unit=product.price_label,
        income=product.currency.shown(sum(each.income for each in figures)),
    )


@four_eyes("publish", Duty.PUBLISHING, _propose_one)
@command(Permission.RUN_AUCTIONS)
def publish(tx: Tx, code: str, result: int | None = None) -> None:
    """Clears first if need be. With `result`, it publishes only the result that was reviewed."""
    _publish(tx, code, result)


@four_eyes("publish_several", Duty.PUBLISHING, _propose)
@command(Permission.RUN_AUCTIONS)
def publish_several(tx: Tx, reviewed: Mapping[str, int]) -> None:
    """All or none, each with the id of the result that was reviewed."""
    for code, result in reviewed.items():
        _publish(tx, code, result)


def _publish(tx: Tx, code: str, result: int | None) -> None:
    if found := _to_publish(tx, code, result):
        release(tx, *found)


def release(tx: Tx, auction: Auction, evaluation: Evaluation) -> None:
    """Make a result binding: rights, charges, and a message to every bidder."""
    result, book, clearing, bidders = evaluation
    if clearing.cancelled:
        why = next(why for why in clearing.reasons if why.code == "single_price")
        changes.call_off(
            tx, auction, Text("{why} A new auction will be held.", why=cited(why.text, why.article))
        )
        return
    auction.stage, auction.finished_at = Stage.PUBLISHED, tx.now
    auction.failure = auction.hold = None
    calendar = calendar_of(tx, auction.direction.border)
    auction.contestable_until = contestable_until(
        auction.rulebook, auction.period, calendar, tx.now
    )
    tx.audit("auction.published", auction.code, result=result.audit_position)
    won = awards.award(tx, auction, book, clearing, bidders)
    product = auction.product
    won_by = {
        eic: results.award_in(product, result, eic, won[eic].cai if eic in won else None)
        for eic in bidders
    }
    charges.plan(tx, auction, [(right, bidders[eic], won_by[eic]) for eic, right in won.items()])
    cutting.cut_rights_sold_since(tx, auction.direction, product.delivery)
    returns.give_back_what_was_not_offered(tx, auction)
    regulator_by = complaints.start_regulator_deadline(tx, auction)
    letters = [(bidder, won_by[eic], won.get(eic)) for eic, bidder in bidders.items()]
    pairs = zip(book.bidders, clearing.reasons, strict=True) if book.affordable else ()
    unsecured = Counter(eic for eic, why in pairs if why.code == OVER_CREDIT)
    _tell_bidders(tx, auction, letters, regulator_by, unsecured)


def _tell_bidders(
    tx: Tx,
    auction: Auction,
    bidders: Iterable[tuple[Participant, Award, Right | None]],
    regulator_by: date | None,
    unsecured: Counter[str],
) -> None:
    product, subject = auction.product, Text("{code}: your result", code=auction.code)
    # Hundreds of bidders share a few lines for each hour.
    won_line = cache(partial(_won_line, product))
    with in_bulk(tx) as bulk:
        for bidder, award, right in bidders:
            won = map(won_line, product.labels, award.mw, award.prices)
            body = _result_text(auction, award, [*won, *_reduction_lines(tx, auction, right)])
            if count := unsecured[bidder.eic]:
                text = Text("Bids that fell for lack of credit: {count}.", count=count)
                body = Text.lines([body, text])
            if regulator_by:
                text = Text(
                    "You may take a complaint to the regulator until {day}.", day=regulator_by
                )
                body = Text.lines([body, text])
            messages.tell_in_bulk(
                tx,
                bulk,
                [bidder.id],
                Topic.RESULT,
                subject,
                body,
                auction_code=auction.code,
                result_of_gate=auction.closes_at,
            )


def _reduction_lines(tx: Tx, auction: Auction, right: Right | None) -> list[Text]:
    """Every bidder is told of the reduction periods (M4.1 art. 8.5), and a winner what it keeps."""
    reductions, lines = auction.reductions, []
    lots = rights.lots_of(tx, right) if right and reductions else []
    for start, end, atc_mw in reductions:
        line = Text(
            "From {start} until {end}, the ATC is reduced to {mw} MW.",
            start=local_text(start),
            end=local_text(end),
            mw=atc_mw,
        )
        if right:
            kept = held(Window(start, end), lots).values
            spread = str(range_text(kept))
            line = Text.joined([line, Text("You keep {mw} MW.", mw=spread)])
        lines.append(line)
    return lines


def _won_line(product: Product, label: str, mw: int, price: int) -> Text:
    shown, unit = product.currency.shown(price), product.kind.price_unit.value
    if product.is_band:
        return Text("You won {mw} MW. The price is {price}/{unit}.", mw=mw, price=shown, unit=unit)
    return Text("{label}: {mw} MW at {price}/{unit}", label=label, mw=mw, price=shown, unit=unit)


def _result_text(auction: Auction, award: Award, lines: Iterable[Text]) -> Text:
    head = Text(
        "Auction {code}, {way}, period {period}.",
        code=auction.code,
        way=auction.direction.text,
        period=auction.period_name,
    )
    shown = auction.rulebook.currency.shown(award.amount)
    amount = Text("Amount: {amount}, without VAT.", amount=shown)
    cai = Text("CAI: {cai}", cai=award.cai or Text("none, as you won no capacity"))
    until = auction.contestable_until
    provisional = until and Text(
        "The result is provisional, and can be contested until {time}.", time=local_text(until)
    )
    return Text.lines([head, *lines, amount, cai, provisional])
