"""Makes variants of a valid request, each with exactly one field changed."""

import copy
import re
from typing import Any, NamedTuple

from tests.world import EIC, eic_of

LEFT_OUT = type("LeftOut", (), {"__repr__": lambda _: "<left out>"})()
# No field can be read from these, so each must be refused in that field's name.
NEVER_IN_JSON = ["a\0b", "\ud800", [[]], [None], {"": {}}]
NEVER_IN_QUERY = ["a\0b"]
# Few fields can be read from these.
_BLANK_AND_LONG = [" ", "é" * 5000]
ODD_TEXT = [
    *(*_BLANK_AND_LONG, "x", "-1", "1.5", "1e999", "9" * 40, "٣"),
    *("2027-02-30", "0001-01-01", "9999-12-31T23:00:00-12:00"),
]
ODD_JSON = [None, True, 2**63, 1.5, [], {}]
ODD_FILES = [b"", b"\xff{", b"[]", b"null", b"<a>", b"PK\x03\x04", b"a,b\n1,2\n"]
# Whatever gives trouble in HTML, SQL, CSV, PDF or a template, at the greatest length of a line.
AWKWARD_TEXT = "=1+1 <b>&'\"%s_{0}{x}\\ őЖ😀".ljust(200, "w")

# These are well formed, so they get past the schema and reach the use case.
_DAYS = ["2000-01-01", "2099-12-31", "2027-03-28"]
_TIMES = ["2000-01-01T00:00:00+01:00", "2099-12-31T23:00:00+01:00", "2027-10-31T02:00:00+01:00"]
_PERIODS = ["2000", "2099", "2000-01", "2099-12", "2099-12-31", "2027-10-31"]
_AMOUNTS = ["0", "-1", "0.00000001", "9999999999999", "-9999999999999"]
_NUMBERS = [0, 1, 50_000, 999_999_999, 2**31 - 1]
_EXTREMES_BY_NAME = {
    "eic|participant|partner|brp_eic|area_eic": [eic_of("none"), EIC["e"]],
    "from|to|source|sink|border|borders|country|consents": ["HU", "UA", "US"],
    "period|first_month|last_month": _PERIODS,
    "price|amount|net|value": _AMOUNTS,
    "code|auction": ["AT-HU-M-2027-04", "HU-RS-M-2027-05", "SK-HU-D-2027-01-14", "x"],
    "rulebook|yearly|monthly|daily|shadow": ["seps-shadow", "hep-monthly", "x"],
    "email|contact_email": ["office@test.example", f"{'w' * 60}+'@example.example"],
    "year": [2001, 2099],
    "page": [999_999],
    "limit": [1, 1000],
    "sort": ["-id", "x"],
    r"\w+_id": [0, 1, 999_999_999],
}


class Field(NamedTuple):
    """`part` is path, query or body, and `steps` lead to the field within that part."""

    part: str
    steps: tuple
    schema: dict
    valid: Any

    @property
    def name(self):
        return next(step for step in reversed(self.steps) if isinstance(step, str))

    @property
    def kind(self):
        """Fields of one kind are read by the same code, in whichever operation."""
        schema = {key: value for key, value in self.schema.items() if key != "description"}
        return self.part, self.name, repr(schema)


def fields(operation, example):
    """Every documented field, also those that the example leaves out."""
    for part, values in (("path", example.path), ("query", example.query)):
        for name, parameter in operation.parameters(part).items():
            yield Field(part, (name,), parameter["schema"], values.get(name, LEFT_OUT))
    if isinstance(example.body, dict):
        yield from _inside((), operation.bodies["application/json"], example.body)


def _inside(steps, schema, valid):
    if isinstance(valid, dict):
        stated = {name: {} for name in valid} | schema.get("properties", {})
        inner = [(name, each, valid.get(name, LEFT_OUT)) for name, each in stated.items()]
    else:
        items = valid if isinstance(valid, list) else ()
        inner = [(index, schema.get("items", {}), each) for index, each in enumerate(items)]
    for step, each, value in inner:
        yield Field("body", (*steps, step), each, value)
        yield from _inside((*steps, step), each, value)


