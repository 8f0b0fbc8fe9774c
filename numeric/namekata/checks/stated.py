"""The theorems of §3 and Lemma 1 as they are derived, with the dynamic program's numbers put in."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from symrenew.symbolic import namekata as derived

from ...checking.checks import Check
from ...checking.gauss import integral
from ...checking.statements import satisfied
from ...inputs.reading import Array
from ...lifetimes.lifetime import as_lifetime
from ..dp import solve_dp

C, _SCALE, _HORIZON, _STOCKS = 3.0, 0.5, 2.5, 5


class _Solved:
    """The letters of the theorems, for Erlang lifetimes of two stages and one pair of prices."""

    def __init__(self, K: float, L: float) -> None:
        life = as_lifetime(scipy.stats.gamma(2, scale=_SCALE))
        self.prices = {"K": K, "L": L, "C": C}
        self.policies = [solve_dp(K, L, C, life, _HORIZON, n, cells=2048) for n in range(_STOCKS)]

    def Q(self, j: int, n: int, x: Any) -> Array:
        return np.interp(x, self.policies[n].times, self.policies[n].action_costs[j])

    def V(self, n: int, x: Any) -> Array:
        return np.min([C * x, *(self.Q(j, n, x) for j in range(1, min(n, 2) + 1))], axis=0)

    def Delta(self, n: int, x: Any, s: Any) -> Array:
        return self.V(n, x + s) - self.V(n, x)

    def B(self, n: int, x: Any, t: Any) -> Array:
        """The second unit fails either before the first, or at an age u after it."""
        first, kinks = np.minimum(t, x), (x + t - own for own in self.policies[n].thresholds)
        later = integral(lambda u: self.V(n, x + t - u) * _density(1, u), first, x, kinks)
        return self.V(n, x) * _failed(first) + later

    def at(self, n: int, x: float, y: float = 0.2) -> dict[str, Any]:
        s, t, (first,) = 0.3, (x + y) / 2, self.policies[1].thresholds
        corners = {own for policy in self.policies[: n + 2] for own in policy.thresholds}
        kinks = [left - own for left in (x, x + s, x + t, y, first) for own in corners]
        numbers = {"n": n, "j": min(max(n, 1), 2), "x": x, "y": y, "s": s, "t": t, "a": 0.1}
        functions = {
            "V()": self.V,
            "Q()": self.Q,
            "Delta()": self.Delta,
            "B()": self.B,
            "G()": lambda n, x: self.Q(2, n, x) - self.Q(1, n, x),
            "W()": lambda n, x: np.minimum(self.Q(1, n, x), self.Q(2, n, x)),
            "F()": _failed,
            "R()": lambda j, x: 1 - _failed(x) ** j,
            "f()": _density,
        }
        kinks = [t, *(kink for kink in kinks if 0 < kink < x + s)]
        return self.prices | numbers | functions | {"x1_star": first, "kinks": kinks}


def stated_theorems() -> Iterator[Check]:
    """Each step of each proof. The prices call for all three actions."""
    mixed, free, cheap = _Solved(0.3, 1.2), _Solved(0.6, 0), _Solved(0.9, 0.1)
    V, Q, x = mixed.V, mixed.Q, 2.0
    at = mixed.at(2, x)
    added = mixed.Delta(2, x, at["s"])
    saving = {"D()": lambda n, x: V(n, x) - V(n + 1, x), "measured": V(2, x) - V(3, x)}
    saving["E()"] = lambda j, n, x: Q(j, n, x) - Q(j, n + 1, x)
    yield satisfied(derived.monotone_in_stock(), [at | saving])
    at["E()"] = lambda j, n, x, s: Q(j, n, x + s) - Q(j, n, x)
    yield satisfied(derived.monotone_in_time(), [at | {"measured": added}])
    at["D()"] = lambda n, x, s: (C * (x + s) - V(n, x + s)) - (C * x - V(n, x))
    yield satisfied(derived.slope_bound(), [at | {"measured": C * at["s"] - added}])
    excess = Q(2, 4, x) - Q(1, 4, x) - at["K"] + (at["K"] + at["L"]) * _failed(x)
    yield satisfied(derived.pair_excess(), [at | {"measured": excess}])
    yield satisfied(derived.no_fixed_cost(), [free.at(2, x, y=0.1)])
    yield satisfied(derived.one_unit_optimal(), [cheap.at(2, 1.5)])
    yield satisfied(derived.one_unit_persists(), [cheap.at(3, 1.3, y=1.1)])
    yield satisfied(derived.two_units_persist(), [mixed.at(2, 1.3, y=1.2)])


def _failed(age: Any) -> Array:
    return 1 - (1 + age / _SCALE) * np.exp(-age / _SCALE)


def _density(units: int, age: Any) -> Array:
    return units * _failed(age) ** (units - 1) * age / _SCALE**2 * np.exp(-age / _SCALE)
