"""Setting a derived value beside an independent one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ..showing.results import Estimate, Table

THRESHOLD_TOLERANCE = 1e-6
STANDARD_ERRORS = 4.5
"""A correct simulation strays further once in 150,000 times."""


class Verdict(StrEnum):
    OK = "ok"
    ERRATUM = "erratum"
    """Our two values agree, and the paper's differs in a way that is on record."""
    FAILED = "FAILED"


@dataclass(frozen=True)
class Check:
    """``tolerance`` and ``printed_tolerance`` are absolute."""

    result: str
    source: str
    closed: float | None
    independent: float
    method: str
    tolerance: float
    printed: float | None = None
    printed_tolerance: float = 0.0
    erratum: str | None = None
    formula: str | None = None
    """The ID of the derivation, where the check evaluates its formula or theorem directly."""

    @property
    def difference(self) -> float:
        """Without a closed form, ``independent`` counts breaches, and should be zero."""
        return _distance(self.closed or 0.0, self.independent)

    @property
    def verdict(self) -> Verdict:
        if not self.difference <= self.tolerance:
            return Verdict.FAILED
        ours = self.independent if self.closed is None else self.closed
        as_printed = self.printed is None or _distance(self.printed, ours) <= self.printed_tolerance
        if self.erratum is None:
            return Verdict.OK if as_printed else Verdict.FAILED
        return Verdict.FAILED if as_printed else Verdict.ERRATUM


def compare(
    result: str,
    source: str,
    closed: float,
    independent: float | Estimate,
    method: str = "DP",
    *,
    rtol: float = THRESHOLD_TOLERANCE,
    printed: float | str | None = None,
    erratum: str | None = None,
) -> Check:
    """Set a closed form's value beside that of a DP, a quadrature or a simulation.

    ``printed`` is the paper's value. Give a table's entry as text, and it must be our value
    rounded to its digits. With an ``erratum``, it must differ.
    """
    closed = float(closed)
    tolerance = rtol * abs(closed) if math.isfinite(closed) else 0.0
    rounding = tolerance
    if isinstance(printed, str):
        rounding = 0.5 * 10.0 ** -len(printed.partition(".")[2])
    if isinstance(independent, Estimate):
        method = "simulation"
        tolerance = max(STANDARD_ERRORS * independent.standard_error, 1e-12 * tolerance / rtol)
        independent = independent.mean
    in_paper = None if printed is None else float(printed)
    return Check(
        result, source, closed, float(independent), method, tolerance, in_paper, rounding, erratum
    )


def holds(result: str, source: str, outcomes: Iterable[bool], method: str = "DP") -> Check:
    """A statement tried on several cases. It fails on one breach, and also on no cases at all."""
    tried = [bool(outcome) for outcome in outcomes]
    breaches = tried.count(False) if tried else math.inf
    cases = f"{len(tried)} case" + "s" * (len(tried) != 1)
    return Check(f"{result} ({cases})", source, None, breaches, method, tolerance=0.0)


def check_table(checks: Iterable[Check], title: str = "", *, brief: bool = False) -> Table:
    """The checks, one to a row. ``brief`` leaves out the method and the tolerance."""
    columns = ["result", "source", "in paper", "closed form", "DP or other", "by"]
    columns += ["diff." if brief else "difference", "tolerance", "verdict"]
    rows = [columns, *map(_row, checks)]
    head, *body = ([*row[:5], row[6], row[8]] if brief else row for row in rows)
    return Table(title, head, body, digits=6 if brief else 8)


def _row(check: Check) -> list[Any]:
    values = [None, None] if check.closed is None else [check.closed, check.independent]
    gaps = [float(f"{size:.1e}") for size in (check.difference, check.tolerance)]
    names = [check.result, check.source]
    return [*names, check.printed, *values, check.method, *gaps, str(check.verdict)]


def _distance(a: float, b: float) -> float:
    return 0.0 if a == b else abs(a - b)
