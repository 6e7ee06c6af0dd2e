"""The fields of answers, and the answers that several subjects share."""

from datetime import datetime
from typing import Any

from marshmallow import Schema, fields
from marshmallow.utils import get_value

from app.domain.money import Currency
from app.domain.periods import ZONE


class Time(fields.DateTime):
    """ISO 8601 with Budapest's offset."""

    def _serialize(self, value: datetime | None, *_: Any, **__: Any) -> str | None:
        return value.astimezone(ZONE).isoformat() if value else None


class Money(fields.String):
    """Minor units as a decimal string. `currency` is one, or the attribute that holds it."""

    def __init__(self, currency: str = "currency", **options: Any) -> None:
        super().__init__(metadata={"examples": ["1570.46"]}, **options)
        self._currency = currency

    def _serialize(self, value: Any, attr: str | None, obj: Any, **_: Any) -> str | None:
        fixed = isinstance(self._currency, Currency)
        currency = Currency(self._currency if fixed else get_value(obj, self._currency))
        return None if value is None else currency.plain(value)


def nullable(kind: type[fields.Field[Any]] = fields.String, **options: Any) -> fields.Field[Any]:
    return kind(allow_none=True, **options)


def many(schema: type[Schema], **options: Any) -> fields.List[Any]:
    return fields.List(fields.Nested(schema), **options)


class DirectedSchema(Schema):
    source = fields.String(attribute="direction.source", data_key="from")
    sink = fields.String(attribute="direction.sink", data_key="to")


class CountSchema(Schema):
    count = fields.Integer()


class FaultSchema(Schema):
    code = fields.String()
    message = fields.String()
    place = fields.String()
    field = nullable()
    row = nullable(fields.Integer)


class ProblemSchema(Schema):
    title = fields.String()
    status = fields.Integer()
    code = fields.String()
    detail = fields.String()
    errors = many(FaultSchema)
