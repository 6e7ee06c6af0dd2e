"""`python -m benchmarks.mornings [NAME...]` plays each morning and its control.

It exits with 1 unless every morning keeps every promise, and every control breaks one.
"""

import argparse
import sys
from dataclasses import replace

from benchmarks.market import BACKENDS, Market, market
from benchmarks.mornings import disturbances
from benchmarks.mornings.judging import SENDERS_BEHIND, Outcome
from benchmarks.mornings.playing import play
from benchmarks.mornings.scene import Morning, Preparation
from benchmarks.mornings.weakened import Weakness


def _flooded(about: str, disturbance: Preparation) -> Morning:
    control = Weakness.ONE_QUEUE, Weakness.LATE_STAMPS
    return Morning(about=about, disturbance=disturbance, control=control)


_LAST_SECOND = Morning(
    about="200 traders send and replace in the last second, on three slow nodes",
    traders=200,
    seconds=1,
    sheets_each=2,
    formats=["JSON"],
    nodes=3,
    circumstances=[Weakness.SLOW_MACHINE],
    disturbance=disturbances.impatient_office,
    control=[Weakness.NO_WAITING],
)
MORNINGS = {
    "eleven": Morning(
        about="11 auctions, 100 traders, the last 10 s",
        auctions=11,
        traders=100,
        seconds=10,
        control=[Weakness.LATE_STAMPS],
    ),
    "thirty-three": Morning(
        about="33 auctions, 60 traders, the last 30 s",
        auctions=33,
        seconds=30,
        published_within=60,
        control=[Weakness.LATE_STAMPS],
    ),
    "resending": _flooded("one trader resends on 100 connections", disturbances.resending),
    "pages": _flooded("400 anonymous page loops", disturbances.page_loops),
    "logins": _flooded("300 loops on the login", disturbances.login_loops),
    "applications": _flooded("300 loops on the application", disturbances.application_loops),
    "idle": Morning(
        about="1,030 idle connections, under a limit of 1,024 files",
        circumstances=[Weakness.FEW_FILES],
        disturbance=disturbances.idle_connections,
        control=[Weakness.IDLE_STAY],
    ),
    "statement": Morning(
        about="a statement of 2,000 entries is imported at the gate",
        auctions=11,
        traders=30,
        disturbance=disturbances.bank_statement,
        control=[Weakness.LONG_IMPORT, Weakness.LATE_STAMPS],
    ),
    "sigterm": Morning(
        about="SIGTERM with 500 sheets in hand",
        auctions=6,
        traders=100,
        seconds=2.1,
        margin=2,
        disturbance=disturbances.stopping,
        is_held=True,
        control=[Weakness.NO_DRAINING],
    ),
    "last-second": _LAST_SECOND,
    "kills": replace(
        _LAST_SECOND,
        about="the same, and two of the nodes are killed",
        disturbance=disturbances.kills,
        is_held=True,
        has_kills=True,
        control=[Weakness.NO_HOLDS],
    ),
}


def _described(outcome: Outcome) -> str:
    planned = [each for each in outcome.sent if each.planned.seconds < 0]
    slowest = max(each.exchange.answered_at - each.exchange.sent_at for each in planned)
    causes = " and ".join(outcome.waited.causes)
    facts = [
        f"{sum(each.is_taken for each in planned)} of {len(planned)} taken",
        f"the slowest in {slowest.total_seconds():.1f} s",
        f"{f'held for {causes}' if causes else 'published'} after {outcome.waited.seconds:.0f} s",
        f"{outcome.peak_mb} MB" if outcome.peak_mb else "",
        outcome.remark,
        *(f"{promise}: {count}" for promise, count in outcome.broken.items()),
    ]
    return "; ".join(filter(None, facts))


def _passes(site: Market, morning: Morning) -> bool:
    outcome = play(site, morning)
    print(f"  {'FAILED' if outcome.broken else 'kept':8}{_described(outcome)}", flush=True)
    control = play(site, morning, morning.control)
    shows_a_fault = bool(control.broken) and SENDERS_BEHIND not in control.broken
    verdict, without = "control" if shows_a_fault else "FAILED", " and ".join(morning.control)
    print(f"  {verdict:8}with {without}: {_described(control)}", flush=True)
    return shows_a_fault and not outcome.broken


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mornings")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(MORNINGS)}")
    parser.add_argument("--database", choices=BACKENDS, help="the default is both")
    asked = parser.parse_args()
    if unknown := [name for name in asked.names if name not in MORNINGS]:
        parser.error(f"There is no morning {unknown[0]}. Choose from: {', '.join(MORNINGS)}.")
    mornings, verdicts = [MORNINGS[name] for name in asked.names or MORNINGS], []
    for backend in [asked.database] if asked.database else BACKENDS:
        with market(backend, max(each.traders for each in mornings) + 1) as site:
            for morning in mornings:
                print(f"{backend}: {morning.about}", flush=True)
                verdicts.append(_passes(site, morning))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
