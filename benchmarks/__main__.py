"""`python -m benchmarks [NAME...]` prints each ratio beside its target."""

import sys

from benchmarks import engine, history, service

MEASURES = {
    "clearing": engine.clearing,
    "book": engine.large_book,
    "pdf": engine.invoice_pdf,
    "intake": service.taking_sheets,
    "publication": service.publication,
    "files": service.hostile_files,
    "history": history.history,
}

for name in sys.argv[1:] or MEASURES:
    for line in MEASURES[name]():
        print(line, flush=True)
