"""Reports for the regulator, by days of delivery. They count the hours within those days alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from sqlalchemy import func, select

from app.db.tables.auctions import Auction
from app.db.tables.curtailment import Compensation
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain import prices, shares
from app.domain import rights as ledger
from app.domain.access import Permission
from app.domain.auctions import Direction
from app.domain.hours import Energy, Window, total_energy
from app.domain.money import Currency, round_half_up
from app.domain.periods import Period, Timeframe, month_start, months_of, whole_month
from app.domain.rights import EntryKind
from app.domain.series import Series, combined
from app.domain.text import Text
from app.formats.reports import Report
from app.usecases.auctions import auctions, results
from app.usecases.borders.borders import all_borders
from app.usecases.frame.service import Tx, query
from app.usecases.rights import holdings, rights
from app.usecases.rights.rights import RightView

_LARGEST_HOLDERS = 5
_ENERGIES = ("offered_mwh", "requested_mwh", "sold_mwh", "used_mwh", "curtailed_mwh")


@dataclass
class _Sums:
    """The report's totals for one direction, timeframe and currency."""

    auctions: set[int] = field(default_factory=set)
    mwh: dict[str, Energy] = field(default_factory=lambda: dict.fromkeys(_ENERGIES, 0))
    income: Fraction = Fraction()

    def add(self, name: str, window: Window, spans: Iterable[Sequence[Any]]) -> None:
        self.mwh[name] += _mwh(Series.total(window, ((e[0], e[1], e[2]) for e in spans)))


class _Kind(NamedTuple):
    timeframe: Timeframe
    currency: Currency

    @classmethod
    def of(cls, auction: Auction) -> "_Kind":
        return cls(auction.timeframe, auction.rulebook.currency)


def _mwh(mw: Series[int]) -> Energy:
    return total_energy(span.mwh for span in mw.spans())


def _directions(tx: Tx, border: str | None) -> list[Direction]:
    return [way for e in all_borders(tx) if border in (None, e.id) for way in e.both_ways]


def _months(tx: Tx, way: Direction, days: Period) -> Iterator[Window]:
    """A month at a time, so that years of rights are never in memory together."""
    sold = select(func.min(Auction.first_day), func.max(Auction.last_day))
    first_day, last_day = tx.session.execute(sold.where(Auction.towards(way))).one()
    if first_day and days.overlaps(whole := Period(first_day, last_day)):
        for month in months_of(days.within(whole)):
            yield Window.of(whole_month(month).within(days))


def _rights_in(tx: Tx, way: Direction, window: Window) -> list[RightView]:
    return rights.with_entries(tx, rights.matching(tx, *rights.within(way, window)), window)


def _add_sale(tx: Tx, sums: _Sums, auction: Auction, month: Window) -> None:
    """The hours that an annulment has voided were not sold."""
    product, figures = auction.product, results.latest_figures(tx, auction)
    end = min(month.end, auction.voided.start if auction.voided else month.end)
    if end <= max(month.start, product.delivery.start):
        return
    window, offered = Window(month.start, end, product.delivery.step), auction.offer.series
    sums.auctions.add(auction.id)
    sums.add("offered_mwh", window, offered.runs())
    sums.add("requested_mwh", window, product.series([e.requested_mw for e in figures]).runs())
    awarded = [(each.position, each.allocated_mw, each.price) for each in figures]
    if product.shrinkages:
        winners = results.latest(tx, auction).detail["allocations"][0]
        awarded = [(1, mw, figures[0].price) for mw in winners.values()]
        sums.mwh["sold_mwh"] += product.mwh_in((each[:2] for each in awarded), window)
    else:
        allocated = product.series([each.allocated_mw for each in figures])
        sums.add("sold_mwh", window, combined(min, allocated, offered).runs())
    sums.income += product.worth(awarded, window)


def _add_use(tx: Tx, sums: dict[_Kind, _Sums], way: Direction, month: Window) -> None:
    views = _rights_in(tx, way, month)
    kinds = {view.right.id: _Kind.of(view.right.auction) for view in views}
    for view, closed in holdings.with_closed_days(tx, views, month):
        if counted := closed.counted():
            sums[kinds[view.right.id]].add("used_mwh", month, counted)
    cut = (
        select(Compensation.right_id, Compensation.cut_rows)
        .join(Right)
        .where(
            *rights.within(way, month), Compensation.month == month_start(month.period.first_day)
        )
    )
    for right_id, cut_rows in tx.session.execute(cut):
        cuts = Compensation.cuts_in(cut_rows)
        sums[kinds[right_id]].add("curtailed_mwh", month, cuts)


@query(Permission.REVIEW)
def capacity_report(tx: Tx, days: Period, border: str | None = None) -> Report:
    """A row for each direction, timeframe and currency."""
    columns = ("from", "to", "border", "timeframe", "auctions", *_ENERGIES)
    report = Report("regulator-capacity", (*columns, "price_per_mwh", "income", "currency"))
    for way in _directions(tx, border):
        sums: dict[_Kind, _Sums] = defaultdict(_Sums)
        for month in _months(tx, way, days):
            held = auctions.overlapping(way, month.period.first_day, month.period.last_day)
            for auction in tx.session.scalars(held.where(Auction.was_published())).all():
                _add_sale(tx, sums[_Kind.of(auction)], auction, month)
            _add_use(tx, sums, way, month)
        for kind in sorted(sums, key=lambda each: (-each.timeframe.facts.rank, each.currency)):
            own, currency = sums[kind], kind.currency
            report.add(
                *(*way.ends, way.border, kind.timeframe, len(own.auctions)),
                *(total_energy([mwh]) for mwh in own.mwh.values()),
                prices.average(own.income, own.mwh["sold_mwh"], currency),
                *(currency.exact(round_half_up(own.income)), currency),
            )
    report.add_totals("from", per=["currency"], of=[*_ENERGIES, "income"])
    return report


def _is_about_ownership(kind: EntryKind) -> bool:
    """What is curtailed or left unused was still its holder's."""
    return not (kind.is_by_curtailment or kind is EntryKind.RELEASED)


@query(Permission.REVIEW)
def holders_report(tx: Tx, days: Period, border: str | None = None) -> Report:
    """Each direction's largest holders, after transfers and returns."""
    columns = ("from", "to", "border", "participant", "eic", "mwh", "percent")
    report = Report("regulator-holders", columns, is_ordered=True)
    companies = {each.id: each for each in tx.session.scalars(select(Participant))}
    names = {each.eic: each.name for each in companies.values()}
    for way in _directions(tx, border):
        held: dict[str, Energy] = defaultdict(int)
        for month in _months(tx, way, days):
            for view in _rights_in(tx, way, month):
                lots = (each.lot for each in view.entries if _is_about_ownership(each.kind))
                held[companies[view.right.participant_id].eic] += _mwh(ledger.held(month, lots))
        for eic, mwh, percent in shares.largest(held, _LARGEST_HOLDERS):
            name = names[eic] if eic else Text("all others")
            report.add(*way.ends, way.border, name, eic, total_energy([mwh]), percent)
    return report
