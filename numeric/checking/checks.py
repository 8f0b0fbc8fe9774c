"""Setting a derived value beside an independent one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import SupportsFloat

from ..showing.results import Estimate, Result, Table

THRESHOLD_TOLERANCE = 1e-6
STANDARD_ERRORS = 4.5
"""A correct simulation strays further once in 150,000 times."""


class Verdict(StrEnum):
    """The outcome of a check."""

    OK = "ok"
    ERRATUM = "erratum"
    """Our two values agree, and the paper's differs in a way that is on record."""
    FAILED = "FAILED"


@dataclass(frozen=True)
class Check:
    """A derived value beside an independent one. ``compare`` and ``holds`` make these.

    Attributes
    ----------
    result : str
        What is checked.
    source : str
        Its place in the paper.
    closed : float or None
        The derived value, or None for a statement.
    independent : float
        The other value. For a statement, it is the number of cases that violate it.
    method : str
        How that was computed.
    tolerance : float
        The largest absolute difference that passes.
    printed : float or None
        The value that the paper prints.
    printed_tolerance : float
        The largest absolute difference from the paper's value that passes.
    erratum : str or None
        The erratum that explains why the paper's value differs.
    formula : str or None
        The ID of the derivation, if the check evaluates its formula or theorem directly.
    """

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

    @property
    def difference(self) -> float:
        """The absolute difference, or for a statement the number of violations."""
        return _distance(self.closed or 0.0, self.independent)

    @property
    def verdict(self) -> Verdict:
        """Whether the two values agree, and whether the paper agrees with them."""
        if not self.difference <= self.tolerance:
            return Verdict.FAILED
        ours = self.independent if self.closed is None else self.closed
        as_printed = self.printed is None or _distance(self.printed, ours) <= self.printed_tolerance
        if self.erratum is None:
            return Verdict.OK if as_printed else Verdict.FAILED
        return Verdict.FAILED if as_printed else Verdict.ERRATUM


@dataclass(frozen=True, repr=False)
class Checks(Result):
    """The outcome of ``check``. It is true if all checks have passed, and iterates over them.

    Attributes
    ----------
    checks : tuple of Check
        One for each comparison.
    notes : tuple of str
        What could not be checked, and why.
    """

    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    def __iter__(self) -> Iterator[Check]:
        return iter(self.checks)

    def __len__(self) -> int:
        return len(self.checks)

    def __bool__(self) -> bool:
        return bool(self.checks) and all(check.verdict is Verdict.OK for check in self)

    def table(self) -> Table:
        """Return a row for each check."""
        kept = [0, 3, 4, 5, 6, 7, 8]  # no paper is involved
        rows = [[row[k] for k in kept] for row in check_table(self).rows]
        columns = ["result", "derived", "other", "by", "difference", "tolerance", "verdict"]
        return Table("", columns, rows, " ".join(self.notes), digits=8)


def compare(
    result: str,
    source: str,
    closed: SupportsFloat,
    independent: SupportsFloat | Estimate,
    method: str = "DP",
    *,
    rtol: float = THRESHOLD_TOLERANCE,
    printed: SupportsFloat | str | None = None,
    erratum: str | None = None,
) -> Check:
    """Compare a derived value with that of a dynamic program, a quadrature or a simulation.

    Parameters
    ----------
    result : str
        What is checked.
    source : str
        Its place in the paper.
    closed : float
        The derived value.
    independent : float or Estimate
        The other value. An ``Estimate`` must lie within 4.5 standard errors.
    method : str, optional
        How the other value was computed.
    rtol : float, optional
        The relative tolerance.
    printed : float or str, optional
        The paper's value. If it is text, it must be the derived value rounded to its digits.
    erratum : str, optional
        The erratum by which the paper's value must differ.

    Returns
    -------
    Check

    Examples
    --------
    >>> print(compare("x*", "Table 1", 0.693147, 0.6931472, printed="0.69").verdict)
    ok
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
    """Record a statement that was tried on several cases.

    Parameters
    ----------
    result : str
        The statement.
    source : str
        Its place in the paper.
    outcomes : iterable of bool
        Whether it held in each case.
    method : str, optional
        How the cases were computed.

    Returns
    -------
    Check
        It fails if one case does, or if there are no cases.

    Examples
    --------
    >>> print(holds("x* > 0", "Theorem 1", [True, False]).verdict)
    FAILED
    """
    tried = [bool(outcome) for outcome in outcomes]
    breaches = tried.count(False) if tried else math.inf
    cases = f"{len(tried)} case" + "s" * (len(tried) != 1)
    return Check(f"{result} ({cases})", source, None, breaches, method, tolerance=0.0)


def check_table(checks: Iterable[Check], title: str = "", *, brief: bool = False) -> Table:
    """Make a table with a row for each check.

    Parameters
    ----------
    checks : iterable of Check
        The rows.
    title : str, optional
        The caption.
    brief : bool, optional
        Whether to leave out the method and the tolerance.

    Returns
    -------
    Table

    Examples
    --------
    >>> len(check_table([compare("x*", "(4)", 1.0, 1.0)]).rows)
    1
    """
    columns = ["result", "source", "in paper", "closed form", "DP or other", "by"]
    columns += ["diff." if brief else "difference", "tolerance", "verdict"]
    kept = [0, 1, 2, 3, 4, 6, 8] if brief else range(len(columns))
    rows = [[row[k] for k in kept] for row in map(_row, checks)]
    return Table(title, [columns[k] for k in kept], rows, digits=6 if brief else 8)


def _row(check: Check) -> list[str | float | None]:
    values = [None, None] if check.closed is None else [check.closed, check.independent]
    gaps = [float(f"{size:.1e}") for size in (check.difference, check.tolerance)]
    names = [check.result, check.source]
    return [*names, check.printed, *values, check.method, *gaps, str(check.verdict)]


def _distance(a: float, b: float) -> float:
    return 0.0 if a == b else abs(a - b)
