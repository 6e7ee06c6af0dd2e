"""The accounts and tax cases of the books, and the codes that an issuer's ERP has for them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from typing import NamedTuple

from app.domain.money import Currency
from app.domain.text import Text
from app.domain.vat import Treatment


class Head(Enum):
    """A kind of account, or a tax case. The value is its key in the API."""

    RECEIVABLES = "receivables"
    BANK = "bank"
    UNASSIGNED = "unassigned"
    DEPOSITS = "deposits"
    OTHER = "other"
    OPENING_BALANCE = "opening_balance"
    OFFICE = "office"
    SALES = "sales"
    COMPENSATION = "compensation"
    INTEREST = "interest"
    VAT = "vat"
    INPUT_VAT = "input_vat"
    EXCHANGE_GAIN = "exchange_gain"
    EXCHANGE_LOSS = "exchange_loss"
    TAX_STANDARD = "tax_standard"
    TAX_REVERSE_CHARGE = "tax_reverse_charge"
    TAX_OUTSIDE_EU = "tax_outside_eu"
    TAX_NONE = "tax_none"
    TAX_PURCHASE = "tax_purchase"
    TAX_PURCHASE_REVERSE_CHARGE = "tax_purchase_reverse_charge"


_NAMES = {
    Head.RECEIVABLES: Text("receivables"),
    Head.BANK: Text("bank"),
    Head.UNASSIGNED: Text("unassigned payments"),
    Head.DEPOSITS: Text("deposits held"),
    Head.OTHER: Text("other"),
    Head.OPENING_BALANCE: Text("opening balance"),
    Head.OFFICE: Text("account with office"),
    Head.SALES: Text("auction income"),
    Head.COMPENSATION: Text("compensation"),
    Head.INTEREST: Text("interest income"),
    Head.VAT: Text("VAT payable"),
    Head.INPUT_VAT: Text("input VAT"),
    Head.EXCHANGE_GAIN: Text("exchange gains"),
    Head.EXCHANGE_LOSS: Text("exchange losses"),
    Head.TAX_STANDARD: Text("standard VAT rate"),
    Head.TAX_REVERSE_CHARGE: Text("reverse charge"),
    Head.TAX_OUTSIDE_EU: Text("outside the EU"),
    Head.TAX_NONE: Text("outside VAT"),
    Head.TAX_PURCHASE: Text("self-billed, at the standard VAT rate"),
    Head.TAX_PURCHASE_REVERSE_CHARGE: Text("self-billed, under reverse charge"),
}
_TAX_HEADS = {
    Treatment.STANDARD: Head.TAX_STANDARD,
    Treatment.REVERSE_CHARGE: Head.TAX_REVERSE_CHARGE,
    Treatment.OUTSIDE_EU: Head.TAX_OUTSIDE_EU,
    None: Head.TAX_NONE,
}
_PURCHASE_HEADS: dict[Treatment | None, Head] = {
    Treatment.STANDARD: Head.TAX_PURCHASE,
    Treatment.REVERSE_CHARGE: Head.TAX_PURCHASE_REVERSE_CHARGE,
}


class Account(NamedTuple):
    """An account. `detail` is the border, currency, issuer or VAT rate that divides its head."""

    head: Head
    detail: str = ""

    @property
    def key(self) -> str:
        """Like `sales_AT`. A rate's decimal point becomes an underscore too."""
        return "_".join(filter(None, (self.head.value, self.detail.replace(".", "_"))))

    @property
    def name(self) -> Text:
        name = _NAMES[self.head]
        unit = "%" if self.head in (Head.TAX_STANDARD, Head.TAX_PURCHASE) else ""
        return Text.joined([name, self.detail + unit]) if self.detail else name

    @property
    def whole(self) -> "Account":
        return Account(self.head)

    @property
    def is_tax_case(self) -> bool:
        return self.head in (*_TAX_HEADS.values(), *_PURCHASE_HEADS.values())


def tax_case(
    treatment: Treatment | None, percent: Decimal | None, *, is_purchase: bool = False
) -> Account:
    heads = _PURCHASE_HEADS if is_purchase else _TAX_HEADS
    return Account(heads[treatment], f"{percent.normalize():f}" if percent else "")


def accounts(
    borders: Iterable[str],
    other_issuers: Iterable[str],
    vat_rates: Iterable[Decimal],
    currencies: Iterable[Currency],
) -> list[Account]:
    """All accounts that an issuer can give a code to: each head, followed by its divisions."""
    on_borders = sorted(borders)
    at_rates = [tax_case(Treatment.STANDARD, percent).detail for percent in sorted(set(vat_rates))]
    details: dict[Head, Iterable[str]] = {
        Head.BANK: [currency.value for currency in currencies],
        Head.OFFICE: sorted(other_issuers),
        Head.SALES: on_borders,
        Head.COMPENSATION: on_borders,
        Head.TAX_STANDARD: at_rates,
        Head.TAX_PURCHASE: at_rates,
    }
    return [Account(head, detail) for head in Head for detail in ("", *details.get(head, ()))]


@dataclass(frozen=True, slots=True)
class Chart:
    """The ERP's codes, by our keys. A division with no code of its own takes that of its head."""

    codes: Mapping[str, str]

    def mapped(self, account: Account) -> str | None:
        return self.codes.get(account.key) or self.codes.get(account.whole.key)

    def code(self, account: Account) -> str:
        """The ERP's code for an account, or our own key if it has none."""
        return self.mapped(account) or account.key
