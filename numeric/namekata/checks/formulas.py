"""Each formula, in each region of prices and for distributions that reach each of its branches."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np
import scipy

from symrenew.symbolic import namekata as derived

from ...checking.checks import Check
from ...checking.gauss import integral
from ...checking.specimens import DISTRIBUTION_VALUES, SCALE, specimen
from ...checking.statements import satisfied
from ...checking.verifying import REFUSED, Trial, verify
from ..dp import solve_dp
from ..dp.reference import LastUnits
from ..policy import GridPolicy

C = 23.0
_SHARES = (
    *((0.19, 0.31), (0.19, 0.29), (0.19, 0.47), (0.17, 0.53), (0.19, 0.41), (0.19, 0.44)),
    *((0.27, 0.25), (0.25, 0.27), (0.06, 0.31), (0.33, 0.64), (0.33, 0.69), (0.38, 0.70)),
    *((0.38, 0.77), (0.55, 0.42), (0.55, 0.48)),
)
"""K and L as shares of C/λ: close to each border between regions, on both sides."""


def last_units() -> Iterator[Check]:
    for name in ("exponential", "Rayleigh", "late uniform"):
        symbolic, life = specimen(name)
        given = () if name == "exponential" else (symbolic,)
        mean = float(life.mean()) / SCALE
        trials: dict[str, list[Trial]] = defaultdict(list)
        for share in (0.25, 0.72, 0.78, 1.7):
            at = _prices(0.25 * mean, share * mean)
            model = LastUnits(life, at["K"], at["L"], C)
            first = model.threshold(1)
            trials["x1_star"].append((at, first))
            trials["x2_star"].append((at, model.threshold(2)))
            for x in SCALE * np.array([0.3, 1.4, 2.3, 2.9]):
                beyond = integral(life.sf, x, max(x, life.isf(1e-30)), [life.lower])
                gap = model.splitting(x, first) if x > first else REFUSED
                for key, value in {"T_F": beyond, "V1": model.one_unit(x), "h": gap}.items():
                    trials[key].append((at | {"x": x}, value))
        for key, found in trials.items():
            yield verify(getattr(derived, key)(*given), name, found, "quadrature")
    for j, name in ((3, "exponential"), (3, "uniform")):
        symbolic, life = specimen(name)
        prices = [_prices(0.15, share) for share in (0.25, 1.03, 1.07, 1.36, 1.41)]
        found = [(at, LastUnits(life, at["K"], at["L"], C).threshold(j)) for at in prices]
        formula = derived.xj_star(j, None if name == "exponential" else symbolic)
        yield verify(formula, f"j = {j}, {name}", found, "quadrature")


def long_horizon() -> Iterator[Check]:
    """Single units pay most, or pairs, or only pairs, or nothing."""
    x = 40 * SCALE
    for name in ("exponential", "uniform"):
        symbolic, life = specimen(name)
        given = () if name == "exponential" else (symbolic,)
        values = []
        for shares in ((0.3, 0.2), (0.1, 0.6), (0.1, 1.05), (0.7, 0.6)):
            at = _prices(*shares)
            dp = solve_dp(at["K"], at["L"], C, life, x, 3, rtol=1e-4)
            values.append((at | {"n": 3}, dp.value(x) - C * x))
        at = _prices(0.3, 0.2)
        model = LastUnits(life, at["K"], at["L"], C)
        gaps = [(at, model.splitting(x, model.threshold(1)))]
        yield verify(derived.v_n(*given), name, values)
        yield verify(derived.h_limit(*given), name, gaps, "quadrature")


def every_region() -> Iterator[Check]:
    """The DP's actions say which formulas apply. The others must refuse the prices."""
    trials: dict[str, list[Trial]] = defaultdict(list)
    for shares in _SHARES:
        at = _prices(*shares)
        two, many = (
            solve_dp(at["K"], at["L"], C, specimen("exponential").numeric, 9 * SCALE, n)
            for n in (2, inf)
        )
        for key, value in (_switches(two, many) | _constants(many)).items():
            trials[key].append((at, value))
        for x in np.outer([*many.thresholds, 2 * SCALE], [0.97, 1.03]).flat:
            piece = {(0, 1): "V_A", (0, 1, 2): "V_B", (0, 2): "V_C"}.get(_up_to(many, x))
            trials["V2"].append((at | {"x": x}, two.value(x)))
            for key in ("V_A", "V_B", "V_C"):
                trials[key].append((at | {"x": x}, many.value(x) if key == piece else REFUSED))
    for key, found in trials.items():
        yield verify(getattr(derived, key)(), "", found)


