"""Each formula, for any M and for a given one, and for distributions that reach each branch."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np
import scipy
from sympy import Symbol

from symrenew.symbolic import radner_jorgenson as derived

from ...checking.checks import Check
from ...checking.specimens import DISTRIBUTION_VALUES, SCALE, specimen
from ...checking.verifying import REFUSED, Trial, verify
from ...lifetimes.lifetime import Lifetime
from ..dp import solve_dp, solved_values
from ..dp.reference import Cycle
from ..examples import system_of
from ..pricing import price

AGES, END = SCALE * np.array([0.9, 0.3, 1.4]), 2.3 * SCALE
"""Out of order, as a caller may give them."""
MODEL: dict[str, Any] = {
    "lam": np.array([0.3, 0.7, 1.1]) / SCALE,
    "K0": 0.11 * SCALE,
    "Ki": np.array([0.04, 0.06, 0.03]) * SCALE,
    "K0i": np.array([0.12, 0.14, 0.13]) * SCALE,
    "C0": 3e6,
    "Ci": np.array([5e5, 1.2e6, 7e5]),
    "C0i": np.array([3.1e6, 3.6e6, 3.3e6]),
    "alpha": 0.2 / SCALE,
    "V": 37.0,
}
AT: dict[str, Any] = {**MODEL, **DISTRIBUTION_VALUES, "n": AGES, "N": END, "lam0": 1 / SCALE}
AT |= {f"{name}_plus": MODEL[name] for name in ("K0", "Ki", "K0i")}
_TOO_EARLY = (AT | {"N": 0.95 * AGES.max(), "i": 1}, REFUSED)


def each_part() -> Iterator[Check]:
    cycle, order = Cycle(AGES, END, MODEL["lam"]), np.argsort(AGES)
    ends = [*AGES[order], END]
    trials: dict[str, list[Trial]] = defaultdict(list)
    for i, part in enumerate(order, start=1):
        low, high = ends[i - 1 : i + 1]
        found = {
            "segment_time": cycle.mean(np.ones_like, low, high),
            "solo_time": cycle.mean(np.ones_like, 0, low),
            "ending_probability": cycle.mean(lambda x: cycle.ending(x).sum(axis=-1), low, high),
            "joint_probability": cycle.lam[part] * cycle.mean(np.ones_like, low),
        }
        for key, value in found.items():
            trials[key].append((AT | {"i": i}, value))
    for key, own in trials.items():
        own += [(AT | {"i": len(AGES) + 1}, REFUSED), _TOO_EARLY]
        yield verify(getattr(derived, key)(), "", own, "quadrature")
    own = [(AT | {"x": x}, cycle.in_place(x)) for x in SCALE * np.array([0.2, 0.6, 2])]
    yield verify(derived.age_survival(), "", own, "quadrature")


def whole_cycle() -> Iterator[Check]:
    symbolic, lifetime = specimen("exponential")
    finite, endless = totals(lifetime, END), totals(lifetime, inf)
    for key, value in finite.items():
        trials = [(AT, value), (AT | {"N": inf}, endless[key]), _TOO_EARLY]
        yield verify(getattr(derived, key)(), "", trials, "quadrature")
    at = _written_out()
    for key in [key for key in finite if key != "planned_probability"]:
        trials = [(at, finite[key]), (at | {"n1": 1.1 * at["n2"]}, REFUSED)]
        yield verify(getattr(derived, key)(len(AGES)), "written out", trials, "quadrature")
    renamed = derived.expected_age(Symbol("parts", integer=True, positive=True), symbolic)
    yield verify(renamed, "M renamed", [(AT, finite["expected_age"])], "quadrature")


def other_reliabilities() -> Iterator[Check]:
    for name, keys in {
        "exponential": ["imputed_good_time"],
        "Weibull": ["discounted_value"],
        "late uniform": ["good_time"],
    }.items():
        symbolic, lifetime = specimen(name)
        finite, endless = totals(lifetime, END), totals(lifetime, inf)
        for key in keys:
            trials = [(AT, finite[key]), (AT | {"N": inf}, endless[key]), _TOO_EARLY]
            yield verify(getattr(derived, key)(lifetime=symbolic), name, trials, "quadrature")
    for name in ("exponential", "Rayleigh", "late uniform"):
        symbolic, lifetime = specimen(name)
        trials = [(AT | {"r": 0.3}, lifetime.isf(0.3)), (AT | {"r": 1.1}, REFUSED)]
        formula = derived.planned_age(None if name == "exponential" else symbolic)
        yield verify(formula, name, trials, "inversion")


def first_order() -> Iterator[Check]:
    """At the DP's optimum. The forms that are shown divide by α, so it is not zero."""
    lifetime = specimen("Weibull").numeric
    model: dict[str, Any] = MODEL | {"lifetime": lifetime, "criterion": "net_value"}
    best, values = solve_dp(**model), solved_values(system_of(model))
    at = model | {"gamma": best.value * MODEL["alpha"]}
    yield verify(derived.final_reliability(), "", [(at, lifetime.sf(best.N))])
    advantage = scipy.interpolate.CubicSpline(values.ages, values.w)
    levels = [
        (at | {name: MODEL[name][part] for name in ("Ki", "K0i", "Ci", "C0i")}, advantage(age))
        for part, age in enumerate(best.n)
    ]
    yield verify(derived.opportunity_level(), "", levels)


def totals(lifetime: Lifetime, N: float) -> dict[str, float]:
    cycle = Cycle(AGES, N, MODEL["lam"], (float(lifetime.lower), float(lifetime.upper)))
    finite, age, good = cycle.reaches_the_end(), cycle.mean(np.ones_like), cycle.mean(lifetime.sf)
    solo = cycle.mean(lambda x: (cycle.lam - cycle.ending(x)) @ MODEL["Ki"])
    final = cycle.mean(lambda x: cycle.ending(x) @ MODEL["K0i"]) + finite * MODEL["K0"]
    return {
        "planned_probability": finite,
        "expected_age": age,
        "age_transform": 1 - cycle.mean(lifetime.pdf),
        "good_time": good,
        "solo_downtime": solo,
        "final_downtime": final,
        "cycle_length": age + solo + final,
        "imputed_good_time": good / (age + solo + final),
        "discounted_value": price((AGES, N), lifetime, **MODEL, criterion="net_value"),
    }


def _written_out() -> dict[str, Any]:
    """With n1, n2, … for the entries of n, and K1, K2, … for those of Ki."""
    return AT | {
        name.replace("i", str(k)) if "i" in name else f"{name}{k}": entry
        for name, entries in AT.items()
        if np.ndim(entries)
        for k, entry in enumerate(entries[np.argsort(AGES)], start=1)
    }
