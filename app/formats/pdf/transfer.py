"""The confirmation of a transfer, with the particulars of the form in M5's appendix 3."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from app.domain.auctions import Direction
from app.domain.balance_groups import ResponsibleParty
from app.domain.hours import Window
from app.domain.invoices import Party
from app.domain.periods import local_text
from app.domain.transfers import named
from app.formats.pdf import layout

_NOTE = (
    "Az aukciós iroda jóváhagyta az átruházást. A díjat továbbra is az aukció nyertese fizeti.\n"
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


def _particulars(side: Side) -> list[list[Flowable]]:
    contact = filter(None, (side.contact_name, side.contact_phone, side.contact_email))
    lines = {
        "Mérlegkör-felelős / Balance responsible party": [each.shown for each in side.responsible],
        "Kapcsolattartó / Contact": list(contact),
    }
    return [
        [layout.text(label, layout.SMALL), layout.text("\n".join(own) or "–")]
        for label, own in lines.items()
    ]


def render_confirmation(transfer: Confirmation) -> bytes:
    title, mw = "Átruházás / Transfer", transfer.mw
    parties = [
        layout.party("Átadó / Seller", transfer.seller.company),
        layout.party("Átvevő / Buyer", transfer.buyer.company),
    ]
    sides = zip(_particulars(transfer.seller), _particulars(transfer.buyer), strict=True)
    notice = "Bejelentve / Notice given"
    if transfer.on_paper:
        notice = "Papíron beérkezett / Received on paper"
    periods = [[str(named(each)), len(each), mw, len(each) * mw] for each in transfer.windows]
    parts = [
        layout.heading(title, f"No. {transfer.number}"),
        layout.grid([parties, *map(list, sides)], (0.5, 0.5)),
        layout.facts(
            [
                ("Irány / Direction", " → ".join(transfer.direction)),
                ("Az átadó CAI-ja / Seller's CAI", transfer.cais[0]),
                ("Az átvevő CAI-ja / Buyer's CAI", transfer.cais[1]),
            ]
        ),
        layout.facts(
            [
                ("Aukció / Auction", transfer.auction),
                (notice, str(local_text(transfer.noticed_at))),
                ("Megerősítve / Confirmed", str(local_text(transfer.confirmed_at))),
            ]
        ),
        layout.listing(
            ("Időszak / Period", "Óra / Hours", "MW", "MWh"), periods, (0.55, 0.15, 0.15, 0.15)
        ),
        layout.grid([[layout.text(_NOTE)]], (1,)),
    ]
    story: list[Flowable] = [each for part in parts for each in (part, Spacer(0, 4 * mm))]
    return layout.build(story, f"{title} {transfer.number}", "Tieline", specimen=transfer.specimen)
