"""The value of an expression and the truth of a statement, at several sample points at once."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sympy import (
    And,
    Basic,
    Derivative,
    Eq,
    Expr,
    Indexed,
    Integral,
    Limit,
    Not,
    Or,
    Piecewise,
    Product,
    S,
    Subs,
    Sum,
    Symbol,
    Tuple,
    exp,
    lowergamma,
    uppergamma,
)
from sympy.codegen.cfunctions import expm1, log1p
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..expressions import shapes
from ..expressions.binding import outermost
from ..expressions.names import in_order, letter, symbols_in
from ..expressions.root import Implicit, LeastInteger, Root
from ..expressions.solutions import Expectation
from ..expressions.special import Defined
from ..expressions.walking import BINDERS, free_in, has_any, parts_in
from . import estimates, operations
from .estimates import Array, Estimate, Mask, exact, rounded
from .operations import Curve
from .samples import Points

Key = tuple[str, int]
"""The letter of a name, and its number of arguments."""

_MOST_VALUES = 400_000
_FUNCTIONS = estimates.FUNCTIONS | {expm1: np.expm1, log1p: np.log1p}


class NoValue(Exception):
    """The audit has no sample or no method for a part of the statement."""


class TooLarge(NoValue):
    """Its integrals and sums are nested too deeply for so many points."""


class Truth(NamedTuple):
    """Where neither holds, the samples cannot tell."""

    holds: Mask
    fails: Mask


@dataclass(frozen=True)
class Definition:
    name: Expr
    meaning: Expr
    given: tuple[Basic, ...] = ()
    is_fixed: bool = False
    """Whether it is only a condition on the point, which stays as it is when a variable varies."""


@dataclass(frozen=True)
class Scope:
    points: Points
    definitions: Mapping[Key, Definition]
    roles: Mapping[str, tuple[str, str, bool]]
    """For a function of a general distribution: the arguments of ``Points.distribution``."""
    shape: tuple[int, ...]
    """The lengths of the axes: one for each enclosing operation, and last that of the points."""
    bound: Mapping[Symbol, Estimate] = field(default_factory=dict)
    is_in_definition: bool = False
    """A definition's meaning moves with each bound variable that has the name of a symbol in it."""
    _known: dict[Basic, Estimate] = field(default_factory=dict)

    def binding(self, values: Mapping[Symbol, Estimate], shape: tuple[int, ...] = ()) -> "Scope":
        if np.prod(shape) > _MOST_VALUES / (1 if self.shape[-1] == 1 else 4):
            raise TooLarge
        bound = {s: value for s, value in self.bound.items() if s not in values} | dict(values)
        return replace(self, bound=bound, shape=shape or self.shape, _known={})

    def at(self, indices: NDArray[np.int64]) -> "Scope":
        """At other points, with no variable bound."""
        points = replace(self.points, indices=indices)
        return Scope(points, self.definitions, self.roles, indices.shape)

    def curve(self, function: Basic, x: Symbol) -> Curve:
        def at(places: Array) -> Estimate:
            inner = self.binding({x: rounded(places)}, (len(places), *self.shape))
            return inner.full(function)

        return at

    def full(self, node: Basic) -> Estimate:
        """With all the axes of the scope."""
        return Estimate(*(np.broadcast_to(part, self.shape) for part in self.value(node)))

    def value(self, node: Basic) -> Estimate:
        if node not in self._known:
            is_costly = isinstance(node, (Implicit, Expectation, *BINDERS))
            self._known[node] = (_remembered if is_costly else _value)(node, self)
        return self._known[node]

    def truth(self, statement: Basic) -> Truth:
        return Truth(*(np.broadcast_to(part, self.shape) for part in _truth(statement, self)))


def key_of(name: Expr) -> Key:
    return letter(name), len(name.args)


def names_behind(expr: Basic, definitions: Mapping[Key, Definition]) -> set[Key]:
    """Its names, and those in their meanings."""
    own = {key_of(name) for name in (*symbols_in(expr), *parts_in(expr, AppliedUndef, Indexed))}
    meanings = (definitions[key].meaning for key in own & definitions.keys())
    return own.union(*(names_behind(meaning, definitions) for meaning in meanings))


def _remembered(node: Basic, scope: Scope) -> Estimate:
    """What no bound variable changes is worked out once for each point, for all audits."""
    keys = names_behind(Tuple(node, getattr(node, "inputs", S.One)), scope.definitions)
    used = frozenset(scope.definitions[key] for key in keys & scope.definitions.keys())
    meanings = (free_in(own.meaning) - free_in(Tuple(*own.name.args)) for own in used)
    if {x.name for x in scope.bound} & {x.name for x in in_order(free_in(node).union(*meanings))}:
        return _value(node, scope)
    if isinstance(node, Expectation):
        used = frozenset(scope.definitions.values())
    known = _values_so_far(node, used, frozenset(scope.roles.items()), scope.points.unit)
    if missing := [index for index in scope.points.indices if index not in known]:
        own = scope.at(np.array(missing))
        found = (np.broadcast_to(part, own.shape) for part in _value(node, own))
        known.update(zip(missing, zip(*found, strict=True), strict=True))
    return Estimate(*np.transpose([known[index] for index in scope.points.indices]))


