"""Finds rulebook files and turns their text into `Rulebook` values."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from marshmallow import ValidationError

from app.domain.errors import Fault, Invalid, quoted
from app.domain.labels import Label, Labels
from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.product import PriceUnit
from app.domain.rulebook import Basis, Rulebook
from app.domain.text import Text
from app.rulebooks.schema import SECTIONS

_SHIPPED = Path(__file__).parent
_BORDER = "border"
# Bad syntax is a ValueError, as is an overlong integer. The others: a huge exponent, deep nesting.
TOML_ERRORS = (ValueError, InvalidOperation, RecursionError)
_HEAD = ("id", "title", "source")
_LABELLED = {"yearly_labels": Timeframe.YEARLY, "monthly_labels": Timeframe.MONTHLY}
_SECTION_OF = {key: name for name, schema in SECTIONS.items() for key in schema.fields}


class Shelf:
    """The shipped rulebooks, and the operator's own. An own file hides one of its name."""

    def __init__(self, own_folder: Path) -> None:
        self._folders = (_SHIPPED, own_folder)

    def _files(self) -> dict[str, Path]:
        return {path.stem: path for folder in self._folders for path in folder.glob("*.toml")}

    def ids(self) -> list[str]:
        return sorted(self._files())

    def fingerprints(self) -> dict[str, str]:
        """A hash of each file by its id, with which servers compare their shelves."""
        hashes = {}
        for rulebook_id, path in self._files().items():
            with suppress(OSError):
                hashes[rulebook_id] = sha256(path.read_bytes()).hexdigest()[:16]
        return hashes

    def text(self, rulebook_id: str) -> str:
        """The file's text, checked. This is what an auction stores."""
        path = self._files().get(rulebook_id)
        if path is None:
            message = Text(
                "{rulebook_id} is no rulebook. Use one of {ids}.",
                rulebook_id=quoted(rulebook_id),
                ids=", ".join(self.ids()),
            )
            raise Invalid.at("rulebook", "unknown_rulebook", message)
        try:
            text = path.read_text(encoding="utf-8-sig")
            if parse(text).id != rulebook_id:
                raise Invalid.at(
                    "id",
                    "bad_rulebook",
                    Text("It must be the file's name, {stem}.", stem=path.stem),
                )
        except (OSError, UnicodeDecodeError) as error:
            message = Text(
                "{name} cannot be read as UTF-8 text: {error}", name=path.name, error=str(error)
            )
            raise Invalid.at("rulebook", "bad_rulebook", message) from None
        except Invalid as refusal:
            raise Invalid(
                Fault(fault.code, Text.joined([path.name, fault.text], ", "), "rulebook")
                for fault in refusal.faults
            ) from None
        return text

    def get(self, rulebook_id: str) -> Rulebook:
        return parse(self.text(rulebook_id))

    def texts(self) -> list[str]:
        """The texts of the rulebooks that load. A broken one shows its faults when it is named."""
        texts = []
        for rulebook_id in self.ids():
            with suppress(Invalid):
                texts.append(self.text(rulebook_id))
        return texts

    def rulebooks(self) -> list[Rulebook]:
        return [parse(text) for text in self.texts()]


@lru_cache(maxsize=64)
def parse(text: str) -> Rulebook:
    return _build(_document(text))


def on_border(text: str, issuer: str, currency: Currency | None) -> str:
    """The text with the border's issuer and currency, if the rulebook names no issuer.

    They are appended to the text, so that an auction keeps them as it keeps the rest.
    """
    if parse(text).billing.issuer:
        return text
    chosen = {"issuer": issuer, "currency": currency}
    lines = (f'{key} = "{value}"' for key, value in chosen.items() if value)
    return "\n".join([text, f"[{_BORDER}]", *lines, ""])


