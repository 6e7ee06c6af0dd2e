"""An issued document's content. It holds its own copy of the parties, and never changes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from enum import Enum, StrEnum
from string import digits
from typing import Any

from app.domain.hours import Energy
from app.domain.money import Currency
from app.domain.periods import Period
from app.domain.vat import HUNGARY, Treatment, in_forints, keeps_exchange_rate, vat_on

# The languages of every document that was issued before an office could choose them.
_FIRST_LANGUAGES = ("hu", "en")


class NumberSeries(Enum):
    """A series of numbers. Documents that are not invoices in law are numbered apart.

    That leaves no gaps among the invoices. The value is what stands between the issuer and the
    year: `HU-INT-2027-000001`. Each company in whose name invoices are self-billed has a series of
    its own: `HU-SB7-2027-000001`.
    """

    INVOICES = ""
    INTEREST = "INT"
    COMPENSATION = "CMP"
    SELF_BILLED = "SB"
    STATEMENT = "ST"
    OPENING_BALANCE = "OB"

    def prefix(self, issuer: str, year: int, supplier_id: int | None = None) -> str:
        return "-".join(filter(None, (issuer, f"{self.value}{supplier_id or ''}", str(year))))

    def number(self, issuer: str, year: int, serial: int, supplier_id: int | None = None) -> str:
        return f"{self.prefix(issuer, year, supplier_id)}-{serial:06}"

    @classmethod
    def of(cls, number: str) -> "NumberSeries":
        return cls("".join(number.split("-")[1:-2]).rstrip(digits))


class Kind(StrEnum):
    """A document's kind, as the office's books see it. A self-billed invoice is a credit note."""

    INVOICE = "invoice"
    CREDIT_NOTE = "credit_note"
    INTEREST = "interest"


class IncomeAccount(StrEnum):
    """Where a document's net amount is posted. A correction goes where its original went."""

    SALES = "sales"
    COMPENSATION = "compensation"
    INTEREST = "interest"
    OPENING_BALANCE = "opening_balance"


@dataclass(frozen=True, slots=True)
class Party:
    """A seller or a buyer. `address` is the whole line, and its parts are set where known."""

    name: str
    address: str
    country: str
    tax_number: str | None = None
    vat_id: str | None = None
    eic: str | None = None
    bank: str | None = None
    iban: str | None = None
    bic: str | None = None
    postcode: str | None = None
    city: str | None = None
    street: str | None = None
    # The tax number of the party's VAT group. `tax_number` stays the member's own.
    group_tax_number: str | None = None


@dataclass(frozen=True, slots=True)
class Line:
    """A document's line. `unit_price` is None where it differs by hour; the annex has each.

    The fields after `net` say what was delivered. Older documents lack them. `mwh` has the sign of
    `net`, and is None where only the price changes.
    """

    hungarian: str
    english: str
    detail: str
    quantity: Energy
    unit: str
    unit_price: int | None
    net: int
    cai: str | None = None
    mwh: Energy | None = None
    delivery: Period | None = None
    # Like `HU-AT`: from, then to.
    direction: str | None = None
    timeframe: str | None = None

    @classmethod
    def lump_sum(cls, hungarian: str, english: str, detail: str, net: int) -> "Line":
        return cls(hungarian, english, detail, 1, "tétel / item", net, net)

    def name_in(self, code: str) -> str:
        return self.hungarian if code == "hu" else self.english

    def unit_in(self, code: str) -> str:
        return self.hungarian_unit if code == "hu" else self.english_unit

    @property
    def hungarian_unit(self) -> str:
        return self.unit.split(" / ")[0]

    @property
    def english_unit(self) -> str:
        return self.unit.split(" / ")[-1]


