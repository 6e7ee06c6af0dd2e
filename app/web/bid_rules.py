"""A company's own rules for its bids."""

from flask import render_template, url_for
from flask.typing import ResponseReturnValue

from app.domain.money import Currency
from app.domain.text import Text
from app.formats.requests.bidding import BidLimits, GeneralBidRules
from app.formats.requests.issuers import InCurrency
from app.usecases import bidding, borders
from app.usecases.frame import Call
from app.web import display
from app.web.forms import Form, attributes
from app.web.pages import Pages, done

pages = Pages("company#rules-for-bids")
_CHANGED = Text("The rules are changed. Sheets that are in force still stand.")


@pages.page("/company/bid-rules", bidding.get_bid_rules)
def bid_rules(call: Call) -> ResponseReturnValue:
    rules = bidding.get_bid_rules(call)
    return render_template(
        "bidding/rules.html", rules=rules, currencies=borders.list_currencies(call)
    )


@pages.form("/company/bid-rules/change", bidding.set_bid_rules)
def change_bid_rules(call: Call) -> ResponseReturnValue:
    schema = GeneralBidRules()
    values = attributes(bidding.get_bid_rules(call), schema)
    form = Form(schema, Text("Rules for our bids"), back=url_for("bid_rules"), values=values)
    if form.run(bidding.set_bid_rules, call):
        return done(_CHANGED, "bid_rules")
    return form.page()


@pages.form("/company/bid-rules/<currency>", bidding.set_limits)
def change_bid_limits(call: Call, currency: str) -> ResponseReturnValue:
    chosen: Currency = InCurrency().read({"currency": currency})["currency"]
    limits = bidding.get_bid_rules(call).limits_in(chosen)._asdict()
    form = Form(
        BidLimits(),
        Text("Limits on our bids"),
        subject=chosen,
        back=url_for("bid_rules"),
        values={name: display.amount(n, chosen) for name, n in limits.items() if n is not None},
    )
    if form.run(bidding.set_limits, call, chosen):
        return done(_CHANGED, "bid_rules")
    return form.page()
