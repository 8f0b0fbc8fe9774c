"""Chang–Tcha: growth in the number of states, and races against two general MDP solvers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy

from symrenew.numeric import chang_tcha

ALPHA = 0.99
SLOW_ALPHA = 1 - 6e-6
ACCURACY = 1e-8


def _system(steps: list[Any], size: int, single: float) -> dict[str, Any]:
    """Each unit moves on by 0, 1, 2, … states with its probabilities, and stops in the last.

    As in the paper's example, running costs are linear in the wear, and R12 is 3/2 of R1 = R2.
    """
    states, units = np.arange(size), []
    for probabilities in steps:
        unit = np.zeros((size, size))
        for step, chance in enumerate(probabilities):
            unit[states, np.minimum(states + step, size - 1)] += chance
        units.append(unit)
    C = 50 * np.add.outer(states, states) / (size - 1)
    return {"C": C, "P": units[0], "Q": units[1], "R1": single, "R2": single, "R12": 1.5 * single}


def banded(size: int) -> dict[str, Any]:
    """Wear of up to three states a period. At 200 × 200, 3% of the states keep both units."""
    system = _system([(0.6, 0.2, 0.1, 0.1), (0.7, 0.15, 0.1, 0.05)], size, float(size))
    return system | {name: scipy.sparse.csr_array(system[name]) for name in "PQ"}


def triangular(size: int) -> dict[str, Any]:
    """Wear as a gamma process. A quarter of the states keep both units, as in the paper."""
    edges = np.r_[0, np.arange(size - 1) + 0.5, np.inf]
    steps = [-np.diff(scipy.special.gammaincc(shape, edges / 2.5)) for shape in (0.8, 0.6)]
    return _system(steps, size, 200.0)


def _walk(size: int, up: float, down: float) -> Any:
    """A unit that moves one state up or down with these probabilities."""
    moves = scipy.sparse.diags_array([down, up], offsets=[-1, 1], shape=(size, size))
    return scipy.sparse.csr_array(moves + scipy.sparse.diags_array(1 - moves.sum(axis=1)))


def recovering(size: int) -> dict[str, Any]:
    """Slow wear that is often undone. At any size, an eighth of the states keep both units."""
    states, unit, single = np.arange(size), _walk(size, 0.01, 0.005), 5.0 * size**2
    C = np.add.outer(states, states) / 2
    return {"C": C, "P": unit, "Q": unit, "R1": single, "R2": single, "R12": 1.5 * single}


def _recovering_solver(discounted: bool) -> Callable[[int], Callable[[], Any]]:
    def make(states: int) -> Callable[[], Any]:
        size = round(states**0.5)
        alpha = SLOW_ALPHA ** (200 / size) if discounted else 1
        return partial(chang_tcha.solve_dp, **recovering(size), alpha=alpha)

    return make


def _long_unit(size: int) -> Callable[[], Any]:
    """A recovering unit beside one of five states that lasts about as long."""
    C = 50 * np.add.outer(np.linspace(0, 1, size), np.linspace(0, 1, 5))
    P, Q, single = _walk(size, 0.01, 0.005), _walk(5, 0.02 / size, 0), 1000.0 * size
    return partial(chang_tcha.solve_dp, C, P, Q, single, single, 1.5 * single)


def _solver(alpha: float = 1, horizon: int | None = None) -> Callable[[int], Callable[[], Any]]:
    """The same system on finer grids: periods shorten with the steps, and so does the discount."""

    def make(states: int) -> Callable[[], Any]:
        size = round(states**0.5)
        criterion = {"alpha": alpha ** (200 / size), "horizon": horizon}
        return partial(chang_tcha.solve_dp, **banded(size), **criterion)

    return make


def _rising_prices(states: int) -> Callable[[], Any]:
    """Prices that depend on the state leave no smaller box to work on."""
    size = round(states**0.5)
    system, wear = banded(size), np.linspace(1, 2, size)
    system |= {"R1": size * wear, "R2": size * wear, "R12": 0.75 * size * np.add.outer(wear, wear)}
    return partial(chang_tcha.solve_dp, **system, alpha=ALPHA ** (200 / size))


def _one_unit(size: int) -> Callable[[], Any]:
    """A recovering unit whose price increases with wear, and that cannot run in its last state."""
    wear = np.linspace(0, 1, size)
    C, R = np.where(wear < 1, 50 * wear, np.inf), 1000.0 * size * (1 + wear)
    return partial(chang_tcha.solve_one_unit, C, _walk(size, 0.01, 0.005), R)


GROWTH = [
    ("Chang–Tcha, discounted, banded states", _solver(alpha=ALPHA), 100_000, "near linear"),
    ("Chang–Tcha, average cost, banded states", _solver(), 100_000, "near linear"),
    ("Chang–Tcha, 21 periods, banded states", _solver(horizon=20), 100_000, "near linear"),
    ("Chang–Tcha, discounted, recovering states", _recovering_solver(True), 100_000, "near linear"),
    ("Chang–Tcha, average, recovering states", _recovering_solver(False), 100_000, "near linear"),
    ("Chang–Tcha, states of one long sparse unit", _long_unit, 10_000, "near linear"),
    ("Chang–Tcha, states with their own prices", _rising_prices, 100_000, "near linear"),
    ("chang_tcha.solve_one_unit, states", _one_unit, 10_000, "near linear"),
]


def _product_chain(system: dict[str, Any]) -> tuple[Any, Any]:
    """Rewards by state and action, and a sparse row of probabilities for each such pair."""
    C, sparse = system["C"], scipy.sparse
    states = np.arange(C.size)
    r = states % C.shape[1]
    wear = sparse.kron(*(sparse.csr_matrix(system[name]) for name in "PQ"), format="csr")
    stay = sparse.identity(C.size, format="csr")
    by_action = sparse.vstack([wear, stay[r], stay[states - r], stay[0 * r]], format="csr")
    prices = np.tile([system[name] for name in ("R1", "R2", "R12")], (C.size, 1))
    order = np.add.outer(states, C.size * np.arange(4)).ravel()
    return -np.column_stack([C.ravel(), prices]), by_action[order]


def _discrete_dp(rewards: Any, moves: Any, alpha: float) -> Any:
    from quantecon.markov import DiscreteDP

    return DiscreteDP(rewards.ravel(), moves, alpha, *np.divmod(np.arange(rewards.size), 4))


def _quantecon(rewards: Any, moves: Any, tolerance: float, sweeps: int) -> Callable[[], Any]:
    problem = _discrete_dp(rewards, moves, ALPHA)
    # Its values are within half of epsilon.
    return lambda: problem.solve("mpi", epsilon=2 * tolerance, k=sweeps, max_iter=10_000).v


def _mdpsolver(rewards: Any, moves: Any, tolerance: float, sweeps: int) -> Callable[[], Any]:
    import mdpsolver

    def nested(entries: Any) -> list[Any]:
        rows = [row.tolist() for row in np.split(entries, moves.indptr[1:-1])]
        return [rows[k : k + 4] for k in range(0, len(rows), 4)]

    problem = mdpsolver.model()
    problem.mdp(
        ALPHA,
        rewards.tolist(),
        tranMatProbs=nested(moves.data),
        tranMatColumns=nested(moves.indices),
    )
    # Without these it starts from its last answer.
    start = {"initPolicy": rewards.argmax(1).tolist(), "initValueVector": rewards.max(1).tolist()}

    def solve() -> Any:
        problem.solve("mpi", tolerance, parIterLim=sweeps, **start)
        return problem.getValueVector()

    return solve


def _recovering_race() -> tuple[Any, ...]:
    """So near α = 1, sweeps gain too little, and the peer is plain policy iteration."""
    system = recovering(200)
    ours = partial(chang_tcha.solve_dp, **system, alpha=SLOW_ALPHA)
    peer = partial(_discrete_dp(*_product_chain(system), SLOW_ALPHA).solve, "pi")
    value = ours().value.ravel()
    assert np.abs(value + peer().v).max() <= ACCURACY * value.max()
    against = "QuantEcon's policy iteration"
    return "Chang–Tcha, 200×200 states, recovering", against, 3, 20, ours, {against: peer}


def races() -> Iterator[tuple[Any, ...]]:
    """Modified policy iteration is the quickest method of both peers, with about these sweeps."""
    for work, system, floor, goal, sweeps in (
        ("Chang–Tcha, 200×200 states, 4 bands", banded(200), 3, 20, (20, 50, 100)),
        ("Chang–Tcha, 50×50, full upper-triangular", triangular(50), 50, 300, (5, 10, 20)),
    ):
        ours = partial(chang_tcha.solve_dp, **system, alpha=ALPHA)
        value = ours().value.ravel()
        problem = (*_product_chain(system), ACCURACY * value.max())
        peers = {f"QuantEcon, {k} sweeps": _quantecon(*problem, k) for k in sweeps}
        peers["mdpsolver"] = _mdpsolver(*problem, sweeps[1])
        for name, peer in peers.items():
            assert np.abs(value + peer()).max() <= ACCURACY * value.max(), name
        yield work, "QuantEcon's sparse DiscreteDP, and mdpsolver", floor, goal, ours, peers
    yield _recovering_race()
