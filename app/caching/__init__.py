"""What is public and published is built once in each process, and sent cheaply."""

from app.caching.answers import built_once, tagged
from app.caching.store import Store

__all__ = ["Store", "built_once", "tagged"]
