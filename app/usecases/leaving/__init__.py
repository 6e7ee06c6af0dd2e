"""How a participant stops taking part. This needs its rights, bids and debts."""
