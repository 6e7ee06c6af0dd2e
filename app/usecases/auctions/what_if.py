"""The same closed book under another ATC or other settings. Nothing is stored."""

from collections.abc import Mapping, Sequence

from app.domain import clearing as engine
from app.domain.access import Permission
from app.domain.errors import Invalid
from app.domain.text import Text
from app.formats.reports import Report
from app.rulebooks import loader
from app.usecases.auctions import results
from app.usecases.frame.service import Tx, query


@query(Permission.REVIEW)
def clear_what_if(
    tx: Tx,
    code: str,
    atc_mw: Sequence[int] | None = None,
    settings: Mapping[str, str] | None = None,
) -> Report:
    """Clear an auction again to compare. One that was never cleared is refused: it is sealed."""
    auction = results.load_reviewable(tx, code)
    settings = settings or {}
    adds_cap = settings.get("cap", "none") != "none"
    if auction.rulebook.clearing.cap == "none" and adds_cap != ("cap_percent" in settings):
        message = Text("These rules have no cap. Give both its kind and its size.")
        raise Invalid.at("cap_percent", "missing_value", message)
    rulebook = loader.with_settings(auction.rulebook_text.text, settings)
    result = results.latest(tx, auction)
    entries = results.entries_of(tx, result)
    book = results.book_of(entries, auction, results.Bidders.of(result))
    offered = auction.product.per_interval(atc_mw or auction.atc_mw or ())
    product = auction.product_with(offered)
    other = engine.clear(book, rulebook, offered)
    figures = results.stored_figures(auction.product, result.intervals)
    exact = rulebook.currency.exact
    report = Report(f"{code}-what-if", ("interval", "item", "real", "what_if"))
    for label, real, won, new in zip(
        product.labels, figures, result.detail["allocations"], other.intervals, strict=True
    ):
        report.add(label, "offered_mw", real.offered_mw, new.offered_mw)
        report.add(label, "allocated_mw", real.allocated_mw, new.allocated_mw)
        report.add(label, "price", exact(real.price), exact(new.price))
        income = product.income(new.allocations.values(), new.price, new.position)
        report.add(label, "income", exact(real.income), exact(income))
        for eic in sorted({*won, *new.allocations}):
            report.add(label, eic, won.get(eic, 0), new.allocations.get(eic, 0))
    return report
