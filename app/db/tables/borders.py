"""Borders, days off and the texts of rulebooks."""

from datetime import date
from itertools import compress
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.db.tables.base import Base, Key
from app.domain.auctions import HOME, Direction
from app.domain.capacity import UNSPLIT, Split
from app.domain.periods import Timeframe
from app.domain.sessions import SessionPlan


class Directed(Base):
    __abstract__ = True

    source: Mapped[str]
    sink: Mapped[str]

    @property
    def direction(self) -> Direction:
        return Direction(self.source, self.sink)

    @classmethod
    def on_border(cls, country: str) -> ColumnElement[bool]:
        return (cls.source == country) | (cls.sink == country)


class Border(Base):
    __tablename__ = "borders"

    country: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    area_eic: Mapped[str | None]
    imports: Mapped[bool]
    exports: Mapped[bool]
    needs_consent: Mapped[bool]
    shares_days_off: Mapped[bool]
    holds_daily: Mapped[bool] = mapped_column(default=True)
    # Also under rulebooks that do not ask for it.
    checks_credit: Mapped[bool | None]
    # Under rulebooks that pay for unused rights.
    financial_rights: Mapped[bool | None]
    # The default rulebook's id for each timeframe that the border holds.
    rulebooks: Mapped[dict[str, Any]]
    # The percent of the NTC that longer auctions leave for each timeframe. None reserves nothing.
    reserved_percent: Mapped[dict[str, Any] | None]
    # Those of an interval, if it is a part of an hour, where the rulebook allows that.
    minutes: Mapped[int | None]
    schedule: Mapped[Timeframe | None]
    scheduled_until: Mapped[date | None]
    session_rows: Mapped[list[Any] | None]
    # The last day whose sessions are announced.
    sessions_until: Mapped[date | None]

    @property
    def sessions(self) -> list[SessionPlan]:
        return [SessionPlan.restored(row) for row in self.session_rows or ()]

    @property
    def split(self) -> Split:
        return UNSPLIT.changed(self.reserved_percent or {})

    @property
    def both_ways(self) -> tuple[Direction, Direction]:
        inward = Direction(self.country, HOME)
        return inward, inward.opposite

    @property
    def directions(self) -> list[Direction]:
        """Those that are open for auctions."""
        return list(compress(self.both_ways, (self.imports, self.exports)))


class DayOff(Base):
    __tablename__ = "days_off"

    country: Mapped[str] = mapped_column(primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
    name: Mapped[str]


class FormerCalendar(Base):
    """A border's past days off before a change to them. It still decides the days before that."""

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
