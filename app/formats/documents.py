"""JSON, read strictly: no floats, no repeated keys, no numbers that could exhaust memory."""

import json
from decimal import Decimal
from typing import Any

from app.domain.errors import Invalid, TooLarge, quoted
from app.domain.text import Text

_LONGEST_NUMBER, _MOST_VALUES = 40, 200_000


def load_json(data: bytes) -> Any:
    if data.count(b",") > _MOST_VALUES:
        raise TooLarge("too_many_values", Text("JSON may hold {most} values.", most=_MOST_VALUES))
    try:
        return json.loads(
            data, parse_float=_decimal, parse_constant=_refuse_number, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        message = Text(
            "This is not valid JSON: {problem} at line {line}, column {column}.",
            problem=error.msg,
            line=error.lineno,
            column=error.colno,
        )
    except (ValueError, RecursionError):
        message = Text(
            "This is not valid JSON: it is not UTF-8, nests too deep or has a huge number."
        )
    raise Invalid.at("body", "bad_json", message)


def _decimal(written: str) -> Decimal:
    exponent = written.lower().partition("e")[2]
    if len(written) > _LONGEST_NUMBER or abs(int(exponent or 0)) > _LONGEST_NUMBER:
        return _refuse_number(written)
    return Decimal(written)


def _refuse_number(written: str) -> Decimal:
    raise Invalid.at(
        "body",
        "bad_json",
        Text("{written} is no number that can be taken.", written=quoted(written)),
    )


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise Invalid.at(
                    "body", "bad_json", Text("The key {key} is given twice.", key=quoted(key))
                )
            seen.add(key)
    return members
