"""Returns of long-term rights."""

from datetime import datetime

from sqlalchemy import ColumnElement, ForeignKey, Select, func, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.tables.auctions import Auction
from app.db.tables.base import Key, Sealed
from app.db.tables.rights import Right


class Return(Sealed):
    """A notice of return. For each right and auction the latest counts, and 0 MW withdraws it."""

    __tablename__ = "returns"
    sealed_columns = ("right_id", "auction_id", "mw", "noticed_at")

    id: Mapped[Key]
    right_id: Mapped[int] = mapped_column(ForeignKey("rights.id"), index=True)
    auction_id: Mapped[int] = mapped_column(ForeignKey("auctions.id"), index=True)
    mw: Mapped[int]
    noticed_at: Mapped[datetime]

    right: Mapped[Right] = relationship(lazy="selectin")
    auction: Mapped[Auction] = relationship(lazy="selectin")

    @classmethod
    def in_force(cls, *conditions: ColumnElement[bool]) -> Select["Return"]:
        latest = select(func.max(cls.id)).where(*conditions).group_by(cls.right_id, cls.auction_id)
        return select(cls).where(cls.id.in_(latest))
