"""Each formula, for distributions that between them reach each branch of its derivation."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf

import numpy as np
import scipy
from sympy import Add, Expr, Lambda, exp
from sympy.core.function import AppliedUndef

from symrenew.symbolic import Formula, Root
from symrenew.symbolic import textbook as derived

from ...checking.checks import Check
from ...checking.gauss import slope
from ...checking.renewal import renewal_function
from ...checking.specimens import DISTRIBUTION_VALUES, SCALE, SHAPE, specimen, t, tau
from ...checking.statements import satisfied
from ...checking.verifying import Trial, verify
from ...lifetimes.lifetime import Lifetime, as_lifetime
from ..dp import reference, solve_dp

CP, CF, CR, ALPHA, AGE = 2e6, 1.7e7, 3e6, 0.4 / SCALE, 0.8 * SCALE
AT = {"cp": CP, "cf": CF, "cr": CR, "alpha": ALPHA, "T": AGE, "t": AGE, **DISTRIBUTION_VALUES}
AT |= {"eta": SCALE, "k": SHAPE, "lam": 1 / SCALE}


def age_costs() -> Iterator[Check]:
    """The statements have no branch for any distribution, so that a few distributions stand for the
    others.
    """
    for name, alpha in (("Weibull", 0), ("Weibull", ALPHA), ("late uniform", 0), ("Erlang", ALPHA)):
        yield from age_costs_for(name, alpha)


def optimal_ages() -> Iterator[Check]:
    """Cases with a finite optimum, with none, and with one only if failure is expensive."""
    yield optimal_age_for("Weibull", 0, (0.9, 1.3))
    yield optimal_age_for("Weibull", ALPHA, (0.9, 1.3))
    yield optimal_age_for("hyperexponential", 0)
    yield optimal_age_for("exponential", ALPHA)
    yield optimal_age_for("Erlang", 0, (1.9, 2.3))


def repair_periods() -> Iterator[Check]:
    for name in ("Weibull", "exponential", "uniform"):
        yield from repair_period_for(name)


def age_costs_for(name: str, alpha: float) -> Iterator[Check]:
    life = specimen(name).numeric
    lower, upper = float(life.lower), float(life.upper)
    ages = (AGE, lower, upper, 0.9 * lower, 1.1 * upper)
    preventive = derived.discounted_age_cost if alpha else derived.age_cost
    trials = [
        (AT | {"T": T}, reference.age_cost(life, T, CP, CF, alpha)) for T in ages if 0 < T < inf
    ]
    yield verify(_derive(preventive, name), name, trials, "quadrature")
    unplanned = derived.discounted_run_to_failure_cost if alpha else derived.run_to_failure_cost
    trials = [(AT, reference.age_cost(life, inf, CP, CF, alpha))]
    yield verify(_derive(unplanned, name), name, trials, "quadrature")


def optimal_age_for(name: str, alpha: float, ratios: tuple[float, ...] = ()) -> Check:
    """The ratios cf/cp lie on both sides of the one from which preventive replacement pays."""
    life, costs = specimen(name).numeric, [CF, *(CP * ratio for ratio in ratios)]
    trials = [(AT | {"cf": cf}, solve_dp(life, CP, cf, alpha).age) for cf in costs]
    trials += _by_shape(CF, alpha, "age") if name == "Weibull" else []
    derive = derived.optimal_discounted_age if alpha else derived.optimal_age
    return verify(_derive(derive, name), name, trials)


def repair_period_for(name: str) -> Iterator[Check]:
    life = specimen(name).numeric
    periods = [float(T) for T in (AGE, 0.9 * life.lower, 1.1 * life.upper) if 0 < T < inf]
    trials = [(AT | {"T": T}, (CP + CR * reference.repairs(life, T)) / T) for T in periods]
    yield verify(_derive(derived.repair_cost, name), name, trials, "quadrature")
    trials = [(AT, float(solve_dp(life, CP, CR, kind="repair").age))]
    trials += _by_shape(CR, 0, "repair") if name == "Weibull" else []
    yield verify(_derive(derived.optimal_repair_period, name), name, trials)


def block_periods() -> Iterator[Check]:
    three = (1 + t / tau + (t / tau) ** 2 / 2) * exp(-t / tau)
    cases = {
        "Erlang": (None, specimen("Erlang").numeric, (3.9, 4.2)),
        "three stages": (three, _erlang(3), (2.7, 3)),
        "hyperexponential": (*specimen("hyperexponential"), ()),
        "Rayleigh": (*specimen("Rayleigh"), ()),
    }
    for name, (symbolic, life, ratios) in cases.items():
        costs = [CF, *(CP * ratio for ratio in ratios)]
        trials = [(AT | {"cf": cf}, solve_dp(life, CP, cf, kind="block").age) for cf in costs]
        if ratios:  # a stray constant shows only beside a short life
            trials.append((AT | {"tau": 1e-7 * SCALE, "lam": 1e7 / SCALE}, 1e-7 * trials[0][1]))
        yield verify(_with_renewals(derived.optimal_block_period(symbolic), life), name, trials)


def renewal_costs() -> Iterator[Check]:
    for name in ("Erlang", "uniform"):
        symbolic, life = specimen(name)
        given, count = [symbolic] * (name != "Erlang"), renewal_function(life.cdf, np.array(AGE))
        for formula, value in (
            (derived.renewal_function(*given), count),
            (derived.block_cost(*given), (CP + CF * count) / AGE),
        ):
            yield verify(_with_renewals(formula, life), name, [(AT, value)])
    for stages in (2, 4):
        trials = [(AT | {"t": 3 * AGE}, renewal_function(_erlang(stages).cdf, np.array(3 * AGE)))]
        yield verify(derived.erlang_renewal_function(stages), f"stages = {stages}", trials)


def any_distribution() -> Iterator[Check]:
    """The formulas in plain symbols, with a Weibull distribution's numbers put in."""
    life = specimen("Weibull").numeric
    best = solve_dp(life, CP, CF, ALPHA)
    age = float(best.age)
    at = AT | reference.cycle(life, age, ALPHA) | {"h": float(life.hazard(age))}
    yield verify(derived.age_rate(), "", [(at, ALPHA * best.cost)])
    yield verify(derived.optimal_age_rate(), "", [(at, ALPHA * best.cost)])
    at = AT | reference.cycle(life, AGE, ALPHA) | {"h": float(life.hazard(AGE))}
    rise = ALPHA * slope(lambda T: reference.age_cost(life, T, CP, CF, ALPHA), AGE)
    yield verify(derived.age_condition(), "", [(at, rise * at["A"] ** 2 / at["D"])], "quadrature")
    best = solve_dp(life, CP, CR, kind="repair")
    age = float(best.age)
    at = AT | {"c": CR, "T": age, "N": reference.repairs(life, age)}
    yield verify(derived.periodic_rate(), "", [(at, best.cost)])
    at = AT | {"c": CR, "N": reference.repairs(life, AGE), "n": float(life.hazard(AGE))}
    rise = slope(lambda T: (CP + CR * reference.repairs(life, T)) / T, AGE)
    yield verify(derived.periodic_condition(), "", [(at, rise * AGE**2)], "quadrature")


