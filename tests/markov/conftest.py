"""Textbook models, seeded random ones, and references that share no code with symrenew."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy import optimize

from symrenew.symbolic.markov import Action, Model


def machine(**signs):
    p, c, R = sp.symbols("p c R", **signs)
    return Model(
        {
            "good": {"run": Action(cost=0, to={"good": 1 - p, "worn": p})},
            "worn": {
                "run": Action(cost=c, to={"worn": 1}),
                "overhaul": Action(cost=R, to={"good": 1}, duration=2),
            },
        }
    )


def tijms(preventive=(7, 7, 5), forced=10):
    rows = [
        (0.9, 0.1, 0, 0, 0),
        (0, 0.8, 0.1, 0.05, 0.05),
        (0, 0, 0.7, 0.1, 0.2),
        (0, 0, 0, 0.5, 0.5),
    ]
    states = {i: {"run": Action(0, dict(enumerate(row, 1)))} for i, row in enumerate(rows, 1)}
    for i, cost in enumerate(preventive, 2):
        states[i]["repair"] = Action(cost, {1: 1})
    return Model(states | {5: {"repair": Action(forced, {1: 1}, duration=2)}})


def random_arrays(seed, largest=7, most_targets=3):
    """Sparse enough to have periods, transient states and several classes. Ties are common."""
    draw = np.random.default_rng(seed)
    size, actions = draw.integers(1, largest + 1), draw.integers(1, 4)
    moves = np.zeros((actions, size, size))
    for a, i in product(range(actions), range(size)):
        targets = draw.integers(size, size=draw.integers(1, most_targets + 1))
        moves[a, i] = np.bincount(draw.choice(targets, 8), minlength=size) / 8
    costs = draw.integers(-3 * (seed % 2), 9, (size, actions)).astype(float)
    costs[:, 1:][draw.random((size, actions - 1)) < 0.2] = np.inf
    return costs, moves, draw.integers(1, 2 + 2 * (seed % 3 > 0), (size, actions)).astype(float)


def linear_program(costs, moves, durations, discount=1):
    """The least cost from each state."""
    states, actions = np.nonzero(np.isfinite(costs))
    size, own, times = len(costs), np.eye(len(costs))[states], durations[states, actions, None]
    matrix, bounds = own - discount**times * moves[actions, states], costs[states, actions]
    if discount == 1:
        matrix = np.block([[own * times, matrix], [matrix, 0 * matrix]])
        bounds = np.r_[bounds, 0 * bounds]
    wanted = -1.0 * (np.arange(matrix.shape[1]) < size)
    return optimize.linprog(wanted, matrix, bounds, bounds=(None, None)).x[:size]


def cost_of(policy, costs, moves, durations, discount=1):
    own = np.arange(costs.shape[1]) == np.asarray(policy)[:, None]
    return linear_program(np.where(own, costs, np.inf), moves, durations, discount)


@pytest.fixture(scope="session")
def models():
    return SimpleNamespace(
        machine=machine,
        tijms=tijms,
        random_arrays=random_arrays,
        linear_program=linear_program,
        cost_of=cost_of,
    )
