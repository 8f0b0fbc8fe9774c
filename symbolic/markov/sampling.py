"""The cost of a policy and the least cost in floats, by methods that the rules do not use."""

from dataclasses import dataclass

import numpy as np
import scipy
from sympy import Basic, Expr, Symbol, Tuple

from ..expressions.solutions import Evaluate, Expectation
from .statement import Array, Entries, Pairs

_ACCURACY = 1e-6


@dataclass(frozen=True, eq=False)
class Question:
    """The cost from one state: of a policy, or without one, the least."""

    pairs: Pairs
    discount: Expr
    start: int
    policy: tuple[int, ...] | None


class Cost(Expectation):
    """The answer to a question, which the audit computes at its sample points."""

    __slots__ = ("question",)
    question: Question

    def __new__(cls, question: Question) -> "Cost":
        cost = Symbol.__xnew__(cls, "cost")
        cost.question = question
        return cost

    def __getnewargs_ex__(self) -> tuple[tuple[Question], dict[str, bool]]:
        return (self.question,), {}

    def _hashable_content(self) -> tuple[object, ...]:
        return *super()._hashable_content(), id(self.question)

    @property
    def inputs(self) -> Basic:
        return Tuple(self.question.discount, *self.question.pairs.symbols)

    def simulated(self, evaluate: Evaluate) -> tuple[float, float]:
        question, pairs = self.question, self.question.pairs

        def floats(entries: Entries) -> Array:
            numbers = entries.numbers.copy()
            for expr, places in entries.symbolic.items():
                numbers[places] = evaluate(expr, {})
            return numbers

        costs, times, size = floats(pairs.costs), floats(pairs.durations), len(pairs.states)
        entries = floats(pairs.probabilities), pairs.targets, pairs.starts
        moves = scipy.sparse.csr_array(entries, (costs.size, size)).toarray()
        used = np.arange(costs.size) if question.policy is None else np.array(question.policy)
        costs, times, moves, own = (
            costs[used],
            times[used],
            moves[used],
            np.eye(size)[pairs.state[used]],
        )
        factor, unit = float(evaluate(question.discount, {})), abs(costs).max() or 1.0
        if not (moves.min() > -1e-12 and times.min() >= 0 and unit < np.inf and 0 <= factor <= 1):
            return np.nan, np.nan
        moves *= factor ** times[:, None]
        if question.policy is None:
            found = unit * _least(costs / unit, times, moves, own, question.discount == 1)
        elif question.discount == 1:
            found = _average(costs, times, moves)
        else:
            found = np.linalg.solve(own - moves, costs)
        scale = max(abs(found).max(), unit / (times[times > 0].min() if factor == 1 else 1))
        return found[question.start], _ACCURACY * scale


def _average(costs: Array, times: Array, moves: Array) -> Array:
    """By the limit of the powers of a lazy chain, which has no period."""
    limit = moves + np.eye(len(moves))
    for _ in range(100):
        limit = limit @ limit
        limit /= limit.sum(axis=1, keepdims=True)
    return limit @ (limit @ costs / (limit @ times))


def _least(costs: Array, times: Array, moves: Array, own: Array, is_average: bool) -> Array:
    """By the linear program of the greatest solution of the optimality inequalities."""
    size, unit, matrix = own.shape[1], times.max() if is_average else 1.0, own - moves
    if is_average:
        matrix = np.block([[own * times[:, None] / unit, matrix], [matrix, 0 * matrix]])
        costs = np.append(costs, 0 * costs)
    wanted = np.arange(matrix.shape[1]) < size
    found = scipy.optimize.linprog(-1.0 * wanted, matrix, costs, bounds=(None, None))
    # The solver drops entries below 1e-9, and tolerates residuals of 1e-7.
    is_sure = found.success and abs(matrix[matrix != 0]).min(initial=1) > 1e-4
    return found.x[:size] / unit if is_sure else np.full(size, np.nan)
