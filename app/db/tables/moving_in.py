"""What has been taken over from a former system."""

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped

from app.db.tables.base import Key, Sealed
from app.domain.moving_in import ImportKind


class ImportedRecord(Sealed):
    """An imported record. Its `digest` tells a second import whether the `key` has changed."""

    __tablename__ = "imported_records"
    __table_args__ = (UniqueConstraint("kind", "key"),)
    sealed_columns = ("kind", "key", "digest")

    id: Mapped[Key]
    kind: Mapped[ImportKind]
    key: Mapped[str]
    digest: Mapped[str]
