"""What a company still lacks on each of its borders, to bid there and to use what it wins."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select

from app.db.tables.borders import Border
from app.db.tables.participants import Participant
from app.db.tables.rights import Right
from app.domain.access import Permission
from app.domain.participants import Horizon
from app.domain.periods import DAY, Period, Timeframe, day_of, month_start
from app.domain.text import Text
from app.usecases.bidding import eligibility
from app.usecases.borders.borders import all_borders, is_financial, rulebooks_of
from app.usecases.frame.service import Tx, query
from app.usecases.nominations.readiness import Readiness
from app.usecases.participants import participants


class BorderPreparation(NamedTuple):
    """What a company lacks on one border, for the delivery `days` that were checked."""

    border: str
    horizons: Sequence[Horizon]
    days: Period
    missing: Sequence[Text]


def _days_ahead(tx: Tx, company: Participant, *only: ColumnElement[bool]) -> Period:
    """From tomorrow to the end of next month, or of the company's last right if that is later."""
    last_end = select(func.max(Right.end)).where(Right.participant_id == company.id, *only)
    end = tx.session.scalar(last_end) or tx.now
    return Period(tx.today + DAY, max(month_start(tx.today, 2), day_of(end)) - DAY)


def _on_border(
    tx: Tx, company: Participant, border: Border, readiness: Readiness, grouped: Period
) -> BorderPreparation:
    """A balance group serves all borders, so it is needed on the `grouped` days of any of them."""
    name, missing = border.id, []
    days = _days_ahead(tx, company, Right.on_border(name))
    # A border that names no rulebook of its own follows the harmonised ones.
    for timeframe, rulebook_id in (border.rulebooks or rulebooks_of(border)).items():
        horizon, rulebook = Horizon.of(Timeframe(timeframe)), tx.service.shelf.get(rulebook_id)
        if company.is_admitted(name, horizon):
            if obstacle := eligibility.obstacle_today(tx, company, name, horizon, rulebook):
                missing.append(obstacle.detail)
            if not is_financial(border, rulebook):
                missing += readiness.group_warnings(grouped)
                missing += readiness.partner_warnings(name, rulebook, days)
    horizons = [each for each in Horizon if company.is_admitted(name, each)]
    return BorderPreparation(name, horizons, days, list(dict.fromkeys(missing)))


@query(Permission.READ_COMPANY)
def get_preparation(tx: Tx, eic: str) -> list[BorderPreparation]:
    company = participants.load(tx, eic)
    readiness, days = Readiness(tx, company.id), _days_ahead(tx, company)
    found = (_on_border(tx, company, border, readiness, days) for border in all_borders(tx))
    return [each for each in found if each.horizons]
