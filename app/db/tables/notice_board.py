"""The notice board. Nothing on it binds anyone, so nothing is sealed."""

from datetime import datetime

from sqlalchemy import BigInteger, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.base import Base, Key
from app.db.tables.borders import Directed
from app.db.tables.participants import Participant
from app.domain.hours import Window
from app.domain.transfers import BoardSide


class BoardOffer(Directed):
    __tablename__ = "board_offers"

    id: Mapped[Key]
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"), index=True)
    side: Mapped[BoardSide]
    start: Mapped[datetime] = mapped_column(index=True)
    end: Mapped[datetime]
    mw: Mapped[int]
    # Euro cents per MWh.
    price: Mapped[int | None] = mapped_column(BigInteger)
    note: Mapped[str | None]
    posted_at: Mapped[datetime]
    removed_at: Mapped[datetime | None]

    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)

    @property
    def window(self) -> Window:
        return Window(self.start, self.end)


class BoardReply(Base):
    """A reply to an offer. Only its writer and the company that posted the offer see it."""

    __tablename__ = "board_replies"
    __table_args__ = (UniqueConstraint("offer_id", "participant_id"),)

    id: Mapped[Key]
    offer_id: Mapped[int] = mapped_column(ForeignKey("board_offers.id"))
    participant_id: Mapped[int] = mapped_column(ForeignKey("participants.id"))
    mw: Mapped[int]
    note: Mapped[str | None]

    participant: Mapped[Participant] = relationship(lazy="joined", innerjoin=True)
