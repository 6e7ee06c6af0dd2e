"""A use case's arguments as JSON, from which they come back with their types."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from dataclasses import fields
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from app.domain.auctions import Direction
from app.domain.curtailment import Order
from app.domain.hours import MINUTE, Window
from app.domain.money import Currency
from app.domain.moving_in import ImportKind

_Codec = tuple[Callable[[Any], Any], Callable[[Any], Any]]


def _record(kind: type[Any]) -> _Codec:
    def by_name(value: Any) -> Any:
        return {each.name: stored(getattr(value, each.name)) for each in fields(value)}

    return by_name, lambda plain: kind(**_restored_values(plain))


def _restored_values(plain: Mapping[str, Any]) -> dict[str, Any]:
    return {name: restored(value) for name, value in plain.items()}


# The types' names are part of the stored format.
_CODECS: dict[type, _Codec] = {
    list: (lambda value: list(map(stored, value)), lambda plain: list(map(restored, plain))),
    tuple: (lambda value: list(map(stored, value)), lambda plain: tuple(map(restored, plain))),
    dict: (lambda value: {name: stored(each) for name, each in value.items()}, _restored_values),
    bytes: (lambda value: b64encode(value).decode(), b64decode),
    date: (date.isoformat, date.fromisoformat),
    datetime: (datetime.isoformat, datetime.fromisoformat),
    timedelta: (lambda value: value // MINUTE, lambda minutes: minutes * MINUTE),
    **{kind: (str, kind) for kind in (Decimal, Currency, ImportKind)},
    **{kind: _record(kind) for kind in (Direction, Order, Window)},
}
_READERS = {kind.__name__: read for kind, (_, read) in _CODECS.items()}


def stored(value: Any) -> Any:
    """A type that is not listed raises `KeyError`, rather than come back as something else."""
    if value is None or type(value) in (str, int, bool):
        return value
    write, _ = _CODECS[type(value)]
    return [type(value).__name__, write(value)]


def restored(plain: Any) -> Any:
    return _READERS[plain[0]](plain[1]) if isinstance(plain, list) else plain
