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
_RIVALS = {"gamma": 2500, "delta": 2200, "zeta": 1900}
# The gate is far enough away for a slow reader, and is brought forward when they go on.
_BIDDING, _MOMENT = timedelta(hours=8), timedelta(minutes=1)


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
    if auctions.get_auction(office, code).allows(Action.BID):
        if bidding.own_sheet(trader, code) is None:
            bidding.submit_sheet(trader, code, sheet([{"mw": 30, "price": 2600}]))
        gate = operations.read_clock(office) + _MOMENT
        running.move_gate(office, code, gate, "The demo's tour skips the wait.")
    after_the_gate = auctions.get_auction(office, code).closes_at + _MOMENT
    operations.move_clock(office, max(after_the_gate, operations.read_clock(office)))


def _publish(call: Call, code: str) -> None:
    publishing.publish(_as(call, OFFICE), code)


def _bill(call: Call, _: str) -> None:
    operations.run_billing(_as(call, FINANCE))


def awards(call: Call, code: str, user: str = TRADER) -> list[Won]:
    wanted = AwardFilter(auctions.get_auction(call, code).period, auction=code)
    return publishing.list_awards(_as(call, user), wanted)


def invoice_of(call: Call, code: str) -> Invoice | None:
    """There is none while billing holds it back."""
    return next((billed.invoice for won in awards(call, code) for billed in won.billed), None)


def _pay(call: Call, code: str) -> None:
    """Every winner pays, since an overdue invoice would soon bar it from bidding."""
    today = day_of(operations.read_clock(_as(call, OFFICE)))
    for billed in (each for won in awards(call, code, FINANCE) for each in won.billed):
        if (invoice := billed.invoice) and invoice.open_amount > 0:
            amount = invoice.currency.exact(invoice.open_amount)
            payments.record_payment(_as(call, FINANCE), invoice.id, amount, today)


def _settle(call: Call, code: str) -> None:
    _bill(call, code)
    _pay(call, code)


def _nothing(call: Call, code: str) -> None:
    """For a stop that only shows something."""


class Stop(NamedTuple):
    """`page` is the endpoint that it shows to `user`. `onward` labels its button.

    A stop that `needs_award` gives way to `LOST` if the visitor's bids have won nothing.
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
            "You trade for Alfa, and want to send electricity from Austria to Hungary for a "
            "month. The border has room for 100 MW, and three rivals have sent sealed bids. "
            "Submit a bid, such as 30 MW at 2600 EUR each, and then close the bidding. If you "
            "submit none, the tour submits that one for you."
        ),
        Text("Close the bidding"),
    ),
    Stop(
        _close_bidding,
        OFFICE,
        "auction",
        Text(
            "Now you are the auction office. The gate has closed, so the bids are opened and "
            "ranked by price. Nobody else sees a result until the office publishes it."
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
            "This invoice was issued from the result. It shows no VAT, since a Hungarian buyer "
            "pays that at home when the seller is Austrian. Open its PDF, which also holds the "
            "invoice as data."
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
            "You are the trader again, and your invoice is paid. Now look around: the Romanian "
            "border shows the harmonised European rules, and the others Hungary's of 2007."
        ),
        Text("End the tour"),
    ),
)
LOST = Stop(
    _settle,
    TRADER,
    "auction",
    Text("You have won nothing, so no invoice follows. Each bid below says why it won or lost."),
    Text("Take the tour again"),
)
