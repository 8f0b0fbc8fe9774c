"""Each formula, for rates, damages and survival functions that reach each of its branches."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from sympy import Piecewise, Rational, Symbol, exp, lambdify
from sympy.stats import Uniform

from symrenew.symbolic import zuckerman as derived

from ...checking.checks import Check, holds
from ...checking.specimens import DISTRIBUTION_VALUES, SCALE, specimen, tau
from ...checking.verifying import REFUSED, Trial, verify
from ...compiling.function import compile_formula
from ..dp import solve_dp
from ..dp.reference import gain_of_waiting, survives, unit_damage_cost

C, K, ALPHA, LAM, BEST, LEVEL = 3e6, 1.7e7, 0.13, 2.3, 4.1e7, 7.5 * SCALE
AT = {"C": C, "K": K, "alpha": ALPHA, "lam": LAM, "a": LAM, "U_star": BEST, "L": LEVEL}
AT |= {"mu": 1 / SCALE, **DISTRIBUTION_VALUES}
x = Symbol("x")
_BOUND = "§2, Proposition 1"


def unit_damage() -> Iterator[Check]:
    level = 7
    for rate in (None, Rational(5, 2), 5 + 2 * x, 2 + x**2, 13 - 2 * x):
        at_damage = lambdify(x, LAM + x if rate is None else rate)
        rates = [float(at_damage(damage)) for damage in range(level)]
        trials: dict[str, list[Trial]] = defaultdict(list)
        at = AT | {"L": level}
        for alpha, cost, tie in (
            (ALPHA, "discounted_cost", "break_even"),
            (0, "average_cost", "average_break_even"),
        ):
            early, late = (unit_damage_cost(rates[:xi], alpha, 1) for xi in (level - 1, level))
            found = {level - 1: C * early, level: (C + K) * late, level + 1: REFUSED}
            trials[cost] = [(at | {"xi": xi}, value) for xi, value in found.items()]
            trials[tie] = [(at, C * (early / late - 1)), (at | {"L": 1}, np.inf)]
            trials[tie].append((at | {"L": 2}, _tie_at_two(rates, alpha)))
        cycles = unit_damage_cost(rates, ALPHA, 1)
        trials["discount_factor"] = [(at | {"xi": level}, cycles / (1 + cycles))]
        for key, own in trials.items():
            if at_damage(level) < 0:
                own.append((at | {"xi": level + 1, "L": level + 1}, REFUSED))
            formula = getattr(derived, key)(*([] if rate is None else [rate]))
            yield verify(formula, "" if rate is None else f"λ = {rate}", own, "recursion")


def any_rule() -> Iterator[Check]:
    preventive, failed = 0.45, 0.3
    at = AT | {"phi_p": preventive, "phi_f": failed}
    cost = ((preventive + failed) ** np.arange(200)).sum() * (C * preventive + (C + K) * failed)
    outside = (at | {"phi_p": 0.75}, REFUSED)
    yield verify(derived.policy_cost(), "", [(at, cost), outside], "recursion")
    loss = (BEST - cost) * (1 - preventive - failed)
    yield verify(derived.theta(), "", [(at, loss), outside], "recursion")


def next_shock() -> Iterator[Check]:
    """R, and J as what waiting for one more shock saves. Without interest that is h."""
    increasing, step = Symbol("lam", positive=True) * (1 + x / tau), Symbol("delta", positive=True)
    decaying, strength = exp(-x / (3 * tau)), specimen("uniform")
    tapering = Piecewise((1, x < tau), (2 - x / tau, x < 2 * tau), (0, True))
    whole = (lambda z: z < LEVEL), LEVEL
    cases: dict[str, Any] = {
        "": (None, (None, specimen("exponential").numeric), None, *whole),
        "uniform damage": (
            increasing,
            specimen("uniform"),
            2 * tau + step,
            lambda z: z < 2.4 * SCALE,
            2.4 * SCALE,
        ),
        "fixed damage": (
            increasing,
            (step, 0.4 * SCALE),
            strength.symbolic,
            strength.numeric.sf,
            2 * SCALE,
        ),
        "decaying": (
            increasing,
            specimen("Erlang"),
            decaying,
            lambda z: np.exp(-z / 3 / SCALE),
            np.inf,
        ),
        "tapering": (
            None,
            specimen("exponential"),
            tapering,
            lambda z: np.clip(2 - z / SCALE, 0, 1),
            2 * SCALE,
        ),
    }
    for name, (rate, (damage, distribution), survival, probability, fatal) in cases.items():
        trials: dict[str, list[Trial]] = defaultdict(list)
        for z in np.array([0.3, 0.8, 0.95, 1.05]) * min(fatal, LEVEL):
            at = AT | {"x": z, "delta": 0.4 * SCALE}
            lasts = survives(distribution, probability, z, [SCALE, fatal]) if z < fatal else REFUSED
            shocks = LAM if rate is None else LAM * (1 + z / SCALE)
            trials["shock_survival"].append((at, lasts))
            for key, alpha in (("gain_rate", ALPHA), ("generator_term", 0)):
                gain = gain_of_waiting(shocks, alpha, C + BEST, K * (1 - lasts))
                trials[key].append((at, gain))
        for key, own in trials.items():
            given = (damage, survival) if key == "shock_survival" else (rate, damage, survival)
            yield verify(getattr(derived, key)(*given), name, own, "quadrature")


def exponential_optimum() -> Iterator[Check]:
    """Failures are expensive, barely worth avoiding, or so cheap that the limit is L."""
    distribution = specimen("exponential").numeric
    for alpha, cost, limit in (
        (ALPHA, derived.exponential_cost, derived.exponential_limit),
        (0, derived.exponential_average_cost, derived.exponential_average_limit),
    ):
        costs, limits = [(AT | {"xi": 1.02 * LEVEL}, REFUSED)], []
        for failure in (K, 0.19 * C, 0.145 * C, 0.125 * C):
            dp = solve_dp(LAM, distribution, LEVEL, alpha, C, failure)
            costs.append((AT | {"K": failure, "xi": dp.threshold}, dp.cost))
            limits.append((AT | {"K": failure}, dp.threshold))
        yield verify(cost(), "", costs)
        yield verify(limit(), "", limits)


def mean_life() -> Iterator[Check]:
    """(6) counts the shocks that pass the damage B, and those survived with probability r(B)."""
    size, probability = Symbol("delta", positive=True), np.exp(-LEVEL / (9 * SCALE))
    at = AT | {"delta": 0.8 * SCALE, "B": LEVEL}
    for name, (damage, distribution), survival, further in (
        ("", (None, specimen("exponential").numeric), None, 1),
        ("fixed damage", (size, at["delta"]), None, 1),
        ("Erlang damage, decaying", specimen("Erlang"), exp(-x / (9 * tau)), 1 / (1 - probability)),
    ):
        trials = [(at, _life(distribution, LEVEL) + further / LAM)]
        yield verify(derived.life_bound(None, damage, survival), name, trials)
    late = Piecewise((1, x < tau), (exp(1 - x / tau), True))
    shocks = _life(at["delta"], LEVEL) + 1 / (1 - np.exp(1 - LEVEL / SCALE)) / LAM
    trials = [(at, shocks), (at | {"B": 0.9 * SCALE}, REFUSED)]
    yield verify(derived.life_bound(None, size, late), "decaying late", trials)
    yield from _by_wald()


def _by_wald() -> Iterator[Check]:
    """A bound can be checked against the true mean life only where it is sharp.

    It is sharp if each shock falls just short of the level. If each shock passes the level, it
    counts one shock too many. For any other damage it lies between the mean life and twice that.
    """
    rate, width = Symbol("lam", positive=True) + x, Symbol("delta", positive=True)
    formula = derived.life_bound(rate, Uniform("Y", tau, tau + width))
    trials = [
        (AT | {"tau": size, "delta": 1e-7 * size, "L": level}, _life(size, level) + spare / LAM)
        for size in (SCALE, 1 / SCALE)
        for level, spare in (((1 + 2e-7) * size, 1), (0.6 * size, 2))
    ]
    yield verify(formula, "by Wald's identity", trials)
    bound = compile_formula(formula)(L=LEVEL, lam=LAM, tau=SCALE / 2, delta=1.5 * SCALE)
    life = _life(specimen("late uniform").numeric, LEVEL)
    yield holds("Wald's bound is close, uniform damage", _BOUND, [life < float(bound) < 2 * life])


def _life(damage: Any, level: float) -> float:
    """Where a failure costs nothing extra, the average cost is C over the mean life."""
    return C / solve_dp(LAM, damage, level, 0, C, 0).cost


def _tie_at_two(rates: list[float], alpha: float) -> float:
    return C * (unit_damage_cost(rates[:1], alpha, 1) / unit_damage_cost(rates[:2], alpha, 1) - 1)
