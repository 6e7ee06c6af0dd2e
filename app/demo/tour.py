"""The demo's tour, from a bid to its paid invoice.

Each tour holds a small auction of its own, so it can be taken again, at any time on the clock.
A stop first does whatever the visitor has left undone at the one before.
"""

from collections.abc import Callable
from datetime import timedelta
from itertools import count
from typing import NamedTuple

from app.db.tables.billing import Invoice
from app.demo.driver import ALL, OPERATOR, sheet
from app.domain.life_cycle import Action
from app.domain.periods import Period, Timeframe, day_of, month_start
from app.domain.text import Text
from app.formats.requests.auctions import NewAuction
from app.usecases import auctions, bidding, operations, payments, publishing, running
from app.usecases.auctions import AuctionFilter
from app.usecases.frame import Call
from app.usecases.publishing import AwardFilter, Won

TRADER, OFFICE, FINANCE = "trader@alfa.example", f"office@{OPERATOR}", f"finance@{OPERATOR}"
_RIVALS = {"gamma": 1700, "delta": 1400, "zeta": 1100}
_BIDDING = timedelta(minutes=10)


def _as(call: Call, email: str) -> Call:
    return call.by(operations.fellow_demo_user(call, email).actor)


def begin(call: Call) -> str:
    """Announces the first month that has no auction yet, and returns its code."""
    office = _as(call, OFFICE)
    now = operations.read_clock(office)

    def is_free(month: Period) -> bool:
        wanted = AuctionFilter(source="AT", sink="HU", timeframe=Timeframe.MONTHLY, period=month)
        return not auctions.list_auctions(office, wanted, ALL).items

    months = (Period.of(Timeframe.MONTHLY, month_start(day_of(now), n)) for n in count(2))
    product = {"from": "AT", "to": "HU", "timeframe": "monthly", "atc_mw": 100}
    terms = {
        "period": f"{next(filter(is_free, months)).first_day:%Y-%m}",
        "closes_at": (now + _BIDDING).replace(second=0, microsecond=0).isoformat(),
        "reason": "The demo's tour.",
    }
    code = running.announce(office, **NewAuction().read(product | terms))
    for rival, price in _RIVALS.items():
        bids = sheet([{"mw": 40, "price": price}])
        bidding.submit_sheet(_as(call, f"trader@{rival}.example"), code, bids)
    return code


def _close_bidding(call: Call, code: str) -> None:
    trader, office = _as(call, TRADER), _as(call, OFFICE)
    auction = auctions.get_auction(office, code)
    if auction.allows(Action.BID) and bidding.own_sheet(trader, code) is None:
        bidding.submit_sheet(trader, code, sheet([{"mw": 30, "price": 1800}]))
    after_the_gate = auction.closes_at + timedelta(minutes=1)
    operations.move_clock(office, max(after_the_gate, operations.read_clock(office)))


def _publish(call: Call, code: str) -> None:
    publishing.publish(_as(call, OFFICE), code)


def _bill(call: Call, _: str) -> None:
    operations.run_billing(_as(call, FINANCE))


def awards(call: Call, code: str) -> list[Won]:
    wanted = AwardFilter(auctions.get_auction(call, code).period, auction=code)
    return publishing.list_awards(_as(call, TRADER), wanted)


def invoice_of(call: Call, code: str) -> Invoice | None:
    """There is none while billing holds it back."""
    return next((billed.invoice for won in awards(call, code) for billed in won.billed), None)


def _pay(call: Call, code: str) -> None:
    """Otherwise the trader would soon be barred from bidding."""
    if (invoice := invoice_of(call, code)) and invoice.open_amount > 0:
        today = day_of(operations.read_clock(_as(call, OFFICE)))
        amount = invoice.currency.exact(invoice.open_amount)
        payments.record_payment(_as(call, FINANCE), invoice.id, amount, today)


def _nothing(call: Call, code: str) -> None:
    """For a stop that only shows something."""


class Stop(NamedTuple):
    """`page` is the endpoint that it shows to `user`. `onward` labels its button.

    A stop that `needs_award` ends the tour if the visitor's bids have won nothing.
    """

    arrive: Callable[[Call, str], None]
    user: str
    page: str
    words: Text
    onward: Text
    needs_award: bool = False


STOPS = (
    Stop(
        _nothing,
        TRADER,
        "sheet",
        Text(
            "You are a trader, and want to send electricity from Austria to Hungary for a month. "
            "The border has room for 100 MW, and three rivals have sent sealed bids. Bid for 30 MW "
            "at 1800 EUR each. Once that is submitted, move the clock. If you submit nothing, the "
            "tour bids so for you."
        ),
        Text("Move the clock past the gate"),
    ),
    Stop(
        _close_bidding,
        OFFICE,
        "auction",
        Text(
            "Now you are the auction office. The gate has closed, so the bids are opened and "
            "ranked by price. If you submitted none, Alfa's is the tour's. Nobody else sees this "
            "result until you publish it."
        ),
        Text("Publish, and be the trader again"),
    ),
    Stop(
        _publish,
        TRADER,
        "auction",
        Text(
            "The result is binding. Every winner pays the price of the lowest bid that won, "
            "whatever it offered itself. Each of your bids says why it won or lost."
        ),
        Text("Show the invoice"),
        needs_award=True,
    ),
    Stop(
        _bill,
        TRADER,
        "invoice",
        Text(
            "This invoice was issued from the result, with the VAT that applies to your company. "
            "Open its PDF, which also holds the invoice as data."
        ),
        Text("Be the operator's finance"),
    ),
    Stop(
        _nothing,
        FINANCE,
        "invoice",
        Text(
            "Now you are the operator's finance. Payments usually come with the bank statement, "
            "and find their invoices by themselves. Here you record this one by hand."
        ),
        Text("Record the payment"),
    ),
    Stop(
        _pay,
        TRADER,
        "invoice",
        Text(
            "You are the trader again, and your invoice is paid. That was the whole way. Now look "
            "around: the Romanian border shows the harmonised European rules, and the others "
            "Hungary's of 2007."
        ),
        Text("End the tour"),
    ),
)
