"""The clearing engine. It knows strategies and numbers, never a rulebook's name."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from app.domain.bids import Bid, SheetCheck
from app.domain.outcomes import OVER_CREDIT, Reason, invalid, reason
from app.domain.product import bids_within, stake_at_own_prices
from app.domain.rulebook import Rulebook


@dataclass(frozen=True, slots=True)
class Book:
    """All the bids of one auction, as parallel columns. A bidder's rows form one sheet.

    `received` and `gate` are microseconds on any one scale. `groups` gives a bidder's affiliate
    group, and `barred` the code of the reason for which none of its bids count.
    """

    bids: Sequence[Bid]
    bidders: Sequence[str]
    received: Sequence[int]
    gate: int | None = None
    groups: Mapping[str, str] = field(default_factory=dict)
    barred: Mapping[str, str] = field(default_factory=dict)
    # Where the ATC was lowered after the gate, bids are valid by the one that bidders knew.
    atc_at_gate_mw: Sequence[int] | None = None
    # The stake that a bidder's credit covers. One that is not listed has no limit.
    affordable: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Interval:
    """The result for a band or one hour. `ranking` lists the valid rows, best first."""

    position: int
    offered_mw: int
    requested_mw: int
    price: int
    bidder_count: int
    allocations: Mapping[str, int]
    ranking: Sequence[int]

    @property
    def allocated_mw(self) -> int:
        return sum(self.allocations.values())


@dataclass(frozen=True, slots=True)
class Clearing:
    """`allocated_mw` and `reasons` have one entry for each row of the book."""

    cancelled: bool
    intervals: Sequence[Interval]
    allocated_mw: Sequence[int]
    reasons: Sequence[Reason]


def clear(book: Book, rulebook: Rulebook, atc_mw: Sequence[int]) -> Clearing:
    """Clear each band or hour by itself. `atc_mw` has one value for each."""
    return _Run(book, rulebook, atc_mw).result()


def equal_share(asked_mw: Sequence[int], left_mw: int) -> int:
    """The most whole MW that fit if each bid gets that many, or its own MW if they are fewer."""
    sizes = sorted(asked_mw)
    for smaller, mw in enumerate(sizes):
        if mw * (len(sizes) - smaller) > left_mw:
            return left_mw // (len(sizes) - smaller)
        left_mw -= mw
    return sizes[-1]


class _Run:
    """The working state of one clearing."""

    def __init__(self, book: Book, rulebook: Rulebook, atc_mw: Sequence[int]) -> None:
        self.book = book
        self.rulebook = rulebook
        self.rules = rulebook.clearing
        self.atc_mw = atc_mw
        self.prices = [bid.price for bid in book.bids]
        # What each row may still get. Validity, the cap and the ranking only ever lower it.
        self.mw = [bid.mw for bid in book.bids]
        # The price at which an interval's last MW were shared, even if each share came to nothing.
        self.shared_at: dict[int, int] = {}
        self.in_merit = reason(rulebook, "in_merit")
        self.reasons = [self.in_merit] * len(book.bids)

    def result(self) -> Clearing:
        rankings = [self._ranked(rows) for rows in self._valid_rows()]
        requested = [sum(map(self.mw.__getitem__, rows)) for rows in rankings]
        cancelled = any(map(self._cancels, rankings, requested, self.atc_mw))
        intervals = []
        for position, atc_mw in enumerate(self.atc_mw, 1):
            ranking, requested_mw = rankings[position - 1], requested[position - 1]
            if cancelled:
                self._refuse(ranking, self._reason("single_price"))
            elif requested_mw > atc_mw:
                self._ration(ranking, atc_mw)
            else:
                self._explain(ranking, self._reason("no_congestion"))
            intervals.append(self._interval(position, ranking, requested_mw))
        return Clearing(cancelled, intervals, self.mw, self.reasons)

    def _reason(self, code: str, **figures: int) -> Reason:
        return reason(self.rulebook, code, **figures)

    def _explain(self, rows: Sequence[int], why: Reason) -> None:
        for row in rows:
            self.reasons[row] = why

    def _refuse(self, rows: Sequence[int], why: Reason) -> None:
        mw, reasons = self.mw, self.reasons
        for row in rows:
            mw[row] = 0
            reasons[row] = why

    def _valid_rows(self) -> list[list[int]]:
        """Refuse what is late or invalid, and return the rest by interval, in row order."""
        check = SheetCheck(self.rulebook, self.book.atc_at_gate_mw or self.atc_mw)
        for bidder, rows in self._sheets().items():
            if bidder in self.book.barred:
                self._refuse(rows, self._reason(self.book.barred[bidder]))
            else:
                self._void_invalid(rows, check)
                if bidder in self.book.affordable:
                    self._drop_unsecured(rows, self.book.affordable[bidder])
        by_interval: list[list[int]] = [[] for _ in self.atc_mw]
        for row, (bid, mw) in enumerate(zip(self.book.bids, self.mw, strict=True)):
            if mw:
                by_interval[bid.position - 1].append(row)
        return by_interval

    def _sheets(self) -> dict[str, list[int]]:
        book = self.book
        late, blank = self._reason("late"), self._reason("no_bid")
        sheets: dict[str, list[int]] = defaultdict(list)
        for row, bidder in enumerate(book.bidders):
            if book.gate is not None and book.received[row] >= book.gate:
                self._refuse([row], late)
            elif not self.mw[row] and book.bids[row].is_blank(self.rulebook):
                self._refuse([row], blank)
            else:
                sheets[bidder].append(row)
        return sheets

    def _void_invalid(self, rows: list[int], check: SheetCheck) -> None:
        breaches = check.breaches([self.book.bids[row] for row in rows])
        if not breaches:
            return
        of_sheet = next((breach for breach in breaches if breach.place is None), None)
        if of_sheet:
            self._refuse(rows, invalid(of_sheet))
        elif self.rulebook.bids.invalid_bid == "voids_sheet":
            self._refuse(rows, self._reason("sheet_void"))
        for breach in reversed(breaches):
            if breach.place is not None:
                self._refuse([rows[breach.place]], invalid(breach))

    def _drop_unsecured(self, rows: list[int], stake: int) -> None:
        """Drop whole bids until the rest fit the bidder's credit.

        The cheapest go first, then those of the later interval, then the smaller.
        """
        bids, mw = self.book.bids, self.mw
        valid = [row for row in rows if mw[row]]
        if stake_at_own_prices(map(bids.__getitem__, valid)) <= stake:
            return
        valid.sort(key=mw.__getitem__, reverse=True)
        valid.sort(key=lambda row: bids[row].position)
        valid.sort(key=self.prices.__getitem__, reverse=True)
        kept = bids_within(stake, map(bids.__getitem__, valid))
        self._refuse(valid[kept:], self._reason(OVER_CREDIT))

    def _ranked(self, rows: list[int]) -> list[int]:
        """The rows, best first. The sorts are stable, so the most decisive key comes last."""
        if self.rules.ranking == "price":
            return sorted(rows, key=self.prices.__getitem__, reverse=True)
        ranking = sorted(rows, key=self.book.received.__getitem__)
        if self.rules.ranking == "price_mw_time":
            ranking.sort(key=self.mw.__getitem__, reverse=True)
        ranking.sort(key=self.prices.__getitem__, reverse=True)
        return ranking

    def _cancels(self, ranking: list[int], requested_mw: int, atc_mw: int) -> bool:
        return (
            self.rules.single_price == "cancels"
            and requested_mw > atc_mw
            and self.prices[ranking[0]] == self.prices[ranking[-1]]
        )

    def _ration(self, ranking: list[int], atc_mw: int) -> None:
        percent = self._cap_percent(ranking, atc_mw)
        if percent < 100:
            self._cap(ranking, atc_mw * percent // 100, percent)
            ranking = [row for row in ranking if self.mw[row]]
        if self.rules.margin == "whole_prices":
            self._serve_whole_prices(ranking, atc_mw)
        elif self.rules.margin == "equal_shares":
            self._serve_sharing(ranking, atc_mw)
        else:
            self._serve_reducing(ranking, atc_mw)

    def _cap_percent(self, ranking: list[int], atc_mw: int) -> int:
        if not self.rules.caps(atc_mw):
            return 100
        by_bidder_count = self.rules.cap_percent
        return by_bidder_count[min(self._bidder_count(ranking), len(by_bidder_count)) - 1]

    def _bidder_count(self, rows: list[int]) -> int:
        return len(set(map(self.book.bidders.__getitem__, rows)))

    def _cap(self, ranking: list[int], cap_mw: int, percent: int) -> None:
        groups = self.book.groups if self.rules.cap_joins_affiliates else {}
        holders: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row in ranking:
            bidder = self.book.bidders[row]
            holders[("group", groups[bidder]) if bidder in groups else ("", bidder)].append(row)
        dropped = self._reason("over_cap", mw=cap_mw, percent=percent)
        trimmed = self._reason("trimmed", mw=cap_mw, percent=percent)
        for rows in holders.values():
            excess = sum(self.mw[row] for row in rows) - cap_mw
            for row in reversed(rows):
                if excess <= 0:
                    break
                asked = self.mw[row]
                divisible = self.rules.cap == "trim" and not self.book.bids[row].indivisible
                if divisible and asked > excess:
                    self.mw[row], self.reasons[row] = asked - excess, trimmed
                else:
                    self._refuse([row], dropped)
                excess -= asked

    def _serve_whole_prices(self, ranking: list[int], left_mw: int) -> None:
        served = 0
        for _, same_price in groupby(ranking, key=self.prices.__getitem__):
            rows = list(same_price)
            asked = sum(self.mw[row] for row in rows)
            if asked > left_mw:
                if not left_mw:
                    self._refuse(ranking[served:], self._reason("sold_out"))
                    return
                self._refuse(rows, self._reason("price_does_not_fit", asked=asked, mw=left_mw))
                self._refuse(ranking[served + len(rows) :], self._reason("after_stop"))
                return
            left_mw -= asked
            served += len(rows)

    def _serve_reducing(self, ranking: list[int], left_mw: int) -> None:
        mw = self.mw
        for rank, row in enumerate(ranking):
            if mw[row] <= left_mw:
                left_mw -= mw[row]
            elif not left_mw:
                self._sell_out(ranking, rank)
                return
            elif self.book.bids[row].indivisible:
                self._refuse([row], self._reason("indivisible", mw=left_mw))
                self._refuse(ranking[rank + 1 :], self._reason("after_stop"))
                return
            else:
                mw[row], self.reasons[row] = left_mw, self._reason("marginal", mw=left_mw)
                left_mw = 0

    def _serve_sharing(self, ranking: list[int], left_mw: int) -> None:
        mw, served = self.mw, 0
        for _, same_price in groupby(ranking, key=self.prices.__getitem__):
            if not left_mw:
                break
            rows = list(same_price)
            served += len(rows)
            if (asked := sum(map(mw.__getitem__, rows))) > left_mw:
                self._share(rows, left_mw)
                break
            left_mw -= asked
        self._refuse(ranking[served:], self._reason("sold_out"))

    def _share(self, tied: list[int], left_mw: int) -> None:
        share = equal_share([self.mw[row] for row in tied], left_mw)
        if len(tied) == 1:
            why = self._reason("marginal", mw=left_mw)
        else:
            code = "equal_share" if share else "no_share"
            why = self._reason(code, count=len(tied), mw=left_mw, share=share)
        for row in tied:
            if self.mw[row] > share:
                self.mw[row], self.reasons[row] = share, why
        self.shared_at[self.book.bids[tied[0]].position] = self.prices[tied[0]]

    def _sell_out(self, ranking: list[int], first_loser: int) -> None:
        self._refuse(ranking[first_loser:], self._reason("sold_out"))
        if first_loser:
            price = self.prices[ranking[first_loser - 1]]
            tied = [row for row in ranking[first_loser:] if self.prices[row] == price]
            self._explain(tied, self._reason("lost_tie"))

    def _interval(self, position: int, ranking: list[int], requested_mw: int) -> Interval:
        atc_mw = self.atc_mw[position - 1]
        winning = [row for row in ranking if self.mw[row]]
        allocations: dict[str, int] = defaultdict(int)
        for row in winning:
            allocations[self.book.bidders[row]] += self.mw[row]
        priced = requested_mw > atc_mw or (
            requested_mw == atc_mw and self.rules.exact_fill == "priced"
        )
        price = self.prices[winning[-1]] if priced and winning else 0
        if self.rules.pricing == "marginal":
            price = self.shared_at.get(position, price)
        interval = Interval(
            position=position,
            offered_mw=atc_mw,
            requested_mw=requested_mw,
            price=price,
            bidder_count=self._bidder_count(ranking),
            allocations=dict(sorted(allocations.items())),
            ranking=ranking,
        )
        if interval.allocated_mw > atc_mw:
            raise AssertionError(f"{interval.allocated_mw} MW allocated of {atc_mw}")
        return interval
