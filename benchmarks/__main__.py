"""`python -m benchmarks [NAME...]` prints each ratio beside its target."""

import argparse

from benchmarks import (
    billing,
    billing_load,
    engine,
    europe,
    history,
    intake,
    rights,
    service,
    settling,
    start,
    writes,
)

MEASURES = {
    "clearing": engine.clearing,
    "quarters": engine.quarter_hours,
    "book": engine.large_book,
    "pdf": billing.invoice_pdf,
    "billing": billing.billing_run,
    "billing-load": billing_load.billing_load,
    "settling": settling.a_month,
    "intake": intake.beside_an_insert,
    "formats": intake.beside_json,
    "cells": intake.per_cell,
    "bundle": intake.in_one_request,
    "memory": service.peak_memory,
    "publication": service.publication,
    "results": service.one_result_for_all,
    "files": service.hostile_files,
    "writes": writes.long_writes,
    "curtailment": rights.curtailment,
    "portfolio": rights.portfolio,
    "history": history.history,
    "start": start.starting,
    "europe": europe.a_day,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(MEASURES)}")
names = parser.parse_args().names
if unknown := [name for name in names if name not in MEASURES]:
    parser.error(f"There is no benchmark {unknown[0]}. Choose from: {', '.join(MEASURES)}.")

for name in names or MEASURES:
    for line in MEASURES[name]():
        print(line, flush=True)
