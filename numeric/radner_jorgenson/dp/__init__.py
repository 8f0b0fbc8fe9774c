"""The functional equations (12) and (13), solved on a grid of ages.

The state is the age x of Part 0 and which monitored part, if any, has just failed:

    g(x, 0) = max(g₀, wait),    g(x, i) = max(gᵢ(x), g₀ᵢ).

Both maxima are taken separately in every cell of the grid, so no threshold form is assumed. Within
a cell the choices are fixed, the failures are integrated exactly, and R is a parabola.

g(0, 0) appears on both sides, so the method iterates on θ, the criterion as a rate. For a trial θ,
one backward sweep gives the best choices, and the rate that they earn is the next θ. After each
sweep, the cells in which a choice changes are split. The iteration stops when θ has converged and
those cells are narrower than 1e-8 times their age.

To estimate the error, the problem is solved again with all cells halved, and with θ moved up and
down by its own error. The reported error covers all these solutions, and every age at which a
choice changes. So a policy that lacks the (nᵢ, N) form would show a large error. The cells are
halved again while the error exceeds the tolerance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...inputs.errors import ConvergenceError, DomainError
from ...inputs.floating import with_default_errstate
from ...inputs.reading import Array, number, within_limit
from ...inputs.types import LifetimeLike
from ..model import System, Valuation, read_system, require_an_optimum
from ..policy import Policy
from .grid import MOST_AGES, first_grid, reliability_at, with_middles
from .sweep import Sweep, length_of, sweep

MOST_PARTS = 10_000
_MOST_SWEEPS = 100
_MOST_HALVINGS = 4
_NARROW = 1e-8
_SETTLED = 1e-13


@with_default_errstate
def solve_dp(
    lifetime: LifetimeLike,
    lam: ArrayLike,
    K0: float,
    Ki: ArrayLike,
    K0i: ArrayLike,
    C0: float = 0,
    Ci: ArrayLike = 0,
    C0i: ArrayLike = 0,
    criterion: str = "good_time",
    alpha: float = 0,
    V: float = 1,
    A: float = 1,
    *,
    rtol: float = 1e-6,
) -> Policy:
    """Find the policy of ``solve`` by dynamic programming, with error estimates.

    This uses none of the derived formulas, and does not assume the (n, N) form.

    Parameters
    ----------
    lifetime, lam, K0, Ki, K0i, C0, Ci, C0i, criterion, alpha, V, A
        The model, as in ``solve``.
    rtol : float
        The tolerance of the ages, relative to the largest finite one.

    Returns
    -------
    Policy
        With ``age_error`` and ``value_error``.

    Raises
    ------
    ConvergenceError
        If the ages cannot be found to this tolerance.

    Examples
    --------
    >>> from scipy import stats
    >>> model = dict(lifetime=stats.weibull_min(2.5, scale=5), lam=0.3, K0=0.5, Ki=0.2, K0i=0.55)
    >>> best = solve_dp(**model)
    >>> round(best.N, 2), best.error < 1e-5
    (2.89, True)
    """
    system = read_system(lifetime, lam, K0, Ki, K0i, Valuation(C0, Ci, C0i, criterion, alpha, V, A))
    rtol = number("rtol", rtol, "positive")
    require_an_optimum(system)
    within_limit("the number of monitored parts", system.lam.size, MOST_PARTS)
    ages, age_error, rate, rate_error = program_for(system).solve(rtol)
    value, value_error = (r / system.criterion.per_value for r in (rate, rate_error))
    n, N = ages[:-1], float(ages[-1])
    return Policy(n, N, value, system.valuation, system.parts, age_error, value_error)


@dataclass(frozen=True, eq=False)
class Program:
    system: System
    grid: Array
    finest: float
    """No cell is split below this width."""
    floor: float
    """A lower bound on θ: the rate of running for ever with Part 0 failed."""
    ceiling: float
    """An upper bound on θ: the rate if Part 0 never failed."""

    def solve(self, rtol: float) -> tuple[Array, float, float, float]:
        """The ages n₁, …, N with their error, and the rate with its error."""
        count = self.system.lam.size + 1
        if self.system.renewal_is_free:  # g(0, 0) = g₀, so (12) replaces at once
            return np.zeros(count), 0.0, self.ceiling, self._noise(self.ceiling)
        fine = self.settled(self.grid, (self.floor + self.ceiling) / 2)
        for _ in range(_MOST_HALVINGS):
            coarse, fine = fine, fine and self.settled(with_middles(fine.ages), fine.rate)
            if not (coarse and fine):
                return np.full(count, np.inf), 0.0, self.floor, self._noise(self.floor)
            rate_error = 2 * abs(fine.rate - coarse.rate) + self._noise(fine.rate) + fine.rounding
            moved = (self.refined(fine.ages, fine.rate + way * rate_error, way) for way in (-1, 1))
            ages, error = _agreed([switching_ages(result) for result in (fine, coarse, *moved)])
            if error <= max(rtol * np.max(ages[ages < np.inf], initial=0), 8 * self.finest):
                return ages, error, fine.rate, rate_error
        raise ConvergenceError(
            f"the ages are known only to within {error:.1g}, which is more than {rtol:g} "
            "times the largest of them: raise rtol, or use solve"
        )

    def settled(self, ages: Array, rate: float) -> Sweep | None:
        """The solution on a refinement of this grid. None if never replacing Part 0 is best."""
        for _ in range(_MOST_SWEEPS):
            result = self._sweep(ages, rate)
            ages = self._split(result)
            steady = abs(result.rate - rate) <= self._noise(rate) + result.rounding
            if steady and ages.size == result.ages.size:
                return result
            if result.rate <= self.floor and rate - self.floor <= self._noise(rate):
                return None
            rate = result.rate if result.rate > self.floor else (rate + 7 * self.floor) / 8
        raise ConvergenceError(
            f"the dynamic program did not converge in {_MOST_SWEEPS} sweeps: use solve"
        )

    def refined(self, ages: Array, rate: float, bias: int) -> Sweep:
        """The best choices at a fixed rate."""
        for _ in range(_MOST_SWEEPS):
            result = self._sweep(ages, rate, bias)
            ages = self._split(result)
            if ages.size == result.ages.size:
                return result
        raise ConvergenceError(
            "the value is so flat around a threshold that rounding hides it: use solve"
        )

    def _sweep(self, ages: Array, rate: float, bias: int = 0) -> Sweep:
        if ages.size > MOST_AGES:
            raise ConvergenceError(f"the dynamic program needs over {MOST_AGES:,} ages")
        curve = reliability_at(self.system.lifetime, with_middles(ages))
        return sweep(self.system, ages, curve, rate, bias)

    def _split(self, result: Sweep) -> Array:
        changes = np.diff(np.searchsorted(np.sort(result.ties), result.w)) != 0
        stops = np.diff(result.replaces)
        # (12) judges a cell as a whole, so N may lie in the first cell that replaces.
        changes |= stops | np.append(result.replaces[0], stops[:-1])
        starts, widths = result.ages[:-1], np.diff(result.ages)
        wide = changes & (widths > np.maximum(_NARROW * starts, self.finest))
        return np.union1d(result.ages, starts[wide] + np.outer(np.arange(1, 8) / 8, widths[wide]))

    def _noise(self, rate: float) -> float:
        return _SETTLED * (abs(rate) + self.system.criterion.paid * self.system.criterion.worth)


def program_for(system: System) -> Program:
    criterion, cost = system.criterion, float(system.lam @ system.Ci)
    spending = criterion.spent(1 + float(system.lam @ length_of(system.Ki, system.alpha)), cost)
    median = float(system.lifetime.ppf(0.5))
    floor, ceiling = (criterion.earned(good, cost) / spending for good in (0, 1))
    return Program(system, first_grid(system.lifetime, median), 1e-14 * median, floor, ceiling)


def solved_values(system: System) -> Sweep:
    """The values and choices at every age of the grid, for checks and figures."""
    program = program_for(system)
    solution = program.settled(program.grid, (program.floor + program.ceiling) / 2)
    if solution is None:
        raise DomainError("Part 0 is never replaced in this model, so no values are relative to g₀")
    return solution


def switching_ages(result: Sweep) -> Array:
    """Lower and upper bounds on the ages at which each choice changes: n₁, …, and N last."""
    ages = np.r_[0, result.ages, np.inf, np.inf]
    stops, waits = np.flatnonzero(result.replaces), np.flatnonzero(~result.replaces)
    preventive = [[np.inf], [np.inf]]
    if stops.size:
        preventive = [[ages[stops[0]]], [ages[waits[-1] + 3 if waits.size else 2]]]
    first = np.searchsorted(-np.minimum.accumulate(result.w), -result.ties)
    last = np.searchsorted(-np.maximum.accumulate(result.w[::-1])[::-1], -result.ties)
    joint = np.where(result.ties <= result.w[-1], preventive, [ages[first], ages[last + 1]])
    return np.hstack([joint, preventive])


def _agreed(solutions: list[Array]) -> tuple[Array, float]:
    """The ages of the first solution, and twice their greatest distance from any bound."""
    ages, brackets = solutions[0].mean(axis=0), np.concatenate(solutions)
    ages[brackets.min(axis=0) == 0] = 0
    with np.errstate(invalid="ignore"):
        spread = np.where(brackets == ages, 0, np.abs(brackets - ages))
    return np.minimum(ages, ages[-1]), 2 * float(spread.max())
