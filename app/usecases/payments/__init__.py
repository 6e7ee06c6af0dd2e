"""Money that moves, what follows when it is late, and the accountant's reports."""
