"""Fields for text, numbers, times and choices."""

import re
import unicodedata
from base64 import b64decode
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any, TypeVar

from marshmallow import ValidationError

from app.domain.bids import MAX_MW
from app.domain.errors import Fault, Invalid
from app.domain.hours import MOST_STEPS_IN_DAY, RESOLUTIONS
from app.domain.money import Currency
from app.domain.periods import YEARS, Period, any_period, local_text
from app.domain.text import Text
from app.formats.requests.base import Input, unreadable
from app.formats.tables import times
from app.formats.tables.numbers import Unreadable, own_mark, quantity

S = TypeVar("S", bound=str)
PERIOD_HINT = Text("Like 2027, 2027-03 or 2027-03-28")
# Control characters, halves of surrogate pairs, and marks that reverse the text around them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\ufffe\uffff]")
_DECIMAL = re.compile(r"-?[0-9]{1,13}(\.[0-9]{1,8})?")


class ShortText(Input[str]):
    longest = 200

    def parse(self, value: Any) -> str:
        if not isinstance(value, str):
            raise unreadable(value, Text("Give text."))
        text = value.replace("\r\n", "\n").strip()
        if _UNPRINTABLE.search(text):
            raise Unreadable(
                "bad_value", Text("This holds an invisible control character. Retype it.")
            )
        if self.widget != "textarea":
            text = re.sub(r"[\n\t\u2028\u2029]+", " ", text)
        if len(text) > self.longest:
            raise Unreadable(
                "too_long",
                Text(
                    "Use at most {longest} characters, not {count}.",
                    longest=self.longest,
                    count=len(text),
                ),
            )
        if not text and self.required:
            raise Unreadable("missing_value", Text("This is required."))
        return unicodedata.normalize("NFC", text)

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        blank = isinstance(value, str) and not value.strip()
        return None if blank and not self.required else super()._deserialize(value)


class Prose(ShortText):
    widget = "textarea"
    longest = 4000


class Password(Input[str]):
    widget = "password"
    autocomplete = "current-password"

    def parse(self, value: Any) -> str:
        if not isinstance(value, str) or _UNPRINTABLE.search(value):
            raise Unreadable("bad_value", Text("Give printable text."))
        return value.strip()


class Base64(Input[bytes]):
    documented = {"type": "string", "contentEncoding": "base64"}

    def parse(self, value: Any) -> bytes:
        with suppress(TypeError, ValueError):
            if data := b64decode(value, validate=True):
                return data
        raise Unreadable("bad_value", Text("Give a file that is not empty, as Base64."))


class Whole(Input[int]):
    widget = "number"
    documented = {"type": "integer"}

    def __init__(
        self, label: Text, hint: Text | None = None, *, within: range, **options: Any
    ) -> None:
        super().__init__(label, hint, **options)
        self.within = within

    def parse(self, value: Any) -> int:
        return whole(value, self.within)


def whole(value: Any, within: range) -> int:
    number = value
    if isinstance(value, str | Decimal) and re.fullmatch(r"-?[0-9]{1,18}(\.0+)?", str(value)):
        number = int(Decimal(value))
    if type(number) is not int or number not in within:
        raise unreadable(
            value,
            Text("Give a whole number from {least} to {most}.", least=within[0], most=within[-1]),
        )
    return number


class Megawatts(Whole):
    def __init__(
        self, label: Text, hint: Text | None = None, *, least: int = 0, **options: Any
    ) -> None:
        super().__init__(label, hint, within=range(least, MAX_MW + 1), **options)


class HourlyMegawatts(Input[list[int]]):
    """One number, or one for each interval."""

    documented = {"oneOf": [{"type": "integer"}, {"type": "array", "items": {"type": "integer"}}]}
    most = MOST_STEPS_IN_DAY

    def parse(self, value: Any) -> list[int]:
        values = value if isinstance(value, list) else [value]
        if not 1 <= len(values) <= self.most:
            message = Text(
                "There are {count} values. Give one, or one for each interval.", count=len(values)
            )
            raise Unreadable("bad_value", message)
        numbers, faults = [], []
        for number, each in enumerate(values, 1):
            try:
                numbers.append(whole(each, range(MAX_MW + 1)))
            except Unreadable as error:
                if len(values) == 1:
                    raise
                where = Text("It is the value for interval {number}.", number=number)
                faults.append(Fault(error.code, Text.joined([error.message, where])))
        if faults:
            raise Invalid(faults)
        return numbers

    def typed(self, texts: Sequence[str]) -> Any:
        return re.split(r"[\s,;]+", texts[0].strip(",;")) if texts else None


class Exact(Input[Decimal]):
    """A decimal number, as a string or a JSON number."""

    widget = "decimal"
    documented = {"type": ["string", "number"], "examples": ["1570.46"]}
    decimals: int | None = None

    def parse(self, value: Any) -> Decimal:
        written = f"{value:f}" if isinstance(value, Decimal) else value
        if type(written) not in (str, int) or not _DECIMAL.fullmatch(str(written)):
            raise unreadable(value, Text("Give a number like 1570.46."))
        return Decimal(written)

    def typed(self, texts: Sequence[str]) -> Any:
        if not texts:
            return None
        value, unit = quantity(texts[0], self._mark(texts[0]), decimals=self.decimals)
        if unit:
            raise unreadable(texts[0], Text("Give the number alone."))
        return value

    def _mark(self, typed: str) -> str | None:
        return None


class RateValue(Exact):
    """A rate is below a thousand, so `2.125` has one reading."""

    def _mark(self, typed: str) -> str | None:
        return own_mark(typed)


class _EuroAmount(Exact):
    decimals = Currency.EUR.decimals


