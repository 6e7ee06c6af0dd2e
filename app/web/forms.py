"""A request schema as a form. After a refusal it shows what was typed, with the faults."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import datetime
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from flask import render_template, request
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.errors import (
    Conflict,
    Fault,
    Forbidden,
    Invalid,
    Refusal,
    TooLarge,
    TooMany,
    Unavailable,
)
from app.domain.periods import market_zone
from app.domain.text import Text
from app.formats.requests.base import Input, Request
from app.formats.requests.values import Several, ShortText
from app.web.faults import labelled

R = TypeVar("R")
# A label that is a plain string, such as a company's name, is shown as it is.
Options = Mapping[str, Text | str]
# What a user can correct, or try again, on the same page.
ANSWERABLE = (Invalid, Conflict, Forbidden, TooLarge, TooMany, Unavailable)
_SAVE = Text("Save")


class Control(NamedTuple):
    name: str
    field: Input[Any]
    widget: str
    values: list[str]
    options: Options
    faults: list[Text]


@dataclass(frozen=True)
class Accepted(Generic[R]):
    """A form went through. It counts as true whatever the answer is."""

    answer: R


@dataclass
class Form:
    """`values` fill an empty form, `choices` turn fields into lists, `fixed` ones aren't shown."""

    schema: Request
    title: Text | None = None
    button: Text = _SAVE
    _: KW_ONLY
    subject: str = ""
    intro: Text | None = None
    back: str | None = None
    danger: bool = False
    values: Mapping[str, object] = field(default_factory=dict)
    choices: Mapping[str, Options] = field(default_factory=dict)
    fixed: Mapping[str, object] = field(default_factory=dict)
    consents: Collection[str] = ()
    refusal: Refusal | None = None
    # Words of a user that the form answers, shown above it.
    quotation: str = ""
    # What it takes besides its fields: a file, or a table that may also be pasted.
    upload: Literal["file", "table"] | None = None

    def read(self) -> Any:
        return self.schema.read_typed(request.form.to_dict(flat=False), **self.fixed)

    def run(self, use_case: Callable[..., R], *arguments: object) -> Accepted[R] | None:
        """Hand a submitted form's values to a use case."""
        return self.attempt(lambda: use_case(*arguments, **self.read()))

    def attempt(self, action: Callable[[], R]) -> Accepted[R] | None:
        """None if the form is not submitted yet, or was refused."""
        if request.method != "POST":
            return None
        try:
            return Accepted(action())
        except ANSWERABLE as refusal:
            self.refusal = refusal
            return None

    def filter(self, **usual: str) -> dict[str, Any]:
        """The values of a form above a list, which come in the query. Bad ones filter nothing."""
        defaults = {name: [value] for name, value in usual.items()}
        self.values = typed = defaults | request.args.to_dict(flat=False)
        try:
            return dict(self.schema.read_typed(typed, **self.fixed))
        except Invalid as refusal:
            self.refusal = refusal
            return dict(self.schema.read_typed(defaults, **self.fixed))

    def about(self, subject: str, back: str) -> "Form":
        """The same form, for one thing whose page is at `back`."""
        return replace(self, subject=subject, back=back)

    def page(self, template: str = "form.html", **context: object) -> ResponseReturnValue:
        status = gateway.status_of(self.refusal) if self.refusal else 200
        return render_template(template, form=self, **context), status

    @property
    def controls(self) -> list[Control]:
        return list(self._controls())

    @property
    def other_faults(self) -> list[Fault]:
        """Those that belong to no control."""
        shown = self.schema.inputs().keys() - self.fixed.keys()
        labels = {name: each.label for name, each in self.schema.inputs().items()}
        others = (f for f in self._faults if f.row is not None or f.field not in shown)
        return [labelled(fault, labels) for fault in others]

    @property
    def _faults(self) -> tuple[Fault, ...]:
        return self.refusal.faults if self.refusal else ()

    def _controls(self) -> Iterator[Control]:
        posted = request.method == "POST"
        for name, each in self.schema.inputs().items():
            if name in self.fixed or (self.choices.get(name) == {} and not each.required):
                continue
            among = getattr(getattr(each, "each", each), "among", ())
            options = self.choices.get(name) or {str(value): _named(value) for value in among}
            listed = options and each.widget != "checkboxes"
            typed = request.form.getlist(name) if posted else _texts(self.values.get(name))
            faults = [f.message for f in self._faults if f.field == name and f.row is None]
            # A consent that was refused must be given again.
            is_blanked = each.widget == "password" or (name in self.consents and faults)
            yield Control(
                name,
                each,
                "select" if listed else each.widget,
                [] if is_blanked else typed,
                options,
                faults,
            )


def _texts(value: object) -> list[str]:
    if isinstance(value, list):
        return [text for item in value for text in _texts(item)]
    if isinstance(value, datetime):
        return [f"{value.astimezone(market_zone()):%Y-%m-%d %H:%M}"]
    return [] if value is None or value is False else [str(value)]


def attributes(thing: object, schema: Request) -> dict[str, object]:
    """A stored thing's values for the fields of a form that changes it."""
    return {name: getattr(thing, name, None) for name in schema.inputs()}


class _Ticks(Request):
    ticked = Several(ShortText(Text("Selection")))


def ticked_values(name: str) -> list[str]:
    """The values of a list's ticked boxes, read like any other text that a browser sends."""
    return list(_Ticks().read({"ticked": request.form.getlist(name)})["ticked"])


def uploaded() -> bytes:
    """The form's file or, failing that, the cells pasted into it."""
    file = request.files.get("file")
    data = file.read() if file else request.form.get("pasted", "").encode(errors="replace")
    if not data.strip():
        raise Invalid.at(None, "missing_value", Text("Choose a file that is not empty."))
    return gateway.within_limit(data)


def _named(choice: str) -> Text:
    """A code in capitals, such as a country's, or a number is the same in every language."""
    return Text.verbatim(choice) if choice.isupper() or choice.isdigit() else Text.term(choice)
