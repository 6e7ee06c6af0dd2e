"""Column types that behave alike on SQLite and PostgreSQL."""

import json
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import JSON, DateTime, Dialect, TypeDecorator
from sqlalchemy import Text as SqlText

from app.domain.text import Text


class UtcTime(TypeDecorator[datetime]):
    """An instant. SQLite drops offsets, so it is stored as UTC and read back marked as UTC."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        if value.tzinfo is None:
            raise ValueError(f"{value} has no time zone")
        return value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class ExactDecimal(TypeDecorator[Decimal]):
    """A rate, kept as text because SQLite would keep a `Numeric` as a float."""

    impl = SqlText
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> str | None:
        return None if value is None else f"{value:f}"

    def process_result_value(self, value: str | None, dialect: Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


class StoredText(TypeDecorator[Text]):
    """A template with its values, so that it can be shown in any language later."""

    impl = SqlText
    cache_ok = True

    def process_bind_param(self, value: Text | None, dialect: Dialect) -> str | None:
        return None if value is None else json.dumps(value.stored(), separators=(",", ":"))

    def process_result_value(self, value: str | None, dialect: Dialect) -> Text | None:
        return None if value is None else Text.restored(json.loads(value))


class JsonWithTexts(TypeDecorator[Any]):
    """Plain JSON values, among which a `Text` may stand."""

    impl = JSON
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> Any:
        if isinstance(value, Text):
            return {"$text": value.stored()}
        if isinstance(value, dict):
            return {key: self.process_bind_param(each, dialect) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [self.process_bind_param(each, dialect) for each in value]
        return value

    def process_result_value(self, value: Any, dialect: Dialect) -> Any:
        if isinstance(value, list):
            return [self.process_result_value(each, dialect) for each in value]
        if not isinstance(value, dict):
            return value
        if "$text" in value:
            return Text.restored(value["$text"])
        return {key: self.process_result_value(each, dialect) for key, each in value.items()}
