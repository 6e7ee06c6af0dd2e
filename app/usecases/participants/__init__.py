"""The companies that take part, and what they are admitted to."""

from app.usecases.participants.admissions import admit, refuse
from app.usecases.participants.participants import (
    amend,
    apply,
    get_participant,
    list_participants,
    register,
)

__all__ = ["admit", "amend", "apply", "get_participant", "list_participants", "refuse", "register"]
