"""Reading a number without losing a digit of it."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import mpmath
import numpy as np
from sympy import Expr, Float, oo

from ...inputs.errors import DomainError
from ...inputs.reading import plain, within_limit

SCALARS = frozenset({int, float, str, Fraction, Decimal, np.float64, mpmath.mpf})
"""The usual types of a single number, which carry no label, mask or unit."""
_LARGEST_EXPONENT = 5_000


def exactly(name: str, value: Any) -> Any:
    """A Fraction, ±inf, NaN or an irrational SymPy number. Text is parsed, never evaluated."""
    value = value if type(value) in SCALARS else plain(name, value)
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, float | np.floating) or value is oo:
        return Fraction(*size.as_integer_ratio()) if math.isfinite(size := float(value)) else size
    if isinstance(value, str | Decimal):
        return _parsed(name, str(value))
    if isinstance(value, Float | mpmath.mpf) and mpmath.isfinite(value):
        return Fraction(*mpmath.libmp.to_rational(value._mpf_))
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, mpmath.mpf):
        return float(value)
    if isinstance(value, Expr) and value.is_comparable:
        return value
    raise DomainError(f"{name} must be a real number, not {value!r}")


def _parsed(name: str, text: str) -> Any:
    text = text.strip().lower()
    if text in ("inf", "+inf", "infinity", "-inf", "nan"):
        return float(text)
    exponent = re.search(r"e[-+]?([\d_]*\d)$", text)
    if exponent:
        size = float(exponent[1].replace("_", ""))
        within_limit(f"the exponent of {name}", size, _LARGEST_EXPONENT)
    try:
        numerator, slash, denominator = text.partition("/")
        if slash:
            return Fraction(int(numerator), int(denominator))
        return Fraction(Decimal(text))
    except (ValueError, ArithmeticError):
        message = f"{name} must be a number such as 0.25, 1e-9 or 3/16, not {text!r}"
        raise DomainError(message) from None
