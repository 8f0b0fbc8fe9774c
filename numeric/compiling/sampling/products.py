"""Products whose factors may overflow or underflow. Where they do, logarithms take over."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np
import scipy
import sympy as sp
from sympy import Expr, Symbol

from ...calculus.estimates import ROUNDING, Estimate, Mask
from ...inputs.reading import Array
from ..calls import Inexact, Routine
from ..lowering import as_written
from ..rewriting.leaves import OfDistribution, UpperShare, is_a
from .columns import Column, Values, at, flattened
from .distributions import UNDERFLOW
from .operations import grown
from .program import error_of, estimated, hoisted, program, symbols_of, translated, value_of

Logarithm = tuple[Array, Array, Array]
"""The sign, the logarithm of the size, and the error of that."""

_QUOTIENTS = (sp.binomial, sp.beta, sp.RisingFactorial)
"""Of gamma functions, which overflow long before the quotient does."""
_SURE, _TINY = 1e-9, 1e-290
_TRULY_INFINITE = (OfDistribution, Inexact, sp.Piecewise, sp.log, sp.Abs)
"""Functions that are infinite at a pole or an infinite argument, rather than by overflow."""


@translated.register
def _(node: sp.Mul) -> Expr:
    plain = as_written(node, *map(program, node.args))
    factors = [factor for factor in node.args if not factor.is_number]
    is_monomial = all(own.as_base_exp()[0].is_Atom and not _is_steep(own) for own in factors)
    if len(factors) < 2 or is_monomial:
        return plain
    return _careful(node, plain, error_of(plain))


@translated.register(sp.binomial)
@translated.register(sp.beta)
@translated.register(sp.RisingFactorial)
def _(node: Expr) -> Expr:
    return _careful(node, sp.nan, sp.nan)


def _careful(node: Expr, value: Expr, error: Expr) -> Expr:
    inner, meanings = hoisted(node)
    symbols = symbols_of(inner)
    routine = Routine(partial(_fixed, inner, symbols, any(map(_is_steep, node.args))))
    return routine.estimate(value, error, *(meanings.get(symbol, symbol) for symbol in symbols))


def _fixed(
    node: Expr,
    symbols: tuple[Symbol, ...],
    is_steep: bool,
    value: Array,
    error: Array,
    *columns: Column,
) -> Estimate:
    size = np.abs(value)
    is_sound = (size < np.inf) & (error <= (_SURE * size + _TINY if is_steep else np.inf))
    error = error + UNDERFLOW if is_steep else error  # the bound itself may have underflowed
    if is_sound.all():
        return Estimate(value, error)
    shape = np.broadcast_shapes(is_sound.shape, *map(np.shape, columns))
    value, error = (np.broadcast_to(own, shape).flatten() for own in (value, error))
    rows = np.flatnonzero(np.broadcast_to(~is_sound, shape))
    found = _by_logarithms(
        node, at(flattened(dict(zip(symbols, columns, strict=True)), shape), rows)
    )
    # The logarithm of what has overflowed is not known, and a divisor's would give an exact 0.
    is_worse = (found.error > error[rows]) | (found.error == 0)
    stays = np.isnan(found.value) | (is_worse & np.isfinite(value[rows] + error[rows]))
    value[rows], error[rows] = (
        np.where(stays, old[rows], new) for old, new in zip((value, error), found, strict=True)
    )
    error[np.isinf(value)] = 0
    return Estimate(value.reshape(shape), error.reshape(shape))


def _by_logarithms(node: Expr, values: Values) -> Estimate:
    sign, logarithm, spread = _logarithm(node, values)
    size, error = grown(logarithm, spread)
    value = sign * size
    if np.isnan(value + error).any():
        pairs = [(factor, estimated(factor, values)) for factor in sp.Mul.make_args(node)]
        is_alone = np.ones(value.shape, bool)
        for own in (own for factor, own in pairs if _is_over_a_tail(factor)):
            is_alone &= np.isfinite(own.value)
        zeros = (_outweighs_infinity(*pair, is_alone) for pair in pairs)
        is_zero = reduce(np.logical_or, zeros) & np.isnan(value + error)
        return Estimate(np.where(is_zero, 0.0, value), np.where(is_zero, 0.0, error))
    return Estimate(value, error)


def _is_steep(factor: Expr) -> bool:
    base, power = factor.as_base_exp()
    is_high = not (power.is_Number and abs(power) < 4)
    return is_high or isinstance(base, (sp.gamma, sp.besseli, *_QUOTIENTS)) or _fades(base)


def _fades(base: Expr) -> bool:
    return isinstance(base, UpperShare) or is_a(base, "survival") or is_a(base, "density")


def _is_over_a_tail(factor: Expr) -> bool:
    base, power = factor.as_base_exp()
    return (
        bool(power.is_negative)
        and not base.is_Symbol
        and not isinstance(base, sp.gamma)
        and not isinstance(factor, sp.exp)
    )


def _outweighs_infinity(factor: Expr, own: Estimate, is_alone: Mask) -> Mask:
    """An exact 0 does, but 1/∞ does not. So does a survival or a discount that has died away,
    unless a divisor has died with it."""
    base, power = factor.as_base_exp()
    if isinstance(factor, sp.exp) or _fades(base):
        return (own.value == 0) & is_alone
    return (own.value == 0) & (own.error == 0) & (not (is_a(base, "hazard") or power.is_negative))


def _logarithm(node: Expr, values: Values) -> Logarithm:
    if node.is_Mul:
        signs, logs, spreads = zip(*(_logarithm(own, values) for own in node.args), strict=True)
        rounding = 4 * ROUNDING * reduce(np.add, map(np.abs, logs))
        return reduce(np.multiply, signs), reduce(np.add, logs), reduce(np.add, spreads) + rounding
    if node.is_Pow:
        sign, size, spread = _logarithm(node.base, values)
        power, own = estimated(node.exp, values)
        size, spread = (np.where(power == 0, 0.0, part) for part in (size, spread))
        sign = np.where((sign == 0) & (power < 0), np.nan, sign)
        return (
            sign**power,
            power * size,
            abs(power) * spread + np.where(own == 0, 0, own * abs(size)),
        )
    if isinstance(node, sp.exp):
        return np.ones(()), *estimated(node.exp, values)
    if is_a(node, "survival"):
        spent, error = estimated(node.sibling("cumulative_hazard"), values)
        return np.ones(()), -spent, error
    if isinstance(node, sp.gamma):
        n, error = estimated(node.args[0], values)
        return scipy.special.gammasgn(n), scipy.special.gammaln(n), error * np.log(2 + abs(n))
    if isinstance(node, sp.besseli) and node.order.is_nonnegative:
        order, (z, error) = value_of(node.order, values), estimated(node.argument, values)
        scaled = scipy.special.ive(order, z)
        spread = (error + 64 * ROUNDING * abs(z)) * (1 + order / (abs(z) + _TINY)) + 64 * ROUNDING
        return np.sign(scaled), np.log(abs(scaled)) + abs(z), spread
    if isinstance(node, _QUOTIENTS):
        return _OF_QUOTIENTS[node.func](*(value_of(part, values) for part in node.args))
    value, error = estimated(node, values)
    size = np.where(value == 0, error, abs(value))  # a 0 that is not exact passes on its error
    found = np.sign(value), np.log(size), np.where(error == 0, 0.0, error / size)
    if node.is_Add and not (is_finite := np.isfinite(value)).all():
        return _either(is_finite, found, _of_a_sum(node, values))
    if isinstance(node, sp.Function) and not isinstance(node, _TRULY_INFINITE):
        return found[0], np.where(np.isinf(value), np.nan, found[1]), found[2]
    if not is_a(node, "density"):
        return found
    rate, alive = (_logarithm(node.sibling(role), values) for role in ("hazard", "survival"))
    far = np.ones(()), rate[1] + alive[1], rate[2] + alive[2]
    return _either((value < _TINY) & ~np.isnan(far[1]), far, found)


def _either(is_first: Mask, first: Logarithm, second: Logarithm) -> Logarithm:
    sign, size, spread = (np.where(is_first, *pair) for pair in zip(first, second, strict=True))
    return sign, size, spread


def _of_a_sum(node: sp.Add, values: Values) -> Logarithm:
    columns = np.broadcast_arrays(*(own for term in node.args for own in _logarithm(term, values)))
    signs, logs, spreads = (np.stack(columns[k::3], axis=-1) for k in range(3))
    size, sign = scipy.special.logsumexp(logs, axis=-1, b=signs, return_sign=True)
    shares = np.exp(logs - size[..., None])
    return sign, size, np.nansum(shares * (spreads + ROUNDING), axis=-1)


def _of_binomial(n: Array, k: Array) -> Logarithm:
    is_reflected = (n < 0) & (k >= 0) & (k % 1 == 0)
    n, signs = np.where(is_reflected, k - n - 1, n), scipy.special.gammasgn
    sign = np.nan_to_num(signs(n + 1) * signs(k + 1) * signs(n - k + 1))
    size = -np.log(abs(1 + n)) - scipy.special.betaln(n - k + 1, k + 1)
    size = np.where(((k < 0) & (k % 1 == 0)) | ((k > n) & ((n - k) % 1 == 0)), -np.inf, size)
    spread = ROUNDING * scipy.special.gammaln(np.maximum(abs(n), abs(k)) + 2)
    return sign * np.where(is_reflected, 1 - 2 * (k % 2), 1), size, spread


def _of_beta(a: Array, b: Array) -> Logarithm:
    signs = scipy.special.gammasgn
    spread = 4 * ROUNDING * (1 + abs(scipy.special.gammaln(a + b)))
    return signs(a) * signs(b) * signs(a + b), scipy.special.betaln(a, b), spread


def _of_increasing(a: Array, k: Array) -> Logarithm:
    sign, size, spread = _of_binomial(a + k - 1, k)
    return sign * scipy.special.gammasgn(k + 1), size + scipy.special.gammaln(k + 1), 4 * spread


_OF_QUOTIENTS: dict[type, Callable[[Array, Array], Logarithm]] = {
    sp.binomial: _of_binomial,
    sp.beta: _of_beta,
    sp.RisingFactorial: _of_increasing,
}
