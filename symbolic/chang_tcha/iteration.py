"""Exact policy iteration: at one α, and for all α near 1 at once.

A policy with costs c and transition matrix M has the value V = c + αMV. The excess of an action is
its cost, plus α times the mean of V after it, less V. A policy is optimal if none is negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from sympy import QQ, Poly, Rational
from sympy.polys.matrices import DomainMatrix

from ..results import DerivationError
from .model import ACTIONS, Actions, Model
from .paper import alpha

MOST_EQUATIONS = 64
_NEAR_ONE = Rational(999, 1000)


def column(matrix: DomainMatrix) -> list[Any]:
    return matrix.to_list_flat()


def options(model: Model, values: DomainMatrix, factor: Rational) -> DomainMatrix:
    """The terms of the minimum in equation (1), for each state and action."""
    return model.costs + model.moves * values * QQ.from_sympy(factor)


def cheapest(terms: Sequence[Any]) -> Actions:
    """In each state the action with the least term; of equals, the lowest."""
    return tuple(min(ACTIONS, key=terms[k : k + 4].__getitem__) for k in range(0, len(terms), 4))


def values_at(model: Model, actions: Actions, factor: Rational) -> DomainMatrix:
    """A policy's value in each state, for one α."""
    costs, moves, spread = _equations(model, actions)
    size = moves.shape[0]
    system = DomainMatrix.eye(size, QQ) - moves * QQ.from_sympy(factor)
    return spread * system.hstack(costs).rref()[0][:, size]


@lru_cache(maxsize=32)
def best_at(model: Model, factor: Rational) -> tuple[Actions, DomainMatrix]:
    """An optimal policy for one α < 1, and its values."""
    actions = cheapest(column(model.costs))
    while True:
        values = values_at(model, actions, factor)
        better = cheapest(column(options(model, values, factor)))
        if better == actions:
            return actions, values
        actions = better


@dataclass(frozen=True)
class RationalValues:
    """A policy's values as N(α)/D(α), with D = det(I − αM) > 0 for 0 ≤ α < 1.

    Column k of ``numerators`` and of ``denominator`` holds the coefficients of αᵏ.
    """

    model: Model
    actions: Actions
    numerators: DomainMatrix
    denominator: DomainMatrix

    @cached_property
    def N(self) -> list[Poly]:
        return _polynomials(self.numerators)

    @cached_property
    def D(self) -> Poly:
        return _polynomials(self.denominator)[0]

    def excesses(self, rows: Sequence[int]) -> list[Poly]:
        """D(α) times the excess, for these rows of the model."""
        model, (size, length) = self.model, self.numerators.shape
        times_alpha = DomainMatrix.zeros((size, 1), QQ).hstack(self.numerators[:, : length - 1])
        after = model.moves.extract(rows, range(size)) * times_alpha
        own = self.numerators.extract([row // 4 for row in rows], range(length))
        return _polynomials(model.costs.extract(rows, [0]) * self.denominator + after - own)

    @cached_property
    def all_excesses(self) -> list[Poly]:
        return self.excesses(range(4 * self.model.size))


@lru_cache(maxsize=32)
def rational_values(model: Model, actions: Actions) -> RationalValues:
    """D is the reversed characteristic polynomial of M, and N = cD + αMN gives N term by term."""
    costs, moves, spread = _equations(model, actions)
    size = moves.shape[0]
    if size > MOST_EQUATIONS:
        raise DerivationError(
            f"the policy has {size} distinct equations, one for each state that keeps both units "
            f"and one for each kind of replacement; the limit is {MOST_EQUATIONS}"
        )
    denominator = moves.charpoly()
    terms = [costs]
    for coefficient in denominator[1:]:
        terms.append(costs * coefficient + moves * terms[-1])
    row = DomainMatrix([denominator], (1, size + 1), QQ).to_sparse()
    return RationalValues(model, actions, spread * DomainMatrix.hstack(*terms), row)


@lru_cache(maxsize=32)
def best_near_one(model: Model) -> RationalValues:
    """A policy that is optimal for all α near enough to 1, and so for the average cost too."""
    actions = best_at(model, _NEAR_ONE)[0]
    while True:
        values = rational_values(model, actions)
        better = cheapest([_sign_below_one(excess) for excess in values.all_excesses])
        if better == actions:
            return values
        actions = better


def limit_at_one(numerator: Poly, denominator: Poly) -> Rational | None:
    """By l'Hôpital's rule. None if it is infinite."""
    while _at_one(denominator) == 0:
        if _at_one(numerator) != 0:
            return None
        numerator, denominator = numerator.diff(), denominator.diff()
    return QQ.to_sympy(_at_one(numerator) / _at_one(denominator))


def _sign_below_one(polynomial: Poly) -> int:
    while not polynomial.is_zero and _at_one(polynomial) == 0:
        polynomial = -polynomial.diff()
    value = _at_one(polynomial)
    return (value > 0) - (value < 0)


def _at_one(polynomial: Poly) -> Any:
    return sum(polynomial.rep.to_list(), QQ.zero)


def _polynomials(coefficients: DomainMatrix) -> list[Poly]:
    return [Poly.from_list(row[::-1], alpha, domain=QQ) for row in coefficients.to_list()]


def _equations(model: Model, actions: Actions) -> tuple[DomainMatrix, DomainMatrix, DomainMatrix]:
    """c and M with one unknown for all states that replace alike, and the map back to states."""
    width = model.C.cols
    kinds = [(a, (s, s % width, s // width, 0)[a]) for s, a in enumerate(actions)]
    rows = {kind: 4 * s + kind[0] for s, kind in enumerate(kinds)}
    unknown = {kind: k for k, kind in enumerate(rows)}
    entries = {s: {unknown[kind]: QQ.one} for s, kind in enumerate(kinds)}
    spread = DomainMatrix(entries, (model.size, len(rows)), QQ)
    chosen = list(rows.values())
    moves = model.moves.extract(chosen, range(model.size)) * spread
    return model.costs.extract(chosen, [0]), moves, spread
