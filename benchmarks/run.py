"""Measure speed and growth: python benchmarks/run.py [NAME ...]

Each name is a file of this folder. Such a file may define

- ``races()``, which yields (work, against, floor, goal, ours, peers): floor and goal say how many
  times faster ``ours`` should be than the best of the named callables in ``peers``, and are
  None for a row that only informs. A further number turns the ratios into units for one asset;
- ``GROWTH``, a list of (label, make, usual size, allowed growth), where ``make(size)`` gives the
  callable to measure.
"""

import math
import os
import platform
import sys
from collections.abc import Iterator
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from types import ModuleType

from measure import best_times, duration, peak_bytes

from symrenew.symbolic import Table

Row = list[str | float]

NOISE = 1.3
"""What cache effects and timing noise may add to a ratio of growth."""


def race_rows(module: ModuleType) -> Iterator[Row]:
    for work, against, floor, goal, ours, peers, *units in getattr(module, "races", list)():
        print(f"  {work}", file=sys.stderr)
        own, *others = best_times([ours, *peers.values()])
        best, winner = min(zip(others, peers, strict=True))
        speed = best / own
        peer = winner if len(peers) > 1 else against
        times = [work, peer, duration(own), duration(best)]
        if floor is None:
            yield [*times, f"{1 / speed:.3g}× its time", "", "", ""]
            continue
        verdict = "goal met" if speed >= goal else "floor met" if speed >= floor else "FLOOR MISSED"
        ratio = f"{speed:.3g}× faster" if floor > 1 else f"{1 / speed:.3g}× its time"
        limits = [f"{r if floor > 1 else 1 / r:.3g}×" for r in (floor, goal)]
        if units:
            shown = [f"{float(f'{units[0] / r:.3g}'):,.0f}" for r in (speed, floor, goal)]
            ratio, limits = f"{shown[0]} for one asset", shown[1:]
        yield [*times, ratio, *limits, verdict]


def growth_rows(module: ModuleType) -> Iterator[Row]:
    for label, make, size, allowed in getattr(module, "GROWTH", ()):
        print(f"  {label}", file=sys.stderr)
        works = [make(size), make(10 * size)]
        times, peaks = best_times(works, turns=3), [peak_bytes(work) for work in works]
        log_factor = math.log(10 * size) / math.log(size)
        most = {"linear": 10, "n log n": 10 * log_factor, "near linear": 10**1.2, "quadratic": 100}
        ratios = [times[1] / times[0], peaks[1] / peaks[0]]
        verdict = "met" if max(ratios) <= NOISE * most[allowed] else "MISSED"
        large = [duration(times[1]), f"{peaks[1] / 1e6:,.1f} MB"]
        yield [label, f"{10 * size:,}", *large, *(f"{r:.1f}×" for r in ratios), allowed, verdict]


def main(names: list[str]) -> int:
    files = (path.stem for path in Path(__file__).parent.glob("*.py"))
    known = sorted(name for name in files if not name.startswith(("run", "measure", "mutation")))
    if not set(names) <= set(known):
        print(f"choose from {', '.join(known)}", file=sys.stderr)
        return 2
    modules = [import_module(name) for name in names or known]
    speed = [row for module in modules for row in race_rows(module)]
    growth = [row for module in modules for row in growth_rows(module)]
    libraries = ", ".join(f"{name} {version(name)}" for name in ("sympy", "numpy", "scipy"))
    machine = f"{os.cpu_count()} cores, {platform.machine()}"
    print(f"{machine}, Python {platform.python_version()}, {libraries}", end="\n\n")
    columns = ["work", "against", "ours", "theirs", "ratio", "floor", "goal", "verdict"]
    print(Table("", columns, speed).markdown(), end="\n\n")
    columns = [
        "solver",
        "size",
        "time",
        "peak memory",
        "time grew",
        "memory grew",
        "allowed",
        "verdict",
    ]
    print(Table("", columns, growth).markdown())
    return int(any("MISSED" in str(row[-1]) for row in speed + growth))


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