@dataclass(frozen=True, slots=True)
class Annex:
    """A table from which the buyer can recompute a line. The first column is text."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    # True for thousands of short entries, which are printed several to a row.
    is_dense: bool = False


@dataclass(frozen=True, slots=True)
class Tax:
    """No `treatment` means outside VAT. `huf_per_eur` is kept on a Hungarian EUR document."""

    treatment: Treatment | None
    percent: Decimal | None = None
    huf_per_eur: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Document:
    kind: Kind
    number: str
    issued_on: date
    supplied_on: date
    due_on: date
    seller: Party
    buyer: Party
    currency: Currency
    tax: Tax
    lines: Sequence[Line]
    annexes: Sequence[Annex]
    specimen: bool
    # The number of the document that this one corrects, or charges interest on.
    original: str | None = None
    notes: Sequence[str] = ()
    # The documents set against it at issue, by number and amount. A credit note's are negative.
    netted: Sequence[tuple[str, int]] = ()
    # Set on a credit note, whose VAT depends on what earlier ones have taken from its original.
    stated_vat: int | None = None
    # Older documents lack the fields from here on.
    delivery: Period | None = None
    original_issued_on: date | None = None
    # The number and the day of the cancelled invoice that this one is issued in place of.
    replaces: str | None = None
    replaces_issued_on: date | None = None
    # A credit note that takes back all that was left of its original, line by line.
    cancels: bool = False
    # The participant in whose name it is self-billed. That is then the seller, and the office the
    # buyer. The amounts keep the office's signs.
    supplier_id: int | None = None
    # The id of its office. Older documents lack it, and their offices' ids are their countries.
    office_id: str | None = None
    languages: Sequence[str] = _FIRST_LANGUAGES
    # The former system's document whose open amount this one carries over, or corrects.
    former_number: str | None = None

    @property
    def issuer(self) -> str:
        return self.office_id or self.office.country

    @property
    def is_self_billed(self) -> bool:
        return self.supplier_id is not None

    @property
    def office(self) -> Party:
        return self.buyer if self.is_self_billed else self.seller

    @property
    def company(self) -> Party:
        return self.seller if self.is_self_billed else self.buyer

    def numbered(self, serial: int) -> "Document":
        place = (self.issuer, self.issued_on.year, serial, self.supplier_id)
        return replace(self, number=self.series.number(*place))

    @property
    def number_prefix(self) -> str:
        return self.series.prefix(self.issuer, self.issued_on.year, self.supplier_id)

    def as_its_seller_states_it(self) -> "Document":
        """The document with its seller's signs, which differ if it is self-billed."""
        if not self.is_self_billed:
            return self
        lines = [
            replace(line, net=-line.net, unit_price=line.unit_price and -line.unit_price)
            for line in self.lines
        ]
        return replace(self, lines=lines, netted=[(number, -n) for number, n in self.netted])

    @property
    def series(self) -> NumberSeries:
        """Its series. Interest, and compensation that lowers no invoice, are outside VAT."""
        if self.former_number:
            return NumberSeries.OPENING_BALANCE
        if self.tax.treatment:
            return NumberSeries.SELF_BILLED if self.is_self_billed else NumberSeries.INVOICES
        return NumberSeries.INTEREST if self.original else NumberSeries.COMPENSATION

    @property
    def net(self) -> int:
        return sum(line.net for line in self.lines)

    @property
    def vat(self) -> int:
        if self.stated_vat is not None:
            return self.stated_vat
        return vat_on(self.net, self.tax.percent) if self.tax.percent else 0

    @property
    def gross(self) -> int:
        return self.net + self.vat

    @property
    def payable(self) -> int:
        return self.gross - sum(amount for _, amount in self.netted)

    @property
    def vat_huf(self) -> int | None:
        domestic = self.seller.country == HUNGARY and self.tax.treatment is Treatment.STANDARD
        if domestic and self.tax.huf_per_eur:
            return in_forints(self.vat, self.tax.huf_per_eur)
        return None

    @property
    def lacks_exchange_rate(self) -> bool:
        return keeps_exchange_rate(self.office.country, self.currency) and not self.tax.huf_per_eur

    def stored(self) -> dict[str, Any]:
        """The document as plain JSON values. This is part of the stored format."""
        return asdict(self, dict_factory=lambda pairs: {key: _plain(v) for key, v in pairs})

    @classmethod
    def restored(cls, stored: Mapping[str, Any]) -> "Document":
        tax = stored["tax"]
        return cls(
            **{
                **stored,
                **{key: date.fromisoformat(stored[key]) for key in _DAYS if stored.get(key)},
                "delivery": _period(stored),
                "languages": tuple(stored.get("languages", _FIRST_LANGUAGES)),
                "kind": Kind(stored["kind"]),
                "currency": Currency(stored["currency"]),
                "seller": Party(**stored["seller"]),
                "buyer": Party(**stored["buyer"]),
                "tax": Tax(
                    tax["treatment"] and Treatment(tax["treatment"]),
                    tax["percent"] and Decimal(tax["percent"]),
                    tax["huf_per_eur"] and Decimal(tax["huf_per_eur"]),
                ),
                "lines": [_restored_line(each) for each in stored["lines"]],
                "annexes": [Annex(**annex) for annex in stored["annexes"]],
            }
        )


_DAYS = ("issued_on", "supplied_on", "due_on", "original_issued_on", "replaces_issued_on")


def _restored_line(stored: Mapping[str, Any]) -> Line:
    """MWh that are not whole are stored as text."""
    parts = {
        key: Decimal(stored[key]) for key in ("quantity", "mwh") if type(stored.get(key)) is str
    }
    return Line(**{**stored, **parts, "delivery": _period(stored)})


def _period(stored: Mapping[str, Any]) -> Period | None:
    if days := stored.get("delivery"):
        return Period(date.fromisoformat(days["first_day"]), date.fromisoformat(days["last_day"]))
    return None


def _plain(value: object) -> object:
    return str(value) if isinstance(value, date | Decimal | StrEnum) else value
