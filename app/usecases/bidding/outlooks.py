"""What a trader should know before bidding. Nothing here runs while a sheet is being taken."""

from collections.abc import Sequence
from typing import NamedTuple

from app.db.tables.auctions import Auction
from app.db.tables.participants import Participant
from app.domain.access import Permission
from app.domain.errors import Forbidden
from app.domain.participants import Horizon
from app.domain.periods import DAY, Period
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.usecases.auctions import auctions
from app.usecases.bidding import eligibility
from app.usecases.borders import borders
from app.usecases.frame.service import Tx, query
from app.usecases.nominations.readiness import Readiness
from app.usecases.participants import participants
from app.usecases.payments import debts

_STANDING_BIDS_AHEAD = 30 * DAY
_LABELS = {
    "not_admitted": Text("not admitted"),
    "consent_missing": Text("no consent"),
    "in_arrears": Text("invoice overdue"),
    "deposit_missing": Text("no deposit"),
}


class Obstacle(NamedTuple):
    """Why no bid is offered: in a few words, and in full. If it `bars`, a sheet is refused."""

    label: Text
    detail: Text
    bars: bool

    @classmethod
    def of(cls, refusal: Forbidden) -> "Obstacle":
        return cls(_LABELS.get(refusal.code, Text("you cannot bid")), refusal.detail, bars=True)


class Outlook(NamedTuple):
    """`warnings` say why a right that is won could not be used."""

    obstacle: Obstacle | None = None
    warnings: Sequence[Text] = ()

    @property
    def texts(self) -> list[Text]:
        return [self.obstacle.detail, *self.warnings] if self.obstacle else list(self.warnings)


class Outlooks:
    """One company's debts, partners and balance groups, loaded once for any number of auctions."""

    def __init__(self, tx: Tx, participant: Participant) -> None:
        self._tx, self._participant = tx, participant
        self._overdue = debts.overdue_of(tx, [participant.id])
        self._readiness = Readiness(tx, participant.id)

    def of(self, auction: Auction) -> Outlook:
        tx, company = self._tx, self._participant
        # This comes first, as a shadow auction's ATC is secret from those who are not admitted.
        if refusal := eligibility.bidding_obstacle(tx, company, auction, tx.now, self._overdue):
            return Outlook(Obstacle.of(refusal))
        if auction.atc_mw is not None and not any(auction.atc_mw):
            detail = Text("The ATC is 0 MW, so there is nothing to bid for.")
            return Outlook(Obstacle(Text("offers nothing"), detail, bars=False))
        return Outlook(warnings=self._readiness.for_auction(auction, auction.period))

    def of_standing_bids(self, border: str, horizon: Horizon, rulebook: Rulebook) -> Outlook:
        tx, company = self._tx, self._participant
        if refusal := eligibility.obstacle_today(tx, company, border, horizon, rulebook):
            return Outlook(Obstacle.of(refusal))
        if borders.is_financial(borders.existing(tx, border), rulebook):
            return Outlook()
        coming = Period(tx.today + DAY, tx.today + _STANDING_BIDS_AHEAD)
        return Outlook(warnings=self._readiness.warnings(border, rulebook, coming))


@query(Permission.BID)
def get_outlook(tx: Tx, code: str) -> Outlook:
    return Outlooks(tx, participants.own(tx)).of(auctions.load(tx, code))
