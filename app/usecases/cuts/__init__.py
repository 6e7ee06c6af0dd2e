"""Taking MW from rights under a curtailment, pricing them, and telling their holders."""

# Doors reach it through `curtailment`.
__all__: list[str] = []
