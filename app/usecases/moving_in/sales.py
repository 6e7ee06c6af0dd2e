"""The auctions that a former system held. Here each has a result, and no bids."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction, Result
from app.db.tables.moving_in import ImportedRecord
from app.domain.access import Permission
from app.domain.auctions import Announcement, Dates, Direction
from app.domain.errors import Invalid, quoted
from app.domain.hours import Window
from app.domain.life_cycle import Stage
from app.domain.money import MAX_PRICE
from app.domain.moving_in import ImportKind
from app.domain.periods import (
    DAY,
    Period,
    Timeframe,
    day_of,
    long_term_period,
    month_start,
    parse_period,
)
from app.domain.ranges import range_text
from app.domain.text import Text
from app.formats.moving_in import StatedRow
from app.formats.tables import times
from app.formats.tables.columns import is_price_unit
from app.formats.tables.numbers import Unreadable
from app.usecases.auctions import results
from app.usecases.borders import borders
from app.usecases.frame.service import Tx
from app.usecases.moving_in.takers import Taker, minor_units
from app.usecases.running import announcing


class Sale(NamedTuple):
    direction: Direction
    timeframe: Timeframe
    period: Period


class Figures(NamedTuple):
    offered_mw: int
    requested_mw: int
    allocated_mw: int
    price: int


def _period(name: str, timeframe: Timeframe | None) -> tuple[Timeframe, Period]:
    """A spreadsheet turns a month into its first day, so a date needs its timeframe."""
    if timeframe is None:
        if named := long_term_period(name):
            return named
        message = Text(
            "{name} is no period. Write it like 2027 or 2027-03. For a date, add the column "
            "timeframe.",
            name=quoted(name),
        )
        raise Invalid.at("period", "bad_period", message)
    with suppress(Unreadable):
        day = times.calendar_day(name)
        if (period := Period.of(timeframe, day)).first_day == day:
            return timeframe, period
    return timeframe, parse_period(timeframe, name)


class SaleTaker(Taker):
    """For tables whose rows name an auction and its price."""

    permission = Permission.RUN_AUCTIONS

    @cached_property
    def _located(self) -> Callable[[Direction], Direction]:
        return cache(partial(borders.in_use, self.tx))

    def sale(self, row: StatedRow) -> Sale:
        values = row.values
        asked = Direction(values["source"], values["sink"], values.get("border", ""))
        return Sale(self._located(asked), *_period(values["period"], values.get("timeframe")))

    def auction(self, row: StatedRow) -> Auction:
        """The row's auction: one imported earlier, or a new one that still needs its result."""
        tx, sale, rulebook = self.tx, self.sale(row), row.values.get("rulebook")
        runs = announcing.same_product(tx, *sale)
        _require_none_delivered(runs, row)
        known = announcing.standing_among(runs)
        if known and known.is_imported and known.period == sale.period:
            if rulebook not in (None, known.rulebook.id):
                raise _differs("rulebook", known, known.rulebook.id, row)
            return known
        text = borders.text_on(tx, borders.border_of(tx, sale.direction), sale.timeframe, rulebook)
        # Its real dates are unknown. These put it in the past, and before its delivery.
        dates = Dates(*[min(tx.now, sale.period.start - DAY)] * len(Dates._fields))
        announcement = Announcement(*sale, minutes=row.values.get("minutes", 60))
        auction = announcing.new_auction(tx, announcement, text, dates)
        auction.is_imported, auction.finished_at = True, dates.results_at
        auction.stage = Stage.PUBLISHED
        return auction

    def price(self, row: StatedRow, auction: Auction) -> int:
        """The row's price in minor units. It must equal the auction's, if that has one."""
        product, value = auction.product, row.values["price"]
        units = list(filter(None, (self.table.unit, row.values.get("price_unit"))))
        if wrong := [unit for unit in units if not is_price_unit(unit, product.kind)]:
            message = Text(
                "{written} is not in {unit}. Nothing is converted; give it in {unit}.",
                written=quoted(wrong[0]),
                unit=product.price_label,
            )
            raise Invalid.at("price", "wrong_unit", message, row.number)
        if not units:
            unit = product.price_label
            self.warnings.append(Text("Prices with no unit are read as {unit}.", unit=unit))
        if not 0 <= value <= MAX_PRICE:
            message = Text("Give a price from 0 to {most}.", most=MAX_PRICE)
            raise Invalid.at("price", "bad_price", message, row.number)
        price = minor_units(value, product.currency, "price", row.number)
        if auction.atc_mw is not None and product.is_band:
            (known,) = results.prices(self.tx, auction)
            if known != price:
                raise _differs("price", auction, product.currency.shown(known), row)
        return price

    def awards(self, auction: Auction) -> Counter[str]:
        """What the rights that are imported so far have won of a band, by their holders' EICs."""
        if auction.atc_mw is None:
            return Counter()
        return Counter(results.latest(self.tx, auction).detail["allocations"][0])

    def store(
        self, auction: Auction, figures: Sequence[Figures], awards: Mapping[str, int]
    ) -> None:
        auction.atc_mw = [each.offered_mw for each in figures]
        stored = results.without_bids(figures, awards)
        result = Result(auction_id=auction.id, cleared_at=self.tx.now, **stored)
        self.tx.audit("auction.imported", auction.code, [result])

    def compare(self, auction: Auction, allocated_mw: int, won_mw: int) -> None:
        """Warn if the rights differ from the MW sold. Missing ones would be sold again."""
        if won_mw > allocated_mw:
            self.warnings.append(
                Text(
                    "{code} sold {sold} MW, but its imported rights won {won} MW. Check their MW.",
                    code=auction.code,
                    sold=allocated_mw,
                    won=won_mw,
                )
            )
        elif won_mw < allocated_mw and auction.period.end > self.tx.now:
            self.warnings.append(
                Text(
                    "{code} sold {sold} MW, and its imported rights won {won} MW. Only rights "
                    "count in the ATC, so import all of them before the next auction.",
                    code=auction.code,
                    sold=allocated_mw,
                    won=won_mw,
                )
            )


