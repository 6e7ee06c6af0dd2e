"""The documents that a company attaches to its application, such as an extract from a register."""

from collections.abc import Sequence
from hashlib import sha256

from sqlalchemy import select

from app.db.tables.papers import CompanyFile
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Conflict, Invalid, NotFound
from app.domain.text import Text
from app.formats.pictures import ending_of, file_name
from app.usecases.frame.service import Tx, command, query
from app.usecases.participants import participants

# Anyone can apply and upload files, so each company's room is small.
_MOST_FILES, _MOST_MEGABYTES = 20, 15


def _files_of(tx: Tx, company: Participant) -> Sequence[CompanyFile]:
    """A refused applicant's files are not for whoever uses its EIC next, but for the staff."""
    own = select(CompanyFile).filter_by(participant_id=company.id).order_by(CompanyFile.id)
    if tx.actor.participant_id:
        own = own.where(CompanyFile.added_at >= company.registered_at)
    return tx.session.scalars(own).all()


def _load(tx: Tx, eic: str, file_id: int) -> CompanyFile:
    for each in _files_of(tx, participants.load(tx, eic)):
        if each.id == file_id:
            return each
    raise NotFound(Text("This company has no document {id}.", id=file_id))


@query(Permission.READ_COMPANY)
def list_company_files(tx: Tx, eic: str) -> Sequence[CompanyFile]:
    return _files_of(tx, participants.load(tx, eic))


@query(Permission.READ_COMPANY)
def get_company_file(tx: Tx, eic: str, file_id: int) -> tuple[bytes, str]:
    found = _load(tx, eic, file_id)
    return found.data, file_name(found.name, found.ending)


@command(Permission.HAND_IN)
def attach_file(tx: Tx, eic: str, data: bytes, name: str) -> int:
    company = participants.load(tx, eic)
    if not (ending := ending_of(data)):
        raise Invalid.at("file", "unreadable_file", Text("Give a PDF, a PNG or a JPEG."))
    sizes = [len(data), *(each.size for each in _files_of(tx, company))]
    if len(sizes) > _MOST_FILES or sum(sizes) > _MOST_MEGABYTES * 2**20:
        detail = Text(
            "A company has room for {count} documents, and {megabytes} MB in all. Remove one "
            "first.",
            count=_MOST_FILES,
            megabytes=_MOST_MEGABYTES,
        )
        raise Conflict("no_room_for_file", detail)
    row = CompanyFile(
        participant_id=company.id, name=name, ending=ending, size=len(data), data=data
    )
    row.added_by, row.added_at = tx.actor.name, tx.now
    tx.session.add(row)
    tx.audit("file.attached", eic, name=name, sha256=sha256(data).hexdigest())
    tx.session.flush()
    return row.id


@command(Permission.HAND_IN)
def remove_file(tx: Tx, eic: str, file_id: int) -> None:
    """Once a company is admitted, only the office can remove what it was admitted on."""
    found, company = _load(tx, eic, file_id), participants.load(tx, eic)
    if company.status.was_admitted:
        tx.actor.require(Permission.RUN_AUCTIONS)
    tx.session.delete(found)
    tx.audit("file.removed", eic, name=found.name)
