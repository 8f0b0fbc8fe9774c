"""A single unit, and prices that depend on the state or forbid an action."""

from collections.abc import Iterator

import numpy as np

from symrenew.symbolic import chang_tcha as exact

from ...checking.checks import Check, compare
from ..data import example
from ..dp import solve_dp, solve_one_unit
from ..dp.stationary import TOLERANCE
from ..simulation import simulate, simulate_one_unit


def price_checks() -> Iterator[Check]:
    data, source = example(), "§2, (1)"
    C, P, R = data["C"][:, 0], data["P"], data["R1"]
    # A second unit that never wears is never worth replacing at these prices.
    cost = exact.discounted_cost(C=C[:, None].tolist(), Q=[[1]], R2=10 * R, R12=10 * R).expr
    alone = solve_one_unit(C, P, R, alpha=0.9).value[0]
    yield compare("Unit 1 alone, at α = 0.9", source, cost, alone, rtol=TOLERANCE)

    i, r = np.indices(data["C"].shape)
    machine = {"C": np.where(i[:, 0] < 7, C, np.inf), "P": P, "R": R + 2 * i[:, 0]}
    best = solve_one_unit(**machine)
    assert best.gain is not None
    run = simulate_one_unit(best, **machine, runs=300)
    yield compare("Its average cost, at a price that increases with wear", "§4.1", best.gain, run)

    data |= {"R1": R + i, "R12": np.where(r < 3, np.inf, data["R12"] + i + r)}
    both = solve_dp(**data, alpha=0.9)
    run = simulate(both, **data, alpha=0.9, runs=1000)
    yield compare("V(0, 0) with prices that vary or forbid", source, both.value[0, 0], run)
