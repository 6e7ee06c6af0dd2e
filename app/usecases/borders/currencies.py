"""The currencies in which this market sells, or keeps books."""

from sqlalchemy import select

from app.db.tables.borders import Border
from app.domain.access import Permission
from app.domain.money import Currency
from app.rulebooks import loader
from app.usecases.borders import offices, rulebooks
from app.usecases.frame.service import Tx, query


def in_use(tx: Tx) -> list[Currency]:
    """The euro is always among them, since collateral and day-ahead prices are in euros."""
    used = {
        Currency.EUR,
        *(each.currency for each in offices.all_offices(tx)),
        *tx.session.scalars(select(Border.currency)),
        *(loader.parse(text).currency for text in rulebooks.usable_texts(tx)),
    }
    return [each for each in Currency if each in used]


@query(Permission.PUBLIC)
def list_currencies(tx: Tx) -> list[Currency]:
    return in_use(tx)
