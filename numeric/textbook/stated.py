"""A classical policy as a stated model: its cost, and its global optimum for a fleet.

The derived first-order condition gives every local minimum, whatever the failure rate does. They
are compared with each other, and with never replacing.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from sympy import Expr, Symbol, oo

from symrenew.symbolic import Formula
from symrenew.symbolic.cycles import Cycle
from symrenew.symbolic.expressions.binding import substituted

from ..calculus.estimates import Estimate, Index
from ..compiling.sampling.columns import Values, at, numbers_in
from ..compiling.sampling.formulas import blocks, for_sampling
from ..compiling.sampling.levels import upcrossings
from ..compiling.sampling.program import estimated
from ..inputs.errors import ConvergenceError
from ..inputs.reading import Array
from ..lifetimes.lifetime import Lifetime

_TIE = 1e-11
"""Far in the tail the optimum saves less than rounding can show, and is the optimum still."""
_LOOSEST, _LOOSEST_LIMIT = 1e-7, 1e-3
"""Bounds on the relative error of a cost, and of one that is extrapolated to infinite age."""
_BEYOND = 2.0 ** np.arange(40)[:, None]
"""Multiples of the age past which the first-order condition is not known."""


class Optima(NamedTuple):
    age: Array
    """NaN where the cost still decreases at the last age that is known."""
    cost: Array
    never: Array


@dataclass(frozen=True)
class Statement:
    model: Callable[[], Cycle]
    second_cost: str
    """The name of the cost other than cp."""

    @np.errstate(all="ignore")
    def optima(self, life: Lifetime, shape: tuple[int, ...], values: list[Array]) -> Optima:
        """``values`` are cp, the second cost and alpha."""
        found = np.empty((3, int(np.prod(shape))))
        for places, problem, own in self._blocks(life, shape, values):
            found[:, places] = problem.optima(own, places.size)
        optima = Optima(*found.reshape(3, *shape))
        life.require_known(optima.age)
        return optima

    @np.errstate(all="ignore")
    def cost(self, life: Lifetime, values: list[Array], age: Array) -> Array:
        """At finite ages along one axis, against which all else broadcasts."""
        found = np.empty(age.size)
        for places, problem, own in self._blocks(life, age.shape, values):
            found[places] = accurate(problem.cost(own, age[places]), age[places])
        return found

    def _blocks(
        self, life: Lifetime, shape: tuple[int, ...], values: list[Array]
    ) -> Iterator[tuple[Index, "_Problem", Values]]:
        """Assets with and without discounting have different criteria."""
        names = dict(zip(map(Symbol, ("cp", self.second_cost, "alpha")), values, strict=True))
        for places, own in blocks(names, {"X": life}, shape):
            has_alpha = np.broadcast_to(numbers_in(own, Symbol("alpha")) > 0, places.size)
            for criterion, chosen in (("cost_rate", ~has_alpha), ("present_value", has_alpha)):
                if chosen.any():
                    problem, some = _problem(self.model, criterion), at(own, chosen)
                    costs = set(problem.criterion.parameters) - {problem.age}
                    yield places[chosen], problem, some | {s: some[Symbol(s.name)] for s in costs}


def require_found(optima: Optima) -> Optima:
    if np.isnan(optima.age).any():
        raise ConvergenceError(
            "the cost is still decreasing at the greatest age at which the lifetime's failure "
            "rate is known"
        )
    return optima


@dataclass(frozen=True)
class _Problem:
    model: Cycle
    name: str
    """Of the criterion."""

    @cached_property
    def criterion(self) -> Formula:
        return getattr(self.model, self.name)()

    @cached_property
    def age(self) -> Symbol:
        return self.criterion.symbols["T"]

    def cost(self, values: Values, age: Array) -> Estimate:
        return estimated(
            self._ready(self.criterion.expr, self.criterion), {**values, self.age: age}
        )

    def optima(self, values: Values, size: int) -> Optima:
        condition, limit = self._derived
        rows, ages, horizon = upcrossings(condition, self.age, values, size)
        never, doubt = (np.broadcast_to(own, size) for own in estimated(limit, values))
        found = self.cost(at(values, rows), ages)
        cost, age = np.full((2, size), np.inf)
        np.fmin.at(cost, rows, found.value)
        is_best = found.value == cost[rows]
        np.minimum.at(age, rows[is_best], ages[is_best])
        pays = cost * (1 - _TIE) <= never + np.fmin(doubt, _LOOSEST * never)
        is_chosen = (is_best & pays[rows]) | np.isnan(found.value)
        accurate(Estimate(*(own[is_chosen] for own in found)), ages[is_chosen])
        if np.any(~pays & ~(doubt <= _LOOSEST_LIMIT * never + 1e-250)) or np.isnan(never).any():
            raise ConvergenceError(
                "the cost of never replacing has not settled: the lifetime's tail is not known "
                "far enough"
            )
        age = np.where(pays, age, np.inf)
        age[(age == np.inf) & (never == np.inf)] = np.nan
        if (open_ := np.flatnonzero(horizon < np.inf)).size:
            later, spread = self.cost(at(values, open_), horizon[open_] * _BEYOND)
            has_settled = abs(later[0] / never[open_] - 1) <= _LOOSEST
            stays_above = np.all(later - spread > cost[open_], axis=0) & pays[open_]
            age[open_[~(has_settled | stays_above)]] = np.nan
        return Optima(age, np.minimum(cost, never), never)

    @cached_property
    def _derived(self) -> tuple[Expr, Expr]:
        """The first-order condition, and the criterion's limit at infinite age."""
        optimum = self.model.optimum("T", self.name)
        root = optimum.decision.expr
        condition = substituted(root.residual, {root.unknown: self.age})
        limit = optimum.cases[-1].value
        if self.name == "present_value":  # the theorem's form cancels if the rate is high
            limit = substituted(self.criterion.expr, {self.age: oo})
        return self._ready(condition, optimum.decision), self._ready(limit, optimum.decision)

    def _ready(self, expr: Expr, source: Formula) -> Expr:
        return for_sampling(expr, source.laws, frozenset([self.age]))


@cache
def _problem(model: Callable[[], Cycle], criterion: str) -> _Problem:
    return _Problem(model(), criterion)


def accurate(cost: Estimate, age: Array) -> Array:
    if np.any(is_poor := ~(cost.error <= _LOOSEST * cost.value + 1e-250)):
        raise ConvergenceError(
            f"the cost at the age {age[is_poor][0]:g} has not settled: the lifetime is too rough "
            "there, or not known so far"
        )
    return cost.value