@lru_cache(maxsize=1024)
def _values_so_far(*key: Hashable) -> dict[int, tuple[float, float]]:
    return {}


def _value(node: Basic, scope: Scope) -> Estimate:
    if isinstance(node, Symbol | AppliedUndef | Indexed):
        return _of_a_name(node, scope)
    if node.is_Atom:
        if not (node.is_number and node.is_extended_real):
            raise NoValue(node)
        return rounded(float(node))
    if node.is_Add or node.is_Mul:
        parts = [scope.value(part) for part in node.args]
        if node.is_Add:
            return estimates.total(parts)
        guards = [has_any(part, Piecewise, AppliedUndef) for part in node.args]
        return estimates.product(parts, guards)
    if node.is_Pow:
        return estimates.power(*map(scope.value, node.args))
    if isinstance(node, exp):
        return estimates.exponential(scope.value(node.exp))
    if node.func in _FUNCTIONS:
        arguments = [*map(scope.value, node.args)]
        size = np.broadcast(*(own.value for own in arguments)).size
        if isinstance(node, lowergamma | uppergamma) and size > _MOST_VALUES / 10:  # these are slow
            raise TooLarge
        return estimates.applied(_FUNCTIONS[node.func], arguments)
    if isinstance(node, Defined):
        return scope.value(node.definition(*node.args))
    if isinstance(node, Piecewise):
        return _of_cases(node, scope)
    return _of_an_operation(node, scope)


def _of_an_operation(node: Basic, scope: Scope) -> Estimate:
    if isinstance(node, BINDERS) and len(node.limits[-1]) == 3:
        body, x, *ends = outermost(node)
        curve, (lower, upper) = scope.curve(body, x), map(scope.full, ends)
        if isinstance(node, Integral):
            return operations.integral(curve, lower, upper)
        return operations.series(curve, lower, upper, isinstance(node, Product))
    if isinstance(node, Derivative) and all(order.is_Integer for _, order in node.variable_count):
        *earlier, x = node.variables
        if not x.is_Symbol or x.is_integer:
            raise NoValue(node)
        body = Derivative(node.expr, *earlier) if earlier else node.expr
        return operations.derivative(scope.curve(body, x), scope.full(x).value)
    if isinstance(node, Limit):
        body, x, place, direction = node.args
        side = -1 if str(direction) == "-" else 1
        return operations.limit(scope.curve(body, x), scope.full(place).value, side)
    if isinstance(node, Subs):
        places = dict(zip(node.variables, map(scope.value, node.point), strict=True))
        return scope.binding(places).value(node.expr)
    if isinstance(node, Root | LeastInteger):
        solve = operations.root if isinstance(node, Root) else operations.least_integer
        lower, upper = scope.full(node.lower), scope.full(node.upper)
        value, error = solve(scope.curve(node.residual, node.unknown), lower.value, upper.value)
        return Estimate(value, error + lower.error + upper.error)
    raise NoValue(node)


def _of_a_name(name: Expr, scope: Scope) -> Estimate:
    if name in scope.bound:
        return scope.bound[name]
    if name.is_Symbol and scope.is_in_definition:
        for symbol, value in reversed(list(scope.bound.items())):
            if symbol.name == name.name:
                return value
    arguments = [*map(scope.value, name.indices if isinstance(name, Indexed) else name.args)]
    if definition := scope.definitions.get(key_of(name)):
        own = scope.at(scope.points.indices) if definition.is_fixed else scope
        return _by_definition(definition, arguments, own)
    if isinstance(name, Expectation):
        return _simulated(name, scope)
    if name.is_Symbol:
        return scope.points.number(name.name + "'" * name.is_Dummy, name)
    if isinstance(name, Indexed):
        return scope.points.entry(letter(name), name, arguments)
    if name.name in scope.roles:
        source, role, renews = scope.roles[name.name]
        return scope.points.distribution(source, role, arguments[0], renews)
    if name.is_integer:
        raise NoValue(name)
    return scope.points.function(name.name, name, arguments)


def _by_definition(definition: Definition, arguments: list[Estimate], scope: Scope) -> Estimate:
    head = definition.name
    variables = head.indices if isinstance(head, Indexed) else head.args
    others = {key: own for key, own in scope.definitions.items() if own is not definition}
    inner = scope.binding(dict(zip(variables, arguments, strict=True)))
    inner = replace(inner, is_in_definition=True, definitions=others)
    found = inner.value(definition.meaning)
    if len(arguments) == 1 and len(scope.shape) == 1:  # at an end of a range, it means the limit
        place = np.broadcast_to(arguments[0].value, scope.shape)
        may_jump = ~found.is_known | definition.meaning.has(Sum)  # as T ΣR(jT) does at 0
        if (is_open := np.isinf(place) | ((place == 0) & may_jump)).any():
            limit = operations.limit(inner.curve(definition.meaning, variables[0]), place, 1)
            found = Estimate(*(np.where(is_open, *pair) for pair in zip(limit, found, strict=True)))
    for condition in definition.given:
        found = found.only_where(inner.truth(condition).holds)
    return found


