"""A request's schema, and the base of its fields. Nothing is rounded, cut short or guessed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

from marshmallow import Schema, ValidationError, fields, missing, post_load

from app.domain.errors import Fault, Invalid, quoted
from app.domain.text import Text
from app.formats.tables.numbers import Unreadable

T = TypeVar("T")
_MISSING = Fault("missing_value", Text("This is required."))


class Input(fields.Field[T]):
    """One value. `parse` takes it as JSON has it; `typed` turns what a person typed into that."""

    widget: ClassVar[str] = "text"
    # What a browser or a password manager may fill in.
    autocomplete: ClassVar[str | None] = None
    documented: ClassVar[Mapping[str, Any]] = {"type": "string"}

    def __init__(
        self,
        label: Text | None = None,
        hint: Text | None = None,
        *,
        optional: bool = False,
        key: str | None = None,
    ) -> None:
        """A field that only parses values for another reader needs no label."""
        description = ". ".join(str(part) for part in (label, hint) if part)
        super().__init__(
            required=not optional,
            allow_none=optional,
            data_key=key,
            metadata={**self.documented, "description": description},
        )
        self.label, self.hint = label, hint

    def parse(self, value: Any) -> T:
        """Raises `Unreadable`, or `ValidationError` for faults in the fields of an object."""
        raise AssertionError(f"{type(self).__name__} must define parse")

    def typed(self, texts: Sequence[str]) -> Any:
        """Turn a form's texts into the value that `parse` takes. An empty field gives None."""
        return texts[0] if texts else None

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> T:
        try:
            return self.parse(value)
        except Unreadable as error:
            raise ValidationError([Fault(error.code, error.message)]) from None
        except Invalid as refusal:
            raise ValidationError([Fault(f.code, f.message) for f in refusal.faults]) from None

    def make_error(self, key: str, **_: Any) -> ValidationError:
        return ValidationError([_MISSING])


def unreadable(value: object, remedy: Text) -> Unreadable:
    """`remedy` is a sentence that says what to give instead."""
    invalid = Text("{value} is not valid.", value=quoted(value))
    return Unreadable("bad_value", Text.joined([invalid, remedy]))


class Request(Schema):
    """Loads into the keyword arguments of a use case. Unknown fields are refused."""

    error_messages: dict[str, Any] = {
        "unknown": Fault(
            "bad_shape", Text("There is no such field. Remove it, or check its spelling.")
        ),
        "type": Fault("bad_shape", Text("Give a JSON object here.")),
    }

    def build(self, data: dict[str, Any]) -> Any:
        return data

    @post_load
    def _build(self, data: dict[str, Any], **_: Any) -> Any:
        try:
            return self.build(data)
        except Invalid as refusal:
            faults = {f.field or "_schema": [Fault(f.code, f.message)] for f in refusal.faults}
            raise ValidationError(faults) from None

    def read(self, document: Any) -> Any:
        try:
            return self.load(document)
        except ValidationError as error:
            raise Invalid(_faults(error.messages, "")) from None

    def read_typed(self, typed: Mapping[str, Sequence[str]], **fixed: Any) -> Any:
        """Read a form or a query string, given as each field's texts. Other names are ignored.

        `fixed` gives fields whose values are already as JSON has them.
        """
        document, faults = dict(fixed), {}
        for key, field in self.inputs().items():
            if key not in fixed:
                try:
                    texts = [text.strip() for text in typed.get(key, ()) if text.strip()]
                    document[key] = field.typed(texts)
                except Unreadable as error:
                    faults[key] = Fault(error.code, error.message, key)
        try:
            loaded = self.read({k: value for k, value in document.items() if value is not missing})
        except Invalid as refusal:
            others = [f for f in map(_at_its_input, refusal.faults) if f.field not in faults]
            raise Invalid([*faults.values(), *others]) from None
        if faults:
            raise Invalid(faults.values())
        return loaded

    def inputs(self) -> dict[str, Input[Any]]:
        return {f.data_key or name: f for name, f in self.fields.items() if isinstance(f, Input)}


def rows_of(row: type[Request], most: int, *, required: bool = True) -> fields.List[Any]:
    def bounded(rows: Sequence[Any]) -> None:
        if len(rows) > most:
            raise ValidationError([Fault("bad_shape", Text("Give at most {most}.", most=most))])

    messages: dict[str, Any] = {"required": str(_MISSING), "null": str(_MISSING)}
    return fields.List(
        fields.Nested(row), required=required, validate=bounded, error_messages=messages
    )


def _at_its_input(fault: Fault) -> Fault:
    """A form has one input for a whole list, so `reductions[0].start` becomes `reductions`."""
    return replace(fault, field=fault.field and fault.field.partition("[")[0])


def _faults(messages: Any, place: str) -> Iterator[Fault]:
    """Flatten marshmallow's nested messages into faults, with places like `rows[0].start`."""
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from _faults(inner, _place_within(place, key))
        return
    for message in messages:
        if isinstance(message, Fault):
            yield Fault(message.code, message.message, place or "body")
        else:
            yield Fault("bad_shape", Text.verbatim(message), place or "body")


def _place_within(place: str, key: str | int) -> str:
    if isinstance(key, int):
        return f"{place}[{key}]"
    # An unknown key is the sender's own text, so it is made safe to show, less the quotation marks.
    name = "" if key == "_schema" else quoted(key)[1:-1]
    return f"{place}.{name}".lstrip(".") if name else place