class Euros(Input[int]):
    """Loads as cents."""

    widget, documented = Exact.widget, Exact.documented
    _number = _EuroAmount()

    def parse(self, value: Any) -> int:
        cents = Currency.EUR.minor(self._number.parse(value))
        if cents is None:
            raise unreadable(value, Text("Give euros with at most two decimals."))
        return cents

    def typed(self, texts: Sequence[str]) -> Any:
        return self._number.typed(texts)


class Flag(Input[bool]):
    """False unless given."""

    widget = "checkbox"
    documented = {"type": "boolean"}

    def __init__(self, label: Text, hint: Text | None = None, **options: Any) -> None:
        super().__init__(label, hint, optional=True, **options)
        self.allow_none = False

    def parse(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise unreadable(value, Text("Give true or false."))
        return value

    def typed(self, texts: Sequence[str]) -> Any:
        known = {"true": True, "1": True, "false": False, "0": False}
        return known.get(texts[0], texts[0]) if texts else False


class Choice(Input[S]):
    widget = "select"

    def __init__(
        self, label: Text, among: Iterable[S], hint: Text | None = None, **options: Any
    ) -> None:
        super().__init__(label, hint, **options)
        self.among = list(among)
        self.metadata = {**self.metadata, "enum": [str(each) for each in self.among]}

    def parse(self, value: Any) -> S:
        if value not in self.among:
            raise unreadable(value, Text("Give one of {choices}.", choices=", ".join(self.among)))
        return self.among[self.among.index(value)]


class Several(Input[list[Any]]):
    """A list of another field's values. A query string may join them with commas."""

    widget = "checkboxes"

    def __init__(self, each: Input[Any], **options: Any) -> None:
        super().__init__(each.label, each.hint, optional=True, **options)
        self.each, self.allow_none = each, False
        self.metadata = {**self.metadata, "type": "array", "items": dict(each.metadata)}

    def parse(self, value: Any) -> list[Any]:
        if not isinstance(value, list) or len(value) > 1000:
            raise unreadable(value, Text("Give a list of at most 1000 values."))
        parsed = []
        for index, item in enumerate(value):
            try:
                parsed.append(self.each.parse(item))
            except ValidationError as error:
                raise ValidationError({index: error.messages}) from None
        return list(dict.fromkeys(parsed))

    def typed(self, texts: Sequence[str]) -> Any:
        return [self.each.typed([part]) for text in texts for part in text.split(",")]


class Day(Input[date]):
    widget = "date"
    documented = {"type": "string", "format": "date"}

    def parse(self, value: Any) -> date:
        if not isinstance(value, str) or not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
            raise unreadable(value, Text("Give a date like 2027-03-28."))
        return times.calendar_day(value)

    def typed(self, texts: Sequence[str]) -> Any:
        return times.calendar_day(texts[0]).isoformat() if texts else None


class Instant(Input[datetime]):
    """Programs give an offset. People type the market's time."""

    widget = "instant"
    documented = {"type": "string", "format": "date-time"}

    def parse(self, value: Any) -> datetime:
        try:
            moment = datetime.fromisoformat(value)
            if moment.tzinfo and moment.year in YEARS:
                return moment.astimezone(UTC)
        except (TypeError, ValueError):
            pass
        remedy = Text(
            "Give a time with its offset, like 2027-03-28T10:00:00+02:00, before {year}.",
            year=YEARS.stop,
        )
        raise unreadable(value, remedy)

    def typed(self, texts: Sequence[str]) -> Any:
        if not texts:
            return None
        # A query string turns an unescaped plus into a space.
        written = re.sub(r"(?<=:[0-9]{2}) (?=[0-9]{2}:[0-9]{2}$)", "+", texts[0])
        return times.instant(written).isoformat() if written else None


class FullHour(Instant):
    def parse(self, value: Any) -> datetime:
        moment = super().parse(value)
        if moment.minute or moment.second or moment.microsecond:
            raise unreadable(local_text(moment), Text("Give a time on the full hour."))
        return moment


class QuarterHour(Instant):
    def parse(self, value: Any) -> datetime:
        moment = super().parse(value)
        if moment.minute % RESOLUTIONS[-1] or moment.second or moment.microsecond:
            raise unreadable(local_text(moment), Text("Give a time on a full quarter hour."))
        return moment


class Minutes(Input[int]):
    """The length of an interval."""

    widget = "select"
    documented = {"type": "integer", "examples": list(RESOLUTIONS)}
    among = [str(each) for each in RESOLUTIONS]

    def __init__(self, hint: Text | None = None) -> None:
        super().__init__(Text("Minutes in an interval"), hint, optional=True)

    def parse(self, value: Any) -> int:
        if str(value) not in self.among:
            raise unreadable(value, Text("Give one of {choices}.", choices=", ".join(self.among)))
        return int(value)


class AnyPeriod(Input[Period]):
    documented = {"type": "string", "examples": ["2027", "2027-03", "2027-03-28"]}

    def parse(self, value: Any) -> Period:
        return any_period(str(value))

    def typed(self, texts: Sequence[str]) -> Any:
        return _with_hyphens(texts[0]) if texts else None


def _with_hyphens(period: str) -> str:
    """Hungarians write `2027.03.28.`"""
    return re.sub(r"\. ?", "-", period.rstrip("."))


class PeriodName(ShortText):
    """A period as text, which the schema parses with its timeframe. A year may be a number."""

    documented = AnyPeriod.documented

    def parse(self, value: Any) -> str:
        return super().parse(str(value) if type(value) is int else value)

    def typed(self, texts: Sequence[str]) -> Any:
        return _with_hyphens(texts[0]) if texts else None
