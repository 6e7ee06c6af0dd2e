"""What all tables share."""

from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Any, ClassVar

from sqlalchemy import JSON, BigInteger, Enum, LargeBinary, MetaData
from sqlalchemy import Text as SqlText
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from app.db.types import ExactDecimal, StoredText, UtcTime
from app.domain.text import Text

Key = Annotated[int, mapped_column(primary_key=True)]
Big = Annotated[int, mapped_column(BigInteger)]


class Base(DeclarativeBase):
    # Columns that may change, but only through a write that the audit chain records.
    watched_columns: ClassVar[tuple[str, ...]] = ()
    # Watched columns that came later. Each counts only where it is not null, as in earlier rows.
    watched_if_set: ClassVar[tuple[str, ...]] = ()
    # Named constraints survive the table copies with which Alembic alters SQLite.
    metadata = MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: SqlText,
        Text: StoredText,
        bytes: LargeBinary,
        datetime: UtcTime,
        Decimal: ExactDecimal,
        dict[str, Any]: JSON(none_as_null=True),
        list[Any]: JSON(none_as_null=True),
        StrEnum: Enum(
            StrEnum,
            native_enum=False,
            length=32,
            values_callable=lambda members: [member.value for member in members],
        ),
    }


class Sealed(Base):
    """A row that never changes. An audit entry holds a hash of its `sealed_columns`.

    That list is part of the stored format: adding to it would fail every earlier row. A column
    that comes later is null in those rows, and goes into `sealed_if_set`.
    """

    __abstract__ = True
    sealed_columns: ClassVar[tuple[str, ...]]
    sealed_if_set: ClassVar[tuple[str, ...]] = ()

    audit_position: Mapped[Big] = mapped_column(index=True)
