"""The equation of each action, in exact polynomials, and the cost of a policy.

An action with the cost c, the duration τ and the probabilities p, taken in the state i, has

    h(i) = c − g(i)·w + β^τ Σ p(j) h(j).

For the average cost, β = 1 and w = τ. Then g is the gain and h the relative value. With
discounting, w = 1 − β^τ, g is the same in all states, and the value is V = g + h. The excess of an
action is the right side less the left. Its drift is Σ p(j) g(j) − g(i).

See Puterman, *Markov Decision Processes* (1994), chapters 6, 9 and 11.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

from flint import fmpq
from sympy import Add, Expr, S, Symbol
from sympy.utilities.iterables import strongly_connected_components

from ..expressions.decimals import Decimal
from .elimination import Row, solved
from .polynomials import (
    Point,
    Polynomial,
    Ratio,
    Ring,
    common_factor,
    common_multiple,
)
from .statement import Pairs
from .values import exact

Choices = tuple[int, ...]
"""A policy: the pair that is taken in each state."""
Vector = Mapping[int, Polynomial]

_LONGEST_EXPANDED = 30


class Stated(NamedTuple):
    """One action, in exact SymPy expressions."""

    cost: Expr
    duration: Expr
    probabilities: dict[int, Expr]


@dataclass(frozen=True)
class Equation:
    """Both sides are multiplied by ``scale``, which clears the denominators."""

    state: int
    scale: Polynomial
    cost: Polynomial
    weight: Polynomial
    moves: Vector

    def step(self, values: Vector) -> Polynomial:
        """The mean of the values after the action, discounted, less the value before it."""
        before = -self.scale * values[self.state]
        return sum((move * values[j] for j, move in self.moves.items()), before)


@dataclass(frozen=True)
class Values:
    """The numerators of g and h, for the states that were evaluated."""

    gains: Vector
    relative: Vector
    denominator: Polynomial
    references: tuple[int, ...]
    """The states in which h is 0. For the average cost, each recurrent class has one."""
    times: Vector
    time_unit: Polynomial
    """The expected sum of w until a reference state is ``times`` over this."""

    def excess(self, equation: Equation) -> Polynomial:
        """Multiplied by the denominator and the equation's scale, as the drift is too."""
        paid = equation.cost * self.denominator - equation.weight * self.gains[equation.state]
        return paid + equation.step(self.relative)

    def sensitivity(self, equation: Equation) -> Polynomial:
        """A multiple of the rate at which the excess would decrease, if g alone increased."""
        return equation.weight * self.time_unit + equation.step(self.times)


