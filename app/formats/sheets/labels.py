"""Finds auction labels in a sheet, where H1 can also be an hour and M1 an annex."""

import re

from app.domain.labels import Labels

_AUCTION = r"(?:auction|aukci[oó]|auktion)\w*"
_NAME = r"[A-Z]{1,3}[0-9]{1,2}"
# M1.5 is an article, and H1-H24 are hours.
_WORD = re.compile(
    rf"(?<![^\W_])(?<![0-9][-–])({_NAME})(?![^\W_]|\.[0-9]| ?[-–] ?H[0-9])", re.IGNORECASE
)
_ALONE = re.compile(rf"(?:{_AUCTION}\W*)?({_NAME})(?:\W*{_AUCTION})?", re.IGNORECASE)
_AUCTION_BEFORE = re.compile(rf"{_AUCTION}[-–:#\s]*$", re.IGNORECASE)
_AUCTION_AFTER = re.compile(rf"\W*(?:\w+\W+)?{_AUCTION}", re.IGNORECASE)
_OTHER_BEFORE = re.compile(r"\b(?:annex|appendix|deadline)\W*$", re.IGNORECASE)
_OTHER_AFTER = re.compile(r"\W*(?:sz\W*)?(?:annex|deadline|mell[eé]klet|hat[aá]rid)", re.IGNORECASE)


def label_in_cell(cell: str, known: Labels) -> str | None:
    """The label that a cell holds, as `S1` or `Aukció-S1`."""
    match = _ALONE.fullmatch(cell)
    return match[1].upper() if match and known.named(match[1].upper()) else None


def labels_in_title(title: str, known: Labels, *, has_hours: bool) -> list[str]:
    """In a sheet of hours, or in small letters, a label counts only beside the word auction."""
    found = []
    for match in _WORD.finditer(title):
        name, before, after = match[1].upper(), title[: match.start()], title[match.end() :]
        if not known.named(name) or _OTHER_BEFORE.search(before) or _OTHER_AFTER.match(after):
            continue
        is_plain = name == match[1] and not has_hours
        if is_plain or _AUCTION_BEFORE.search(before) or _AUCTION_AFTER.match(after):
            found.append(name)
    return found
