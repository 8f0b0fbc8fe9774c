"""Timing that is fair within one run: rivals take turns, and each keeps its best time."""

import time
import tracemalloc
from collections.abc import Callable, Sequence

Work = Callable[[], object]

_SHORTEST_TURN = 0.02
_ENOUGH_SECONDS = 3.0
_LONG_SECONDS = 15.0


def best_times(works: Sequence[Work], turns: int = 15) -> list[float]:
    """Seconds for one call of each, after a call to warm up. A very long call is timed once."""
    first = [timed(work, 1) for work in works]
    is_long = [seconds > _LONG_SECONDS for seconds in first]
    first = [s if long else timed(w, 1) for w, s, long in zip(works, first, is_long, strict=True)]
    if any(is_long):
        return first
    repeats = [max(1, int(_SHORTEST_TURN / seconds)) for seconds in first]
    best = first
    for _ in range(max(1, min(turns, int(_ENOUGH_SECONDS / max(first))))):
        best = [min(b, timed(w, n)) for b, w, n in zip(best, works, repeats, strict=True)]
    return best


def peak_bytes(work: Work) -> int:
    """The most that Python and NumPy hold at once during a call."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def duration(seconds: float) -> str:
    size, unit = next(
        (s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "")) if seconds >= s
    )
    return f"{seconds / size:.3g} {unit}" if size else f"{seconds * 1e9:.3g} ns"


def timed(work: Work, repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - start) / repeats
