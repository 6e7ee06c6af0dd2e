"""ENTSO-E documents in and out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from hashlib import sha256
from operator import itemgetter
from typing import NamedTuple

from app.db.tables.auctions import Auction
from app.db.tables.rights import Right
from app.domain import rights as ledger
from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.errors import Conflict, Invalid, NotFound, Refusal, Unavailable
from app.domain.hours import Window
from app.domain.outcomes import Reason
from app.domain.periods import Period
from app.domain.sheets import in_force
from app.domain.text import Text
from app.formats import xml
from app.formats.entsoe.bids import auction_of, stated_bids
from app.formats.entsoe.documents import BID, Header, header_of, longest_id
from app.formats.entsoe.writing import Flow, HeldRight, SentSheet, Writer
from app.formats.uploads import Upload
from app.usecases.auctions import results
from app.usecases.bidding import bundles, intake, sheets
from app.usecases.borders import borders, market
from app.usecases.frame.service import Call, Tx, query, reading, staged
from app.usecases.nominations import nominations
from app.usecases.participants import memberships, participants, revisions
from app.usecases.rights import documents, rights, usage

# Examples of what follows an auction's code in a right's id. Only their lengths count.
_SERIAL_ENDING, _DAY_ENDING = "-001", "-270310"


class Answer(NamedTuple):
    acknowledgement: bytes
    refusal: Refusal | None


@staged(Permission.SEND_DOCUMENTS)
def receive_document(call: Call, data: bytes) -> Answer:
    """Take a Bid or a Schedule document. Any refusal of its content becomes the answer."""
    header: Header | None = None
    outcome: Refusal | str
    try:
        root = xml.parse(data)
        header = header_of(root)
        outcome = _submit(call, header, root, Upload(data, "file"))
    except Unavailable:
        raise
    except Refusal as refusal:
        outcome = refusal
    with reading(call) as tx:
        writer = Writer(revisions.addressing(tx), tx.now, header.long_ids if header else True)
    mrid = sha256(data + call.arrived_at.isoformat().encode()).hexdigest()[:32]
    refused = outcome if isinstance(outcome, Refusal) else None
    return Answer(writer.acknowledgement(mrid, header, outcome), refused)


def _submit(call: Call, header: Header, root: xml.Element, upload: Upload) -> str:
    if header.kind != BID:
        days = nominations.submit_nominations(call, upload)
        return f"Nominations for {len(days)} days of rights are in force."
    codes = list(dict.fromkeys(map(auction_of, root.iterfind("Bid_TimeSeries"))))
    if not codes:
        with reading(call) as tx:
            codes = list(revisions.earlier_subjects(tx, header))
    if not any(codes):
        message = Text("The document names no auction, and is no revision of one that did.")
        raise Invalid.at("auction.mRID", "missing_value", message)
    if len(codes) == 1:
        receipt = intake.submit_sheet(call, codes[0], upload)
        return "Receipt {receipt}, received at {received_at}, SHA-256 {sha256}.".format(**receipt)
    # An acknowledgement's text is short, so it names only the last. The inbox has them all.
    last = max(bundles.submit_sheets(call, upload)["items"], key=itemgetter("audit_position"))
    text = "{count} receipts up to {receipt}, received at {received_at}, SHA-256 {sha256}."
    return text.format(count=len(codes), **last)


def _writer(tx: Tx, long_ids: bool, *about: Auction, zones: Sequence[str] = ()) -> Writer:
    addressing = revisions.addressing(tx)
    zones = [*zones, *(end for each in about for end in each.direction.ends)]
    for zone in zones or [market.all_zones(tx)[0].code]:
        if zone not in addressing.areas:
            raise Conflict(
                "area_missing",
                Text("The office has not entered the EIC of the zone {zone}.", zone=zone),
            )
    if not long_ids:
        for each in about:
            day_ending = _DAY_ENDING if each.product.is_band else ""
            _require_short([each.code], _SERIAL_ENDING + day_ending)
    return Writer(addressing, tx.now, long_ids)


@query(Permission.PUBLIC)
def publication_document(tx: Tx, code: str, older: bool = False) -> bytes:
    """It is dated when the result was published, so that every request gets the same document."""
    auction = results.load_published(tx, code)
    figures = results.latest_figures(tx, auction)
    rows = [(f.offered_mw, f.requested_mw, f.allocated_mw, f.price, f.income) for f in figures]
    writer = replace(_writer(tx, not older, auction), now=auction.finished_at or tx.now)
    return writer.publication(revisions.document_terms(tx, auction), rows)


@query(Permission.READ_BIDS)
def allocation_document(tx: Tx, code: str, older: bool = False) -> bytes:
    """A company's own result. If it sent a Bid document, this has its version and series ids."""
    auction, company = results.load_published(tx, code), participants.own(tx)
    own = in_force(
        sheets.of_participant(tx, auction, company.id), auction.rulebook.bids.second_sheet
    )
    if not own:
        raise NotFound(Text("There is no sheet of yours in {code}.", code=code))
    sheet, terms = own[-1], revisions.document_terms(tx, auction)
    header = Header(BID, True, sheets.receipt_of(tx, sheet)["receipt"], 1, company.eic)
    ids = [(str(number), "") for number in range(len(sheet.bids))]
    if xml.looks_like_xml(raw := sheets.bytes_sent(tx, sheet)):
        root = xml.parse(raw)
        header = header_of(root)
        ids = [
            (str(number), xml.text_at(each, "mRID"))
            for number, each in enumerate(root.iterfind("Bid_TimeSeries"))
            if auction_of(each) == code
            for _ in stated_bids(each, terms)
        ]
    series: dict[tuple[str, str], list[tuple[Bid, int, Reason]]] = defaultdict(list)
    for key, bid, outcome in zip(
        ids, sheet.bids, results.outcomes_of(tx, auction, sheet), strict=True
    ):
        series[key].append((bid, *outcome))
    award = results.award_of(tx, auction, company)
    listed = [(name, rows) for (_, name), rows in series.items()]
    sent = SentSheet(header.mrid, header.revision, award.cai, award.prices, listed)
    return _writer(tx, header.long_ids and not older, auction).allocation(terms, sent)


