"""Refusals: everything the service can say no with. Any other exception is a bug."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from app.domain.text import Text


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with an input. `field` is a column's name where there is a `row`."""

    code: str
    message: Text
    field: str | None = None
    row: int | None = None

    @property
    def has_place(self) -> bool:
        return self.row is not None or self.field is not None

    @property
    def place(self) -> Text:
        if self.row is None:
            return Text.verbatim(self.field) if self.field else Text("the whole input")
        if self.field:
            return Text("row {row}, column {column}", row=self.row, column=self.field)
        return Text("row {row}", row=self.row)

    @property
    def text(self) -> Text:
        """The message after its place, where it has one."""
        return Text.joined([self.place, self.message], ": ") if self.has_place else self.message

    @property
    def order(self) -> tuple[str, int]:
        """The key by which an input's faults are sorted."""
        return "", self.row or 0

    def __str__(self) -> str:
        return str(self.text)


class Refusal(Exception):
    """A request that was not carried out. `code` is stable; `detail` names the remedy."""

    def __init__(self, code: str, detail: Text, faults: Iterable[Fault] = ()) -> None:
        super().__init__(str(detail))
        self.code = code
        self.detail = detail
        self.faults = tuple(faults)

    @property
    def text(self) -> Text:
        """All that is wrong, on one line."""
        return Text.joined(fault.text for fault in self.faults) if self.faults else self.detail

    def detail_for(self, method: str) -> Text:
        """What to say to a request of this HTTP method."""
        return self.detail


class Unauthenticated(Refusal):
    """The caller is unknown."""


class Forbidden(Refusal):
    """The caller is known, and may not do this."""


class NotFound(Refusal):
    """There is no such thing, or it is someone else's."""

    def __init__(self, detail: Text) -> None:
        super().__init__("not_found", detail)


class Conflict(Refusal):
    """The wrong moment or state."""


class TooLarge(Refusal):
    """The input exceeds a stated limit."""


class TooMany(Refusal):
    """The caller must wait before trying again."""


class Unavailable(Refusal):
    """The service cannot work just now; the same request may succeed later."""

    @property
    def cause(self) -> str:
        """The cause's first line, for the log. Later lines may quote an SQL statement."""
        return str(self.__cause__ or self.detail).partition("\n")[0]


class Invalid(Refusal):
    """Bad content. Always has at least one fault."""

    def __init__(self, faults: Iterable[Fault], code: str = "invalid_input") -> None:
        found = sorted(faults, key=lambda fault: fault.order)
        detail = Text("Nothing was stored. Correct {count} faults and try again.", count=len(found))
        if len(found) == 1:
            detail = Text("Nothing was stored. Correct 1 fault and try again.")
        super().__init__(code, detail, found)

    @classmethod
    def at(cls, field: str | None, code: str, message: Text, row: int | None = None) -> "Invalid":
        return cls([Fault(code, message, field, row)])

    def detail_for(self, method: str) -> Text:
        """The detail, without "Nothing was stored" for a request that only reads."""
        if method in ("GET", "HEAD"):
            return Text("This cannot be shown. Correct what is named, and try again.")
        return self.detail

    def moved(self, place: Callable[[str], str]) -> "Invalid":
        """The same faults, with their fields named as the caller's input names them."""
        faults = (replace(each, field=place(each.field or "")) for each in self.faults)
        return Invalid(faults, self.code)


def quoted(text: object) -> str:
    """A user's value as a message shows it: short, printable and in quotes."""
    value = str(text)
    shown = "".join(char if char.isprintable() else "?" for char in value[:60])
    return f"“{shown}{'…' if len(value) > 60 else ''}”"
