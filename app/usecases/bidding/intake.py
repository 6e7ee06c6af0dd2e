"""Takes a trader's sheet. docs/architecture.md explains the gate."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple, cast

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.bidding import Channel, Sheet
from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.bid_rules import OwnBidRules
from app.domain.bids import Bid
from app.domain.errors import Conflict, Forbidden, Invalid, NotFound, Refusal, Unavailable
from app.domain.product import Product
from app.domain.sheets import identical, in_force
from app.domain.text import Text
from app.formats import xml
from app.formats.sheets.parsed import ParsedSheet
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from app.usecases.auctions import auctions, views
from app.usecases.bidding import eligibility, gate, own_sheets, refusals, sheets
from app.usecases.bidding.guides import Guides
from app.usecases.bidding.sheets import Receipt
from app.usecases.borders.borders import all_borders
from app.usecases.credit import overview
from app.usecases.credit.exposure import Credits
from app.usecases.frame.service import Call, Tx, once, reading, staged, writing
from app.usecases.participants import participants, revisions
from app.usecases.payments import debts


class Batch(NamedTuple):
    """What the sheets of one transaction share."""

    auctions: Mapping[str, Auction]
    overdue: Sequence[Invoice]
    guides: Guides
    credits: Credits

    def with_warnings(
        self, sender: int, taken: Sequence[tuple[Receipt, Auction, ParsedSheet]]
    ) -> list["WarnedReceipt"]:
        sheets = [(auction, parsed.bids) for _, auction, parsed in taken]
        of_credit, found = overview.warnings(self.credits, sender, sheets), list[WarnedReceipt]()
        for receipt, auction, parsed in taken:
            doubts = self.guides.of(auction.direction, auction.product).doubts(parsed.bids)
            warnings = [*doubts, *parsed.doubts, *of_credit[auction.code]]
            found.append({**receipt, "warnings": warnings})
        return found


class WarnedReceipt(Receipt):
    """`warnings` name what is probably not meant, or not secured. The sheet binds even so."""

    warnings: Sequence[Text]


class CheckedBids(NamedTuple):
    """A dry run. `doubts` are about prices, and worth a question before the bids are sent."""

    bids: Sequence[Bid]
    doubts: Sequence[Text]
    warnings: Sequence[Text]


class Arrival(NamedTuple):
    """A request whose sheets have been read, but not yet checked against the rules.

    `accept` makes every refusal before its first change, since no rollback follows it.
    `archive` keeps the request if it is refused.
    """

    call: Call
    codes: Collection[str]
    accept: Callable[[Tx, Batch], object]
    archive: Callable[[Tx, Refusal], None]


def read(call: Call, code: str, upload: Upload) -> ParsedSheet:
    target = auctions.sheet_target(call.service.database, code)
    if upload.kind == "file" and xml.looks_like_xml(upload.data):
        with reading(call) as tx:
            target = target._replace(addressing=revisions.addressing(tx))
    return read_sheet(upload, target)


@staged(Permission.BID)
def check_sheet(call: Call, code: str, upload: Upload) -> CheckedBids:
    """A dry run. It refuses a sheet for its content, but not for the time or the sender."""
    parsed = read(call, code, upload)
    with reading(call) as tx:
        # A fault names the ATC, which not every trader may know yet.
        view = views.view_of(tx, code)
        rules = participants.own(tx).own_rules
        bids = parsed.checked(view.atc_mw, rules).accepted()
        doubts = Guides(tx).of(view.direction, view.product).doubts(bids)
        sheet = [(auctions.load(tx, code), bids)] if view.checks_credit else []
        of_credit = overview.own_warnings(tx, sheet).get(code, [])
    warnings = [*of_credit, *approval_warnings(rules, view.product, bids)]
    return CheckedBids(bids, [*parsed.doubts, *doubts], warnings)


def approval_warnings(
    rules: OwnBidRules, product: Product | None, bids: Sequence[Bid]
) -> list[Text]:
    needed = Text("These bids need the approval of a second trader of your company.")
    return [needed] if rules.require_approval_of(product, bids) else []


def require_no_approval(tx: Tx, product: Product | None, bids: Sequence[Bid]) -> None:
    for needed in approval_warnings(participants.own(tx).own_rules, product, bids):
        remedy = Text("Nothing is bid yet. Submit them as a draft, which a colleague approves.")
        raise Forbidden("approval_needed", Text.joined([needed, remedy]))


@staged(Permission.BID)
def submit_sheet(call: Call, code: str, upload: Upload, replace: bool = False) -> WarnedReceipt:
    """The sheet is read outside the lock; whether it counts is decided under it.

    Where a sheet cannot be changed, `replace` withdraws it, but only if the new one is taken.
    """
    accept = partial(_accept, code, upload.data, read(call, code, upload), replace)
    archive = partial(refusals.archive_sheet, code=code, raw=upload.data)
    return cast(WarnedReceipt, hand_in(Arrival(call, [code], accept, archive)))


def hand_in(arrival: Arrival) -> object:
    return arrival.call.service.sheets.hand_in(arrival, _take)


def _take(arrivals: Sequence[Arrival]) -> Sequence[object]:
    """If one sheet breaks the shared transaction, that must not cost the others theirs."""
    try:
        return _take_together(arrivals)
    except Exception as error:  # noqa: BLE001 - the sender's own thread raises it
        if len(arrivals) == 1 or isinstance(error, Unavailable):
            return [error] * len(arrivals)
    return [outcome for each in arrivals for outcome in _take([each])]


def _take_together(arrivals: Sequence[Arrival]) -> list[object]:
    """Sheets that are ready at the same time share one lock, one set of reads and one commit."""
    with writing(arrivals[0].call) as shared, shared.session.no_autoflush:
        senders = [each.call.actor.company_id for each in arrivals]
        # While these rows are held, the session gives them without another query.
        _held = all_borders(shared)
        companies = shared.session.scalars(
            select(Participant).where(Participant.id.in_(senders))
        ).all()
        codes = {code for each in arrivals for code in each.codes}
        batch = Batch(
            auctions.load_all(shared, codes),
            debts.overdue_of(shared, senders),
            Guides(shared),
            Credits(shared, companies),
        )
        gate.delay_clearing_while_queued(
            shared, min(each.call.arrived_at for each in arrivals) + shared.offset
        )
        outcomes: list[object] = []
        for index, arrival in enumerate(arrivals):
            if senders[index] in senders[:index]:
                shared.session.flush()  # so that a sender's second sheet meets its first
            tx = shared.of(arrival.call)
            try:
                outcomes.append(once(tx, arrival.call.retry, partial(arrival.accept, tx, batch)))
            except (Invalid, Conflict, Forbidden, NotFound) as refusal:
                arrival.archive(tx, refusal)
                outcomes.append(refusal)
        return outcomes


def _accept(
    code: str, raw: bytes, parsed: ParsedSheet, replace: bool, tx: Tx, batch: Batch
) -> WarnedReceipt:
    auction, sender = batch.auctions[code], tx.actor.company_id
    require_open(tx, auction, parsed, batch.overdue)
    bids = parsed.checked(auction.atc_mw, participants.own(tx).own_rules).accepted()
    require_no_approval(tx, auction.product, bids)
    earlier = unchangeable_sheet(tx, auction, bids, replace=replace)
    if parsed.document:
        revisions.register(tx, parsed.document, [auction.code])
    if earlier and earlier.is_copy:
        receipt = sheets.receipt_of(tx, earlier.sheet)
    else:
        if earlier:
            own_sheets.store(tx, auction, sender, Channel.ONLINE, tx.stamp, b"", None)
        receipt = own_sheets.store(tx, auction, sender, Channel.ONLINE, tx.stamp, raw, bids or None)
    return batch.with_warnings(sender, [(receipt, auction, parsed)])[0]


def require_open(tx: Tx, auction: Auction, parsed: ParsedSheet, overdue: Sequence[Invoice]) -> None:
    """The gate must be open, and the sender must be allowed to bid. Anyone may withdraw."""
    gate.admit(tx, auction)
    if parsed.withdraws:
        return
    company = participants.own(tx)
    if obstacle := eligibility.bidding_obstacle(tx, company, auction, tx.stamp, overdue):
        raise obstacle


class Earlier(NamedTuple):
    """A sheet that cannot be changed. It is withdrawn, unless the new one is its copy."""

    sheet: Sheet
    is_copy: bool


def unchangeable_sheet(
    tx: Tx, auction: Auction, bids: Sequence[Bid], *, replace: bool
) -> Earlier | None:
    """Refuses other bids than the sender has there, unless they are to `replace` them."""
    if auction.rulebook.bids.second_sheet != "excludes_both" or not bids:
        return None
    earlier = in_force(sheets.of_participant(tx, auction, tx.actor.company_id), "excludes_both")
    is_copy = all(identical(sheet.bids, bids) for sheet in earlier)
    # A withdrawal takes back only what was stamped before it.
    if not is_copy and not (replace and earlier[-1].received_at <= tx.stamp):
        raise _sheet_exists(auction)
    return Earlier(earlier[0], is_copy) if earlier else None


def _sheet_exists(auction: Auction) -> Conflict:
    detail = Text(
        "You have a sheet in this auction, and it cannot be changed ({article}).",
        article=auction.rulebook.article("second_sheet"),
    )
    remedy = Text("Replace it, which withdraws it and sends the new one in one step.")
    return Conflict("sheet_exists", Text.joined([detail, remedy]))
