"""Discounted sparse Markov decision models, against QuantEcon's policy iteration and mdpsolver.

Each solver's model is built beforehand. QuantEcon factorises every policy's matrix, which takes
hours where the factors fill in, and so it is left out there. For three units with a million
states, mdpsolver takes minutes too.
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy import sparse

from symrenew.numeric import markov as numbers
from symrenew.symbolic import markov

DISCOUNT = 0.99
Arrays = tuple[Any, list[Any]]


def _wear(size: int) -> Any:
    """A unit moves on by up to two states."""
    steps = [np.full(size - k, p) for k, p in enumerate([0.6, 0.3, 0.1])]
    moves = sparse.diags_array(steps, offsets=[0, 1, 2], format="csr")
    return (moves + sparse.diags_array(1 - moves.sum(axis=1))).tocsr()


def _renewal(size: int) -> Any:
    return sparse.csr_array((np.ones(size), np.zeros(size, int), np.arange(size + 1)), (size, size))


def one_unit(size: int) -> Arrays:
    """Keep, repair to half the wear, or replace."""
    wear, states = np.arange(size) / size, np.arange(size)
    halved = sparse.eye_array(size, format="csr")[states // 2]
    costs = np.column_stack([100 * wear**2, 200 + 500 * wear, np.full(size, 900.0)])
    return costs, [_wear(size), halved, _renewal(size)]


def three_units(size: int) -> Arrays:
    """Any of the units are replaced, with a shared set-up cost, while the others wear."""
    side = round(size ** (1 / 3))
    wear = np.indices([side] * 3).reshape(3, -1) / side
    costs, moves = [], []
    for replaced in product([False, True], repeat=3):
        running = 60 * (np.logical_not(replaced) * np.array([1, 1.3, 1.7])) @ wear**2
        costs.append(running + 150 * sum(replaced) + 200 * any(replaced))
        own = [_renewal(side) if is_new else _step(side) for is_new in replaced]
        moves.append(reduce(partial(sparse.kron, format="csr"), own))
    return np.column_stack(costs), moves


def _step(size: int) -> Any:
    stay = np.append(np.full(size - 1, 0.5), 1)
    return sparse.diags_array([stay, np.full(size - 1, 0.5)], offsets=[0, 1], format="csr")


def random_moves(size: int) -> Arrays:
    """Three actions, each of which leads to five states at random."""
    draw, rows = np.random.default_rng(0), np.arange(size).repeat(5)
    entries = (
        (draw.dirichlet(np.ones(5), size).ravel(), (rows, draw.integers(size, size=5 * size)))
        for _ in range(3)
    )
    return draw.uniform(0, 100, (size, 3)), [sparse.csr_array(e, (size, size)) for e in entries]


def _ours(
    make: Callable[[int], Arrays], size: int, discount: float = DISCOUNT
) -> Callable[[], Any]:
    return partial(numbers.solve, markov.Model.from_arrays(*make(size)), discount=discount)


def _peers(costs: Any, moves: list[Any], with_factors: bool, scale: float) -> dict[str, Any]:
    import mdpsolver
    from quantecon.markov import DiscreteDP

    size, actions = costs.shape
    rows = sparse.vstack(moves, format="csr")[
        np.arange(size * actions).reshape(actions, -1).T.ravel()
    ]

    def by_state(entries: Any) -> list[Any]:
        flat, starts = entries.tolist(), rows.indptr.tolist()
        own = [flat[a:b] for a, b in pairwise(starts)]
        return [own[k : k + actions] for k in range(0, len(own), actions)]

    model = mdpsolver.model()
    model.mdp(
        discount=DISCOUNT,
        rewards=(-costs).tolist(),
        tranMatProbs=by_state(rows.data),
        tranMatColumns=by_state(rows.indices),
    )
    start = {"initPolicy": [0] * size, "initValueVector": [0.0] * size}

    def iterated() -> Any:
        model.solve(tolerance=1e-8 * scale, **start)  # it would go on from its last solution
        return model

    states, choices = np.divmod(np.arange(size * actions), actions)
    program = DiscreteDP(-costs.ravel(), sparse.csr_matrix(rows), DISCOUNT, states, choices)
    factorised = {"QuantEcon": partial(program.solve, "policy_iteration")}
    return {"mdpsolver": iterated} | (factorised if with_factors else {})


def races() -> Iterator[tuple[Any, ...]]:
    for name, make, most, most_factorised in (
        ("one unit", one_unit, 10**6, 10**6),
        ("three units", three_units, 10**5, 10**4),
        ("random moves", random_moves, 10**6, 10**3),
    ):
        for size in (10**k for k in range(3, 7) if 10**k <= most):
            ours = _ours(make, size)
            value = np.asarray(ours().value)
            peers = _peers(*make(size), size <= most_factorised, value.max())
            theirs = -np.array(peers["mdpsolver"]().getValueVector())
            assert np.allclose(theirs, value, rtol=0, atol=1e-6 * value.max())
            yield f"markov.solve, {name}, {value.size:,} states", "mdpsolver", 1, 3, ours, peers


GROWTH = [
    (
        "markov.solve, discounted, states of three units",
        partial(_ours, three_units),
        100_000,
        "near linear",
    ),
    (
        "markov.solve, average cost, states of one unit",
        partial(_ours, one_unit, discount=1),
        100_000,
        "near linear",
    ),
]
