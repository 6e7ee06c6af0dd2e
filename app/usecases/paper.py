"""Sheets that came on paper. Nobody can correct them, so the rulebook's consequences apply."""

from datetime import datetime
from typing import TypedDict

from app.db.tables.auctions import Auction, Channel, Stage
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, quoted
from app.domain.periods import local_text
from app.formats.drafts import Target, Upload
from app.formats.sheets import read_sheet
from app.usecases import admissions, auctions, bidding, clearing, participants
from app.usecases.service import Tx, command
from app.usecases.sheets import Receipt


class PaperReceipt(TypedDict):
    receipt: Receipt
    breaches: list[str]


def _sender(tx: Tx, auction: Auction, eic: str, received_at: datetime) -> Participant:
    if auction.stage in (Stage.PUBLISHED, Stage.CANCELLED):
        raise Conflict("auction_finished", f"The auction {auction.code} is {auction.stage}.")
    if received_at > tx.now:
        message = f"That is still to come; it is {local_text(tx.now)}. Give the logged time."
        raise Invalid.at("received_at", "future_time", message)
    if not auction.opens_at <= received_at < auction.closes_at:
        window = f"from {local_text(auction.opens_at)} until before {local_text(auction.closes_at)}"
        raise Conflict("outside_window", f"Only what was received {window} takes part.")
    participant = participants.find(tx, eic)
    if participant is None:
        raise Invalid.at(
            "participant", "unknown_participant", f"No participant has the EIC {quoted(eic)}."
        )
    return participant


@command(Permission.RUN_AUCTIONS)
def enter_sheet(
    tx: Tx, code: str, participant: str, received_at: datetime, upload: Upload
) -> PaperReceipt:
    """The answer names the sheet's own breaches, and says nothing of the sender's other sheets."""
    auction = auctions.load(tx, code)
    sender = _sender(tx, auction, participant, received_at)
    if obstacle := admissions.bidding_obstacle(tx, sender, auction, received_at):
        raise Conflict(obstacle.code, obstacle.detail)
    draft = read_sheet(upload, Target.of(code, auction.rulebook, auction.first_day))
    bids = draft.accepted()
    draft.check(auction.atc_mw)
    receipt = bidding.store(tx, auction, sender.id, Channel.PAPER, received_at, upload.data, bids)
    _clear_again(tx, auction)
    return {"receipt": receipt, "breaches": [str(fault) for fault in draft.faults]}


@command(Permission.RUN_AUCTIONS)
def enter_withdrawal(tx: Tx, code: str, participant: str, received_at: datetime) -> Receipt:
    auction = auctions.load(tx, code)
    sender = _sender(tx, auction, participant, received_at)
    receipt = bidding.store(tx, auction, sender.id, Channel.PAPER, received_at, b"", None)
    _clear_again(tx, auction)
    return receipt


def _clear_again(tx: Tx, auction: Auction) -> None:
    if auction.stage is Stage.CLEARED:
        clearing.evaluate(tx, auction)
