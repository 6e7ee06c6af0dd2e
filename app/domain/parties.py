"""A seller's or buyer's details: what is taken on entry, and what goes on a document."""

from collections.abc import Iterator
from dataclasses import replace

from app.domain import addresses, tax_numbers
from app.domain.errors import Fault, Invalid, quoted
from app.domain.invoices import Party
from app.domain.text import Text
from app.domain.vat import HUNGARY


def address_of(party: Party) -> addresses.Address:
    return addresses.split_address(party.address, party.country, party.postcode, party.city)


def entered(party: Party, before: Party | None = None) -> Party:
    """Check and normalise details for storing. Faults that `before` had already are tolerated."""
    party = replace(
        _with_own_place(party, before),
        tax_number=tax_numbers.normal_tax_number(party.tax_number, party.country),
        group_tax_number=tax_numbers.normal_tax_number(party.group_tax_number, party.country),
    )
    known = list(_tax_faults(before)) if before else []
    faults = [*_postcode_faults(party), *_tax_faults(party)]
    if new := [fault for fault in faults if fault not in known]:
        raise Invalid(new)
    return party


def _with_own_place(party: Party, before: Party | None) -> Party:
    """Clear the postcode and the city where the address already says them.

    A form sends back those that it showed, so they are also cleared if a new address has a postcode
    of its own.
    """
    in_line = addresses.split_address(party.address, party.country)
    needless = [in_line]
    if before and before.address != party.address and in_line.postcode:
        needless.append(address_of(before))
    postcode = party.postcode and addresses.bare_postcode(party.postcode, party.country)
    return replace(
        party,
        postcode=None if any(postcode == each.postcode for each in needless) else postcode,
        city=None if any(party.city == each.city for each in needless) else party.city,
    )


def _postcode_faults(party: Party) -> Iterator[Fault]:
    if not party.postcode:
        return
    in_line = addresses.split_address(party.address, party.country).postcode
    if not addresses.is_postcode(party.postcode, party.country):
        message = Text(
            "{value} is not a postcode of {country}. Retype it.",
            value=quoted(party.postcode),
            country=party.country,
        )
        yield Fault("bad_postcode", message, "postcode")
    elif in_line and tax_numbers.compact(in_line) != tax_numbers.compact(party.postcode):
        message = Text(
            "The address has the postcode {postcode}. Change it there, "
            "or leave only the street in the address.",
            postcode=in_line,
        )
        yield Fault("bad_postcode", message, "postcode")


def in_normal_form(party: Party) -> Party:
    """The party with its address split, its numbers normalised, and its VAT group's number.

    It also completes a party that was stored without these. A number that is not valid stays.
    """
    address = address_of(party)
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


def _tax_faults(party: Party) -> Iterator[Fault]:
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


def _problem_with_issuer(party: Party) -> Text | None:
    return tax_numbers.problem_with_issuers(party.tax_number or "", party.country)


def obstacle_to_invoicing(party: Party, *, as_issuer: bool = False) -> Text | None:
    """Why a document would name this party wrongly, if there is a reason."""
    if as_issuer and (problem := _problem_with_issuer(party)):
        return problem
    if fault := next(_tax_faults(party), None):
        return fault.message
    own = tax_numbers.hungarian(party.tax_number) if party.country == HUNGARY else None
    if own and own.is_group_member and not in_normal_form(party).group_tax_number:
        return Text(
            "{value} is the tax number of a VAT group's member. "
            "Give the group's tax number or its EU VAT number too.",
            value=str(own),
        )
    return None


def warnings(party: Party, *, as_issuer: bool = False) -> list[Text]:
    if problem := obstacle_to_invoicing(party, as_issuer=as_issuer):
        return [Text.joined([problem, Text("Until then, documents are held back.")])]
    return list(_doubts(party))


def _doubts(party: Party) -> Iterator[Text]:
    """Warnings about details that may be mistyped. They hold no document back."""
    party = in_normal_form(party)
    if (group := tax_numbers.hungarian(party.group_tax_number)) and not group.is_group:
        yield Text(
            "Documents name {value} as the VAT group, after the EU VAT number. "
            "A group's number usually begins with 177, so check it.",
            value=str(group),
        )
    if not (party.postcode and party.city):
        yield Text("No postcode and city were found in the address. Enter them in their fields.")
    if party.country != HUNGARY:
        return
    taxpayer = tax_numbers.hungarian(party.group_tax_number or party.tax_number)
    in_eu = tax_numbers.hungarian(party.vat_id)
    if taxpayer and in_eu and taxpayer.taxpayer_id != in_eu.taxpayer_id:
        yield Text("The tax number and the EU VAT number are those of two taxpayers. Check both.")
