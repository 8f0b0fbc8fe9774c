"""The value of a derived statement at given numbers. It shares nothing with the compiler."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import pairwise, product
from typing import Any

import numpy as np
from sympy import (
    Add,
    Basic,
    ConditionSet,
    Derivative,
    Indexed,
    Integral,
    Limit,
    Mul,
    Sum,
    Symbol,
    oo,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symrenew.symbolic.expressions.shapes import Monotone

from .checks import THRESHOLD_TOLERANCE
from .gauss import integral, slope

Meanings = Mapping[str, Any]
"""By name: a number or an array of them for "x", a table for x[i], and under "V()" a function.

"lim j" is how far j goes on its way to infinity, or how near it comes to a finite limit.
"kinks" are the places where an integrand has one.
"""

_SAMPLES = 12
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: sum(terms),
    "Mul": lambda *factors: math.prod(factors),
    "Pow": np.float_power,
    "Min": lambda *options: reduce(np.minimum, options),
    "Max": lambda *options: reduce(np.maximum, options),
    "exp": np.exp,
    "log": np.log,
}
_ORDERS = {"<": operator.lt, ">": operator.gt}


class NoMeaning(LookupError):
    """A statement has a letter for which no numbers were given."""


def is_true(statement: Basic, at: Meanings) -> Any:
    """Sides that agree to within the tolerance count as equal, and so breach a strict order."""
    if isinstance(statement, Monotone):
        return _is_monotone(statement, at)
    left, right = (value(side, at) for side in statement.args)
    tie = is_zero(left - right, statement, at)
    if statement.rel_op == "==":
        return tie
    ordered = _ORDERS[statement.rel_op[0]](left, right)
    return ordered | tie if statement.rel_op.endswith("=") else ordered & ~tie


def is_zero(difference: Any, terms: Basic, at: Meanings) -> Any:
    """Whether it is negligible beside the terms that it came from, which may cancel."""
    return np.isfinite(difference) & (np.abs(difference) <= THRESHOLD_TOLERANCE * _size(terms, at))


def value(node: Basic, at: Meanings) -> Any:
    match node:
        case Symbol():
            return _meaning(node.name, at)
        case Indexed():
            return _meaning(node.base.name, at)[tuple(value(k, at) for k in node.indices)]
        case AppliedUndef():
            return _meaning(f"{node.name}()", at)(*(value(part, at) for part in node.args))
        case Sum():
            ranges = {k.name: _places(k, first, last, at) for k, first, last in node.limits}
            places = (dict(zip(ranges, place, strict=True)) for place in product(*ranges.values()))
            return sum(value(node.function, {**at, **place}) for place in places)
        case Integral():
            ((x, low, high),) = node.limits
            ends = value(low, at), _end(x, high, at)
            return integral(_of(node.function, x, at), *ends, at.get("kinks", ()))
        case Derivative():
            (x,) = node.variables
            return slope(_of(node.expr, x, at), value(x, at))
        case Limit():
            near, far = _approach(node, at)
            return 2 * near - far
        case ConditionSet():
            inside = node.base_set.as_relational(node.sym).args
            tests = [node.condition, *(end for end in inside if not end.has(oo))]
            return lambda x: all(is_true(test, {**at, node.sym.name: x}) for test in tests)
    if node.is_Atom:
        return int(node) if node.is_Integer else float(node)
    return _meaning(type(node).__name__, _FUNCTIONS)(*(value(part, at) for part in node.args))


def _meaning(name: str, at: Meanings) -> Any:
    if name not in at:
        raise NoMeaning(f"no numbers are given for {name}")
    return at[name]


def _of(expr: Basic, variable: Symbol, at: Meanings) -> Callable[[Any], Any]:
    return lambda place: value(expr, {**at, variable.name: place})


def _end(variable: Symbol, high: Basic, at: Meanings) -> Any:
    return _meaning(f"lim {variable.name}", at) if high is oo else value(high, at)


def _places(variable: Symbol, low: Basic, high: Basic, at: Meanings) -> Any:
    last = _end(variable, high, at)
    if variable.is_integer:
        return range(value(low, at), last + 1)
    return np.linspace(value(low, at), last, _SAMPLES + 1)[1:]


def _approach(limit: Limit, at: Meanings) -> tuple[Any, Any]:
    """The values one step from the limit and two, between which the first order cancels."""
    expr, x, point, _ = limit.args
    start, step = 0 if point is oo else value(point, at), _meaning(f"lim {x.name}", at)
    return _of(expr, x, at)(start + step), _of(expr, x, at)(start + 2 * step)


def _size(node: Basic, at: Meanings) -> Any:
    if isinstance(node, Relational | Add):
        return sum(_size(part, at) for part in node.args)
    if isinstance(node, Mul):
        return math.prod(_size(part, at) for part in node.args)
    return np.abs(_approach(node, at)[0] if isinstance(node, Limit) else value(node, at))


def _is_monotone(shape: Monotone, at: Meanings) -> Any:
    function, x = shape.function, shape.variable
    places = _places(x, shape.lower, shape.upper, at)
    values = [_of(function, x, at)(place) for place in places]
    verdict: Any = True
    for place, (before, after) in zip(places[1:], pairwise(values), strict=True):
        tie = is_zero(after - before, function, {**at, x.name: place})
        moves = shape.direction * (after - before) > 0
        verdict = verdict & (moves & ~tie if shape.strictly else moves | tie)
    return verdict
