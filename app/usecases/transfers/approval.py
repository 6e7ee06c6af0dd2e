"""Carries out a transfer whose two notices agree: the MW move, and both parties get the PDF."""

from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.db.tables.transfers import Transfer
from app.domain.balance_groups import ResponsibleParty
from app.domain.hours import Window
from app.domain.rights import EntryKind, cheapest
from app.domain.series import Series
from app.domain.text import Text
from app.domain.transfers import TransferStatus
from app.formats.pdf.transfer import Confirmation, Side, render_confirmation
from app.usecases.borders import offices
from app.usecases.borders.market import operator
from app.usecases.capacity import ledger
from app.usecases.capacity.ledger import Movement
from app.usecases.frame.service import Tx
from app.usecases.participants import memberships, participants
from app.usecases.rights import rights
from app.usecases.transfers import letters


def approve(tx: Tx, transfer: Transfer, origin: Text | None = None) -> None:
    """`origin` tells the parties how the transfer came in, if they did not enter it themselves."""
    right, bought = transfer.right, _move_mw(tx, transfer)
    transfer.status, transfer.decided_at = TransferStatus.CONFIRMED, tx.now
    transfer.cai = bought.cai
    transfer.pdf = render_confirmation(
        Confirmation(
            number=transfer.id,
            seller=_side(tx, transfer, right.participant),
            buyer=_side(tx, transfer, transfer.buyer),
            direction=right.direction,
            auction=right.auction.code,
            cais=(right.cai, bought.cai),
            windows=transfer.windows,
            mw=transfer.mw,
            noticed_at=transfer.noticed_at,
            confirmed_at=tx.stamp,
            on_paper=bool(transfer.on_paper),
            specimen=tx.installation.sandbox,
        ),
        offices.wording_of(tx, right.auction.rulebook),
        operator(tx).letterhead,
    )
    new_cai = Text("The buyer's CAI is {cai}.", cai=bought.cai)
    letters.tell_both(tx, transfer, Text("confirmed"), origin, new_cai)
    letters.tell_responsible_parties(tx, transfer, bought)


def _named(tx: Tx, party: ResponsibleParty) -> ResponsibleParty:
    """A registration may give only the party's EIC."""
    known = participants.find(tx, party.eic)
    return party._replace(name=known.name) if known else party


def _side(tx: Tx, transfer: Transfer, company: Participant) -> Side:
    affiliation = memberships.affiliation(tx, company.id)
    parties = (party for each in transfer.periods for party in affiliation.parties_in(each))
    return Side(
        participants.party(company),
        list(dict.fromkeys(_named(tx, party) for party in parties)),
        company.contact_name,
        company.contact_phone,
        company.contact_email,
    )


def _move_mw(tx: Tx, transfer: Transfer) -> Right:
    right, windows = transfer.right, transfer.windows
    serial = rights.next_serial(tx, right.auction)
    whole = Window(windows[0].start, windows[-1].end)
    bought = rights.new_right(right.auction, serial, transfer.buyer_id, whole)
    tx.audit("rights.created", bought.cai, [bought])
    tx.session.flush()
    held, moved = rights.lots_of(tx, right), []
    for window in windows:
        moved += cheapest(held, Series.constant(window, transfer.mw))
    reference = f"transfer {transfer.id}"
    movements = [
        Movement(right, EntryKind.SOLD, moved, reference),
        Movement(bought, EntryKind.BOUGHT, moved, reference),
    ]
    ledger.record(
        tx, "transfer.confirmed", right.cai, movements, transfer=transfer.id, cai=bought.cai
    )
    return bought
