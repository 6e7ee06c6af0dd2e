"""What a border chooses about compensation: a cap, and whether it has a spread at all."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.remuneration import CompensationTerms, RemuneratedMonth
from app.domain.access import Permission
from app.domain.remuneration import CapPeriod
from app.usecases.borders import borders
from app.usecases.frame.service import Tx, command, query
from app.usecases.rights import remunerated


class BorderTerms(NamedTuple):
    """Where it `lacks_spread`, an interval with no day-ahead price earns the original price."""

    first_month: date = date.min
    cap: CapPeriod | None = None
    lacks_spread: bool = False


def history(tx: Tx, border: str) -> list[BorderTerms]:
    """A border's terms that have not been replaced, in the order of their first months."""
    table, kept = CompensationTerms, list[BorderTerms]()
    rows = select(table.first_month, table.cap, table.lacks_spread).filter_by(border=border)
    for terms in map(BorderTerms._make, tx.session.execute(rows.order_by(table.id))):
        kept = [*(each for each in kept if each.first_month < terms.first_month), terms]
    return kept


def in_month(history: Sequence[BorderTerms], month: date) -> BorderTerms:
    return next((each for each in reversed(history) if each.first_month <= month), BorderTerms())


@query(Permission.PUBLIC)
def list_compensation_terms(tx: Tx, country: str) -> list[BorderTerms]:
    return history(tx, borders.existing(tx, country).id)


@command(Permission.RUN_AUCTIONS)
def set_compensation_terms(
    tx: Tx,
    country: str,
    first_month: date,
    cap: CapPeriod | None = None,
    lacks_spread: bool = False,
) -> None:
    """From that month of delivery on. What was paid under other terms is corrected."""
    border = borders.existing(tx, country).id
    chosen = BorderTerms(first_month, cap, lacks_spread)._asdict()
    tx.audit("border.terms_set", border, [CompensationTerms(border=border, **chosen)], **chosen)
    # A yearly cap ties the year's earlier months to these.
    remunerated.note_new_terms(tx, [border], RemuneratedMonth.month >= first_month.replace(month=1))