def _require_none_delivered(runs: Sequence[Auction], row: StatedRow) -> None:
    """An annulled auction keeps the fees of its past hours, which would be charged again."""
    for run in runs:
        if run.voided and run.voided.start > run.period.start:
            message = Text(
                "{code} was annulled after its delivery had begun here, and those hours stay "
                "billed. Import the months from {day} on, each as a monthly right.",
                code=run.code,
                day=month_start(day_of(run.voided.start), 1),
            )
            raise Invalid.at("period", "partly_delivered", message, row.number)


def _differs(column: str, auction: Auction, known: Text | str, row: StatedRow) -> Invalid:
    message = Text(
        "{code} has {value} already, and an auction has only one. Check the row.",
        code=auction.code,
        value=known,
    )
    return Invalid.at(column, "differs_from_auction", message, row.number)


def has_stated_figures(tx: Tx, auction: Auction) -> bool:
    """Whether an auction's result was imported. If not, its figures are the sum of its rights."""
    own = select(ImportedRecord.id).filter_by(kind=ImportKind.RESULTS, key=auction.code)
    return tx.session.scalar(own) is not None


class Results(SaleTaker):
    key_column = "period"

    def key(self, row: StatedRow) -> str:
        """The code of its auction. One that was annulled can be imported again."""
        sale = self.sale(row)
        if sale not in self._codes:
            runs = announcing.same_product(self.tx, *sale)
            void = [each for each in runs if each.stage is Stage.CANCELLED]
            self._codes[sale] = announcing.next_code(*sale, void)
        return self._codes[sale]

    @cached_property
    def _codes(self) -> dict[Sale, str]:
        return {}

    def enter(self, rows: Sequence[StatedRow]) -> Text:
        auction = self.auction(rows[0])
        product, awards = auction.product, self.awards(auction)
        in_order = [self.only(rows)] if product.is_band else _by_interval(product.delivery, rows)
        figures = [self._figures(row, auction) for row in in_order]
        self.store(auction, figures, awards)
        if product.is_band:
            self.compare(auction, figures[0].allocated_mw, awards.total())
        prices = range_text([product.currency.exact(each.price) for each in figures])
        sold = Text(
            "{allocated} of {offered} MW sold",
            allocated=max(each.allocated_mw for each in figures),
            offered=max(each.offered_mw for each in figures),
        )
        price = Text.joined([prices, product.price_label])
        return Text.joined([sold if product.is_band else None, price, auction.rulebook.id], " · ")

    def _figures(self, row: StatedRow, auction: Auction) -> Figures:
        offered, requested, allocated = (row.values[name] for name in Figures._fields[:3])
        if allocated > min(offered, requested):
            message = Text("This is more than was offered or requested. Check the three figures.")
            raise Invalid.at("allocated_mw", "bad_mw", message, row.number)
        return Figures(offered, requested, allocated, self.price(row, auction))


def _by_interval(delivery: Window, rows: Sequence[StatedRow]) -> list[StatedRow]:
    found: dict[int, StatedRow] = {}
    for row in rows:
        try:
            position = times.position_in(delivery, row.values.get("hour", ""))
        except Unreadable as error:
            raise Invalid.at("hour", error.code, error.message, row.number) from None
        if (first := found.setdefault(position, row)) is not row:
            message = Text("Row {row} states this too. Keep one.", row=first.number)
            raise Invalid.at("hour", "repeated_row", message, row.number)
    positions = range(1, len(delivery) + 1)
    if found.keys() != set(positions):
        message = Text("This day has {count} intervals. Give a row for each.", count=len(positions))
        raise Invalid.at("hour", "missing_value", message)
    return [found[each] for each in positions]
