"""Cutting rights when a direction carries less, and compensating their holders."""
