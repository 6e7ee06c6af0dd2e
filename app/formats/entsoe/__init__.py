"""ENTSO-E's market documents (IEC 62325-451)."""
