"""The confirmation of a transfer, with the particulars of the form in M5's appendix 3."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from app.domain.auctions import Direction
from app.domain.balance_groups import ResponsibleParty
from app.domain.face import Letterhead
from app.domain.hours import Window
from app.domain.invoices import Party
from app.domain.periods import local_text
from app.domain.text import Text, Wording
from app.domain.transfers import named
from app.formats.pdf import layout

_NOTE = Text(
    "The auction office has approved this transfer. Invoices stay with the auction's winner."
)


class Side(NamedTuple):
    """A company may change its balance group between the periods, so it can have several."""

    company: Party
    responsible: Sequence[ResponsibleParty]
    contact_name: str | None
    contact_phone: str | None
    contact_email: str | None


@dataclass(frozen=True, slots=True)
class Confirmation:
    number: int
    seller: Side
    buyer: Side
    direction: Direction
    auction: str
    cais: tuple[str, str]
    windows: Sequence[Window]
    mw: int
    noticed_at: datetime
    confirmed_at: datetime
    on_paper: bool
    specimen: bool


def _particulars(words: Wording, side: Side) -> list[list[Flowable]]:
    contact = filter(None, (side.contact_name, side.contact_phone, side.contact_email))
    lines = {
        words(Text("Balance responsible party")): [each.shown for each in side.responsible],
        words(Text("Contact")): list(contact),
    }
    return [
        [layout.text(label, layout.SMALL), layout.text("\n".join(own) or "–")]
        for label, own in lines.items()
    ]


def render_confirmation(transfer: Confirmation, words: Wording, letterhead: Letterhead) -> bytes:
    title, mw = words(Text("Transfer")), transfer.mw
    parties = [
        layout.party(words, Text("Transferor"), transfer.seller.company),
        layout.party(words, Text("Transferee"), transfer.buyer.company),
    ]
    sides = zip(
        _particulars(words, transfer.seller), _particulars(words, transfer.buyer), strict=True
    )
    notice = words(Text("Notice given"))
    if transfer.on_paper:
        notice = words(Text("Received on paper"))
    periods = [[str(named(each)), len(each), mw, len(each) * mw] for each in transfer.windows]
    parts = [
        layout.heading(title, f"No. {transfer.number}"),
        layout.grid([parties, *map(list, sides)], (0.5, 0.5)),
        layout.facts(
            [
                (words(Text("Direction")), transfer.direction.arrow),
                (words(Text("Seller's CAI")), transfer.cais[0]),
                (words(Text("Buyer's CAI")), transfer.cais[1]),
            ]
        ),
        layout.facts(
            [
                (words(Text("Auction")), transfer.auction),
                (notice, str(local_text(transfer.noticed_at))),
                (words(Text("Confirmed")), str(local_text(transfer.confirmed_at))),
            ]
        ),
        layout.listing(
            (words(Text("Period")), words(Text("Hours")), "MW", "MWh"),
            periods,
            (0.55, 0.15, 0.15, 0.15),
        ),
        layout.grid([[layout.text(words.stacked(_NOTE))]], (1,)),
    ]
    story: list[Flowable] = [each for part in parts for each in (part, Spacer(0, 4 * mm))]
    name, author = f"{title} {transfer.number}", letterhead.face.name
    return layout.build(words, story, name, author, letterhead, specimen=transfer.specimen)