def _with_borders_choices(document: dict[str, Any]) -> dict[str, Any]:
    """Move what `on_border` appended into the settings that it replaces."""
    chosen = document.pop(_BORDER, None)
    for key, beside in (("issuer", "invoicing"), ("currency", "currency")):
        with suppress(KeyError, TypeError):
            section, value = document[_SECTION_OF[key]], chosen[key]
            section[key] = {
                "value": value,
                "article": section[beside]["article"],
                "basis": "chosen",
            }
    return document


def with_settings(text: str, settings: Mapping[str, str]) -> Rulebook:
    """The rulebook with some values replaced. Each is TOML, or else a bare word."""
    document = _document(text)
    for key, written in settings.items():
        if key not in _SECTION_OF:
            message = Text(
                "{key} is no setting. Use one of {settings}.",
                key=quoted(key),
                settings=", ".join(sorted(_SECTION_OF)),
            )
            raise Invalid.at("--set", "unknown_setting", message)
        try:
            value = tomllib.loads(f"value = {written}", parse_float=Decimal)["value"]
        except TOML_ERRORS:
            value = written
        section = document.setdefault(_SECTION_OF[key], {})
        section[key] = {"article": f"setting {key}", **section.get(key, {}), "value": value}
    return _build(document)


def cited_settings(text: str) -> Iterator[tuple[str, str, Mapping[str, Any]]]:
    """Section, key and `{value, article, reading}` for each setting that a file states."""
    document = _document(text)
    for section in SECTIONS:
        for key, entry in document.get(section, {}).items():
            yield section, key, entry


def _document(text: str) -> dict[str, Any]:
    try:
        return _with_borders_choices(tomllib.loads(text, parse_float=Decimal))
    except TOML_ERRORS as error:
        raise Invalid.at(
            None, "bad_rulebook", Text("This is not valid TOML: {error}", error=str(error))
        ) from None


def _build(document: Mapping[str, Any]) -> Rulebook:
    faults = list(_shape_faults(document))
    if faults:
        raise Invalid(faults)
    sections, articles = {}, {}
    for name, schema in SECTIONS.items():
        entries = document.get(name, {})
        articles.update({key: entry["article"] for key, entry in entries.items()})
        try:
            sections[name] = schema.load({key: entry["value"] for key, entry in entries.items()})
        except ValidationError as error:
            faults.extend(
                _fault(f"{name}.{key}", Text.verbatim(_first(messages)))
                for key, messages in error.messages_dict.items()
            )
    if faults:
        raise Invalid(faults)
    head, labels = {key: document[key] for key in _HEAD}, [*_labels(document), *_shipped_labels()]
    rulebook = Rulebook(**head, **sections, articles=articles, labels=Labels(labels))
    faults.extend(_contradictions(rulebook))
    if faults:
        raise Invalid(faults)
    return rulebook


def _labels(document: Mapping[str, Any]) -> Iterator[Label]:
    for key, timeframe in _LABELLED.items():
        if entry := document["bids"].get(key):
            for name, direction in entry["value"].items():
                source, sink = direction.split("-")
                yield Label(name, (source, sink), timeframe)


@cache
def _shipped_labels() -> tuple[Label, ...]:
    """The labels of the shipped rulebooks. They also name auctions whose stored text has none."""
    documents = (_document(path.read_text("utf-8")) for path in sorted(_SHIPPED.glob("*.toml")))
    return tuple(label for document in documents for label in _labels(document))


def _fault(place: str, message: Text) -> Fault:
    return Fault("bad_rulebook", message, place)


def _first(messages: Any) -> str:
    while not isinstance(messages, str):
        messages = next(iter(messages.values() if isinstance(messages, dict) else messages))
    return messages


