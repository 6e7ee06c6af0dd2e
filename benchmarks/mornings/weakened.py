"""`tieline` with the weaknesses that `WEAKNESSES` names, for the mornings and their controls."""

import os
import resource
import time
from dataclasses import replace
from enum import StrEnum, auto


class Weakness(StrEnum):
    # Circumstances, which the product must withstand.
    SLOW_MACHINE = auto()
    FEW_FILES = auto()
    # Safeguards that a control takes away.
    LATE_STAMPS = auto()
    ONE_QUEUE = auto()
    IDLE_STAY = auto()
    LONG_IMPORT = auto()
    NO_DRAINING = auto()
    NO_WAITING = auto()
    NO_HOLDS = auto()


def _weaken_the_front(weakness: Weakness) -> None:
    from app.front.callers import Caller, Callers
    from app.front.loop import Front

    if weakness is Weakness.IDLE_STAY:
        Front._close_idle = lambda *_, **__: None
    elif weakness is Weakness.ONE_QUEUE:
        Callers.of = lambda *_: Caller("anyone", "everyone")


def _weaken_the_application(weakness: Weakness) -> None:
    from app import gateway
    from app.cli import server
    from app.usecases import bank
    from app.usecases.bidding import gate, intake
    from app.usecases.frame.service import writing

    read_sheet, plan_for, import_statements = (
        intake.read_sheet,
        server.plan_for,
        bank.import_statements,
    )

    def import_under_the_lock(call, statements):
        with writing(call):
            time.sleep(15)
        return import_statements(call, statements)

    match weakness:
        case Weakness.SLOW_MACHINE:
            intake.read_sheet = lambda *arguments: time.sleep(0.06) or read_sheet(*arguments)
        case Weakness.FEW_FILES:
            resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024))
        case Weakness.LATE_STAMPS:
            gateway.ARRIVED_AT = "no such key"
        case Weakness.ONE_QUEUE:
            os.environ["TIELINE_LIMIT_FACTOR"] = "1000"
            server.plan_for = lambda *arguments: plan_for(*arguments)._replace(routes=[])
        case Weakness.LONG_IMPORT:
            import_under_the_lock.permission = import_statements.permission
            bank.import_statements = import_under_the_lock
        case Weakness.NO_DRAINING:
            server._finish_what_is_in_hand = lambda _: True
        case Weakness.NO_WAITING:
            reported = gate.life_cycle
            gate.life_cycle = lambda *arguments: replace(reported(*arguments), stored_until=None)
        case Weakness.NO_HOLDS:
            gate.life_cycle = lambda _, auction: auction.life_cycle
            gate._hold_gates = lambda *_: []


def _weaknesses() -> list[Weakness]:
    return [Weakness(name) for name in os.environ["WEAKNESSES"].split()]


# The front is a process of its own, which imports this module under this name.
if __name__ == "__mp_main__":
    for each in _weaknesses():
        _weaken_the_front(each)

if __name__ == "__main__":
    from app.main import main

    for each in _weaknesses():
        _weaken_the_application(each)
    main()
