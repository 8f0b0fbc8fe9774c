"""The theorems of §3 as predicates on a dynamic program's solution.

Each yields one verdict for every case that meets the theorem's hypotheses, and none for the others.
The hypotheses are computed by quadrature, apart from the program.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ..inputs.reading import Array
from ..lifetimes.lifetime import Lifetime
from .model import Costs
from .policy import GridPolicy

_CELLS = 2**12
_MARGIN = 1e-3
"""Hypotheses must hold by this share, which is far above the error of the quadrature here."""


@dataclass(frozen=True, eq=False)
class Case:
    """A solved instance, for a finite stock."""

    policy: GridPolicy
    life: Lifetime
    m: int = 2

    @property
    def costs(self) -> Costs:
        return self.policy.costs

    @cached_property
    def times(self) -> Array:
        return np.linspace(0, self.policy.horizon, _CELLS + 1)

    @cached_property
    def failed(self) -> Array:
        return self.life.cdf(self.times)

    def integral(self, values: Array) -> Array:
        return scipy.integrate.cumulative_simpson(values, x=self.times, initial=0)

    def threshold(self, units: int) -> float:
        """xⱼ*, or infinity if it is past the horizon."""
        saving = self.costs.C * self.integral(1 - self.failed**units) - self.costs.price(units)
        return float(np.interp(0, saving, self.times, right=math.inf))

    def stocks(self) -> Iterator[tuple[int, Any]]:
        return ((n, self.policy.rule(n)) for n in range(1, int(self.policy.n) + 1))


def theorem_1(case: Case) -> Iterator[bool]:
    """It is best to leave up to the least xⱼ* that the stock allows, and never above it."""
    for n, rule in case.stocks():
        first = min(case.threshold(j) for j in range(1, min(n, case.m) + 1))
        found = min(rule.thresholds, default=math.inf)
        yield math.isclose(first, found, rel_tol=_MARGIN) and 0 not in rule.actions[1:]


def theorem_2(case: Case) -> Iterator[bool]:
    """With L = 0, never more than one unit is replaced."""
    if case.costs.L == 0 and case.threshold(1) < math.inf:
        yield from (rule.actions == (0, 1) for _, rule in case.stocks())


def theorem_3(case: Case) -> Iterator[bool]:
    """One unit is best above x₁* while K/(L + K) ≥ F + F∗F + …, with min(m, n) − 1 terms."""
    convolution, total = case.failed, np.zeros_like(case.failed)
    for n, rule in list(case.stocks())[1:]:
        if n <= case.m:
            total = total + convolution
            middles = (convolution[:-1] + convolution[1:]) / 2
            convolution = np.r_[0, np.convolve(middles, np.diff(case.failed))[:_CELLS]]
        few_failures = total * (1 + _MARGIN) <= case.costs.K / case.costs.price(1)
        covered = case.times[few_failures & (case.times > case.threshold(1) * (1 + _MARGIN))]
        if covered.size:
            yield bool(np.all(rule.action(covered) == 1))


def theorem_4(case: Case) -> Iterator[bool]:
    """For m = 2, one unit that is best at y stays best up to an x that the theorem bounds."""
    one, two = case.threshold(1), case.threshold(2)
    reach = {2: math.inf, 3: one}.get(int(case.policy.n), min(one, two))
    return _stays_best(case, 1, reach)


def theorem_5(case: Case) -> Iterator[bool]:
    """For m = 2, the same for two units."""
    one, two = case.threshold(1), case.threshold(2)
    return _stays_best(case, 2, one if case.policy.n == 2 else min(one, two))


def theorem_6(case: Case) -> Iterator[bool]:
    """For m = 2 and a horizon far beyond n lives, L against C∫(1 − F)² decides the action."""
    costs = case.costs
    if costs.C * case.life.mean() <= costs.price(1):
        return
    overlap = costs.C * case.integral((1 - case.failed) ** 2)[-1]
    for n, rule in list(case.stocks())[1:]:
        if costs.L < overlap * (1 - _MARGIN):
            yield rule.actions[-1] == 1
        elif costs.L > overlap * (1 + _MARGIN) and n % 2 == 0:
            yield rule.actions[-1] == 2


def lemma_1(fewer: GridPolicy, more: GridPolicy) -> bool:
    """More units on hand never cost more."""
    times = np.linspace(0, min(fewer.horizon, more.horizon), 101)
    allowed = 1 + fewer.value_error + more.value_error
    return bool(np.all(more.value(times) <= allowed * fewer.value(times)))


def _stays_best(case: Case, units: int, reach: float) -> Iterator[bool]:
    """By parts, the theorems bound the loss of lead by C∫ (G(t) − H(t) + H(y)) dt over (y, x).

    G and H are the distribution functions of the time up under the action that leads at y and under
    the other.
    """
    policy, other = case.policy, 3 - units
    if case.m != 2 or policy.n < 2:
        return
    difference = case.integral(case.failed**units - case.failed**other)
    for start in range(_CELLS // 128, _CELLS, _CELLS // 128):
        y, later = case.times[start], case.times[start + 1 :]
        if policy.action(y) == units:
            lead = policy.cost(y, other) - policy.cost(y, units)
            loss = difference[start + 1 :] - difference[start]
            loss = case.costs.C * (loss + case.failed[start] ** other * (later - y))
            margin = _MARGIN * case.costs.K
            covered = later[(later - y <= reach) & (loss + margin <= lead)]
            if covered.size:
                yield bool(np.all(policy.action(covered) == units))
