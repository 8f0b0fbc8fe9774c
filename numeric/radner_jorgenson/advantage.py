"""The first-order conditions at one trial value of the criterion.

By §4, every criterion has the same optimum as Criterion 1 (net value), for a suitable gain γ and a
suitable weight on the costs. Both follow from θ, the criterion's best rate. The advantage of
keeping Part 0 over replacing it, w(x) = g(x, 0) − g₀, then obeys (25):

    w′ = decay·w + drain − V·R,

where decay and drain are constant between one nᵢ and the next. N is where R falls to
``final_reliability``, and nᵢ is where w falls to ``opportunity_level``.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from ..calculus.estimates import Index
from ..inputs.reading import Array
from .formulas import final_reliability, opportunity_level
from .model import ROUNDING, System
from .pricing import discounted, split_sums
from .quadrature import Reliability


@dataclass(frozen=True, eq=False)
class Advantage:
    """``decay[k]`` and ``drain[k]`` apply once Part 0 has passed the first k thresholds nᵢ."""

    reliability: Reliability
    worth: float
    levels: Array
    decay: Array
    drain: Array

    @property
    def final_reliability(self) -> float:
        return float(self.drain.min() / self.worth)

    @property
    def N(self) -> float:
        if 0 < self.final_reliability < 1:
            return float(self.reliability.lifetime.isf(self.final_reliability))
        return np.inf if self.final_reliability <= 0 else 0.0

    @property
    def at_end(self) -> float:
        """w(N): zero, unless N is infinite and w has a positive limit."""
        moving = self.decay > 0
        return float(np.max(-self.drain[moving] / self.decay[moving], initial=0))

    def curve(self, n: Array, N: float, also: ArrayLike = ()) -> tuple[Array, Array, Index]:
        """Ages, w at each of them under the thresholds ``n``, and how many each panel is past."""
        end = N if N < np.inf else self.reliability.edges[-1]
        ages = self.reliability.panels(np.append(n, also), end)
        segment = np.searchsorted(np.sort(n), ages[:-1], side="right")
        gains, shares = self._across(ages[:-1], ages[1:], segment)
        steps = zip(gains[::-1].tolist(), shares[::-1].tolist(), strict=True)
        backwards = accumulate(steps, lambda w, step: step[0] + step[1] * w, initial=self.at_end)
        return ages, np.array(list(backwards))[::-1], segment

    def crossings(self, n: Array, N: float) -> Array:
        """Improved thresholds: the last age at which w, under ``n``, falls to each level."""
        from scipy.optimize.elementwise import find_root

        ages, w, segment = self.curve(n, N)
        above = np.searchsorted(-np.maximum.accumulate(w[::-1])[::-1], -self.levels)
        better = np.where(self.levels <= w[-1], N, 0.0)
        inside = (above > 0) & (self.levels > w[-1])
        panel = above[inside] - 1

        def excess(age: Array, panel: Index, level: Array) -> Array:
            gain, share = self._across(age, ages[panel + 1], segment[panel])
            return gain + share * w[panel + 1] - level

        if inside.any():
            low, high = ages[panel], ages[panel + 1]
            arguments = (panel, self.levels[inside])
            found = find_root(excess, (low, high), args=arguments, tolerances={"xrtol": 1e-13})
            # Rounding can undo the bracket only when the root is at its lower end.
            better[inside] = np.where(found.success, found.x, low)
        return better

    def _across(self, start: Array, end: Array, segment: Index) -> tuple[Array, Array]:
        """w(start) = gain + share·w(end)."""
        decay, width = self.decay[segment], end - start
        good = self.worth * self.reliability.integral(start, end, decay)
        return good - self.drain[segment] * discounted(width, decay), np.exp(-decay * width)


def advantage_at(system: System, reliability: Reliability, rate: float) -> Advantage:
    s, criterion = system, system.criterion
    gain, money = criterion.per_time * rate, criterion.paid + criterion.per_cost * rate
    C0, Ci, C0i = money * s.C0, money * s.Ci, money * s.C0i
    resumes = np.exp(-s.alpha * s.Ki)
    levels = opportunity_level(gain, s.K0, s.Ki, s.K0i, C0, Ci, C0i, s.alpha)
    # The extreme cases of §3.2 are exact, though the level is a difference of rounded terms.
    levels[np.abs(levels) <= ROUNDING * (C0 + C0i / resumes + abs(gain) * (s.K0 + s.K0i))] = 0
    perfect = (C0i == Ci) & ((s.K0i == s.Ki) | (gain == 0))
    final = final_reliability(gain, s.lam, s.K0, s.K0i, C0, C0i, s.alpha, criterion.worth)
    order = np.argsort(-np.where(perfect, np.inf, levels))
    decay = s.alpha + split_sums(s.lam[order], (s.lam * -np.expm1(-s.alpha * s.Ki))[order])
    forgone = split_sums(np.zeros_like(levels), (s.lam * resumes * levels)[order])
    levels[perfect] = np.inf
    return Advantage(reliability, criterion.worth, levels, decay, criterion.worth * final + forgone)
