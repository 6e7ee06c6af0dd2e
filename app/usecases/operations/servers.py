"""What is amiss with the running servers, for the office's desk and for each server's log."""

from datetime import timedelta

from app.domain.access import Permission
from app.domain.text import Text
from app.usecases.frame.nodes import Roll
from app.usecases.frame.service import Tx, query, real_time

_BEHIND_AFTER = timedelta(minutes=1)


def about_rulebooks(roll: Roll) -> Text | None:
    if not roll.differing_rulebooks:
        return None
    return Text(
        "The servers on {hosts} have different files for these rulebooks: {ids}. A new auction "
        "gets the rules of whichever announces it. Copy the same files to all of them.",
        hosts=", ".join(sorted({node.host for node in roll.running})),
        ids=", ".join(roll.differing_rulebooks),
    )


def about_backlog(roll: Roll) -> Text | None:
    node = roll.furthest_behind
    if node is None or real_time() < node.stored_until + _BEHIND_AFTER:
        return None
    return Text(
        "The server on {host} has had a sheet in hand for over a minute. No auction that closed "
        "since is cleared until it has answered. Look at its log, or restart it.",
        host=node.host,
    )


def about_silence(roll: Roll) -> Text | None:
    if not roll.silent:
        return None
    return Text(
        "The server on {hosts} has stopped reporting, and may still be taking sheets. Every gate "
        "is held until it reports again. If it is gone for good, declare it stopped.",
        hosts=", ".join(sorted({node.host for node in roll.silent})),
    )


@query(Permission.RUN_AUCTIONS)
def list_server_warnings(tx: Tx) -> list[Text]:
    roll = tx.roll_call()
    warnings = about_silence(roll), about_backlog(roll), about_rulebooks(roll)
    return [text for text in warnings if text]
