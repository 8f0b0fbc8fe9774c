"""Arrays of numbers that are each the sum of two floats, with about 30 digits."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from flint import arb, ctx

from symrenew.symbolic.proving.budget import LOCK

BITS = 98
"""That one operation keeps, with some to spare."""
_SPLITTER = 2.0**27 + 1
_STEPS = 64
"""Tabulated values of eˣ in an octave."""


class Doubled:
    __array_ufunc__ = None  # so that an array on the left leaves the operation to this class
    __slots__ = ("high", "low")

    def __init__(self, high: Any, low: Any = 0.0) -> None:
        self.high, self.low = high, low

    @staticmethod
    def of(value: Any) -> "Doubled":
        return value if isinstance(value, Doubled) else Doubled(np.float64(value))

    def __getitem__(self, places: Any) -> "Doubled":
        return Doubled(self.high[places], self.low[places] if np.ndim(self.low) else self.low)

    def __neg__(self) -> "Doubled":
        return Doubled(-self.high, -self.low)

    def __add__(self, other: Any) -> "Doubled":
        other = Doubled.of(other)
        high, lost = _two_sum(self.high, other.high)
        return Doubled(*_two_sum(high, lost + (self.low + other.low)))

    def __mul__(self, other: Any) -> "Doubled":
        other = Doubled.of(other)
        high, lost = _two_product(self.high, other.high)
        return _normalised(high, lost + (self.high * other.low + self.low * other.high))

    def __truediv__(self, other: Any) -> "Doubled":
        other = Doubled.of(other)
        quotient = self.high / other.high
        high, lost = _two_product(quotient, other.high)
        rest = (self.high - high) - lost + (self.low - quotient * other.low)
        return _normalised(quotient, rest / other.high)

    def __pow__(self, exponent: Any) -> "Doubled":
        if not isinstance(exponent, int):
            exponent = Doubled.of(exponent)
            is_zero = (self.high == 0) & (exponent.high > 0)
            return where(is_zero, 0.0, exp(exponent * log(self)))
        if exponent <= 1:
            return 1 / self**-exponent if exponent < 0 else self if exponent else Doubled.of(1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __sub__(self, other: Any) -> "Doubled":
        return self + -other

    def __rsub__(self, other: Any) -> "Doubled":
        return -self + other

    def __rtruediv__(self, other: Any) -> "Doubled":
        return Doubled.of(other) / self

    def __rpow__(self, base: Any) -> "Doubled":
        return Doubled.of(base) ** self

    __radd__, __rmul__ = __add__, __mul__

    def scaled(self, octaves: Any) -> "Doubled":
        return Doubled(np.ldexp(self.high, octaves), np.ldexp(self.low, octaves))


def where(mask: Any, a: Any, b: Any) -> Any:
    if not (isinstance(a, Doubled) or isinstance(b, Doubled)):
        return np.where(mask, a, b)
    a, b = Doubled.of(a), Doubled.of(b)
    return Doubled(np.where(mask, a.high, b.high), np.where(mask, a.low, b.low))


def excess(a: Any, b: Any) -> Any:
    """A float with the sign of a − b."""
    a, b = Doubled.of(a), Doubled.of(b)
    return np.where(a.high == b.high, a.low - b.low, a.high - b.high)


def from_balls(values: Callable[[], Any]) -> Doubled:
    """A ball, or an array of them, computed at a precision that is ample."""
    with LOCK, ctx.workprec(160):
        balls = np.asarray(values(), dtype=object)
        high = balls.astype(float)
        low = np.asarray(balls - high.astype(object)).astype(float)
    return Doubled(high[()], np.where(np.isfinite(high), low, 0.0)[()])


def sqrt(x: Doubled) -> Doubled:
    root = np.sqrt(x.high)
    square, lost = _two_product(root, root)
    return _normalised(root, ((x.high - square) - lost + x.low) / (2 * root + 1e-300))


def exp(x: Doubled) -> Doubled:
    tabulated, rest, octaves = _reduced(x)
    return (tabulated + tabulated * rest).scaled(octaves)


def expm1(x: Doubled) -> Doubled:
    tabulated, rest, octaves = _reduced(x)
    tabulated = tabulated.scaled(octaves)
    return (tabulated - 1) + tabulated * rest


def log(x: Doubled, less_one: Doubled | None = None) -> Doubled:
    """``less_one`` is x − 1, if that is known more closely."""
    octaves = np.frexp(x.high * 2**0.5)[1] - 1
    rest = x.scaled(-octaves) - 1
    rest = rest if less_one is None else where(octaves == 0, less_one, rest)
    guess = np.log1p(rest.high)
    step = (rest - expm1(Doubled(guess))).high / (1 + rest.high)
    return _normalised(guess, step) + _constants()[0] * octaves


def log1p(x: Doubled) -> Doubled:
    return log(x + 1, x)


def sin(x: Doubled, quarter_turns: int = 0) -> Doubled:
    """Its error is as of a rounding of the argument."""
    turns = np.rint(x.high / (np.pi / 2))
    rest = x - _constants()[1] * turns
    square, turns = -rest * rest, (turns + quarter_turns) % 4
    value = where(turns % 2 == 0, rest * _series(square, 1, 2, 14), _series(square, 0, 2, 14))
    return where(np.abs(x.high) < 1e15, where(turns < 2, value, -value), np.nan)


def _reduced(x: Doubled) -> tuple[Doubled, Doubled, Any]:
    """t, r and n for which eˣ = 2ⁿ t (1 + r), with r small. As of a rounding of the argument."""
    ln2, _, table, _ = _constants()
    x = where(np.abs(x.high) > 800, np.sign(x.high) * 800, x)
    steps = np.nan_to_num(np.rint(x.high * (_STEPS / ln2.high)))
    rest = x - ln2 * (steps / _STEPS)
    octaves, place = np.divmod(steps.astype(np.int32), _STEPS)
    return table[place], rest * _series(rest, 1, 1, 11), octaves


def _series(x: Doubled, first: int, stride: int, terms: int) -> Doubled:
    """Σ xⁱ/(first + stride i)!. Floats serve for the later terms, which are small."""
    weights, exact = _constants()[3][first::stride], terms * 3 // 5 + 1
    total: Any = 0.0
    for i in reversed(range(terms)):
        total = total * x.high + weights.high[i] if i >= exact else total * x + weights[i]
    return total


@cache
def _constants() -> tuple[Doubled, Doubled, Doubled, Doubled]:
    """ln 2, π/2, the table of exponentials, and the reciprocal factorials."""
    return (
        from_balls(arb.const_log2),
        from_balls(lambda: arb.pi() / 2),
        from_balls(lambda: [arb(2) ** (arb(k) / _STEPS) for k in range(_STEPS)]),
        from_balls(lambda: [1 / arb.fac_ui(k) for k in range(30)]),
    )


def _two_sum(a: Any, b: Any) -> tuple[Any, Any]:
    total = a + b
    of_b = total - a
    return total, (a - (total - of_b)) + (b - of_b)


def _two_product(a: Any, b: Any) -> tuple[Any, Any]:
    (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _halves(a: Any) -> tuple[Any, Any]:
    spread = _SPLITTER * a
    high = spread - (spread - a)
    return high, a - high


def _normalised(high: Any, low: Any) -> Doubled:
    total = high + low
    return Doubled(total, low - (total - high))
