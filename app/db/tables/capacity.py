"""What each direction can carry."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import Index
from sqlalchemy.orm import Mapped

from app.db.tables.base import Base, Key
from app.db.tables.borders import Directed
from app.domain.auctions import Direction
from app.domain.capacity import Fall


class CapacityEntry(Directed):
    """A direction's NTC over a time range. Where entries overlap, the later one counts."""

    __tablename__ = "capacity_entries"
    __table_args__ = (Index(None, "source", "sink", "end"),)

    id: Mapped[Key]
    start: Mapped[datetime]
    end: Mapped[datetime]
    ntc_mw: Mapped[int]
    ttc_mw: Mapped[int | None]
    trm_mw: Mapped[int | None]
    entered_at: Mapped[datetime]


class ForecastFall(Base):
    """One entering of capacities that lowered the public forecast. Its reason may come later."""

    __tablename__ = "forecast_falls"

    id: Mapped[Key]
    at: Mapped[datetime]
    # The latest month that it lowered. It is shown for as long as that month is forecast.
    last_month: Mapped[date]
    # Source, sink, the figure's name, the first and last month, and the MW before and after.
    # Later rows end with the border.
    figure_rows: Mapped[list[Any]]
    reason: Mapped[str | None]

    @property
    def figures(self) -> list[Fall]:
        return [
            Fall(
                Direction(source, sink, *border),
                figure,
                date.fromisoformat(first),
                date.fromisoformat(last),
                old,
                new,
            )
            for source, sink, figure, first, last, old, new, *border in self.figure_rows
        ]
