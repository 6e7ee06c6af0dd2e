"""Using rights: partners, nominations, matching and confirmations."""

from app.usecases.nominations.confirmations import ConfirmedUse, list_confirmations
from app.usecases.nominations.matching import Matching, match_schedule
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
    "Matching",
    "due_next",
    "end_partner",
    "get_partner",
    "get_use",
    "get_uses",
    "list_confirmations",
    "list_partners",
    "list_uses",
    "match_schedule",
    "nominate",
    "nominate_in_full",
    "partners_for",
    "register_partner",
    "submit_nominations",
]
