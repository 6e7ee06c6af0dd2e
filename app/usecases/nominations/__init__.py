"""Using rights: partners, nominations, matching and confirmations."""

from app.usecases.nominations.confirmations import ConfirmedUse, list_confirmations
from app.usecases.nominations.defaults import (
    Default,
    NominatedInFull,
    list_defaults,
    nominate_all_due,
    remove_default,
    set_default,
)
from app.usecases.nominations.matching import Matching, match_schedule, match_table
from app.usecases.nominations.nominations import nominate, nominate_in_full, submit_nominations
from app.usecases.nominations.partners import (
    end_partner,
    get_partner,
    list_partners,
    register_partner,
)
from app.usecases.nominations.uses import due_next, get_use, get_uses, list_uses, partners_for

__all__ = [
    "ConfirmedUse",
    "Default",
    "Matching",
    "NominatedInFull",
    "due_next",
    "end_partner",
    "get_partner",
    "get_use",
    "get_uses",
    "list_confirmations",
    "list_defaults",
    "list_partners",
    "list_uses",
    "match_schedule",
    "match_table",
    "nominate",
    "nominate_all_due",
    "nominate_in_full",
    "partners_for",
    "register_partner",
    "remove_default",
    "set_default",
    "submit_nominations",
]
