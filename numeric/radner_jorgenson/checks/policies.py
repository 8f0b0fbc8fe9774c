"""The closed forms and the solver, beside the dynamic program, quadrature and simulation."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy

from symrenew.symbolic.radner_jorgenson.errata import FINITE_N, SIGN_IN_43

from ...calculus.estimates import Mask
from ...checking.checks import Check, compare, holds
from ..advantage import advantage_at
from ..dp import solve_dp, solved_values
from ..examples import LAM, LAM0, example, random_model, system_of
from ..formulas import (
    cycle_length,
    discounted_value,
    expected_age,
    good_time,
    imputed_good_time,
)
from ..pricing import price
from ..quadrature import reliability_of
from ..simulation import simulate
from ..solver import solve

_by_quadrature = partial(compare, method="quadrature", rtol=1e-12)
_RULE = (n, N) = (np.array([1, 2.5]), 4.0)


def _mean_of(running: Callable[[float], Any], final: float = 0.0) -> float:
    """What accrues over one cycle of the rule, by quadrature over the age."""

    def in_place(x: float) -> float:
        return float(np.exp(-np.maximum(x - n, 0) @ LAM))

    total = scipy.integrate.quad(lambda x: running(x) * in_place(x), 0, N, points=n, epsabs=0)[0]
    return total + final * in_place(N)


def one_cycle() -> Iterator[Check]:
    model = example()
    K0, Ki, K0i = (model[name] for name in ("K0", "Ki", "K0i"))
    yield _by_quadrature("E(X)", "§5, (37)", expected_age(n, N, LAM), _mean_of(lambda x: 1))
    yield _by_quadrature(
        "T",
        "§5, (43)",
        good_time(n, N, LAM, LAM0),
        _mean_of(lambda x: np.exp(-LAM0 * x)),
        printed=_as_printed(SIGN_IN_43),
        erratum=SIGN_IN_43.id,
    )
    length = _mean_of(lambda x: 1 + np.where(x < n, Ki, K0i) @ LAM, K0)
    yield _by_quadrature("L⁺", "§5, (37)", cycle_length(n, N, LAM, K0, Ki, K0i), length)


def values() -> Iterator[Check]:
    model = example()
    closed = imputed_good_time(n, N, LAM, LAM0, model["K0"], model["Ki"], model["K0i"])
    yield compare("G⁺ of a given rule", "§5, (35)", closed, simulate(_RULE, **model))
    costly = example(costs=True, criterion="net_value", alpha=0.1)
    letters = {k: v for k, v in costly.items() if k not in ("lifetime", "criterion", "A")}
    closed = discounted_value(n, N, lam0=LAM0, **letters)
    name, source = "discounted value of a given rule", "§4, (33)"
    yield compare(name, source, closed, simulate(_RULE, **costly))
    yield _by_quadrature(name, source, closed, price(_RULE, **costly))
    letters["alpha"], costly["alpha"] = 1e-10, 0
    slight = 1e-10 * discounted_value(n, N, lam0=LAM0, **letters)
    average = price(_RULE, **costly)
    yield compare("α times it, as α → 0", "§4, (34)", slight, average, "quadrature", rtol=1e-8)


def optimum() -> Iterator[Check]:
    best, program = solve(**example()), solve_dp(**example())
    source = "§2.3, (12), (13)"
    for name, ours, theirs in zip(("n₁", "n₂"), best.n, program.n, strict=True):
        yield compare(f"best {name} under G⁺", source, ours, theirs)
    yield compare("best N under G⁺", source, best.N, program.N)
    yield compare("best G⁺", source, best.value, program.value, rtol=1e-9)
    for criterion, alpha in (("net_value", 0.1), ("ratio", 0.0), ("imputed", 0.0)):
        model = example(costs=True, shape=2.5, criterion=criterion, alpha=alpha)
        best, program = solve(**model), solve_dp(**model)
        name = f"Weibull, {criterion.replace('_', ' ')}" + f", α = {alpha}" * (alpha > 0)
        yield compare(f"n₁: {name}", "§4", best.n[0], program.n[0])
        yield compare(f"value: {name}", "§4", best.value, simulate(best, **model, runs=40_000))
    generator = np.random.default_rng(1963)
    models = [random_model(generator) for _ in range(3)]
    yield holds("all ages, random models", source, map(_ages_agree, models))


def structure() -> Iterator[Check]:
    generator = np.random.default_rng(70)
    solutions = [solved_values(system_of(random_model(generator))) for _ in range(4)]

    def once(choice: Mask) -> bool:
        return bool(np.all(np.diff(choice.astype(int)) >= 0))

    nonincreasing = (np.diff(s.w).max() <= 1e-12 * s.w[0] for s in solutions)
    yield holds("g(x, 0) is nonincreasing in the age", "§3, (19)", nonincreasing)
    switches = (all(map(once, [s.replaces, *(s.w <= s.ties[:, None])])) for s in solutions)
    yield holds("each choice changes once at most", "§2.4", switches)
    yield holds("nᵢ ≤ N", "§3", ((s.w[s.replaces, None] <= s.ties).all().item() for s in solutions))
    system = system_of(example())
    program, best = solved_values(system), solve(**example())
    yield holds("N is finite for R → 0", "§3.1", [bool(program.replaces.any())])
    ages, w, _ = advantage_at(system, reliability_of(system.lifetime), best.value).curve(
        best.n, best.N
    )
    middle = np.searchsorted(ages, best.N / 3)
    on_grid = scipy.interpolate.CubicSpline(program.ages, program.w)(ages[middle])
    yield compare("g(x, 0) − g₀ from its slope", "§3.1, (25)", w[middle], on_grid)


def extreme_cases() -> Iterator[Check]:
    model = example(shape=2.5, K0i=[0.2, 0.8])
    best, program = solve(**model), solve_dp(**model)
    yield compare("n₁ = 0, perfect economies", "§3.2", best.n[0], program.n[0])
    yield compare("n₂ = N, no economies", "§3.2", best.N, program.n[1])
    model = example(lam=1, K0=0, Ki=0, K0i=0, C0=1, Ci=0.5, C0i=1, criterion="ratio", alpha=0.25)
    system, best = system_of(model), solve(**model)
    grid = solved_values(system)
    first_replaced = grid.ages[grid.replaces].min(initial=np.inf)
    yield compare("N = ∞ under Criterion 3", "§3.1", best.N, first_replaced)
    at_rest = advantage_at(system, reliability_of(system.lifetime), best.value).at_end
    yield compare(
        "g(∞, 0) in that case",
        "§3.1",
        at_rest / best.value - system.C0,
        grid.w[-1] / grid.rate - system.C0,
        printed=_as_printed(FINITE_N),
        erratum=FINITE_N.id,
    )


def _as_printed(erratum: Any) -> float:
    return float(erratum.counterexample().printed)


def _ages_agree(model: dict[str, Any]) -> bool:
    best, program = solve(**model), solve_dp(**model)
    return np.allclose([*best.n, best.N], [*program.n, program.N], rtol=1e-6, atol=0)
