"""Our own words that are looked up by a value, so that Babel cannot find them in a `Text`.

The members of every `StrEnum` are found without being listed here.
"""

import re
import tomllib
from functools import cache
from pathlib import Path

# Shown through `Text.term`.
_STATUSES = """
    active invited switched_off struck_out yours unpaid to_be_netted to_be_paid_out held_back
    settled retired
    force_majeure reversed urgent waiting to_the_office unread exclusive additional waived ended
    company_admin summer winter provisional contestation payment_incident incomplete self-billed
    financial_right emergency
"""
_REPORT_COLUMNS = """
    accrued amount auction balance bid_mw bid_price billing border cai compensation corrections
    counted credit credit_name credit_note currency curtailment day days_1_to_30 days_31_to_60
    days_61_to_90 debit debit_name debtor deferred delivered_in direction document document_day
    documents due_on eic end entry fees from held hour invoice invoice_net invoiced issuer item
    ledger_account month mw mwh name net net_income not_due older on_account outcome own_amount
    own_currency own_net own_vat participant partner percent price price_hours price_unit reason
    share start status supplied_in supplied_on tax_case tax_code timeframe to total vat vat_id
    auctions offered_mwh requested_mwh sold_mwh used_mwh curtailed_mwh price_per_mwh income
    zone position nominate_by cause reference waiting_days lost_to_cap basis
    allocated_mw counterparty description entries eur_per_mwh first_day gross id issued_on
    kind last_day line number offered_mw open_amount quantity requested_mw reverses unassigned unit
    unit_price payable interval bidders winners indivisible
"""
_ACTORS = "anonymous command_line timed_work the_office another_company"
TERMS = f"{_STATUSES} {_REPORT_COLUMNS} {_ACTORS}".split()

# Those of Hungary and Austria, as the library `holidays` names them.
HOLIDAYS = (
    *("All Saints' Day", "Ascension Day", "Assumption Day", "Christmas Day", "Corpus Christi"),
    *("Easter", "Easter Monday", "Epiphany", "Good Friday", "Immaculate Conception", "Labor Day"),
    *("National Day", "New Year's Day", "Pentecost", "Pentecost Monday", "Saint Stephen's Day"),
    *("Second Day of Christmas", "State Foundation Day"),
)
# What the shipped rulebooks no longer say, but the texts stored with earlier auctions do.
_FORMER_RULEBOOK_WORDING = (
    *("M3.E.4 point 26", "M3.E.4 point 30", "M3.E.4, Curtailment", "M4.1 appendix 1, example 1"),
    *("M4.2, Curtailment", "M5, Curtailment", "M5, Transfer", "M6, Curtailment"),
    "The text does not say of which month.",
    "The least interest of EUR 100 and the rounding up to half a point are not applied.",
    "Paid weeks are transferred. Transfers of single hours are not supported.",
    "What is not nominated is lost. Paying for it is not supported.",
    "What is cut earns its auction price. Compensation at the market spread is not supported.",
)


@cache
def rulebook_wording() -> frozenset[str]:
    """The words of the rulebooks that come with the package. `M2(aa)i` has none to translate."""
    found = set(_FORMER_RULEBOOK_WORDING)
    for path in (Path(__file__).parents[1] / "rulebooks").glob("*.toml"):
        document = tomllib.loads(path.read_text("utf-8"))
        sections = [each for each in document.values() if isinstance(each, dict)]
        found |= {document["title"], document["source"]}
        for setting in (setting for section in sections for setting in section.values()):
            found |= {setting["article"], setting.get("reading", "")}
    return frozenset(each for each in found if re.search("[a-z]{3}", each))
