"""What a company lacks to nominate a right that it holds, or that it might win or buy."""

from datetime import date
from functools import cached_property

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.nominations import Partner
from app.domain import nominations as rules
from app.domain.balance_groups import Affiliation
from app.domain.periods import Period
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx
from app.usecases.participants import memberships


class Readiness:
    """One company's balance groups and partners, loaded once for any number of questions."""

    def __init__(self, tx: Tx, participant_id: int) -> None:
        self._tx, self._participant_id = tx, participant_id

    @cached_property
    def _affiliation(self) -> Affiliation:
        return memberships.affiliation(self._tx, self._participant_id)

    @cached_property
    def _partners(self) -> list[Partner]:
        own = select(Partner).where(
            Partner.participant_id == self._participant_id, Partner.last_day >= self._tx.today
        )
        return list(self._tx.session.scalars(own))

    def warnings(self, border: str, rulebook: Rulebook, *periods: Period) -> list[Text]:
        """A sentence for each thing that is missing on these days, and whether it is too late."""
        return [*self.group_warnings(*periods), *self.partner_warnings(border, rulebook, *periods)]

    def for_auction(self, auction: Auction, *periods: Period) -> list[Text]:
        """The warnings about an auction's rights. Financial ones need no nomination."""
        if auction.is_financial:
            return []
        return self.warnings(auction.direction.border, auction.rulebook, *periods)

    def group_warnings(self, *periods: Period) -> list[Text]:
        without = self._affiliation.days_without_group
        gaps = [gap for each in self._ahead(periods) for gap in without(each)]
        return rules.group_warnings(gaps, calendar_of(self._tx), self._tx.now)

    def partner_warnings(self, border: str, rulebook: Rulebook, *periods: Period) -> list[Text]:
        if (counterparts := rulebook.rights.counterparts) == "any":
            return []
        covered = [
            Period(each.first_day, each.last_day)
            for each in self._partners
            if each.border == border and (each.exclusive or counterparts == "several")
        ]
        gaps = [gap for each in self._ahead(periods) for gap in each.without(covered)]
        return rules.partner_warnings(gaps, border, calendar_of(self._tx, border), self._tx.today)

    def _ahead(self, periods: tuple[Period, ...]) -> list[Period]:
        return [each.within(Period(self._tx.today, date.max)) for each in periods]