@query(Permission.READ_RIGHTS)
def rights_document(tx: Tx, cai: str, day: date | None = None, older: bool = False) -> bytes:
    """The revision rises with every change to the right. A responsible party asks for a day."""
    right = rights.load_for_day(tx, cai, day) if day else rights.load(tx, cai)
    view, auction = rights.with_entries(tx, [right])[0], right.auction
    whole = right.steps
    window = whole.on(day) if day else whole
    revision = len({entry.audit_position for entry in view.entries})
    mw = ledger.held(window, view.lots).per_step(window)
    part = None if window == whole else day
    if older:
        _require_short([cai], _DAY_ENDING if part else "")
    held = HeldRight(cai, right.participant.eic, revision, window, mw, part)
    return _writer(tx, not older, auction).rights(revisions.document_terms(tx, auction), held)


@query(Permission.READ_RIGHTS)
def rights_to_nominate(
    tx: Tx, day: date, participant: str | None = None, older: bool = False
) -> bytes:
    """A company's rights document for a day, with a series for each right."""
    company, _, revision, listed = documents.document_of(
        tx, participants.named_or_own(tx, participant), day
    )
    held = [
        (
            revisions.document_terms(tx, right.auction),
            HeldRight(right.cai, company.eic, revision, window, mw, day),
        )
        for right, window, mw, _ in listed
    ]
    if older:
        _require_short(each.right.cai for each in listed)
    writer = _writer(tx, not older, *(each.right.auction for each in listed))
    return writer.rights_to_nominate(company.eic, day, revision, held)


@query(Permission.REVIEW)
def schedule_document(tx: Tx, day: date, border: str, older: bool = False) -> tuple[bytes, str]:
    """A border's nominations as they count now, with a series for each right and partner."""
    joined, days = borders.border_named(tx, border), Period(day, day)
    found = rights.matching(
        tx, Right.on_border(border), *rights.during(Window.of(days)), holders=True
    )
    uses = [each for each in usage.day_uses(tx, found, days) if each.by_partner]
    groups = memberships.affiliations(tx, {each.right.participant_id for each in uses})
    terms = cache(partial(revisions.document_terms, tx))
    flows: list[Flow] = []
    for use in uses:
        right = use.right
        party = groups[right.participant_id].party_on(day) or right.participant
        flows += (
            Flow(terms(right.auction), right.cai, party.eic, partner, use.window, mw)
            for partner, mw in use.counted_by_partner.items()
        )
    writer = _writer(tx, not older, *{each.right.auction for each in uses}, zones=joined.zones)
    if older:
        _require_short(each.cai for each in flows)
    mrid = f"{border}-{day:%Y%m%d}-{tx.installation.audit_position}"
    return writer.schedule(mrid, day, joined.first_zone, flows), f"{mrid}.xml"


def _require_short(ids: Iterable[str], ending: str = "") -> None:
    if too_long := next((each for each in ids if len(each + ending) > longest_id(False)), None):
        detail = Text(
            "The ids of {code} are too long for the older versions. Ask for the newer.",
            code=too_long,
        )
        raise Conflict("ids_too_long", detail)
