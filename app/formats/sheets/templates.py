"""The table in which a sheet is filled in."""

from collections import defaultdict
from collections.abc import Sequence

from app.domain.bids import Bid
from app.domain.product import PriceUnit, Product
from app.domain.rulebook import Rulebook
from app.domain.text import ENGLISH, Language, Text
from app.formats.reports import Cell, Report
from app.formats.results import bid_cells

_USUAL_PAIRS = 3
_FOR_A_MWH = Text("A price is for 1 MWh.")
_FOR_THE_PERIOD = Text("A price is for 1 MW over the period.")


def template(
    name: str,
    title: Text,
    rulebook: Rulebook,
    product: Product,
    atc_mw: Sequence[int] | None,
    bids: Sequence[Bid] = (),
    language: Language = ENGLISH,
) -> Report:
    """Empty, or filled with `bids`."""

    def say(text: Text) -> str:
        return text.render(language)

    price, unit = say(Text("Price")), f"[{product.price_label}]"
    if product.is_band:
        atc = f". ATC: {atc_mw[0]} MW" if atc_mw else ""
        has_marks = rulebook.bids.indivisible_bids
        columns = ["MW", f"{price} {unit}", *([say(Text("Indivisible"))] if has_marks else [])]
        bought = _FOR_A_MWH if product.kind.price_unit is PriceUnit.MWH else _FOR_THE_PERIOD
        report = Report(name, columns, titles=[f"{say(title)}{atc}. {say(bought)}"])
        for bid in bids:
            mark = [say(Text("yes")) if bid.indivisible else None] if has_marks else []
            report.add(*bid_cells(bid, product.currency), *mark)
        return report
    by_position: dict[int, list[Cell]] = defaultdict(list)
    for bid in bids:
        by_position[bid.position] += bid_cells(bid, product.currency)
    usual = min(_USUAL_PAIRS, rulebook.bids.max_bids or _USUAL_PAIRS)
    count = max([usual, *(len(cells) // 2 for cells in by_position.values())])
    pairs = [each for n in range(1, count + 1) for each in (f"MW {n}", f"{price} {n} {unit}")]
    report = Report(
        name,
        (say(Text("Interval") if product.kind.part_minutes else Text("Hour")), "ATC [MW]", *pairs),
        titles=[say(title)],
    )
    for position, label in zip(product.intervals, product.labels, strict=True):
        cells = by_position[position]
        empty = [None] * (len(pairs) - len(cells))
        report.add(label, atc_mw[position - 1] if atc_mw else None, *cells, *empty)
    return report
