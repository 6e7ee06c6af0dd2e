"""Who sends ENTSO-E documents to whom, and which revisions have been taken."""

from collections.abc import Sequence

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.participants import ReceivedDocument
from app.domain.errors import Conflict, quoted
from app.domain.text import Text
from app.formats.entsoe.bids import DocumentTerms
from app.formats.entsoe.documents import Addressing, Header
from app.usecases.borders import market
from app.usecases.borders.borders import all_borders
from app.usecases.frame.service import Tx
from app.usecases.participants import participants


def addressing(tx: Tx) -> Addressing:
    areas = {zone.code: zone.eic for zone in market.all_zones(tx) if zone.eic}
    own = participants.own(tx).eic if tx.actor.participant_id else None
    first_zones = {frozenset(each.zones): each.first_zone for each in all_borders(tx)}
    return Addressing(market.own_eic(tx), own, areas, first_zones)


def document_terms(tx: Tx, auction: Auction) -> DocumentTerms:
    return DocumentTerms(auction.code, auction.direction, auction.product, addressing(tx))


def latest(tx: Tx, header: Header) -> ReceivedDocument | None:
    same = select(ReceivedDocument).filter_by(
        participant_id=tx.actor.company_id, kind=header.kind, mrid=header.mrid
    )
    return tx.session.scalar(same)


def earlier_subjects(tx: Tx, header: Header) -> Sequence[str]:
    """The subjects that the revision in force covers, if there is one."""
    earlier = latest(tx, header)
    return earlier.subjects if earlier else ()


def check(tx: Tx, header: Header, subjects: Sequence[str]) -> ReceivedDocument | None:
    """Returns the last revision. A new one must be higher, and cover all its subjects."""
    if (known := latest(tx, header)) is None:
        return None
    if header.revision <= known.revision:
        detail = Text(
            "Revision {revision} of {mrid} is in force. Send a higher one.",
            revision=known.revision,
            mrid=quoted(header.mrid),
        )
        raise Conflict("old_revision", detail)
    repeated = set(subjects)
    if missing := [each for each in known.subjects if each not in repeated]:
        detail = Text(
            "{mrid} spoke of {missing}. Repeat that, or use a new mRID.",
            mrid=quoted(header.mrid),
            missing=missing[0],
        )
        raise Conflict("series_missing", detail)
    return known


def register(tx: Tx, header: Header, subjects: Sequence[str]) -> None:
    known = check(tx, header, subjects) or ReceivedDocument(
        participant_id=tx.actor.company_id, kind=header.kind, mrid=header.mrid
    )
    known.revision, known.subjects = header.revision, list(subjects)
    tx.session.add(known)
