"""Rights, the ledger of what each holds, and how much of that is usable."""
