"""Passing long-term rights on to another participant."""
