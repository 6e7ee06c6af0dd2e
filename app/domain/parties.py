"""A seller's or buyer's details: what is taken on entry, and what goes on a document."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from app.domain import addresses, tax_numbers
from app.domain.errors import Fault, quoted
from app.domain.invoices import Party
from app.domain.text import Text
from app.domain.vat import HUNGARY


class Place(NamedTuple):
    """An address as it is stored: the line, and a postcode and city where the line has none."""

    address: str
    country: str
    postcode: str | None = None
    city: str | None = None

    @property
    def parts(self) -> addresses.Address:
        return addresses.split_address(*self)

    def to_store(self, before: "Place | None" = None) -> "Place":
        """A new line with a postcode of its own replaces the postcode and city that were there."""
        in_line = addresses.split_address(self.address, self.country)
        postcode = self.postcode and addresses.bare_postcode(self.postcode, self.country)
        postcodes, cities = {in_line.postcode}, {in_line.city}
        if before and before.address != self.address and in_line.postcode:
            postcodes.add(before.parts.postcode)
            cities.add(before.parts.city)
        return self._replace(
            postcode=None if postcode in postcodes else postcode,
            city=None if self.city in cities else self.city,
        )

    def faults(self) -> Iterator[Fault]:
        if not self.postcode:
            return
        in_line = addresses.split_address(self.address, self.country).postcode
        if not addresses.is_postcode(self.postcode, self.country):
            message = Text(
                "{value} is not a postcode of {country}. Retype it.",
                value=quoted(self.postcode),
                country=self.country,
            )
            yield Fault("bad_postcode", message, "postcode")
        elif in_line and tax_numbers.compact(in_line) != tax_numbers.compact(self.postcode):
            message = Text(
                "The address has the postcode {postcode}. Change it there, "
                "or leave only the street in the address.",
                postcode=in_line,
            )
            yield Fault("bad_postcode", message, "postcode")


def in_normal_form(party: Party) -> Party:
    """With its address split, its numbers in their normal forms, and its VAT group's number.

    It also completes a party that was stored without these. A number that is not valid stays.
    """
    address = addresses.split_address(party.address, party.country, party.postcode, party.city)
    group = tax_numbers.vat_group(party.tax_number, party.vat_id, party.group_tax_number)
    return replace(
        party,
        address=addresses.whole_line(party.address, address),
        postcode=address.postcode,
        city=address.city,
        street=party.street or address.street,
        tax_number=tax_numbers.normal_tax_number(party.tax_number, party.country),
        vat_id=party.vat_id and (tax_numbers.normal_vat_id(party.vat_id) or party.vat_id),
        group_tax_number=str(group) if group and party.country == HUNGARY else None,
    )


def tax_faults(party: Party) -> Iterator[Fault]:
    """What is wrong with the numbers that a company states. Only Hungary's can be checked."""
    if party.country != HUNGARY:
        if party.group_tax_number:
            message = Text("Only a Hungarian company states its VAT group. Leave this empty.")
            yield Fault("bad_tax_number", message, "group_tax_number")
        return
    if party.tax_number and (problem := tax_numbers.problem_with_hungarian(party.tax_number)):
        yield Fault("bad_tax_number", problem, "tax_number")
    if party.group_tax_number and (problem := _problem_with_group(party, party.group_tax_number)):
        yield Fault("bad_tax_number", problem, "group_tax_number")


def _problem_with_group(party: Party, stated: str) -> Text | None:
    group, shared = tax_numbers.hungarian(stated), tax_numbers.hungarian(party.vat_id)
    if group is None:
        return tax_numbers.problem_with_hungarian(stated)
    if not group.is_group:
        return Text(
            "{value} is not a VAT group's number, whose ninth digit is 5. "
            "Give the member's own number as its tax number.",
            value=quoted(stated),
        )
    if shared and shared.taxpayer_id != group.taxpayer_id:
        return Text(
            "A member of this group has the EU VAT number {vat_id}. Correct one of the two.",
            vat_id=HUNGARY + group.taxpayer_id,
        )
    return None


def obstacle_to_invoicing(party: Party) -> Text | None:
    """Why a document would name this party wrongly, if there is a reason."""
    if fault := next(tax_faults(party), None):
        return fault.message
    own = tax_numbers.hungarian(party.tax_number) if party.country == HUNGARY else None
    if own and own.is_group_member and not in_normal_form(party).group_tax_number:
        return Text(
            "{value} is the tax number of a VAT group's member. "
            "Give the group's tax number or its EU VAT number too.",
            value=str(own),
        )
    return None


def doubts(party: Party) -> Iterator[Text]:
    """What may be a slip, but holds no document back."""
    party = in_normal_form(party)
    if not party.city:
        yield Text("No postcode and city were found in the address. Enter them in their fields.")
    if party.country != HUNGARY:
        return
    taxpayer = tax_numbers.hungarian(party.group_tax_number or party.tax_number)
    in_eu = tax_numbers.hungarian(party.vat_id)
    if taxpayer and in_eu and taxpayer.taxpayer_id != in_eu.taxpayer_id:
        yield Text("The tax number and the EU VAT number are those of two taxpayers. Check both.")