@dataclass(frozen=True)
class System:
    ring: Ring
    stated: tuple[Stated, ...]
    discount: Expr
    equations: tuple[Equation, ...]

    @classmethod
    def of(
        cls, pairs: Pairs, discount: Expr, fixed: Mapping[Symbol, Expr] | None = None
    ) -> "System":
        stated, discount = stated_actions(pairs, fixed), discount.xreplace(fixed or {})
        factors = {own.duration: factor_of(discount, own.duration) for own in stated}
        entries = {e for own in stated for e in (own.cost, *own.probabilities.values())}
        ring = Ring.of([*entries, *factors, *factors.values(), discount])
        ratio, equations = cache(ring.ratio), []
        for state, own in zip(pairs.state.tolist(), stated, strict=True):
            row = {j: ratio(p) for j, p in own.probabilities.items()}
            if symbolic := [j for j, p in own.probabilities.items() if not p.is_Rational]:
                # The row sums to 1, but perhaps by an identity that the ring does not know.
                others = (p for j, p in own.probabilities.items() if j != symbolic[-1])
                row[symbolic[-1]] = ratio(1 - sum(others, S.Zero))
            factor = factors[own.duration]
            weight = ratio(own.duration if discount == 1 else 1 - factor)
            row = {j: p.times(ratio(factor)) for j, p in row.items()} if discount != 1 else row
            equations.append(_cleared(state, ratio(own.cost), weight, row))
        return cls(ring, stated, discount, tuple(equations))

    def at(self, point: Point, free: int | None = None) -> "System":
        """With a number for each variable but the free one. Transitions that vanish are dropped."""
        numbers: dict[str | int, fmpq] = {x: value for x, value in enumerate(point) if x != free}
        equations = []
        for own in self.equations:
            size = own.scale.subs(numbers).leading_coefficient()
            parts = own.scale, own.cost, own.weight, *own.moves.values()
            scale, cost, weight, *moves = (part.subs(numbers) / size for part in parts)
            row = {j: p for j, p in zip(own.moves, moves, strict=True) if not p.is_zero()}
            equations.append(Equation(own.state, scale, cost, weight, row))
        return replace(self, equations=tuple(equations))

    def drift(self, values: Values, equation: Equation) -> Polynomial:
        is_constant = len(values.references) == 1
        return self.ring.constant(0) if is_constant else equation.step(values.gains)

    def value(self, values: Values, state: int) -> Ratio:
        """The average or the discounted cost from a state."""
        relative = 0 if self.discount == 1 else values.relative[state]
        return Ratio(values.gains[state] + relative, values.denominator)

    def reachable(self, policy: Choices, start: int) -> list[int]:
        found = {start: None}
        for state in (waiting := [start]):
            waiting += [j for j in self.equations[policy[state]].moves if j not in found]
            found |= dict.fromkeys(self.equations[policy[state]].moves)
        return sorted(found)

    def evaluated(self, policy: Choices, states: Iterable[int] | None = None) -> Values:
        """Solve a policy's equations, in all states or in a set that it never leaves.

        The gain of a recurrent class is the cost of a return to its reference state over the time
        that this takes.
        """
        own = {i: self.equations[policy[i]] for i in states or range(len(policy))}
        references, zero = self._references(own), self.ring.constant(0)
        ends = references if references[1:] else ()
        sides = {
            i: [e.cost, e.weight, *(e.moves.get(end, zero) for end in ends)] for i, e in own.items()
        }
        (costs, times, *arrivals), unit = _until(references, own, sides)
        rates = [Ratio(costs[k], times[k]).reduced() for k in references]
        common = common_multiple(rate.bottom for rate in rates)
        tops = [rate.top * (common / rate.bottom) for rate in rates]
        gains = dict.fromkeys(own, tops[0])
        if ends:
            shares = list(zip(arrivals, tops, strict=True))
            gains = {i: sum((share[i] * top for share, top in shares), zero) for i in own}
            common *= unit
        # In several variables a second solution is cheaper than these products, which then cancel.
        if ends or sum(degree > 0 for degree in unit.degrees()) > 1:
            sides = {i: [e.cost * common - e.weight * gains[i]] for i, e in own.items()}
            (relative,), further = _until(references, own, sides)
        else:
            relative, further = {i: costs[i] * common - times[i] * tops[0] for i in own}, unit
        gains = {i: gain * further for i, gain in gains.items()}
        spare = common_factor([common * further, *gains.values(), *relative.values()])
        gains, relative = ({i: top / spare for i, top in v.items()} for v in (gains, relative))
        times |= dict.fromkeys(references, zero)
        return Values(gains, relative, common * further / spare, references, times, unit)

    def _references(self, own: Mapping[int, Equation]) -> tuple[int, ...]:
        """In each recurrent class, the state that most actions of the model lead to."""
        edges = [(i, j) for i, equation in own.items() for j in equation.moves]
        parts = map(set, strongly_connected_components((list(own), edges)))
        closed = [part for part in parts if all(part >= own[i].moves.keys() for i in part)]
        found = sorted(max(sorted(part), key=self._arrivals.__getitem__) for part in closed)
        return tuple(found if self.discount == 1 else found[:1])

    @cached_property
    def _arrivals(self) -> Counter[int]:
        return Counter(j for own in self.equations for j in own.moves if j != own.state)


def stated_actions(pairs: Pairs, fixed: Mapping[Symbol, Expr] | None = None) -> tuple[Stated, ...]:
    """A row of numbers is divided by its sum, which may differ from 1 by rounding."""
    read, found = cache(lambda *entry: exact(*entry).xreplace(fixed or {})), []
    for k in range(pairs.action.size):
        row = {j: read(p, 1.0) for j, p in pairs.transitions(k)}
        row = {j: p for j, p in row.items() if not (p.is_Rational and -1e-14 < p <= 0)}
        if all(p.is_Rational for p in row.values()) and (total := Add(*row.values())) != 1:
            row = {j: p / total for j, p in row.items()}
        found.append(Stated(read(pairs.costs[k]), read(pairs.durations[k]), row))
    return tuple(found)


def factor_of(discount: Expr, duration: Expr) -> Expr:
    """β^τ. A number such as 0.99^(1/3) or 0.99⁸⁷⁶⁰ is kept whole."""
    if discount == 0:
        return S(int(duration == 0))
    is_short = duration.is_Integer and duration <= _LONGEST_EXPANDED
    is_kept = discount.is_Rational and discount != 1 and not is_short
    return (Decimal(discount) if is_kept else discount) ** duration


def _cleared(state: int, cost: Ratio, weight: Ratio, row: Mapping[int, Ratio]) -> Equation:
    scale = common_multiple(own.bottom for own in (cost, weight, *row.values()))

    def cleared(ratio: Ratio) -> Polynomial:
        return ratio.top * (scale / ratio.bottom)

    moves = {j: cleared(p) for j, p in row.items() if not p.top.is_zero()}
    return Equation(state, scale, cleared(cost), cleared(weight), moves)


def _until(
    references: Sequence[int], own: Mapping[int, Equation], sides: Mapping[int, list[Polynomial]]
) -> tuple[list[dict[int, Polynomial]], Polynomial]:
    """The expected sum of each right side until a reference state is entered, from each state."""
    rows: dict[int, Row] = {}
    keys = range(-len(next(iter(sides.values()))), 0)
    for i, equation in own.items():
        rows[i] = {j: move for j, move in equation.moves.items() if j not in references}
        rows[i] |= {i: rows[i].get(i, 0) - equation.scale, **dict(zip(keys, sides[i], strict=True))}
    numerators, denominator = solved(rows, keys)
    return [{i: numerators[i][key] for i in own} for key in keys], denominator