def malformed(field):
    """Values that no field of this part takes, then values that few do."""
    is_free_text = _extremes(field.name, field.schema, field.valid) == [AWKWARD_TEXT]
    texts = ODD_TEXT if field.schema.get("format") or not is_free_text else _BLANK_AND_LONG
    if field.part == "body":
        return NEVER_IN_JSON, [*texts, *ODD_JSON]
    return (NEVER_IN_QUERY, texts) if field.part == "query" else ([], ["a\0b", *texts])


def extremes(field):
    """Well-formed values that a use case may not expect."""
    is_removable = field.part != "path" and field.valid is not LEFT_OUT
    found = [*_extremes(field.name, field.schema, field.valid), *[LEFT_OUT] * is_removable]
    return [each for each in found if each != field.valid]


def _extremes(name, schema, valid):
    schema = schema.get("oneOf", schema.get("anyOf", [schema]))[0]
    kinds, written = schema.get("type", ()), str(valid)
    if "array" in kinds:
        listed = valid if isinstance(valid, list) else schema["items"].get("enum", [])
        return [[], listed * 2]
    if "enum" in schema:
        return [each for each in schema["enum"] if each]
    if "boolean" in kinds:
        return [valid is not True]
    if isinstance(valid, dict):
        return [{}]
    if schema.get("format") == "date-time" or re.match(r"[\d-]{10}T", written):
        return _TIMES
    if schema.get("format") == "date" or name == "day":
        return _DAYS
    if written in EIC.values():
        name = "eic"
    for names, values in _EXTREMES_BY_NAME.items():
        if re.fullmatch(names, name):
            return values
    return _NUMBERS if "integer" in kinds or isinstance(valid, int) else [AWKWARD_TEXT]


def with_value(example, field, value):
    changed = inner = copy.deepcopy(getattr(example, field.part))
    *outer, last = field.steps
    for step in outer:
        inner = inner[step]
    if value is LEFT_OUT:
        del inner[last]
    else:
        inner[last] = value
    return example._replace(**{field.part: changed})


class Variant(NamedTuple):
    """A request with one change. A fault must be placed at one of `names`, if there are any."""

    label: str
    example: Any
    names: set
    is_unreadable: bool = False

    def is_blamed_by(self, fault):
        """A table's faults are placed by row, and an unknown field is named in the message."""
        if not self.names or (fault.get("row") and not (self.is_unreadable and fault["field"])):
            return True
        is_unknown = fault["code"] == "unknown_field"
        named = f"{fault['place']} {fault['message']}" if is_unknown else fault["place"]
        return bool(self.names & set(re.findall(r"\w+", named)))


def variants(operation, example, new_kinds):
    """A field whose kind is not new gets one malformed value, since its parser has had them all."""
    found = list(fields(operation, example))
    for field in found:
        never, odd = malformed(field)
        if field.kind not in new_kinds:
            never, odd = never[:1], []
        # A readable value may clash with another field, and either can be blamed for that.
        any_field = set() if field.part == "path" else {each.name for each in found}
        for value in never:
            yield _variant(example, field, value, {field.name}, is_unreadable=True)
        for value in (*odd, *extremes(field)):
            yield _variant(example, field, value, any_field)
    for part in ("query", "body") if isinstance(example.body, dict) else ("query",):
        misspelt = Field(part, ("misspelt",), {}, LEFT_OUT)
        yield _variant(example, misspelt, 1, {"misspelt"}, is_unreadable=True)
    for body in ODD_FILES if operation.bodies else ():
        yield Variant(f"the body {body!r}", example._replace(body=body), set())


def _variant(example, field, value, names, is_unreadable=False):
    label = f"{field.part} {'.'.join(map(str, field.steps))} = {value!r:.50}"
    return Variant(label, with_value(example, field, value), names, is_unreadable)
