"""Timing, and the line that reports a ratio."""

import time
from collections.abc import Callable


def fastest(*works: Callable[[], object], rounds: int = 7) -> list[float]:
    """Each work's best time. They take turns, so that a busy moment hits all alike."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def line(name: str, ours: float, beside: float, at_most: float) -> str:
    verdict = "met" if ours / beside <= at_most else "MISSED"
    times = f"{ours * 1000:.1f} ms against {beside * 1000:.1f} ms"
    return f"{name:58} {ours / beside:6.2f}x  (at most {at_most}x: {verdict})  {times}"
