"""The table in which a sheet is filled in."""

from collections import defaultdict
from collections.abc import Sequence

from app.domain.bids import Bid
from app.domain.product import PriceUnit, Product
from app.domain.rulebook import Rulebook
from app.formats.reports import Cell, Report
from app.formats.results import bid_cells

_USUAL_PAIRS = 3


def template(
    name: str,
    title: str,
    rulebook: Rulebook,
    product: Product,
    atc_mw: Sequence[int] | None,
    bids: Sequence[Bid] = (),
) -> Report:
    """Empty, or filled with `bids`."""
    price = f"[{product.price_label}]"
    if product.is_band:
        atc = f". ATC: {atc_mw[0]} MW" if atc_mw else ""
        has_marks = rulebook.bids.indivisible_bids
        columns = ["MW", f"Price {price}", *(["Indivisible"] if has_marks else [])]
        bought = "1 MWh" if product.kind.price_unit is PriceUnit.MWH else "1 MW over the period"
        report = Report(name, columns, titles=[f"{title}{atc}. A price is for {bought}."])
        for bid in bids:
            mark = ["yes" if bid.indivisible else None] if has_marks else []
            report.add(*bid_cells(bid, product.currency), *mark)
        return report
    by_position: dict[int, list[Cell]] = defaultdict(list)
    for bid in bids:
        by_position[bid.position] += bid_cells(bid, product.currency)
    usual = min(_USUAL_PAIRS, rulebook.bids.max_bids or _USUAL_PAIRS)
    count = max([usual, *(len(cells) // 2 for cells in by_position.values())])
    pairs = [each for n in range(1, count + 1) for each in (f"MW {n}", f"Price {n} {price}")]
    report = Report(
        name,
        ("Interval" if product.kind.part_minutes else "Hour", "ATC [MW]", *pairs),
        titles=[title],
    )
    for position, label in zip(product.intervals, product.labels, strict=True):
        cells = by_position[position]
        empty = [None] * (len(pairs) - len(cells))
        report.add(label, atc_mw[position - 1] if atc_mw else None, *cells, *empty)
    return report
