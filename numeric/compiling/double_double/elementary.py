"""The elementary functions in double-double arithmetic."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from flint import arb, ctx

from symrenew.symbolic.proving.budget import LOCK

from ...calculus.double_double import DoubleDouble, where

_STEPS = 64
"""Tabulated values of eˣ in an octave."""


def from_balls(values: Callable[[], Any]) -> DoubleDouble:
    """A ball, or an array of them, computed at a precision that is ample."""
    with LOCK, ctx.workprec(160):
        balls = np.asarray(values(), dtype=object)
        high = balls.astype(float)
        low = np.asarray(balls - high.astype(object)).astype(float)
    return DoubleDouble(high[()], np.where(np.isfinite(high), low, 0.0)[()])


def exp(x: DoubleDouble) -> DoubleDouble:
    tabulated, rest, octaves = _reduced(x)
    return (tabulated + tabulated * rest).scaled(octaves)


def expm1(x: DoubleDouble) -> DoubleDouble:
    tabulated, rest, octaves = _reduced(x)
    tabulated = tabulated.scaled(octaves)
    return (tabulated - 1) + tabulated * rest


def log(x: DoubleDouble, less_one: DoubleDouble | None = None) -> DoubleDouble:
    """``less_one`` is x − 1, if that is known more closely."""
    octaves = np.frexp(x.high * 2**0.5)[1] - 1
    rest = x.scaled(-octaves) - 1
    rest = rest if less_one is None else where(octaves == 0, less_one, rest)
    guess = np.log1p(rest.high)
    step = (rest - expm1(DoubleDouble(guess))).high / (1 + rest.high)
    return DoubleDouble(guess) + step + _constants()[0] * octaves


def log1p(x: DoubleDouble) -> DoubleDouble:
    return log(x + 1, x)


def power(base: DoubleDouble, exponent: DoubleDouble) -> DoubleDouble:
    is_zero = (base.high == 0) & (exponent.high > 0)
    return where(is_zero, 0.0, exp(exponent * log(base)))


def sin(x: DoubleDouble, quarter_turns: int = 0) -> DoubleDouble:
    """The sine, with an error like that from rounding the argument."""
    turns = np.rint(x.high / (np.pi / 2))
    rest = x - _constants()[1] * turns
    square, turns = -rest * rest, (turns + quarter_turns) % 4
    value = where(turns % 2 == 0, rest * _series(square, 1, 2, 14), _series(square, 0, 2, 14))
    return where(np.abs(x.high) < 1e15, where(turns < 2, value, -value), np.nan)


def _reduced(x: DoubleDouble) -> tuple[DoubleDouble, DoubleDouble, Any]:
    """t, r and n with eˣ = 2ⁿ t (1 + r) and r small. The error is like that from rounding x."""
    ln2, _, table, _ = _constants()
    x = where(np.abs(x.high) > 800, np.sign(x.high) * 800, x)
    steps = np.nan_to_num(np.rint(x.high * (_STEPS / ln2.high)))
    rest = x - ln2 * (steps / _STEPS)
    octaves, place = np.divmod(steps.astype(np.int32), _STEPS)
    return table[place], rest * _series(rest, 1, 1, 11), octaves


def _series(x: DoubleDouble, first: int, stride: int, terms: int) -> DoubleDouble:
    """Σ xⁱ/(first + stride i)!. Floats serve for the later terms, which are small."""
    weights, exact = _constants()[3][first::stride], terms * 3 // 5 + 1
    total: Any = 0.0
    for i in reversed(range(terms)):
        total = total * x.high + weights.high[i] if i >= exact else total * x + weights[i]
    return total


@cache
def _constants() -> tuple[DoubleDouble, DoubleDouble, DoubleDouble, DoubleDouble]:
    """ln 2, π/2, the table of exponentials, and the reciprocal factorials."""
    return (
        from_balls(arb.const_log2),
        from_balls(lambda: arb.pi() / 2),
        from_balls(lambda: [arb(2) ** (arb(k) / _STEPS) for k in range(_STEPS)]),
        from_balls(lambda: [1 / arb.fac_ui(k) for k in range(30)]),
    )
