"""Fills a new installation from a market file."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.db.custody import changing_whole
from app.db.tables.borders import Operator
from app.db.tables.issuers import Rate
from app.domain.errors import Conflict, Invalid
from app.domain.periods import Timeframe
from app.formats.market import Market, StatedIssuer
from app.usecases.borders import configuring, market, offices
from app.usecases.frame.service import Tx
from app.usecases.issuers import issuers


@contextmanager
def _refusing_at(table: str, index: int) -> Iterator[None]:
    """A refusal names the key in the file."""
    try:
        yield
    except Invalid as refusal:
        raise refusal.moved(lambda key: f"{table}[{index}].{key}") from None
    except Conflict as refusal:
        raise Invalid.at(f"{table}[{index}].id", refusal.code, refusal.text) from None


def set_up(tx: Tx, stated: Market) -> None:
    own = Operator(id=1, days_off=[stated.issuers[0].terms["country"]], languages=[])
    own.rulebooks = stated.rulebooks
    market.configure(tx, own, stated.operator)
    tx.session.add(own)
    for index, zone in enumerate(stated.zones):
        with _refusing_at("zones", index):
            market.create_zone(tx, **zone)
    for index, issuer in enumerate(stated.issuers):
        with _refusing_at("issuers", index):
            _add_issuer(tx, issuer)
    for timeframe, rulebook_id in stated.rulebooks.items():
        configuring.require_suitable(tx, rulebook_id, Timeframe(timeframe))
    for index, border in enumerate(stated.borders):
        with _refusing_at("borders", index):
            configuring.create(tx, *border)


def _add_issuer(tx: Tx, issuer: StatedIssuer) -> None:
    offices.create(tx, issuer.id, issuer.terms)
    with changing_whole(tx.session, Rate):
        tx.session.add_all(Rate(**each._asdict()) for each in issuer.vat_rates)
    if details := issuer.details or (tx.installation.sandbox and issuer.specimen):
        issuers.fill_in(tx, issuer.id, details)
