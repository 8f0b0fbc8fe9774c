"""Each equation and theorem as it is derived, with the dynamic program's numbers in it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from symrenew.symbolic import chang_tcha as exact

from ...checking.checks import Check
from ...checking.statements import satisfied
from ...checking.verifying import REFUSED
from ..data import example
from ..dp import solve_dp
from ..dp.stationary import TOLERANCE
from .cases import ALPHA, random_system, systems

_STAGES = 400
_NO_DISCOUNT = {"alpha": 1, "V()": lambda i, r: REFUSED, "V": np.full((_STAGES + 1, 9, 9), REFUSED)}
"""The costs then add up to no finite total, and §3 must not apply."""


def equation_checks() -> Iterator[Check]:
    """The DP's values solve each optimality equation, in a system that takes all four actions."""
    system = random_system(np.random.default_rng(1), largest=3)
    at = _letters(system, solve_dp(**system, alpha=ALPHA).value)
    yield satisfied(exact.discounted_equation(), [at, at | _NO_DISCOUNT])
    average, V = solve_dp(**system), at["V()"]
    relative = {"f()": lambda i, r: average.value[i, r], "h()": lambda i, r: V(i, r) - V(0, 0)}
    yield satisfied(exact.average_equation(), [at | relative | {"g": average.gain}])
    probabilities = np.array([0.1, 0.2, 0.1, 0.2, 0.4])
    fixed, random = (
        np.pad(solve_dp(**system, horizon=horizon).value, [(0, 1), (0, 0), (0, 0)])
        for horizon in (5, probabilities)
    )
    own = at | {"V": fixed, "T": len(fixed) - 2}
    yield satisfied(exact.fixed_horizon_equation(), (own | {"n": n} for n in range(len(fixed) - 1)))
    later = probabilities[::-1].cumsum()[::-1]
    own = at | {"V": random, "m": len(random) - 2, "f": probabilities}
    own["P_bar"] = np.append(later[1:], 0) / later
    yield satisfied(
        exact.random_horizon_equation(), (own | {"n": n} for n in range(len(probabilities)))
    )


def lemma_checks() -> Iterator[Check]:
    yield satisfied(exact.monotone_expectation(), map(_expectation, systems()[:7]), "sum")
    cases: list[dict[str, Any]] = []
    for system in (*systems()[:7], example()):
        V = solve_dp(**system, alpha=ALPHA).value
        # Vₖ is the cost of the last k periods of a discounted horizon.
        stages = solve_dp(**system, alpha=ALPHA, horizon=_STAGES - 1).value[::-1]
        at = _letters(system, V) | _best_of_two(system, V)
        at |= {"V": np.insert(stages, 0, 0, axis=0), "k": np.arange(12)[:, None, None]}
        cases.append(at | {"lim k": _STAGES // 2, "m": 1 + len(cases) % 2})
    for theorem in (exact.successive_approximation, exact.rising_values, exact.control_limits):
        yield satisfied(theorem(), [*cases, cases[0] | _NO_DISCOUNT])
    yield satisfied(
        exact.monotone_limits(), [_below_the_last_states(cases[-1]), cases[0] | _NO_DISCOUNT]
    )


def is_nondecreasing(values: Any) -> bool:
    """Whether the values are nondecreasing in the state of each unit."""
    slack = TOLERANCE * np.abs(values).max()
    return all(np.diff(values, axis=axis).min() >= -slack for axis in (0, 1))


def _letters(system: dict[str, Any], V: Any) -> dict[str, Any]:
    """For all states at once."""
    at = system | {"p": system["P"], "q": system["Q"], "alpha": ALPHA, "V()": lambda i, r: V[i, r]}
    at["i"], at["r"] = np.indices(V.shape)
    return at | {f"lim {x}": size - 1 for x, size in zip("irjs", 2 * V.shape, strict=True)}


def _expectation(system: dict[str, Any]) -> dict[str, Any]:
    """The letters of the Lemma, with a column of C as its function."""
    P, h = system["P"], system["C"][:, -1]
    last, tails = len(P) - 1, P[:, ::-1].cumsum(axis=1)[:, ::-1]
    at = {"p": P, "h": h, "T": tails, "M": h.max(), "i": np.arange(len(P)), "j": 1, "m": 1}
    return at | {"lim i": last, "lim j": last}


def _below_the_last_states(at: dict[str, Any]) -> dict[str, Any]:
    """Corollary 4 compares each state with the next one."""
    saving = at["P"] - at["Q"]
    return at | {"i": at["i"][:-1, :-1], "r": at["r"][:-1, :-1], "measured": np.diff(saving)[:-1]}


def _best_of_two(system: dict[str, Any], V: Any) -> dict[str, Any]:
    """The letters of Theorem 4."""
    keep = system["C"] + ALPHA * system["P"] @ V @ system["Q"].T
    first, second = system["R1"] + ALPHA * V[0], system["R2"] + ALPHA * V[:, 0]
    both = system["R12"] + ALPHA * V[0, 0]
    pairs = (keep, second[:, None]), (first, both), (keep, first), (second, both)
    return {name: np.minimum(*pair) for name, pair in zip("PQRS", pairs, strict=True)}
