"""A sheet while it is read: what arrived, what it is for, and its bids and faults so far."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from app.domain.auctions import Direction
from app.domain.bid_rules import OwnBidRules
from app.domain.bids import Bid, Breach, SheetCheck
from app.domain.errors import Fault, Invalid, TooLarge
from app.domain.hours import named_steps
from app.domain.periods import Timeframe
from app.domain.product import Product, ProductKind
from app.domain.rulebook import Rulebook
from app.domain.sheets import standing_product
from app.domain.text import Text
from app.formats.entsoe.bids import DocumentTerms
from app.formats.entsoe.documents import Addressing, Header
from app.formats.places import PlacedFault
from app.formats.tables import times
from app.formats.tables.numbers import Unreadable

MAX_SHEET_ROWS = 5000
_NO_RULES = OwnBidRules()


def too_many_bids() -> TooLarge:
    return TooLarge("too_many_rows", Text("A sheet has at most {most} bids.", most=MAX_SHEET_ROWS))


class Target(NamedTuple):
    """The auction that a sheet is read for. Standing bids have no `code` and no `product`."""

    direction: Direction
    rulebook: Rulebook
    code: str | None = None
    product: Product | None = None
    # Without it, an ENTSO-E document is not read.
    addressing: Addressing | None = None
    # The ordinary period that standing bids are stated for. By default it is a day.
    standing: Product | None = None

    @property
    def name(self) -> Text:
        if self.code:
            return Text.verbatim(self.code)
        return Text("standing bids from {direction}", direction=self.direction.text)

    @property
    def kind(self) -> ProductKind:
        return self.sold.kind

    @property
    def sold(self) -> Product:
        return (
            self.product or self.standing or standing_product(self.rulebook.kind, Timeframe.DAILY)
        )

    @property
    def day(self) -> date | None:
        """The delivery day whose intervals the bids name. Bands and standing bids have none."""
        return self.product.period.first_day if self.product and not self.kind.is_band else None

    @property
    def document_terms(self) -> DocumentTerms | None:
        if self.code and self.product and self.addressing:
            return DocumentTerms(self.code, self.direction, self.product, self.addressing)
        return None

    def positions(self, hour: str | int | None) -> Sequence[int]:
        """Where a bid with this hour belongs. A standing bid with none is for every hour."""
        if self.kind.is_band:
            if hour not in (None, ""):
                message = Text(
                    "This auction sells one band for the whole period. Leave the hour out."
                )
                raise Unreadable("hour_in_band", message)
            return (1,)
        cell = "" if hour is None else str(hour)
        if self.product:
            return (times.position_in(self.product.delivery, cell),)
        day = self.sold
        if not cell:
            return day.intervals
        if (position := times.position(cell, None, day.delivery.step)) not in day.intervals:
            message = Text(
                "Standing bids go by the clock, from 1 to {count}.", count=len(day.intervals)
            )
            raise Unreadable("no_such_hour", message)
        return (position,)


@dataclass(slots=True)
class ParsedSheet:
    """What was read: bids with their row numbers, and whatever could not be read."""

    target: Target
    bids: list[Bid] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    document: Header | None = None
    withdraws: bool = False
    # Readings that may not be what was meant.
    doubts: list[Text] = field(default_factory=list)
    # What follows `mw` or `price` in the name of each bid's column.
    _suffixes: list[str] = field(default_factory=list)

    def add(self, row: int, bid: Bid, positions: Sequence[int], suffix: str = "") -> None:
        """With no positions, the hour could not be read; the bid's other faults still count."""
        if bid.is_blank(self.target.rulebook):
            return
        for position in positions:
            self.bids.append(bid if position == bid.position else bid._replace(position=position))
            self.rows.append(row)
            self._suffixes.append(suffix)
        if len(self.bids) > MAX_SHEET_ROWS:
            raise too_many_bids()
        if not positions:
            breaches = SheetCheck(self.target.rulebook, None).breaches([bid])
            self._add_new_faults([breach.fault([row], [suffix]) for breach in breaches])

    def add_numbered(self, bids: Sequence[Bid], rows: Iterable[int] | None = None) -> None:
        """Add bids that were read without a fault, by default as rows 1, 2 and so on."""
        self.bids += bids
        self.rows += range(1, len(bids) + 1) if rows is None else rows
        self._suffixes += [""] * len(bids)

    def check_resolution(self, heading: str, cells: Collection[str]) -> None:
        """Add a fault or a doubt if the interval `cells` seem to mean longer intervals."""
        product = self.target.sold
        meant = times.coarser_meant(product.delivery, heading, cells)
        if meant is times.Coarser.LIKELY:
            error = times.too_coarse(product.delivery)
            self.faults.append(Fault(error.code, error.message, "hour"))
        elif meant is times.Coarser.PERHAPS and self.bids:
            positions = [bid.position for bid in self.bids]
            doubt = Text(
                "These bids are read as {steps}, from {first} to {last}, and not as hours.",
                steps=named_steps(product.delivery.step),
                first=product.labels[min(positions) - 1],
                last=product.labels[max(positions) - 1],
            )
            self.doubts.append(doubt)

    def checked(
        self, atc_mw: Sequence[int] | None, own_rules: OwnBidRules = _NO_RULES
    ) -> "ParsedSheet":
        """A copy whose faults include the breaches of the rulebook, and of the sender's rules."""
        copy = replace(self, faults=list(self.faults))
        breaches = SheetCheck(self.target.rulebook, atc_mw).breaches(self.bids)
        breaches += own_rules.breaches(self.target.sold, self.bids)
        copy._add_new_faults([self._fault_of(breach) for breach in breaches])
        return copy

    def _fault_of(self, breach: Breach) -> Fault:
        """A document's series can hold a bid for each hour, so there the place names the hour."""
        fault = breach.fault(self.rows, self._suffixes)
        if self.document is None or self.target.kind.is_band or breach.place is None:
            return fault
        hour = self.bids[breach.place].position
        place = Text("{column} in hour {hour}", column=str(breach.column), hour=hour)
        return PlacedFault.at(place, fault.code, fault.message, fault.row)

    def _add_new_faults(self, faults: list[Fault]) -> None:
        """Add faults, except for cells that already have one because they could not be read."""
        if faults:
            unread = {(fault.row, fault.field) for fault in self.faults if fault.row}
            self.faults.extend(f for f in dict.fromkeys(faults) if (f.row, f.field) not in unread)

    def accepted(self) -> list[Bid]:
        """The bids. Raises `Invalid` if there is any fault, or no bid."""
        if self.faults:
            raise Invalid(self.faults, "invalid_sheet")
        if not self.bids and not self.withdraws:
            message = Text("The sheet has no bids. To take back a sheet, withdraw it.")
            raise Invalid([Fault("empty_sheet", message, "bids")], "invalid_sheet")
        return self.bids
