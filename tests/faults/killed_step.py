"""Does one step, and kills this process when the step has written a given audit entry."""

import os
import signal
import sys

from sqlalchemy import select

from app.db.bulk import Bulk
from app.db.tables.frame import AuditEntry
from app.domain.access import TIMER
from app.formats.requests.curtailment import CurtailmentOrder
from app.usecases.curtailment import orders
from app.usecases.frame.service import Call, Service, Tx
from app.usecases.frame.settings import Settings
from app.usecases.operations import billing_run
from app.usecases.publishing import publishing
from app.usecases.running import clearing

AUCTION = "HU-RS-M-2027-03"
ORDER = {
    "from": "HU",
    "to": "RS",
    "start": "2027-03-10T08:00:00+01:00",
    "end": "2027-03-10T09:00:00+01:00",
    "remaining_mw": 5,
    "reason": "A line has failed.",
}
STEPS = {
    "clear": lambda call: clearing.clear(call, AUCTION),
    "publish": lambda call: publishing.publish(call, AUCTION),
    "bill": billing_run.run_billing,
    "curtail": lambda call: orders.curtail(call, **CurtailmentOrder().read(ORDER)),
}


def main(step, action, without_transaction):
    audit, store = Tx.audit, Bulk.store

    def die_if_written(session):
        if session.scalar(select(AuditEntry.position).filter_by(action=action)):
            if without_transaction:
                session.connection().connection.commit()
            os.kill(os.getpid(), signal.SIGKILL)

    def audit_and_die(tx, done, *arguments, **details):
        entry = audit(tx, done, *arguments, **details)
        if done == action:
            die_if_written(tx.session)
        return entry

    def store_and_die(bulk):
        store(bulk)
        die_if_written(bulk._session)

    Tx.audit, Bulk.store = audit_and_die, store_and_die
    STEPS[step](Call(Service(Settings.from_environment()), TIMER))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], "control" in sys.argv)
