"""What the readers of camt.053 and MT940 share."""

from collections.abc import Sequence

from app.domain.errors import Invalid
from app.domain.statements import BankEntry, Page, Statement
from app.domain.text import Text
from app.formats.places import PlacedFault

_MAX_TEXT_LENGTH = 2000
# What banks write where a field must not be empty.
_PLACEHOLDERS = {"NONREF", "NOREF", "NOTPROVIDED", "NOT PROVIDED", "N/A"}


class NoStatement(Exception):
    """The file is of another kind, as opposed to a statement that is damaged."""

    def __init__(self, reason: Text) -> None:
        super().__init__(str(reason))
        self.reason = reason


def bad_statement(place: Text, message: Text) -> Invalid:
    return Invalid([PlacedFault.at(place, "bad_statement", message)])


def one_line(*parts: str | None) -> str:
    text = " ".join(part for part in parts if part)
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:_MAX_TEXT_LENGTH]


def meaningful(*parts: str | None) -> str:
    """Join the parts into one line, leaving out placeholders such as NONREF."""
    return one_line(*(part for part in parts if part and part.strip().upper() not in _PLACEHOLDERS))


def statement(
    account: str, entries: Sequence[BankEntry], page: Page, notes: Sequence[Text] = ()
) -> Statement:
    problem = None
    if page.opening and page.closing:
        reached = page.opening.amount + sum(each.amount for each in entries)
        if (reached, page.opening.currency) != (page.closing.amount, page.closing.currency):
            problem = Text(
                "The entries for {account} do not lead from its opening to its closing balance.",
                account=account,
            )
    return Statement(account, entries, problem, page, notes)
