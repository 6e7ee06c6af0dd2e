"""Takes a trader's sheet. docs/architecture.md explains the gate."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Channel
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict, Forbidden, Invalid, Refusal, Unavailable
from app.domain.sheets import identical, in_force
from app.domain.text import Text
from app.formats import xml
from app.formats.sheets.parsed import ParsedSheet
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from app.usecases.auctions import auctions, views
from app.usecases.bidding import eligibility, gate, own_sheets, refusals, sheets
from app.usecases.bidding.sheets import Receipt
from app.usecases.borders.borders import all_borders
from app.usecases.frame.service import Call, Tx, once, reading, staged, writing
from app.usecases.participants import participants, revisions
from app.usecases.payments import debts


class _Arrival(NamedTuple):
    """A sheet that has been read, but not yet checked against the rules."""

    call: Call
    code: str
    upload: Upload
    parsed: ParsedSheet
    replace: bool


def _read(call: Call, code: str, upload: Upload) -> ParsedSheet:
    target = auctions.sheet_target(call.service.database, code)
    if upload.kind == "file" and xml.looks_like_xml(upload.data):
        with reading(call) as tx:
            target = target._replace(addressing=revisions.addressing(tx))
    return read_sheet(upload, target)


@staged(Permission.TRADE)
def check_sheet(call: Call, code: str, upload: Upload) -> ParsedSheet:
    """A dry run. It refuses a sheet for its content, but not for the time or the sender."""
    # A fault names the ATC, which not every trader may know yet.
    parsed = _read(call, code, upload).checked(views.get_auction(call, code).atc_mw)
    parsed.accepted()
    return parsed


@staged(Permission.TRADE)
def submit_sheet(call: Call, code: str, upload: Upload, replace: bool = False) -> Receipt:
    """The sheet is read outside the lock; whether it counts is decided under it.

    Where a sheet cannot be changed, `replace` withdraws it, but only if the new one is taken.
    """
    arrival = _Arrival(call, code, upload, _read(call, code, upload), replace)
    return call.service.sheets.hand_in(arrival, _take)


def _take(arrivals: Sequence[_Arrival]) -> Sequence[Receipt | Exception]:
    """If one sheet breaks the shared transaction, that must not cost the others theirs."""
    try:
        return _take_together(arrivals)
    except Exception as error:  # noqa: BLE001 - the sender's own thread raises it
        if len(arrivals) == 1 or isinstance(error, Unavailable):
            return [error] * len(arrivals)
    return [outcome for each in arrivals for outcome in _take([each])]


def _take_together(arrivals: Sequence[_Arrival]) -> list[Receipt | Refusal]:
    """Sheets that are ready at the same time share one lock, one set of reads and one commit."""
    with writing(arrivals[0].call) as shared, shared.session.no_autoflush:
        senders = [each.call.actor.company_id for each in arrivals]
        # While these rows are held, the session gives them without another query.
        _held = (
            all_borders(shared),
            shared.session.scalars(select(Participant).where(Participant.id.in_(senders))).all(),
        )
        overdue = debts.overdue_of(shared, senders)
        loaded = {code: auctions.load(shared, code) for code in {each.code for each in arrivals}}
        gate.delay_clearing_while_queued(
            shared, min(each.call.arrived_at for each in arrivals) + shared.offset
        )
        outcomes: list[Receipt | Refusal] = []
        for index, arrival in enumerate(arrivals):
            if senders[index] in senders[:index]:
                shared.session.flush()  # so that a sender's second sheet meets its first
            tx = shared.of(arrival.call)
            accept = partial(_accept, tx, arrival, loaded[arrival.code], overdue)
            try:
                outcomes.append(once(tx, arrival.call.retry, accept))
            except (Invalid, Conflict, Forbidden) as refusal:
                refusals.archive_sheet(tx, arrival.code, arrival.upload.data, refusal)
                outcomes.append(refusal)
        return outcomes


def _accept(tx: Tx, arrival: _Arrival, auction: Auction, overdue: Sequence[Invoice]) -> Receipt:
    """Every refusal comes before the first change, since no rollback follows it."""
    parsed, raw, sender = arrival.parsed, arrival.upload.data, participants.own(tx)
    gate.admit(tx, auction)
    if not parsed.withdraws and (
        obstacle := eligibility.bidding_obstacle(tx, sender, auction, tx.stamp, overdue)
    ):
        raise obstacle
    bids = parsed.checked(auction.atc_mw).accepted()
    earlier = []
    if auction.rulebook.bids.second_sheet == "excludes_both" and not parsed.withdraws:
        earlier = in_force(sheets.of_participant(tx, auction, sender.id), "excludes_both")
    is_copy = all(identical(sheet.bids, bids) for sheet in earlier)
    # A withdrawal takes back only what was stamped before it.
    if not is_copy and not (arrival.replace and earlier[-1].received_at <= tx.stamp):
        raise _sheet_exists(auction)
    if parsed.document:
        revisions.register(tx, parsed.document, [auction.code])
    if earlier and is_copy:
        return sheets.receipt_of(tx, earlier[0])
    if earlier:
        own_sheets.store(tx, auction, sender.id, Channel.ONLINE, tx.stamp, b"", None)
    stated = None if parsed.withdraws else bids
    return own_sheets.store(tx, auction, sender.id, Channel.ONLINE, tx.stamp, raw, stated)


def _sheet_exists(auction: Auction) -> Conflict:
    detail = Text(
        "You have a sheet in this auction, and it cannot be changed ({article}).",
        article=auction.rulebook.article("second_sheet"),
    )
    remedy = Text("Replace it, which withdraws it and sends the new one in one step.")
    return Conflict("sheet_exists", Text.joined([detail, remedy]))
