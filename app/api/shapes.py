"""The fields of answers, and the answers that several subjects share."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

from marshmallow import Schema, fields
from marshmallow.utils import get_value

from app.domain.approvals import ApprovalStatus
from app.domain.money import Currency
from app.domain.periods import market_zone


class Time(fields.DateTime):
    """ISO 8601 with the market's offset."""

    def _serialize(self, value: datetime | None, *_: Any, **__: Any) -> str | None:
        return value.astimezone(market_zone()).isoformat() if value else None


class Money(fields.String):
    """Minor units as a decimal string. `currency` is a `Currency`, or the path to one."""

    def __init__(self, currency: str = "currency", **options: Any) -> None:
        super().__init__(metadata={"examples": ["1570.46"]}, **options)
        self._currency = currency

    def _serialize(self, value: Any, attr: str | None, obj: Any, **_: Any) -> str | None:
        fixed = isinstance(self._currency, Currency)
        currency = Currency(self._currency if fixed else get_value(obj, self._currency))
        return None if value is None else currency.plain(value)


class NullAsFalse(fields.Boolean):
    """A flag whose column is null in older rows."""

    def __init__(self, **options: Any) -> None:
        super().__init__(dump_only=True, **options)

    def _serialize(self, value: Any, *_: Any, **__: Any) -> bool:
        return bool(value)


class Written(fields.Raw):
    """A bid's MW, which for an invalid bid may be the text that was written."""

    def __init__(self) -> None:
        description = "An integer; for an invalid bid, maybe its text"
        super().__init__(metadata={"description": description, "type": ["integer", "string"]})


class Quantity(fields.Raw):
    """MWh, or whatever else a line counts."""

    def __init__(self, **options: Any) -> None:
        description = "An integer. Parts of an hour can make it a decimal string, such as 7.5"
        metadata = {"description": description, "type": ["integer", "string"]}
        super().__init__(metadata=metadata, **options)

    def _serialize(self, value: Any, *_: Any, **__: Any) -> Any:
        return f"{value:f}" if isinstance(value, Decimal) else value


class Shape(Schema):
    """An answer. It has every field, unless that is marked `sometimes`.

    The class's name without `Schema` is public: generated clients use it.
    """

    def on_bind_field(self, field_name: str, field_obj: fields.Field[Any]) -> None:
        field_obj.required = not field_obj.metadata.get("sometimes")


def sometimes(field: fields.Field[Any], when: str) -> fields.Field[Any]:
    """A field that some answers leave out."""
    description = ". ".join(filter(None, [when, field.metadata.get("description")]))
    field.metadata = {**field.metadata, "description": description, "sometimes": True}
    return field


def one_of(words: Iterable[str], **options: Any) -> fields.String:
    """A closed list. Leave a list open if later releases will show its readers new values."""
    metadata = {**options.pop("metadata", {}), "enum": list(map(str, words))}
    return fields.String(metadata=metadata, **options)


def nullable(kind: type[fields.Field[Any]] = fields.String, **options: Any) -> fields.Field[Any]:
    return kind(allow_none=True, **options)


def many(schema: type[Schema], **options: Any) -> fields.List[Any]:
    return fields.List(fields.Nested(schema), **options)


class DirectedSchema(Shape):
    source = fields.String(attribute="direction.source", data_key="from")
    sink = fields.String(attribute="direction.sink", data_key="to")


class CountSchema(Shape):
    count = fields.Integer()


class FaultSchema(Shape):
    code = fields.String()
    message = fields.String()
    place = fields.String()
    field = nullable()
    row = nullable(fields.Integer)
    auction = sometimes(nullable(), "Where several sheets are sent at once")


class ProblemSchema(Shape):
    title = fields.String()
    status = fields.Integer()
    code = fields.String()
    detail = fields.String()
    errors = sometimes(many(FaultSchema), "For bad input")


class OnBorderSchema(DirectedSchema):
    border = fields.String(attribute="direction.border")


class AwaitedApprovalSchema(Shape):
    """This call has carried nothing out. `approval` is the id of its request."""

    approval = fields.Integer(attribute="approval_id")
    status = one_of(ApprovalStatus)
    detail = fields.String()
