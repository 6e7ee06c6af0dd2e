"""Under another WSGI server, a process tells the database of the sheets that it turned away.

`tieline serve` does so with its presence. `tieline tick` cannot, being another process.
"""

import logging
import threading
import time

from flask import Flask

from app.domain.access import TIMER
from app.domain.errors import Unavailable
from app.usecases import bidding
from app.usecases.frame import Call, Service

_EVERY_SECONDS = 1
log = logging.getLogger(__name__)


def install(flask: Flask, service: Service) -> None:
    flask.teardown_request(_Reporter(service).start_if_needed)


class _Reporter:
    """Reports gaps in a thread of its own.

    The thread starts with the first gap, since one that started before a fork would not survive it.
    """

    def __init__(self, service: Service) -> None:
        self._service = service
        self._is_running = False
        self._starting = threading.Lock()

    def start_if_needed(self, _: BaseException | None) -> None:
        with self._starting:
            if self._service.node.gaps and not self._is_running:
                self._is_running = True
                threading.Thread(target=self._run, name="Gaps", daemon=True).start()

    def _has_more(self) -> bool:
        with self._starting:
            self._is_running = bool(self._service.node.gaps)
            return self._is_running

    def _run(self) -> None:
        while self._has_more():
            try:
                for line in bidding.report_gaps(Call(self._service, TIMER)):
                    log.warning(line)
            except Unavailable as outage:
                log.warning("Holding the gates waits for the database: %s", outage.cause)
            except Exception:
                log.exception("Holding the gates failed, and will be tried again")
            time.sleep(_EVERY_SECONDS)
