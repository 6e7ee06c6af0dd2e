"""The operator, its zones and borders, days off and the texts of rulebooks."""

from datetime import date
from itertools import compress
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey, and_
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key
from app.domain.auctions import Direction
from app.domain.capacity import UNSPLIT, Split
from app.domain.face import Face, Letterhead
from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.sessions import SessionPlan


class Directed(Base):
    __abstract__ = True

    # No seal covers this column, which came later. `verify` checks it by the zones and the code.
    border: Mapped[str]
    source: Mapped[str]
    sink: Mapped[str]

    @property
    def direction(self) -> Direction:
        return Direction(self.source, self.sink, self.border)

    @classmethod
    def on_border(cls, border: str) -> ColumnElement[bool]:
        return cls.border == border

    @classmethod
    def towards(cls, way: Direction) -> ColumnElement[bool]:
        return and_(cls.source == way.source, cls.sink == way.sink, cls.border == way.border)


class Operator(Base):
    """Who runs this installation. There is one row."""

    __tablename__ = "operator"
    watched_columns = ("name", "eic", "days_off", "languages", "rulebooks")
    watched_if_set = (
        "address",
        "email",
        "phone",
        "website",
        "small_print",
        "legal_notice",
        "logo_sha256",
    )

    id: Mapped[Key]
    name: Mapped[str]
    eic: Mapped[str]
    # The countries whose days off count for whatever concerns no single border.
    days_off: Mapped[list[Any]]
    # The languages that the portal offers.
    languages: Mapped[list[Any]]
    # The rulebooks with which a new border starts, by timeframe.
    rulebooks: Mapped[dict[str, Any]]
    address: Mapped[str | None]
    email: Mapped[str | None]
    phone: Mapped[str | None]
    website: Mapped[str | None]
    # It ends every page, mail and PDF. The longer `legal_notice` has a page of its own.
    small_print: Mapped[str | None]
    legal_notice: Mapped[str | None]
    logo: Mapped[bytes | None] = mapped_column(deferred=True)
    logo_sha256: Mapped[str | None]

    @property
    def face(self) -> Face:
        return Face(*(getattr(self, name) for name in Face._fields))

    @property
    def letterhead(self) -> Letterhead:
        return Letterhead(self.face, self.logo if self.logo_sha256 else None)


class Zone(Base):
    """A bidding zone. The one at the first `position` is where the operator is at home."""

    __tablename__ = "zones"
    watched_columns = ("country", "eic", "position")

    code: Mapped[str] = mapped_column(primary_key=True)
    country: Mapped[str]
    eic: Mapped[str | None]
    position: Mapped[int]


class Border(Base):
    """A line between two zones. Imports flow into the first, where its holders nominate."""

    __tablename__ = "borders"
    watched_columns = (
        *("name", "first_zone", "second_zone", "imports", "exports", "needs_consent", "days_off"),
        *("holds_daily", "checks_credit", "financial_rights", "rulebooks", "reserved_percent"),
        *("minutes", "issuer", "currency", "retired"),
    )

    # The first borders were named after the neighbour's country, and so is their column.
    id: Mapped[str] = mapped_column("country", primary_key=True)
    name: Mapped[str]
    first_zone: Mapped[str]
    second_zone: Mapped[str]
    imports: Mapped[bool]
    exports: Mapped[bool]
    needs_consent: Mapped[bool]
    # The countries whose days off count.
    days_off: Mapped[list[Any]]
    # For rulebooks that leave these to the border. With no currency, the rulebook's stays.
    issuer: Mapped[str]
    currency: Mapped[Currency | None]
    # It takes no new auctions. What it has sold runs its course.
    retired: Mapped[bool] = mapped_column(default=False)
    holds_daily: Mapped[bool] = mapped_column(default=True)
    # Whether credit is checked even under rulebooks that do not ask for it.
    checks_credit: Mapped[bool | None]
    # Whether rights are financial, under rulebooks that pay for unused rights.
    financial_rights: Mapped[bool | None]
    # The default rulebook's id for each timeframe that the border holds.
    rulebooks: Mapped[dict[str, Any]]
    # The percent of the NTC that longer auctions leave for each timeframe. None reserves nothing.
    reserved_percent: Mapped[dict[str, Any] | None]
    # The length of an interval, if it is a part of an hour, where the rulebook allows that.
    minutes: Mapped[int | None]
    schedule: Mapped[Timeframe | None]
    scheduled_until: Mapped[date | None]
    session_rows: Mapped[list[Any] | None]
    # The last day whose sessions are announced.
    sessions_until: Mapped[date | None]

    neighbour: Mapped[Zone] = relationship(
        primaryjoin="foreign(Border.second_zone) == Zone.code", lazy="joined", viewonly=True
    )

    @property
    def self_billed_in(self) -> Currency:
        return self.currency or Currency.EUR

    @property
    def zones(self) -> tuple[str, str]:
        return self.first_zone, self.second_zone

    @property
    def sessions(self) -> list[SessionPlan]:
        return [SessionPlan.restored(row) for row in self.session_rows or ()]

    @property
    def split(self) -> Split:
        return UNSPLIT.changed(self.reserved_percent or {})

    @property
    def both_ways(self) -> tuple[Direction, Direction]:
        inward = Direction(self.second_zone, self.first_zone, self.id)
        return inward, inward.opposite

    @property
    def ways_in_use(self) -> list[Direction]:
        return list(compress(self.both_ways, (self.imports, self.exports)))

    @property
    def directions(self) -> list[Direction]:
        """The directions that are open for auctions."""
        return [] if self.retired else self.ways_in_use


class DayOff(Base):
    __tablename__ = "days_off"

    country: Mapped[str] = mapped_column(primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
    name: Mapped[str]


class FormerCalendar(Base):
    """A border's days off before they were changed. It still decides the days before that."""

    __tablename__ = "former_calendars"

    id: Mapped[Key]
    border: Mapped[str] = mapped_column(ForeignKey("borders.country"))
    replaced_on: Mapped[date]
    holds_daily: Mapped[bool]
    days_off: Mapped[list[Any]]


class RulebookText(Base):
    """A rulebook as it stood when an auction was announced."""

    __tablename__ = "rulebook_texts"
    watched_columns = ("text",)

    id: Mapped[Key]
    sha256: Mapped[str] = mapped_column(unique=True)
    text: Mapped[str]