def _simulated(mean: Expectation, scope: Scope) -> Estimate:
    if scope.bound:
        raise NoValue(mean)
    found = []
    for index in scope.points.indices:
        one = scope.at(index[None])

        def evaluate(expr: Basic, arrays: Mapping[Symbol, Array], one: Scope = one) -> Array:
            shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
            values = {symbol: exact(array[..., None]) for symbol, array in arrays.items()}
            inner = replace(one, bound=values, shape=(*shape, 1), _known={})
            return inner.full(expr).value[..., 0]

        found.append(mean.simulated(evaluate))
    value, standard_error = np.transpose(found)
    return Estimate(value, 0.6 * standard_error)  # so a difference is sure at six standard errors


def _of_cases(node: Piecewise, scope: Scope) -> Estimate:
    value, error = np.full(scope.shape, np.nan), np.full(scope.shape, np.nan)
    is_open = np.ones(scope.shape, bool)
    for piece, condition in node.args:
        holds, fails = scope.truth(condition)
        if (is_taken := is_open & holds).any():
            own = scope.value(piece)
            value, error = (
                np.where(is_taken, own.value, value),
                np.where(is_taken, own.error, error),
            )
        if not (is_open := is_open & fails).any():
            break
    return Estimate(value, error)


def _truth(statement: Basic, scope: Scope) -> Truth:
    if statement in (S.true, S.false):
        return Truth(np.array(statement is S.true), np.array(statement is S.false))
    if isinstance(statement, Eq) and not isinstance(statement.lhs, Expr):
        left, right = map(scope.truth, statement.args)
        agree = (left.holds & right.holds) | (left.fails & right.fails)
        return Truth(agree, (left.holds & right.fails) | (left.fails & right.holds))
    if isinstance(statement, Relational):
        return compared(statement.rel_op, *map(scope.value, statement.args))
    if isinstance(statement, Not):
        return Truth(*scope.truth(statement.args[0])[::-1])
    if isinstance(statement, And | Or):
        holds, fails = zip(*map(scope.truth, statement.args), strict=True)
        every, some = (np.logical_and, np.logical_or)[:: 1 if isinstance(statement, And) else -1]
        return Truth(reduce(every, holds), reduce(some, fails))
    if isinstance(statement, shapes.Shape):
        return _of_a_shape(statement, scope)
    raise NoValue(statement)


def compared(relation: str, left: Estimate, right: Estimate) -> Truth:
    excess = estimates.difference(left, right)
    below, above = excess.is_negative, excess.is_positive
    is_exact = (left.error == 0) & (right.error == 0)  # two overflows are no tie
    is_tie = excess.is_zero | (is_exact & (left.value == right.value))
    if relation in ("==", "!="):
        # A value that overflows is no counterexample.
        differ = (below | above) & excess.is_known
        size = abs(left.value) + abs(right.value)
        agree = is_tie | (~differ & (excess.error < 0.1 * size + 1e-9) & excess.is_known)
        return Truth(agree, differ) if relation == "==" else Truth(differ, is_tie)
    wanted, unwanted = (below, above) if relation[0] == "<" else (above, below)
    return Truth(wanted | is_tie, unwanted) if "=" in relation else Truth(wanted, unwanted | is_tie)


def _of_a_shape(shape: shapes.Shape, scope: Scope) -> Truth:
    """It counts as holding if a grid over the range shows no breach."""
    lower, upper = scope.full(shape.lower).value, scope.full(shape.upper).value
    places = operations.grid(lower, upper, bool(shape.variable.is_integer))
    found = scope.curve(shape.function, shape.variable)(places)
    positive, negative = found.is_positive, found.is_negative
    decreases = operations.decreases_somewhere(found)
    increases = operations.decreases_somewhere(Estimate(-found.value, found.error))
    drops = operations.anywhere(np.logical_or.accumulate(positive) & negative)
    climbs = operations.anywhere(np.logical_or.accumulate(negative) & positive)
    holds = (found.is_known.sum(0) > len(places) / 4) & (lower < upper)
    if isinstance(shape, shapes.Monotone):
        wanted, fails = (increases, decreases)[:: shape.direction]
        holds = holds & (wanted | (not shape.strictly))
    elif isinstance(shape, shapes.OneWay):
        fails = increases & decreases
    elif isinstance(shape, shapes.TurnsPositive | shapes.StaysUp):
        fails = drops
    elif isinstance(shape, shapes.OneRoot):
        holds, fails = holds & (drops | climbs), drops & climbs
    else:
        fails = drops | climbs
    return Truth(holds & ~fails, fails & (lower < upper))
