"""Units in service and distributions without a density, beside recursions, quadrature and
simulation.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from symrenew.symbolic import textbook as derived

from ...checking.checks import Check, compare, holds
from ...checking.gauss import integral, slope
from ...checking.specimens import DISTRIBUTION_VALUES, SCALE, SHAPE, specimen
from ...checking.verifying import REFUSED, verify
from ...showing.results import Estimate
from ..age import age_replacement
from ..block import block_replacement
from ..dp import service, solve_dp
from ..forecast import forecast
from ..horizon import finite_horizon
from ..residual import residual_life
from ..simulation import replacements

CP, CF, ALPHA, AGE = 2e6, 1.7e7, 0.4 / SCALE, 0.8 * SCALE
RUNS = 40_000
_PLACE = "units in service"
_PROBABILITIES = (0.05, 0.1, 0.25, 0.35, 0.25)


def residual_lives() -> Iterator[Check]:
    at = {"eta": SCALE, "k": SHAPE, **DISTRIBUTION_VALUES}
    for name in ("Weibull", "late uniform"):
        life = specimen(name).numeric
        formula = derived.residual_life(None if name == "Weibull" else specimen(name).symbolic)
        trials = [(at | {"a": age}, _ahead(life, age, 0)) for age in (float(life.lower), AGE)]
        trials += [(at | {"a": 1.1 * float(life.upper)}, REFUSED)] * bool(life.upper < np.inf)
        yield verify(formula, name, trials, "quadrature")
    life = scipy.stats.gamma(2.5, scale=SCALE)
    left, summed = residual_life(life, 40 * SCALE), _ahead(life, 40 * SCALE, 0)
    yield compare("Residual life, gamma, far out", _PLACE, left, summed, "quadrature", rtol=1e-9)


def service_formulas() -> Iterator[Check]:
    life, rate = specimen("Weibull").numeric, 3 * CP / SCALE

    def cost(end: float) -> float:
        def flow(x: Any) -> Any:
            return np.exp(-ALPHA * (x - AGE)) * (CF * life.pdf(x) - rate * life.sf(x))

        return (integral(flow, AGE, end) + CP * reaching(end) * life.sf(AGE)) / life.sf(AGE)

    def reaching(end: float) -> float:
        return np.exp(-ALPHA * (end - AGE)) * life.sf(end) / life.sf(AGE)

    at, later = {"cp": CP, "cf": CF, "alpha": ALPHA, "r": rate}, 1.5 * AGE
    trial = at | {"h": float(life.hazard(later))}, slope(cost, later) / reaching(later)
    yield verify(derived.service_condition(), "", [trial], "quadrature")
    trial = at | {"L": _ahead(life, AGE, ALPHA)}, cost(6 * SCALE) - CP
    yield verify(derived.service_saving(), "", [trial], "quadrature")


def remaining_times() -> Iterator[Check]:
    """A weak batch among sound units gives the hazard a hump, and then a second rise."""
    stats = scipy.stats
    batches = [stats.exp(stats.Normal(mu=np.log(k * SCALE), sigma=0.2)) for k in (1, 5)]
    mixed = stats.Mixture(batches, weights=[0.7, 0.3])
    hump = stats.lognorm(0.6, scale=SCALE)
    for name, life, sf, alpha, last, ages in (
        ("two batches", mixed, mixed.ccdf, ALPHA, 15, (1, 2)),
        ("lognormal", hump, hump.sf, 0, 2000, (1, 50)),
    ):
        policy = age_replacement(life, CP, CF, alpha)
        rate = float(solve_dp(life, CP, CF, alpha).cost) * (alpha or 1)
        for age in ages:
            grid = SCALE * np.geomspace(age, last, 1000)
            found = service.stopping_age(sf, grid, CP, CF, alpha, rate)
            due = grid[0] + policy.remaining(grid[0])
            yield compare(f"Age due, {name}, from {age} scales", _PLACE, due, found)


def forecasts() -> Iterator[Check]:
    life, generator = scipy.stats.weibull_min(2.5, scale=1000), np.random.default_rng(0)
    ahead, alpha = forecast(life, 2200, age_limit=500, age=300), 4e-4
    failures, preventive = service.counts(life.sf, 4, 2200, 500, 300, 0)
    yield compare("Failures by 2200", "forecast", ahead.failures, failures)
    yield compare("Preventive by 2200", "forecast", ahead.planned, preventive)
    value = service.counts(life.sf, 4, 2200, 500, 300, alpha) @ [CF, CP]
    yield compare("Present value by 2200", "forecast", ahead.cost(CP, CF, alpha), float(value))
    ages, levels = (0, 300, 450, 700), (0.05, 0.5, 0.9, 0.99)
    used = sum(
        replacements(lambda n: life.rvs(n, generator), RUNS, 2100, lambda _: 500, age).sum(axis=0)
        for age in ages
    )
    stocks = np.array(list(map(forecast(life, 2100, 500, ages).spares, levels)))
    drawn = np.quantile(used, levels, method="inverted_cdf")
    yield holds(
        "Spares of a fleet are its count's quantile",
        "forecast",
        np.equal(stocks, drawn),
        "simulation",
    )


def horizons() -> Iterator[Check]:
    life, generator = scipy.stats.weibull_min(2.5, scale=1000), np.random.default_rng(0)
    plan, place = finite_horizon(life, 1, 5, 1200), "finite horizon"
    yield compare(
        "V(1200), Weibull", place, plan.cost, service.horizon_cost(life.sf, 1, 5, 1200, 2400)
    )
    limits = np.asarray(plan.age_limit(np.linspace(0, 1200, 121)))
    counts = replacements(
        lambda n: life.rvs(n, generator), RUNS, 1200, lambda t: limits[np.rint(t / 10).astype(int)]
    )
    yield compare("V(1200), Weibull", place, plan.cost, Estimate.of([5, 1] @ counts))


def distributions_without_density() -> Iterator[Check]:
    generator, place = np.random.default_rng(0), "no density"
    table = scipy.stats.rv_discrete(values=(range(1, 6), _PROBABILITIES))
    by_age, by_block = age_replacement(table, 1, 5), block_replacement(table, 1, 5)
    # Over many cycles, what one more common multiple of the limits adds is the long-run cost.
    totals = [
        [service.lattice_counts(table.sf, 1, t, T, 0) for t in (300, 360)] for T in range(1, 6)
    ]
    rates = np.diff(totals, axis=1)[:, 0] @ [5, 1] / 60
    yield compare("T*, table", place, by_age.age, 1 + rates.argmin())
    yield compare("C(T*), table", place, by_age.cost, rates.min())
    rates = [
        (1 + 5 * service.lattice_counts(table.sf, 1, T, np.inf, 0)[0]) / T for T in range(1, 30)
    ]
    yield compare("Block cost, table", place, by_block.cost, min(rates))

    sample = np.round(40 * generator.weibull(3, 60), 1)
    curve = scipy.stats.ecdf(sample)
    best = block_replacement(curve, 1, 5)
    period = float(best.age)
    counts = replacements(lambda n: generator.choice(sample, n), RUNS, period, lambda _: np.inf)
    cost = Estimate.of((1 + 5 * counts[0]) / period)
    yield compare("Block cost, empirical curve", place, best.cost, cost)

    def draw(size: int) -> Any:
        kinds = generator.choice([0, 1, np.inf], size, p=[0.1, 0.7, 0.2])
        return kinds * generator.weibull(3, size)

    life = _Imperfect(a=0)
    best = age_replacement(life, 1, 8, alpha=1)
    counts = replacements(draw, RUNS // 4, 12, lambda _: best.age, alpha=1)
    yield compare("V(T*), dead and cured units", place, best.cost, Estimate.of([8, 1] @ counts))
    counts = replacements(draw, RUNS, 4, lambda _: 1.5, age=0.7)
    failures = forecast(life, 4, 1.5, 0.7).failures
    yield compare("Failures, dead and cured units", place, failures, Estimate.of(counts[0]))


class _Imperfect(scipy.stats.rv_continuous):
    def _cdf(self, age: Any) -> Any:
        return 0.1 - 0.7 * np.expm1(-(age**3))


def _ahead(life: Any, age: float, alpha: float) -> float:
    end = life.isf(1e-18 * life.sf(age))
    return integral(lambda x: np.exp(-alpha * (x - age)) * life.sf(x), age, end) / life.sf(age)


SERVICE_CHECKS = (
    residual_lives,
    service_formulas,
    remaining_times,
    forecasts,
    horizons,
    distributions_without_density,
)
