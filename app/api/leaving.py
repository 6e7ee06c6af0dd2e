"""Excluding a participant, and leaving."""

from app.api.participants import ONE_PARTICIPANT, ParticipantSchema, get_participant
from app.api.routes import Routes
from app.formats.requests import participants as asks
from app.usecases import leaving
from app.usecases.frame import Call
from app.usecases.participants import Company

routes = Routes("Participants")


@routes.post(
    f"{ONE_PARTICIPANT}/exclude", leaving.exclude, body=asks.Reason, returns=ParticipantSchema
)
def exclude_participant(call: Call, eic: str, reason: str) -> Company:
    """Exclude a participant from the auctions."""
    leaving.exclude(call, eic, reason)
    return get_participant(call, eic)


@routes.post(f"{ONE_PARTICIPANT}/leave", leaving.leave, returns=ParticipantSchema)
def leave_auctions(call: Call, eic: str) -> Company:
    """Leave, which needs no future rights and no debts."""
    leaving.leave(call, eic)
    return get_participant(call, eic)
