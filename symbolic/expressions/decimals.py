"""Decimals, read as the fractions that they print as."""

from typing import Any

from sympy import Basic, Expr, Float, Pow, Rational, Tuple, gamma, lowergamma, sign, uppergamma
from sympy.core.expr import AtomicExpr

from .binding import replaced

_SHORT = 100


class Decimal(AtomicExpr):
    """A positive decimal that SymPy treats as it does π.

    Given the exponent 2.537123 as a plain fraction, it takes the millionth roots of integers.
    """

    is_commutative = is_number = is_positive = is_finite = True
    is_integer = False
    __slots__ = ("value",)

    def __new__(cls, value: Rational) -> Any:
        number = AtomicExpr.__new__(cls)
        number.value = value
        return number

    def __getnewargs__(self) -> tuple[Rational]:
        return (self.value,)

    def _hashable_content(self) -> tuple[Rational]:
        return (self.value,)

    def _eval_evalf(self, prec: int) -> Expr:
        return self.value._eval_evalf(prec)

    def sort_key(self, order: Any = None) -> Any:
        return self.value.sort_key(order)

    def _sympystr(self, printer: Any) -> str:
        return repr(float(self.value))

    def _pythoncode(self, printer: Any) -> str:
        return f"({printer._print(self.value)})"

    _latex = _sympystr
    _numpycode = _mpmathcode = _pythoncode


def exact(expr: Basic) -> Basic:
    """With each decimal as the fraction that it reads as."""
    return with_numbers(expr, {x: x for x in expr.atoms(Float)}) if expr.has(Float) else expr


def with_numbers(expr: Basic, decimals: dict[Any, Float]) -> Basic:
    """With a fraction for each key. If an exponent is long, all long ones are kept whole."""
    orders = [call.args[0] for call in expr.atoms(gamma, lowergamma, sign, uppergamma)]
    exponents = Tuple(*(power.exp for power in expr.atoms(Pow)), *orders)
    numbers = {key: Rational(repr(float(decimal))) for key, decimal in decimals.items()}
    if any(value.q > _SHORT and exponents.has(key) for key, value in numbers.items()):
        long = {key: value for key, value in numbers.items() if value.q > 2}
        numbers |= {key: sign(value) * Decimal(abs(value)) for key, value in long.items()}
    return replaced(expr, numbers)


def as_decimals(expr: Basic) -> Basic:
    """For display: with the decimals that were kept whole joined to the numbers beside them."""
    return replaced(expr, {number: Float(number.value) for number in expr.atoms(Decimal)})
