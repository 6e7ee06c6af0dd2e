"""Faults whose place in a file is a phrase, such as `line 3`, and not just a field's name."""

from dataclasses import KW_ONLY, dataclass, replace

from app.domain.errors import Fault
from app.domain.text import Text


@dataclass(frozen=True, slots=True)
class PlacedFault(Fault):
    """`phrase` can be translated. Programs get its English as the fault's `field`."""

    _: KW_ONLY
    phrase: Text

    @classmethod
    def at(cls, phrase: Text, code: str, message: Text, row: int | None = None) -> "PlacedFault":
        return cls(code, message, str(phrase), row, phrase=phrase)

    @property
    def place(self) -> Text:
        if self.row is None:
            return self.phrase
        return Text("row {row}, column {column}", row=self.row, column=self.phrase)


@dataclass(frozen=True, slots=True)
class PartFault(Fault):
    """A fault in one part of a bundle of sheets: an auction's sheet, or a tab that names none."""

    _: KW_ONLY
    part: Text
    inner: Fault
    auction: str | None = None

    @classmethod
    def of_auction(cls, code: str, fault: Fault) -> "PartFault":
        return replace(cls.within(Text.verbatim(code), fault), auction=code)

    @classmethod
    def within(cls, part: Text, fault: Fault) -> "PartFault":
        return cls(fault.code, fault.message, fault.field, fault.row, part=part, inner=fault)

    @property
    def has_place(self) -> bool:
        return True

    @property
    def place(self) -> Text:
        return Text.joined([self.part, self.inner.place if self.inner.has_place else None], ", ")

    @property
    def order(self) -> tuple[str, int]:
        return str(self.part), self.row or 0
