"""The confirmation of a transfer, which both parties get."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from app.domain.auctions import Direction
from app.domain.invoices import Party
from app.domain.periods import Period, local_text
from app.formats.pdf import layout

_NOTE = (
    "Az aukciós iroda jóváhagyta az átruházást. A díjat továbbra is az aukció nyertese fizeti.\n"
    "The auction office has approved this transfer. Invoices stay with the auction's winner."
)


@dataclass(frozen=True, slots=True)
class Confirmation:
    number: int
    seller: Party
    buyer: Party
    direction: Direction
    auction: str
    cais: tuple[str, str]
    periods: Sequence[Period]
    mw: int
    noticed_at: datetime
    confirmed_at: datetime
    specimen: bool


def render_confirmation(transfer: Confirmation) -> bytes:
    title, mw = "Átruházás / Transfer", transfer.mw
    parties = [
        layout.party("Átadó / Seller", transfer.seller),
        layout.party("Átvevő / Buyer", transfer.buyer),
    ]
    periods = [
        [f"{each.first_day} – {each.last_day}", each.hours, mw, each.hours * mw]
        for each in transfer.periods
    ]
    parts = [
        layout.heading(title, f"No. {transfer.number}"),
        layout.grid([parties], (0.5, 0.5)),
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
                ("Bejelentve / Notice given", str(local_text(transfer.noticed_at))),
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
