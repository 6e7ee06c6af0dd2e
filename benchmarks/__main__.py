"""`python -m benchmarks [NAME...]` prints each ratio beside its target."""

import sys

from benchmarks import billing, engine, history, service

MEASURES = {
    "clearing": engine.clearing,
    "book": engine.large_book,
    "pdf": billing.invoice_pdf,
    "billing": billing.billing_run,
    "intake": service.taking_sheets,
    "publication": service.publication,
    "files": service.hostile_files,
    "history": history.history,
}

for name in sys.argv[1:] or MEASURES:
    for line in MEASURES[name]():
        print(line, flush=True)
