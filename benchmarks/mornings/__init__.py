"""Gates under load and under faults, against real servers on loopback."""
