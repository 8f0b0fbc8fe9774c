"""The operations whose errors no formula bounds: distributions, choices, and steep functions."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np
import scipy
import sympy as sp
from sympy import Basic, Expr, S
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom

from ...calculus.estimates import ROUNDING, Estimate
from ...inputs.reading import Array
from ..calls import Inexact, Routine
from ..lowering import as_written
from ..rewriting.leaves import AgeAt, LowerShare, OfDistribution, Role, UpperShare
from .distributions import UNDERFLOW, Distributions
from .program import program, translated, with_error

DENORMAL = 1e-320
_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}
_OVERFLOWED = 1e-307
"""The reciprocal of what float64 calls infinite may be this large."""


class AtOffset(OfDistribution):
    """At the age ``start + shift + offset``. The last is not lost in the rounding of the sum."""

    shift = property(lambda self: self.args[4])
    offset = property(lambda self: self.args[5])


class Roughly(OfDistribution):
    """A renewal function or density from the series that serve typical times."""


def grown(size: Array, spread: Array) -> Estimate:
    """exp(size), if ``spread`` bounds the error of that. What underflows counts as negligible."""
    value = np.exp(size)
    error = np.where((size < -745) | (size > 709.78), 0.0, value * (spread + 2 * ROUNDING))
    return Estimate(value, error + DENORMAL * (size > -np.inf))


@translated.register
def _(node: OfDistribution) -> Expr:
    routine = _of_distribution(node.role, node.order, isinstance(node, Roughly))
    if not isinstance(node, AtOffset):
        return routine.estimate(node.distribution, *with_error(node.age), 0)
    base = program(node.shift) if node.age == 0 else _sum(program(node.age), program(node.shift))
    return routine.estimate(node.distribution, base, 0, program(node.offset))


@cache
def _of_distribution(role: Role, order: int, is_rough: bool) -> Routine:
    def values(lives: Distributions, age: Array, spread: Array, offset: Array) -> Estimate:
        lives, age = replace(lives, is_rough=True) if is_rough else lives, np.asarray(age, float)
        value, error = lives.at(role, order, age, offset)
        if np.any(spread) and np.any(spread > 64 * ROUNDING * age):
            moved = lives.at(role, order, age + spread, offset).value
            error = error + np.where(moved == value, 0.0, abs(moved - value))
        return Estimate(value, np.where(value < np.inf, error, 0.0))

    return Routine(values)


@Routine
def _sum(start: Array, shift: Array) -> Array:
    """Exactly 0 where the two cancel to rounding."""
    total = start + shift
    return np.where(abs(total) <= 4 * ROUNDING * abs(start), 0.0, total)


@translated.register
def _(node: AgeAt) -> Expr:
    """It only places a cut, so its error does not matter."""
    return Inexact(_AGE_AT(*map(program, node.args)))


_AGE_AT = Routine(Distributions.age_at)


@translated.register
def _(node: sp.exp) -> Expr:
    return _GROWN.estimate(*with_error(node.exp))


_GROWN = Routine(grown)


@translated.register
def _(node: sp.Pow) -> Expr:
    if node.exp.is_negative and not node.base.is_Atom:
        base = _reciprocal.estimate(*with_error(node.base))
        return base if node.exp == -1 else as_written(node, base, program(-node.exp))
    return as_written(node, *map(program, node.args))


@Routine
def _reciprocal(value: Array, error: Array) -> Estimate:
    share = np.where(error == 0, 0.0, error / np.abs(value))
    inverse = np.where(share > 0.5, np.nan, np.divide(1.0, value))
    bound = np.where(np.isinf(inverse), 0.0, abs(inverse) * (share + ROUNDING))
    return Estimate(inverse, np.where(np.isinf(value), _OVERFLOWED, bound))


@translated.register
def _(node: sp.log) -> Expr:
    return _logarithm.estimate(*with_error(node.args[0]))


@Routine
def _logarithm(value: Array, error: Array) -> Estimate:
    """That of a value which has underflowed is unknown, and not −∞."""
    share = np.where(error == 0, 0.0, error / np.abs(value))
    found = np.where(share > 0.5, np.nan, np.log(value))
    return Estimate(found, np.where(np.isinf(found), 0.0, 2 * share + ROUNDING * abs(found)))


@translated.register(LowerShare)
@translated.register(UpperShare)
def _(node: Expr) -> Expr:
    return _share(isinstance(node, LowerShare)).estimate(
        *map(program, node.args[:1]), *with_error(node.args[1])
    )


@cache
def _share(is_lower: bool) -> Routine:
    def values(order: Array, x: Array, spread: Array) -> Estimate:
        function = scipy.special.gammainc if is_lower else scipy.special.gammaincc
        value = np.where(order == 0, float(is_lower), function(order, x))
        slope = np.exp(scipy.special.xlogy(order - 1, x) - x - scipy.special.gammaln(order))
        is_inside = (x > 0) & (x < np.inf)
        moved = np.where(is_inside & (slope > 0), slope * spread, 0.0)
        return Estimate(value, 200 * ROUNDING * value + moved + UNDERFLOW * is_inside)

    return Routine(values)


@translated.register(sp.floor)
@translated.register(sp.ceiling)
def _(node: Expr) -> Expr:
    return Inexact((_FLOOR if isinstance(node, sp.floor) else _CEILING)(*with_error(node.args[0])))


def _integer(rounded: Callable[[Array], Array], value: Array, error: Array) -> Array:
    """An integer that rounding has moved stays one."""
    is_integer = abs(value - np.rint(value)) <= error + 4 * ROUNDING * abs(value)
    return np.where(is_integer, np.rint(value), rounded(value))


_FLOOR, _CEILING = Routine(partial(_integer, np.floor)), Routine(partial(_integer, np.ceil))


@translated.register
def _(node: sp.Heaviside) -> Expr:
    x, at_zero = node.args
    steps = (0, sp.Lt(x, 0, evaluate=False)), (1, sp.Gt(x, 0, evaluate=False)), (at_zero, True)
    return program(sp.Piecewise(*steps, evaluate=False))


@translated.register
def _(node: sp.Piecewise) -> Expr:
    return chosen(node, with_error)


def chosen(node: sp.Piecewise, branch: Callable[[Expr], tuple[Expr, Expr]]) -> Inexact:
    """The value and error that ``branch`` gives for the first piece whose condition holds."""
    return _first.estimate(*(own for e, test in node.args for own in (program(test), *branch(e))))


@Routine
def _first(*pieces: Array) -> Estimate:
    value = error = np.array(np.nan)
    for truth, own, spread in reversed([*zip(*[iter(pieces)] * 3, strict=True)]):
        value = np.where(truth == 1, own, np.where(truth == 0, value, np.nan))
        error = np.where(truth == 1, spread, error)
    return Estimate(value, error)


@translated.register
def _(node: BooleanAtom) -> Expr:
    return S.One if node else S.Zero


@translated.register
def _(node: Relational) -> Expr:
    return _comparison(node.rel_op)(*with_error(node.lhs), *with_error(node.rhs))


@cache
def _comparison(operator: str) -> Routine:
    def truth(left: Array, first: Array, right: Array, second: Array) -> Array:
        """Sides that agree within their errors, and the rounding of their inputs, are equal."""
        slack = 4 * (np.where(np.isinf(left), 0.0, first) + np.where(np.isinf(right), 0.0, second))
        sign = np.where((left == right) | (abs(left - right) <= slack), 0, np.sign(left - right))
        is_lost = np.isnan(sign) | ~np.isfinite(slack)
        return np.where(is_lost, np.nan, np.isin(sign, _SIGNS[operator]))

    return Routine(truth)


@translated.register(sp.And)
@translated.register(sp.Or)
def _(node: Basic) -> Expr:
    return _connective(int(isinstance(node, sp.Or)), *map(program, node.args))


@Routine
def _connective(deciding: int, *parts: Array) -> Array:
    truths = np.array(np.broadcast_arrays(*parts))
    return np.where((truths == deciding).any(axis=0), deciding, truths.max(axis=0))


@translated.register
def _(node: sp.Not) -> Expr:
    return 1 - program(node.args[0])