def peak_of_h() -> Iterator[Check]:
    life, at = specimen("exponential").numeric, _prices(0.19, 0.31)

    def peak(K: float) -> tuple[float, float]:
        model = LastUnits(life, K, at["L"], C)
        first = model.threshold(1)
        found = scipy.optimize.minimize_scalar(
            lambda x: -model.splitting(x, first), bounds=(first, 4 * SCALE)
        )
        return found.x, -found.fun

    trials = [(at, peak(at["K"])[0]), (_prices(0.6, 0.42), REFUSED)]
    yield verify(derived.x_peak(), "", trials, "search")
    level = scipy.optimize.brentq(lambda K: peak(K)[1], at["K"], 2 * at["K"], rtol=1e-9)
    yield verify(derived.K_bar(), "", [(at, level), (_prices(0.1, 0.52), REFUSED)], "search")


def first_action() -> Iterator[Check]:
    """One unit comes first, or two do, or a single unit never pays."""
    cases = []
    for shares in ((0.19, 0.31), (0.06, 0.47), (0.55, 0.48)):
        at = _prices(*shares)
        model = LastUnits(specimen("exponential").numeric, at["K"], at["L"], C)
        first = model.threshold(1)
        saved = model.splitting(first, first) if first < inf else REFUSED
        cases.append(at | {"x1_star": first, "measured": saved})
    yield satisfied(derived.first_action(), cases, "quadrature")


def _prices(k: float, l: float) -> dict[str, Any]:
    return {"K": k * C * SCALE, "L": l * C * SCALE, "C": C, "lam": 1 / SCALE, **DISTRIBUTION_VALUES}


def _up_to(policy: GridPolicy, x: float) -> tuple[int, ...]:
    return policy.actions[: 1 + np.searchsorted(policy.thresholds, x)]


def _switches(two: GridPolicy, many: GridPolicy) -> dict[str, float]:
    """A switch that never comes is at inf. One from an action that is never taken is refused."""

    def switch(policy: GridPolicy, before: int, after: int) -> float:
        if before not in policy.actions[: 2 if before == 1 else None]:
            return REFUSED
        switches = dict(zip(pairwise(policy.actions), policy.thresholds, strict=True))
        return switches.get((before, after), inf)

    if two.actions == (0,):  # nothing pays: the action that loses less counts as the first
        ends = inf if two.cost(two.horizon, 1) < two.cost(two.horizon, 2) else REFUSED
        return {"x12_prime": ends, "x12_star": REFUSED, "x12_star_star": ends}
    return {
        "x12_prime": switch(two, 1, 2),
        "x12_star": switch(two, 2, 1),
        "x12_star_star": switch(many, 1, 2),
    }


def _constants(many: GridPolicy) -> dict[str, float]:
    """α₁ to α₄, by fitting a·exp(−3λx) + b + cx to the last piece of V."""
    constants = dict.fromkeys(("alpha1", "alpha2", "alpha3", "alpha4"), REFUSED)
    if many.actions[-1] == 2:
        x = many.times[many.times > 1.01 * many.thresholds[-1]]
        basis = np.c_[np.exp(-3 * x / SCALE), np.ones(x.size), x / SCALE]
        fitted = np.linalg.lstsq(basis, many.value(x))[0]
        names = ("alpha1", "alpha2") if 1 in many.actions else ("alpha3", "alpha4")
        constants.update(zip(names, fitted[:2], strict=True))
    return constants