def _shape_faults(document: Mapping[str, Any]) -> Iterator[Fault]:
    for key in _HEAD:
        if not isinstance(document.get(key), str):
            yield _fault(key, Text("Give this as text."))
    if not re.fullmatch(r"[a-z0-9-]{1,40}", str(document.get("id"))):
        yield _fault("id", Text("Use up to 40 small letters, digits and hyphens."))
    for name, section in document.items():
        if name in _HEAD:
            continue
        if name not in SECTIONS or not isinstance(section, dict):
            yield _fault(
                name, Text("This is no section. Use {sections}.", sections=", ".join(SECTIONS))
            )
            continue
        for key, entry in section.items():
            if not _is_cited_value(entry):
                yield _fault(f"{name}.{key}", Text('Write it as {{ value = …, article = "…" }}.'))


def _is_cited_value(entry: object) -> bool:
    return (
        isinstance(entry, dict)
        and entry.keys() - {"reading", "basis"} == {"value", "article"}
        and entry.get("basis", "chosen") in tuple(Basis)
        and isinstance(entry["article"], str)
    )


def _contradictions(rulebook: Rulebook) -> Iterator[Fault]:
    is_band = rulebook.kind.is_band
    if is_band == rulebook.billing.bills_after_delivery:
        message = Text(
            "Hours are billed half_monthly or monthly; bands before_delivery, at_results or "
            "month_before."
        )
        yield _fault("billing.invoicing", message)
    if rulebook.clearing.cap != "none" and min(rulebook.clearing.cap_percent) == 100:
        yield _fault("clearing.cap_percent", Text("A cap needs a percentage below 100."))
    if rulebook.clearing.margin == "equal_shares" and rulebook.bids.indivisible_bids:
        yield _fault("clearing.margin", Text("Equal shares need every bid to be divisible."))
    per_mwh = rulebook.kind.price_unit is PriceUnit.MWH
    if not (is_band or per_mwh):
        yield _fault("bids.price_unit", Text("Only a band can be priced per MW."))
    if rulebook.schedule.reduction_rule == "pro_rata" and not per_mwh:
        yield _fault(
            "schedule.reduction_rule", Text("Paying for what is held needs a price per MWh.")
        )
    if not is_band and rulebook.schedule.opens >= rulebook.schedule.gate:
        yield _fault("schedule.gate", Text("A daily auction's gate must come after its opening."))
    if not is_band and rulebook.schedule.reduction_periods:
        yield _fault("schedule.reduction_periods", Text("Only a band can have reduction periods."))
    if is_band and rulebook.bids.part_hours:
        yield _fault("bids.part_hours", Text("A band has no intervals to divide."))
    if is_band and rulebook.rights.nominate_on == "before_delivery":
        yield _fault("rights.nominate_on", Text("A band is nominated day by day."))
    if rulebook.rights.nominate_on != "before_delivery" and rulebook.rights.nominate_by is None:
        yield _fault("rights.nominate_by", Text("This is required."))
    yield from _contradictions_about_rights(rulebook)


def _contradictions_about_rights(rulebook: Rulebook) -> Iterator[Fault]:
    rights, billing = rulebook.rights, rulebook.billing
    remunerated = {
        "rights.returns": rights.returns,
        "rights.unused": rights.unused == "sold",
        "rights.compensation": rights.compensation == "spread",
    }
    if not (rulebook.kind.is_band and billing.self_billing):
        message = Text("This is only for bands, and needs self_billing.")
        yield from (_fault(place, message) for place, is_set in remunerated.items() if is_set)
    is_monthly = billing.invoicing in ("month_before", "monthly")
    if billing.self_billing and not (is_monthly and rulebook.kind.price_unit is PriceUnit.MWH):
        message = Text("This needs prices per MWh, and invoicing month_before or monthly.")
        yield _fault("billing.self_billing", message)
    if rights.unused == "sold" and rights.correct_by:
        message = Text("Unused MW are sold at the deadline, so nothing can be corrected after it.")
        yield _fault("rights.correct_by", message)
    leaves_unpaid = rights.returns or rights.transfer_needs == "paid_or_secured"
    if leaves_unpaid and rulebook.arrears.forfeit != "never":
        message = Text("MW that are returned or transferred unpaid cannot be taken back.")
        yield _fault("arrears.forfeit", message)
