"""Each second, a server reports its front's state to the database, and passes logins back."""

import logging

from app.domain.access import TIMER
from app.domain.errors import Unavailable
from app.domain.text import Text
from app.front.link import Link
from app.usecases import accounts, bidding, operations
from app.usecases.frame import Call, Service, real_time

log = logging.getLogger(__name__)


class Presence:
    """A server's reports. It counts as up since it started, or since a report last failed."""

    def __init__(self, service: Service, front: Link, credentials: accounts.Credentials) -> None:
        self._service, self._front, self._credentials = service, front, credentials
        self._up_since = real_time()
        self._warnings: list[Text] = []
        self.reported = False
        service.node.reports = True

    def report(self) -> None:
        if not self.reported:
            self._up_since = real_time()
        call, stored_until = Call(self._service, TIMER), self._front.ask().stored_until
        try:
            lines = bidding.report_presence(
                call, self._up_since, bidding.SERVER_PRESENT_FOR, stored_until
            )
        except Unavailable:
            self.reported = False
            raise
        self.reported = True
        for line in lines:
            log.warning(line)

    def warn(self) -> None:
        """Log each of the server's warnings once, for as long as it holds."""
        known = self._warnings
        self._warnings = operations.list_server_warnings(Call(self._service, TIMER))
        for warning in self._warnings:
            if warning not in known:
                log.warning("%s", warning)

    def pass_on_credentials(self) -> None:
        known = self._credentials
        self._credentials = accounts.list_credentials(Call(self._service, TIMER), known)
        if self._credentials.parties != known.parties:
            self._front.ask(self._credentials.parties)

    def report_stop(self) -> None:
        """Record an orderly stop, or other servers would take this one for lost and hold gates."""
        for line in bidding.report_gaps(Call(self._service, TIMER)):
            log.warning(line)
