"""Sheets that came on paper. Nobody can correct them, so the rulebook's consequences apply."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple, TypedDict

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Channel, Sheet
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.life_cycle import Action, Stage
from app.domain.periods import local_text
from app.domain.sheets import in_force
from app.domain.text import Text
from app.formats.sheets.parsed import Target
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from app.usecases.auctions import auctions
from app.usecases.bidding import eligibility, own_sheets, refusals, sheets
from app.usecases.bidding.sheets import Receipt
from app.usecases.frame.service import Call, Tx, command, query, staged, writing
from app.usecases.participants import participants
from app.usecases.running import clearing


class PaperReceipt(TypedDict):
    receipt: Receipt
    breaches: list[Text]


def _sender(tx: Tx, auction: Auction, eic: str, received_at: datetime) -> Participant:
    auction.life_cycle.require(Action.ENTER_PAPER, tx.now)
    if received_at > tx.now:
        message = Text(
            "That is still to come; it is {now}. Give the logged time.", now=local_text(tx.now)
        )
        raise Invalid.at("received_at", "future_time", message)
    if not auction.opens_at <= received_at < auction.closes_at:
        window = Text(
            "from {opening} until before {gate}",
            opening=local_text(auction.opens_at),
            gate=local_text(auction.closes_at),
        )
        raise Conflict(
            "outside_window", Text("Only what was received {window} takes part.", window=window)
        )
    participant = participants.find(tx, eic)
    if participant is None:
        raise Invalid.at(
            "participant",
            "unknown_participant",
            Text("No participant has the EIC {eic}.", eic=quoted(eic)),
        )
    return participant


@staged(Permission.RUN_AUCTIONS)
def enter_paper_sheet(
    call: Call, code: str, participant: str, received_at: datetime, upload: Upload
) -> PaperReceipt:
    """The answer names the sheet's own breaches, and says nothing of the sender's other sheets."""
    with _archived_if_refused(call, code, participant, received_at, upload.data):
        return _enter_sheet(call, code, participant, received_at, upload)


@staged(Permission.RUN_AUCTIONS)
def enter_paper_withdrawal(
    call: Call, code: str, participant: str, received_at: datetime
) -> Receipt:
    with _archived_if_refused(call, code, participant, received_at, None):
        return _enter_withdrawal(call, code, participant, received_at)


@contextmanager
def _archived_if_refused(
    call: Call, code: str, eic: str, received_at: datetime, raw: bytes | None
) -> Iterator[None]:
    """The office logs all that it receives, also what is late and takes no part (M1.5(e), (f))."""
    try:
        yield
    except Conflict as refusal:
        with writing(call) as tx:
            sender = participants.find(tx, eic)
            # A time before the opening, like one still to come, is the clerk's slip.
            if sender is None or not auctions.load(tx, code).opens_at <= received_at <= tx.now:
                raise
            refusals.archive_paper(tx, code, sender, received_at, raw, refusal)
        archived = Text("This entry is archived and does not count, and its sender is told.")
        raise Conflict(refusal.code, Text.joined([refusal.detail, archived])) from None


@command(Permission.RUN_AUCTIONS)
def _enter_sheet(
    tx: Tx, code: str, participant: str, received_at: datetime, upload: Upload
) -> PaperReceipt:
    auction = auctions.load(tx, code)
    sender = _sender(tx, auction, participant, received_at)
    if obstacle := eligibility.bidding_obstacle(tx, sender, auction, received_at):
        raise Conflict(obstacle.code, obstacle.detail)
    parsed = read_sheet(upload, Target(auction.direction, auction.rulebook, code, auction.product))
    bids = parsed.accepted()
    breaches = parsed.checked(auction.atc_mw).faults
    receipt = own_sheets.store(
        tx, auction, sender.id, Channel.PAPER, received_at, upload.data, bids
    )
    _clear_again(tx, auction, sender)
    _tell_what_counts(tx, auction, sender, receipt)
    return {"receipt": receipt, "breaches": [fault.text for fault in breaches]}


@command(Permission.RUN_AUCTIONS)
def _enter_withdrawal(tx: Tx, code: str, participant: str, received_at: datetime) -> Receipt:
    auction = auctions.load(tx, code)
    sender = _sender(tx, auction, participant, received_at)
    receipt = own_sheets.store(tx, auction, sender.id, Channel.PAPER, received_at, b"", None)
    _clear_again(tx, auction, sender)
    return receipt


class PaperEntry(NamedTuple):
    """What the office itself entered, without the bids."""

    receipt: str
    participant: Participant
    received_at: datetime
    is_withdrawal: bool
    struck_at: datetime | None


def _entries(tx: Tx, auction: Auction) -> dict[str, tuple[Sheet, Participant]]:
    on_paper = select(Sheet, Participant).join(Participant).where(Sheet.channel == Channel.PAPER)
    found = tx.session.execute(on_paper.where(Sheet.auction_id == auction.id).order_by(Sheet.id))
    return {sheets.receipt_number(sheet.audit_position): (sheet, sender) for sheet, sender in found}


@query(Permission.REVIEW)
def list_paper_entries(tx: Tx, code: str) -> list[PaperEntry]:
    return [
        PaperEntry(receipt, sender, sheet.received_at, sheet.is_withdrawal, sheet.struck_at)
        for receipt, (sheet, sender) in _entries(tx, auctions.load(tx, code)).items()
    ]


@command(Permission.RUN_AUCTIONS)
def strike_paper_entry(tx: Tx, code: str, receipt: str, reason: str) -> None:
    """Take back a clerk's slip. Whatever stood before the entry stands again."""
    auction = auctions.load(tx, code)
    if not (entry := _entries(tx, auction).get(receipt)):
        raise NotFound(
            Text("There is no paper entry {receipt} in {code}.", receipt=quoted(receipt), code=code)
        )
    auction.life_cycle.require(Action.ENTER_PAPER, tx.now)
    sheet, sender = entry
    if sheet.struck_at is None:
        sheets.strike(tx, auction, sheet, reason)
        body = Text(
            "The office entered {receipt} in error, and it does not count. Reason: {reason}",
            receipt=receipt,
            reason=reason,
        )
        sheets.tell_bidder(
            tx, auction, sender.id, Text("{code}: a paper entry is struck out", code=code), body
        )
        _clear_again(tx, auction, sender)


def _tell_what_counts(tx: Tx, auction: Auction, sender: Participant, receipt: Receipt) -> None:
    """The sender has just got a receipt for a sheet that may not be the one in force."""
    own = in_force(
        sheets.of_participant(tx, auction, sender.id), auction.rulebook.bids.second_sheet
    )
    numbers = [sheets.receipt_of(tx, each)["receipt"] for each in own]
    if numbers != [receipt["receipt"]]:
        body = Text("You withdrew after that, so no sheet of yours is in force.")
        if len(numbers) > 1:
            body = Text("The office has differing sheets from you, which exclude each other.")
        elif numbers:
            body = Text(
                "The sheet in force is still that with the receipt {numbers}.", numbers=numbers[0]
            )
        subject = Text("{code}: your paper sheet does not count", code=auction.code)
        sheets.tell_bidder(tx, auction, sender.id, subject, body)


def _clear_again(tx: Tx, auction: Auction, sender: Participant) -> None:
    if auction.stage is Stage.CLEARED:
        sheets.enter_standing_bids_again(tx, auction, sender.id)
        clearing.evaluate(tx, auction)
