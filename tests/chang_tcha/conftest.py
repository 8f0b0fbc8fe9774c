"""A brute-force solver on the product chain, and systems to try it on."""

import numpy as np
import pytest
from scipy.optimize import linprog


class ProductChain:
    def __init__(self, C, P, Q, R1, R2, R12):
        self.shape, size = np.shape(C), np.size(C)
        states, eye = np.arange(size), np.eye(size)
        r = states % self.shape[1]
        self.moves = np.array([np.kron(P, Q), eye[r], eye[states - r], eye[0 * r]])
        self.costs = np.array([np.ravel(C), *(np.full(size, R) for R in (R1, R2, R12))], float)
        self.states, self.eye = states, eye

    def value(self, policy, alpha):
        chosen = np.ravel(policy), self.states
        value = np.linalg.solve(self.eye - alpha * self.moves[chosen], self.costs[chosen])
        return value.reshape(self.shape)

    def discounted(self, alpha):
        policy = self.costs.argmin(axis=0)
        while True:
            value = self.value(policy, alpha)
            terms = self.costs + alpha * self.moves @ value.ravel()
            better = terms.min(axis=0) < terms[policy, self.states] - 1e-13 * np.abs(value).max()
            if not better.any():
                return value
            policy = np.where(better, terms.argmin(axis=0), policy)

    def gains(self, policy=None):
        """The average cost from each state, by the linear program for several recurrent classes."""
        moves, costs = self.moves, self.costs
        if policy is not None:
            moves, costs = (a[None, np.ravel(policy), self.states] for a in (moves, costs))
        drift, size = np.vstack(self.eye - moves), len(self.eye)
        rows = np.block([[drift, 0 * drift], [np.tile(self.eye, (len(moves), 1)), drift]])
        bounds = np.r_[0 * costs.ravel(), costs.ravel()]
        found = linprog(np.repeat([-1, 0], size), rows, bounds, bounds=(None, None))
        return found.x[:size].reshape(self.shape)

    def backward(self, factors):
        values = [np.zeros(len(self.eye))]
        for factor in factors[::-1]:
            values.append((self.costs + factor * self.moves @ values[-1]).min(axis=0))
        return np.reshape(values[:0:-1], (-1, *self.shape))


def chain(generator, size):
    """Dense, sparse, triangular, banded, periodic or still, and often reducible."""
    weights, eye = generator.random((size, size)), np.eye(size)
    sparse = weights * (generator.random((size, size)) < 0.25)
    weights = [
        weights,
        sparse,
        np.triu(weights),
        np.triu(sparse),
        np.triu(np.tril(weights, 2)),
        np.triu(np.tril(weights, 1), -1),
        np.roll(eye, 1, axis=1),
        eye[generator.permutation(size)],
        np.eye(size, k=1),
        eye,
    ][generator.integers(10)]
    weights = weights + eye * (weights.sum(axis=1) == 0)
    return weights / weights.sum(axis=1, keepdims=True)


def any_system(seed, largest=8):
    """A system that need meet none of the paper's conditions."""
    generator = np.random.default_rng(seed)
    rows, columns = generator.integers(1, largest + 1, 2)
    noise = generator.random((rows, columns))
    rising = noise.cumsum(axis=0).cumsum(axis=1)
    C = [10 * noise, 20 * rising / rising.max(), np.floor(4 * noise), 10 * noise - 3][seed % 4]
    R1, R2, R12 = generator.uniform(0, 10, 3) * generator.choice([1, 3, 20])
    P, Q = chain(generator, rows), chain(generator, columns)
    return {"C": C, "P": P, "Q": Q, "R1": R1, "R2": R2, "R12": R12}


def banded(size, steps, first=0):
    """A unit that moves by first, first + 1, … states with these probabilities."""
    matrix, states = np.zeros((size, size)), np.arange(size)
    for step, probability in enumerate(steps, start=first):
        np.add.at(matrix, (states, np.clip(states + step, 0, size - 1)), probability)
    return matrix


@pytest.fixture(name="product_chain")
def _product_chain():
    return ProductChain


@pytest.fixture(name="any_system")
def _any_system():
    return any_system


@pytest.fixture(name="banded")
def _banded():
    return banded
