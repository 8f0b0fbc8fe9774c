"""Each theorem as it is derived, with the numbers of the dynamic program or of quadrature in it."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np
import scipy

from symrenew.symbolic import radner_jorgenson as derived

from ...checking.checks import Check
from ...checking.specimens import LIVES, SCALE, SHAPE, specimen
from ...checking.statements import satisfied
from ...lifetimes.lifetime import Lifetime, as_lifetime
from ..dp import solve_dp, solved_values
from ..examples import system_of
from ..pricing import price
from .formulas import AGES, END, MODEL, totals


def functional_equations() -> Iterator[Check]:
    """Under Criterion 1."""
    parts = [at for life in LIVES for at in _parts(life)]
    yield satisfied(derived.policy_form(), parts)
    yield satisfied(derived.joint_before_planned(), parts)
    yield satisfied(derived.perfect_economies(), parts[::3])
    yield satisfied(derived.no_economies(), parts[2::3])
    waiting = [at | {"x": x, "lam": at["lam"][1:].sum()} for at in parts[::3] for x in at["x"][:-1]]
    yield satisfied(derived.value_slope(), waiting)
    yield satisfied(derived.finite_age(), map(_at_the_end, waiting))


def criteria() -> Iterator[Check]:
    lifetime = specimen("Weibull").numeric
    model: dict[str, Any] = MODEL | {
        "lifetime": lifetime,
        "criterion": "imputed",
        "alpha": 0,
        "A": 23.0,
    }
    best = solve_dp(**model)
    at = _counted_from_one(model | {"K0i_plus": MODEL["K0i"] + MODEL["C0i"] / model["A"]})
    at |= {"K0_plus": MODEL["K0"] + MODEL["C0"] / model["A"], "M": len(AGES)}
    at |= {"R()": lifetime.sf, "N": best.N, "G_plus": best.value}
    yield satisfied(derived.imputed_optimum(), [at])

    def worth(N: float, criterion: str, V: float = 1) -> float:
        own: dict[str, Any] = {"criterion": criterion, "V": V}
        return price((AGES, N), **model | own)

    cycle = totals(lifetime, END)
    at = {"s": cycle["good_time"], "L": cycle["cycle_length"], "lim alpha": 1e-5 / SCALE}
    at["measured"] = worth(END, "good_time")
    yield satisfied(derived.long_run_limit(), [at], "quadrature")
    cases = []
    for own, other in permutations((END, 0.7 * END), 2):
        s, s_hat = worth(own, "good_time"), worth(other, "good_time")
        at = {"s": s, "c": s / worth(own, "ratio"), "s_hat": s_hat}
        at["c_hat"] = s_hat / worth(other, "ratio")
        cases.append(at | {"measured": -worth(own, "net_value", 1 / worth(other, "ratio"))})
    yield satisfied(derived.ratio_as_net_value(), cases, "quadrature")


def _parts(life: float) -> Iterator[dict[str, Any]]:
    """Part 1 has perfect economies, Part 2 has some, and Part 3 has none."""
    model = MODEL | {name: MODEL[name] * SCALE / life for name in ("lam", "alpha", "V")}
    K0, Ki, Ci = 0.11 * life, np.array([0.12, 0.06, 0.03]) * life, np.array([3.1e6, 1.2e6, 7e5])
    times, costs = K0 + Ki, Ci + model["C0"] * np.exp(-model["alpha"] * Ki)
    K0i, C0i = np.r_[Ki[0], 0.14 * life, times[2]], np.r_[Ci[0], 3.6e6, costs[2]]
    model |= {"K0": K0, "Ki": Ki, "Ci": Ci, "K0i": K0i, "C0i": C0i}
    at = solved_letters(model, as_lifetime(scipy.stats.weibull_min(SHAPE, scale=life)))
    at |= {"x": at["N"] * np.array([0.1, 0.4, 0.9, 1.2]), "u": 0.05 * at["N"]}
    for k in range(3):
        yield at | {"i": k + 1, "s_K": times[k] - K0i[k], "s_C": costs[k] - C0i[k]}


def _at_the_end(at: dict[str, Any]) -> dict[str, Any]:
    renewed = at["g()"](at["N"], 0)
    return at | {"g0": renewed, "s": renewed - at["f()"](at["N"]), "measured": at["R()"](at["N"])}


def solved_letters(model: dict[str, Any], lifetime: Lifetime) -> dict[str, Any]:
    """The letters of §3. There a unit of good time is worth 1, so R includes the factor V."""
    model = model | {"lifetime": lifetime, "criterion": "net_value"}
    best, values = solve_dp(**model), solved_values(system_of(model))
    at = _counted_from_one(model | {"n": np.array(best.n)})
    running = scipy.interpolate.CubicSpline(values.ages, best.value + values.w - values.w[0])

    def g(x: Any, part: int) -> Any:
        if part == 0:
            return running(x)
        alone, both = (np.exp(-at["alpha"] * at[time][part]) for time in ("Ki", "K0i"))
        choices = alone * running(x) - at["Ci"][part], both * best.value - at["C0i"][part]
        return np.where(x < at["n"][part], *choices)

    def f(x: Any) -> Any:
        return np.average([g(x, k + 1) for k in range(len(best.n))], axis=0, weights=model["lam"])

    at |= {"g()": g, "f()": f, "R()": lambda x: model["V"] * lifetime.sf(x)}
    return at | {"g_00": best.value, "N": best.N, "kinks": best.n}


def _counted_from_one(model: dict[str, Any]) -> dict[str, Any]:
    return {
        name: np.r_[np.nan, entry] if np.ndim(entry) else entry for name, entry in model.items()
    }
