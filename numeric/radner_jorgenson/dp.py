"""The functional equations (12) and (13), solved on a grid of ages.

The state is the age x of Part 0 and which monitored part, if any, has just failed:

    g(x, 0) = max(g₀, wait),    g(x, i) = max(gᵢ(x), g₀ᵢ).

Both maxima are taken afresh in every cell of the grid, so no threshold form is assumed. Within a
cell the choices stay fixed, the failures are integrated exactly, and R is a parabola.

g(0, 0) stands on both sides. For a trial rate θ one backward sweep gives the best choices, and what
they earn is the next θ. After each sweep the cells in which a choice changes are split. It stops
when those cells are under 1e-8 of their age and θ has settled. Then all cells are halved and it is
solved again, and once more with θ moved by its error either way. The reported error covers all
these solutions, and every age at which a choice changes. So a policy without the (nᵢ, N) form
could not pass for one.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import ConvergenceError
from ..core.inputs import Array, number, within_limit
from ..core.lifetimes import Lifetime
from .dp_sweep import Sweep, length_of, sweep
from .policy import Policy
from .system import System, read_system, require_an_optimum

MOST_PARTS = 10_000
_MOST_AGES = 2_000_000
_MOST_SWEEPS = 200
_NARROW = 1e-8
_SETTLED = 1e-13


def solve_dp(
    lifetime: Any,
    lam: Any,
    K0: float,
    Ki: Any,
    K0i: Any,
    C0: float = 0,
    Ci: Any = 0,
    C0i: Any = 0,
    criterion: str = "good_time",
    alpha: float = 0,
    V: float = 1,
    A: float = 1,
    *,
    tolerance: float = 1e-6,
) -> Policy:
    """As ``solve``, from the functional equations alone, and with an ``error``.

    It raises ConvergenceError unless the ages are within ``tolerance`` times the largest of them.
    """
    system = read_system(lifetime, lam, K0, Ki, K0i, C0, Ci, C0i, criterion, alpha, V, A)
    tolerance = number("tolerance", tolerance, "positive")
    require_an_optimum(system)
    within_limit("the number of monitored parts", system.lam.size, MOST_PARTS)
    program = program_for(system)
    ages, age_error, rate, rate_error = program.solve()
    if age_error > max(tolerance * np.max(ages[ages < np.inf], initial=0), 4 * program.finest):
        raise ConvergenceError(
            f"the ages are known only within {age_error:.1g}, short of tolerance {tolerance:g}"
        )
    value, value_error = (r / system.criterion.per_value for r in (rate, rate_error))
    n, N = ages[:-1], float(ages[-1])
    return Policy(n, N, value, criterion, system.alpha, system.parts, age_error, value_error)


@dataclass(frozen=True, eq=False)
class Program:
    system: System
    grid: Array
    finest: float
    """No cell is split below this width."""
    floor: float
    """The rate of running on for ever with Part 0 failed."""
    ceiling: float
    """The same with Part 0 good."""

    def solve(self) -> tuple[Array, float, float, float]:
        """The ages n₁, …, N with their error, and the rate with its error."""
        count = self.system.lam.size + 1
        if self.system.renewal_is_free:  # g(0, 0) = g₀, so (12) replaces at once
            return np.zeros(count), 0.0, self.ceiling, self._noise(self.ceiling)
        coarse = self.settled(self.grid, (self.floor + self.ceiling) / 2)
        fine = coarse and self.settled(with_middles(coarse.ages), coarse.rate)
        if not (coarse and fine):
            return np.full(count, np.inf), 0.0, self.floor, self._noise(self.floor)
        rate_error = 2 * abs(fine.rate - coarse.rate) + self._noise(fine.rate)
        moved = (self.refined(fine.ages, fine.rate + bias * rate_error, bias) for bias in (-1, 1))
        brackets = np.concatenate([switching_ages(s) for s in (fine, coarse, *moved)])
        ages = brackets[:2].mean(axis=0)
        with np.errstate(invalid="ignore"):
            errors = 2 * np.where(brackets == ages, 0, np.abs(brackets - ages)).max(axis=0)
        ages[brackets.min(axis=0) == 0] = 0
        return np.minimum(ages, ages[-1]), float(errors.max()), fine.rate, rate_error

    def settled(self, ages: Array, rate: float) -> Sweep | None:
        """The solution on a refinement of this grid. None if never replacing Part 0 is best."""
        for _ in range(_MOST_SWEEPS):
            result = self._sweep(ages, rate)
            ages = self._split(result)
            if ages.size == result.ages.size and abs(result.rate - rate) <= self._noise(rate):
                return result
            if result.rate <= self.floor and rate - self.floor <= self._noise(rate):
                return None
            rate = result.rate if result.rate > self.floor else (rate + 7 * self.floor) / 8
        raise ConvergenceError(f"the dynamic program did not settle in {_MOST_SWEEPS} sweeps")

    def refined(self, ages: Array, rate: float, bias: int) -> Sweep:
        """The best choices at a fixed rate."""
        while True:  # ends at the latest when the grid is at its limit
            result = self._sweep(ages, rate, bias)
            ages = self._split(result)
            if ages.size == result.ages.size:
                return result

    def _sweep(self, ages: Array, rate: float, bias: int = 0) -> Sweep:
        if ages.size > _MOST_AGES:
            raise ConvergenceError(f"the dynamic program needs over {_MOST_AGES:,} ages")
        curve = _reliability(self.system.law, with_middles(ages))
        return sweep(self.system, ages, curve, rate, bias)

    def _split(self, result: Sweep) -> Array:
        changes = np.diff(np.searchsorted(np.sort(result.ties), result.w)) != 0
        stops = np.diff(result.replaces)
        changes |= stops | np.append(False, stops[:-1])  # (12) judges a cell as a whole
        starts, widths = result.ages[:-1], np.diff(result.ages)
        wide = changes & (widths > np.maximum(_NARROW * starts, self.finest))
        return np.union1d(result.ages, starts[wide] + np.outer(np.arange(1, 8) / 8, widths[wide]))

    def _noise(self, rate: float) -> float:
        return _SETTLED * (abs(rate) + self.system.criterion.paid * self.system.criterion.worth)


def program_for(system: System) -> Program:
    criterion, cost = system.criterion, float(system.lam @ system.Ci)
    spending = criterion.spent(1 + float(system.lam @ length_of(system.Ki, system.alpha)), cost)
    median = float(system.law.ppf(0.5))
    floor, ceiling = (criterion.earned(good, cost) / spending for good in (0, 1))
    return Program(system, _first_grid(system.law, median), 1e-14 * median, floor, ceiling)


def switching_ages(result: Sweep) -> Array:
    """Two rows of ages, between which lie all the changes of each choice: n₁, …, and N last."""
    ages = np.r_[0, result.ages, np.inf, np.inf]
    stops, waits = np.flatnonzero(result.replaces), np.flatnonzero(~result.replaces)
    planned = [[np.inf], [np.inf]]
    if stops.size:
        planned = [[ages[stops[0]]], [ages[waits[-1] + 3 if waits.size else 2]]]
    first = np.searchsorted(-np.minimum.accumulate(result.w), -result.ties)
    last = np.searchsorted(-np.maximum.accumulate(result.w[::-1])[::-1], -result.ties)
    joint = np.where(result.ties <= result.w[-1], planned, [ages[first], ages[last + 1]])
    return np.hstack([joint, planned])


def with_middles(ages: Array) -> Array:
    return np.insert(ages, range(1, ages.size), (ages[:-1] + ages[1:]) / 2)


def _reliability(law: Lifetime, ages: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(law.sf(ages), float)


def _first_grid(law: Lifetime, median: float) -> Array:
    """Ages out to where R is nil, so close that R is a parabola between them."""
    ages = [0.0, median]
    while _reliability(law, np.array(ages[-1])) > 1e-30:
        ages.append(2 * ages[-1])
        if ages[-1] > 1e300:
            raise ConvergenceError("the lifetime's reliability does not fall to zero in float64")
    grid = np.union1d(ages, np.clip([law.lower, law.upper], 0, ages[-1]))
    while grid.size <= _MOST_AGES:
        R = _reliability(law, with_middles(with_middles(grid)))
        left, middle, right = R[:-1:4], R[2::4], R[4::4]
        misfit = np.abs(3 * left + 6 * middle - right - 8 * R[1::4])
        misfit += np.abs(3 * right + 6 * middle - left - 8 * R[3::4])
        rough = (misfit > 1e-7 * np.sqrt(left) + 1e-14) & (np.diff(grid) > 1e-12 * median)
        if not rough.any():
            break
        grid = np.union1d(grid, with_middles(grid)[1::2][rough])
    return grid
