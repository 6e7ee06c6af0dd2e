"""A refusal as a page shows it: with the page's own words for the place, never a field's key."""

import re
from collections.abc import Mapping

from app.domain.errors import Fault, Refusal
from app.domain.text import Text

_KEY = re.compile(r"[a-z][a-z0-9_.\[\]]*")


def labelled(fault: Fault, labels: Mapping[str, Text | None]) -> Fault:
    """A file's row and column stay. A key gives way to its label, or else to nothing."""
    if fault.row is not None or not _KEY.fullmatch(fault.field or ""):
        return fault
    label = labels.get(re.split(r"[.\[]", fault.field or "")[0])
    return Fault(fault.code, Text.joined([label, fault.message], ": "))


def in_one_line(refusal: Refusal) -> Text:
    texts = [labelled(fault, {}).text for fault in refusal.faults]
    return Text.joined(texts) if texts else refusal.detail