def unique_age() -> Iterator[Check]:
    """Cases with an increasing and a decreasing failure rate, and with cf above and below cp."""
    cases = []
    for name in ("Weibull", "gamma", "hyperexponential"):
        life = specimen(name).numeric
        at = AT | reference.cycle(life, AGE, ALPHA) | {"h": life.hazard(AGE), "lim T": 3 * SCALE}
        cases += [at | {"R()": life.sf, "h()": life.hazard, "cf": cf} for cf in (CF, 0.9 * CP)]
    yield satisfied(derived.unique_age(), cases, "quadrature")


def _derive(derive: Callable[..., Formula], name: str) -> Formula:
    return derive() if name == "Weibull" else derive(specimen(name).symbolic)


def _by_shape(cost: float, alpha: float, kind: str) -> list[Trial]:
    distributions = {k: scipy.stats.weibull_min(k, scale=SCALE) for k in (0.9, 1.5)}
    return [
        (AT | {"k": k}, solve_dp(life, CP, cost, alpha, kind).age)
        for k, life in distributions.items()
    ]


def _erlang(stages: int) -> Lifetime:
    return as_lifetime(scipy.stats.gamma(stages, scale=SCALE))


def _with_renewals(formula: Formula, life: Lifetime) -> Formula:
    """Where M is unknown, a polynomial through the reference up to ``AGE`` takes its place."""
    if not formula.expr.has(AppliedUndef):
        return formula
    fit = np.polynomial.Chebyshev.interpolate(
        lambda u: renewal_function(life.cdf, SCALE * u), 11, (0, AGE / SCALE)
    )
    weights = fit.convert(kind=np.polynomial.Polynomial).coef
    known = Lambda(t, Add(*(weight * (t / tau) ** j for j, weight in enumerate(weights))))
    unknowns = {"M": known, "m": Lambda(t, known(t).diff(t))}

    def with_numbers(form: Expr) -> Expr:
        form = form.replace(Root, lambda residual, T, *bracket: Root(residual, T, 0, AGE))
        return form.xreplace({f: unknowns[f.name](*f.args) for f in form.atoms(AppliedUndef)})

    stable = None if formula.stable is None else with_numbers(formula.stable)
    return replace(formula, expr=with_numbers(formula.expr), stable=stable)
