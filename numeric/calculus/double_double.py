"""Double-double arithmetic on arrays: each number is the sum of two floats, with about 30 digits.

It rests on the two-sum of Knuth and the two-product of Dekker, which give rounding errors exactly.
"""

from typing import Any

import numpy as np

BITS = 98
"""The bits that one operation keeps, with some to spare."""
_SPLITTER = 2.0**27 + 1


class DoubleDouble:
    __array_ufunc__ = None  # so that an array on the left leaves the operation to this class
    __slots__ = ("high", "low")

    def __init__(self, high: Any, low: Any = 0.0) -> None:
        self.high, self.low = high, low

    @staticmethod
    def of(value: Any) -> "DoubleDouble":
        return value if isinstance(value, DoubleDouble) else DoubleDouble(np.float64(value))

    def __getitem__(self, places: Any) -> "DoubleDouble":
        return DoubleDouble(self.high[places], self.low[places] if np.ndim(self.low) else self.low)

    def __neg__(self) -> "DoubleDouble":
        return DoubleDouble(-self.high, -self.low)

    def __add__(self, other: Any) -> "DoubleDouble":
        other = DoubleDouble.of(other)
        high, lost = _two_sum(self.high, other.high)
        return DoubleDouble(*_two_sum(high, lost + (self.low + other.low)))

    def __mul__(self, other: Any) -> "DoubleDouble":
        other = DoubleDouble.of(other)
        high, lost = _two_product(self.high, other.high)
        return _normalised(high, lost + (self.high * other.low + self.low * other.high))

    def __truediv__(self, other: Any) -> "DoubleDouble":
        other = DoubleDouble.of(other)
        quotient = self.high / other.high
        high, lost = _two_product(quotient, other.high)
        rest = (self.high - high) - lost + (self.low - quotient * other.low)
        return _normalised(quotient, rest / other.high)

    def __pow__(self, exponent: int) -> "DoubleDouble":
        if exponent <= 1:
            return 1 / self**-exponent if exponent < 0 else self if exponent else DoubleDouble.of(1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __sub__(self, other: Any) -> "DoubleDouble":
        return self + -other

    def __rsub__(self, other: Any) -> "DoubleDouble":
        return -self + other

    def __rtruediv__(self, other: Any) -> "DoubleDouble":
        return DoubleDouble.of(other) / self

    __radd__, __rmul__ = __add__, __mul__

    def scaled(self, octaves: Any) -> "DoubleDouble":
        return DoubleDouble(np.ldexp(self.high, octaves), np.ldexp(self.low, octaves))


def where(mask: Any, a: Any, b: Any) -> Any:
    if not (isinstance(a, DoubleDouble) or isinstance(b, DoubleDouble)):
        return np.where(mask, a, b)
    a, b = DoubleDouble.of(a), DoubleDouble.of(b)
    return DoubleDouble(np.where(mask, a.high, b.high), np.where(mask, a.low, b.low))


def excess(a: Any, b: Any) -> Any:
    """A float with the sign of a − b."""
    a, b = DoubleDouble.of(a), DoubleDouble.of(b)
    return np.where(a.high == b.high, a.low - b.low, a.high - b.high)


def sqrt(x: DoubleDouble) -> DoubleDouble:
    root = np.sqrt(x.high)
    square, lost = _two_product(root, root)
    return _normalised(root, ((x.high - square) - lost + x.low) / (2 * root + 1e-300))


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


def _normalised(high: Any, low: Any) -> DoubleDouble:
    total = high + low
    return DoubleDouble(total, low - (total - high))
