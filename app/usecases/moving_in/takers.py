"""What the takers of all kinds of table share."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import ClassVar

from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Invalid, quoted
from app.domain.money import Currency
from app.domain.text import Text
from app.formats.moving_in import StatedRow, StatedTable
from app.formats.tables.columns import names_currency
from app.usecases.frame.service import Tx
from app.usecases.participants import participants


class Taker(ABC):
    """Enters one table's records, through the subjects that own them.

    It needs the `permission` with which they would be entered by hand. A record is the rows of one
    key. Whatever refuses it is shown at its first row, unless that names a row itself.
    """

    permission: ClassVar[Permission]
    # The column that a message about the key names.
    key_column: ClassVar[str]

    def __init__(self, tx: Tx, table: StatedTable, first_day: date | None) -> None:
        self.tx, self.table, self.first_day = tx, table, first_day
        self.warnings: list[Text] = []
        # The office compares these with the former system's own sums.
        self.totals: Counter[Currency] = Counter()

    def order(self, row: StatedRow) -> date:
        """The key that sorts the records. Equal ones keep the table's order."""
        return date.min

    def key(self, row: StatedRow) -> str:
        return str(row.values[self.key_column])

    @abstractmethod
    def enter(self, rows: Sequence[StatedRow]) -> Text:
        """Returns what it has entered, for the preview."""

    def pass_over(self, rows: Sequence[StatedRow]) -> None:  # noqa: B027 - few have a remark
        """Called for a record that was imported before, with the same values."""

    def finish(self) -> None:  # noqa: B027 - most have nothing to finish
        """Called after the last new record, if none was refused."""

    def only(self, rows: Sequence[StatedRow]) -> StatedRow:
        if len(rows) > 1:
            message = Text("Row {row} states this too. Keep one.", row=rows[0].number)
            raise Invalid.at(self.key_column, "repeated_row", message, rows[1].number)
        return rows[0]

    def company(self, row: StatedRow, column: str) -> Participant:
        company = participants.find(self.tx, row.values[column])
        if company is None or not company.status.was_admitted:
            message = Text(
                "{eic} is no participant. Import the participants first.",
                eic=quoted(row.values[column]),
            )
            raise Invalid.at(column, "unknown_participant", message)
        return company

    def amount(self, row: StatedRow, column: str) -> int:
        """An amount in the minor units of the row's currency."""
        currency, unit = row.values["currency"], self.table.unit
        if unit and not names_currency(unit, currency):
            message = Text(
                "The heading of the amounts says {unit}. Correct one.", unit=quoted(unit)
            )
            raise Invalid.at("currency", "wrong_currency", message)
        return minor_units(row.values[column], currency, column)


def minor_units(value: Decimal, currency: Currency, column: str, row: int | None = None) -> int:
    if (minor := currency.minor(value)) is None:
        message = Text(
            "{currency} has {count} decimals, and nothing is rounded. Give the exact figure.",
            currency=currency.value,
            count=currency.decimals,
        )
        raise Invalid.at(column, "bad_amount", message, row)
    return minor
