"""A clearing as it is stored, and the figures, outcomes and awards that are read from it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Select, select
from sqlalchemy.orm import undefer

from app.db.tables.auctions import Auction, Result
from app.db.tables.bidding import Sheet
from app.db.tables.borders import RulebookText
from app.db.tables.frame import AuditEntry
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.clearing import Book, Clearing, Interval
from app.domain.credit import Credit
from app.domain.errors import NotFound
from app.domain.life_cycle import Action, Stage
from app.domain.outcomes import Outcome, Reason
from app.domain.periods import microseconds
from app.domain.product import Product
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.frame.service import Tx, query


class Entry(NamedTuple):
    """A sheet that takes part, under its sender's EIC."""

    sheet: Sheet
    eic: str


class Figures(NamedTuple):
    position: int
    offered_mw: int
    requested_mw: int
    allocated_mw: int
    price: int
    bidder_count: int
    winner_count: int
    income: int


class Award(NamedTuple):
    """What one bidder won in each interval, at what price, and under which CAI."""

    mw: Sequence[int]
    prices: Sequence[int]
    cai: str | None
    amount: int


class Bidders(NamedTuple):
    """What a clearing knew of the bidders, by EIC. It is stored, so that clearing can repeat."""

    groups: Mapping[str, str]
    barred: Mapping[str, str]
    credit: Mapping[str, Credit]

    @classmethod
    def of(cls, result: Result) -> "Bidders":
        detail = result.detail
        credit = {eic: Credit.restored(each) for eic, each in detail.get("credit", {}).items()}
        return cls(detail["groups"], detail["barred"], credit)

    def stored(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"groups": self.groups, "barred": self.barred}
        if self.credit:
            stored["credit"] = {eic: each.stored() for eic, each in self.credit.items()}
        return stored


def book_of(entries: Sequence[Entry], auction: Auction, known: Bidders) -> Book:
    bids: list[Bid] = []
    bidders: list[str] = []
    received: list[int] = []
    for sheet, eic in entries:
        own = sheet.bids
        bids += own
        bidders += [eic] * len(own)
        received += [microseconds(sheet.received_at)] * len(own)
    gate, product = microseconds(auction.closes_at), auction.product
    affordable = {eic: credit.affordable(product) for eic, credit in known.credit.items()}
    at_gate_mw = auction.atc_at_gate_mw
    return Book(bids, bidders, received, gate, known.groups, known.barred, at_gate_mw, affordable)


def _stored_interval(each: Interval, product: Product) -> list[int]:
    """An interval's figures, with the income only where it does not follow from the others."""
    figures = [
        *(each.position, each.offered_mw, each.requested_mw, each.allocated_mw),
        *(each.price, each.bidder_count, len(each.allocations)),
    ]
    income = [product.income(each.allocations.values(), each.price)] if product.shrinkages else []
    return [*figures, *income]


def stored_form(
    entries: Sequence[Entry], known: Bidders, clearing: Clearing, product: Product
) -> dict[str, Any]:
    """A `Result`'s columns. Rows follow the sheets in order; each points into a list of reasons."""
    # Thousands of bids share a few reasons, so each reason's text is compared only once.
    shared = {id(why): why for why in clearing.reasons}
    legend = {why: index for index, why in enumerate(dict.fromkeys(shared.values()))}
    index_of = {key: legend[why] for key, why in shared.items()}
    return {
        "cancelled": clearing.cancelled,
        "intervals": [_stored_interval(each, product) for each in clearing.intervals],
        "detail": {
            "sheets": [[sheet.id, eic, len(sheet.bid_rows or ())] for sheet, eic in entries],
            **known.stored(),
            "allocations": [each.allocations for each in clearing.intervals],
            "allocated_mw": clearing.allocated_mw,
            "reason": [index_of[id(why)] for why in clearing.reasons],
            "reasons": [
                [why.outcome, why.code, str(why.text), why.article, why.text.stored()]
                for why in legend
            ],
        },
    }


def without_bids(intervals: Sequence[Sequence[int]], awards: Mapping[str, int]) -> dict[str, Any]:
    """A `Result`'s columns for an auction that a former system held.

    An interval is its offered, requested and allocated MW, and its price.
    """
    no_bids: dict[str, Any] = {key: [] for key in ("sheets", "allocated_mw", "reason", "reasons")}
    allocations = [dict(awards)] * len(intervals)
    return {
        "cancelled": False,
        "intervals": [[n, *each, 0, len(awards)] for n, each in enumerate(intervals, 1)],
        "detail": {**no_bids, **Bidders({}, {}, {}).stored(), "allocations": allocations},
    }


def _latest(auction: Auction) -> Select[Result]:
    return select(Result).where(Result.auction_id == auction.id).order_by(Result.id.desc()).limit(1)


def latest(tx: Tx, auction: Auction) -> Result:
    return tx.session.scalars(_latest(auction).options(undefer(Result.detail))).one()


def stored_figures(product: Product, intervals: Sequence[Sequence[int]]) -> list[Figures]:
    return [
        Figures(
            position,
            offered,
            requested,
            mw,
            price,
            bidders,
            winners,
            income[0] if income else product.amount(mw, price, position),
        )
        for position, offered, requested, mw, price, bidders, winners, *income in intervals
    ]


def latest_figures(tx: Tx, auction: Auction) -> list[Figures]:
    """The figures of the latest result, without loading the outcome of every bid."""
    return stored_figures(auction.product, tx.session.scalars(_latest(auction)).one().intervals)


