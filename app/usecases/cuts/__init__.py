"""Taking MW from rights under a curtailment, pricing them, and telling their holders."""
