"""Faults whose place in a file is a phrase, such as `line 3`, and not just a field's name."""

from dataclasses import KW_ONLY, dataclass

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