def prices(tx: Tx, auction: Auction) -> list[int]:
    return _prices(tx.session.scalars(_latest(auction)).one().intervals)


def _prices(intervals: Sequence[Sequence[int]]) -> list[int]:
    return [price for _, _, _, _, price, *_ in intervals]


def prices_of_offers(intervals: Sequence[Sequence[int]]) -> list[int | None]:
    """The prices of a stored result, with None for an interval that offered nothing."""
    priced = zip(intervals, _prices(intervals), strict=True)
    return [price if offered_mw else None for (_, offered_mw, *_), price in priced]


def entries_of(tx: Tx, result: Result) -> list[Entry]:
    eics = {sheet_id: eic for sheet_id, eic, _ in result.detail["sheets"]}
    found = {
        sheet.id: sheet for sheet in tx.session.scalars(select(Sheet).where(Sheet.id.in_(eics)))
    }
    return [Entry(found[sheet_id], eic) for sheet_id, eic in eics.items()]


def _stored_reason(
    outcome: str, code: str, english: str, article: str, stored: list[Any] | None = None
) -> Reason:
    """Older results hold only the English. Where it has no figures, it is its own template."""
    template = english.replace("{", "{{").replace("}", "}}")
    return Reason(Outcome(outcome), code, Text.restored(stored or [template, {}]), article)


def _legend(result: Result) -> list[Reason]:
    return [_stored_reason(*each) for each in result.detail["reasons"]]


def outcomes_in(result: Result, rows: slice) -> list[tuple[int, Reason]]:
    detail, legend = result.detail, _legend(result)
    pairs = zip(detail["allocated_mw"][rows], detail["reason"][rows], strict=True)
    return [(mw, legend[why]) for mw, why in pairs]


def outcomes_of(tx: Tx, auction: Auction, sheet: Sheet) -> list[tuple[int, Reason]]:
    result, first = latest(tx, auction), 0
    for sheet_id, _, count in result.detail["sheets"]:
        if sheet_id == sheet.id:
            return outcomes_in(result, slice(first, first + count))
        first += count
    raise AssertionError(f"sheet {sheet.id} is in force, but not in the result of {auction.code}")


def award_in(product: Product, result: Result, eic: str, cai: str | None) -> Award:
    mw = [allocations.get(eic, 0) for allocations in result.detail["allocations"]]
    paid = _prices(result.intervals)
    return Award(mw, paid, cai, product.total(zip(mw, paid, strict=True)))


def award_of(tx: Tx, auction: Auction, participant: Participant) -> Award:
    # A winner's own right is older than any that it bought.
    won = select(Right.cai).where(
        Right.auction_id == auction.id, Right.participant_id == participant.id
    )
    award = award_in(auction.product, latest(tx, auction), participant.eic, None)
    return award._replace(cai=tx.session.scalar(won.order_by(Right.id))) if any(award.mw) else award


def invalid_count(result: Result) -> int:
    legend, counts = _legend(result), Counter(result.detail["reason"])
    return sum(count for why, count in counts.items() if legend[why].outcome is Outcome.INVALID)


def load_published(tx: Tx, code: str) -> Auction:
    auction = auctions.load(tx, code)
    if auction.stage is not Stage.PUBLISHED:
        raise NotFound(Text("There is no published result of {code}.", code=code))
    return auction


@query(Permission.PUBLIC)
def published_edition(tx: Tx, code: str) -> str:
    """A name for the published result with its bids, which no other result anywhere has.

    It is the hash of the audit entry that sealed the result. An id would not do, since a database
    that is restored from a backup gives the same ids to other results.
    """
    return _editions(tx, [load_published(tx, code).code])[code]


@query(Permission.PUBLIC)
def published_editions(tx: Tx, codes: Sequence[str]) -> dict[str, str]:
    """The editions of those auctions that are published."""
    return _editions(tx, codes)


def _editions(tx: Tx, codes: Sequence[str]) -> dict[str, str]:
    rows = (
        select(Auction.code, AuditEntry.hash)
        .join(Result, Result.auction_id == Auction.id)
        .join(AuditEntry, AuditEntry.position == Result.audit_position)
        .where(Auction.code.in_(codes), Auction.stage == Stage.PUBLISHED)
    )
    return dict(tx.session.execute(rows.order_by(Result.id)).all())


def load_reviewable(tx: Tx, code: str) -> Auction:
    auction = auctions.load(tx, code)
    auction.life_cycle.require(Action.REVIEW, tx.now)
    return auction


@query(Permission.PUBLIC)
def published_figures(tx: Tx, codes: Sequence[str]) -> dict[str, list[Figures]]:
    return figures_of(tx, codes)


def figures_of(tx: Tx, codes: Sequence[str], *, annulled: bool = False) -> dict[str, list[Figures]]:
    """The figures of those auctions that are published, or perhaps `annulled`, without any bids."""
    is_wanted = Auction.was_published() if annulled else Auction.stage == Stage.PUBLISHED
    columns = (Auction.code, is_wanted, Result.intervals, *Auction.product_columns())
    rows = select(*columns).select_from(Auction).join(Result).join(RulebookText)
    rows = rows.where(Auction.code.in_(codes)).order_by(Result.id)
    return {
        code: stored_figures(Auction.product_from(terms), intervals)
        for code, counts, intervals, *terms in tx.session.execute(rows)
        if counts
    }
