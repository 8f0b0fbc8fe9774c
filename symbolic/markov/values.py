"""Reading a caller's numbers exactly: entries, the discount factor, and values for the symbols."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import TypeAlias

import numpy as np
from sympy import Expr, Float, Pow, Rational, Symbol, sign

from ..expressions.errors import DerivationError, brief, unknown_name
from ..expressions.names import in_order, parameter_name
from .reading import LARGEST, as_float, require_valid
from .statement import Array, Entries, Entry, Pairs

Given: TypeAlias = Mapping[str, Entry] | Mapping[Symbol, Entry]
"""A number for each symbol, by the symbol or by its name."""
Values: TypeAlias = Mapping[Symbol, Rational]

DIGITS = 50
"""To which an irrational number is rounded."""
TINY = Rational(1, 2**4000)
"""It stands for any irrational number that is nearer to 0."""
_SIGNS = ("positive", "nonnegative", "negative", "nonpositive", "integer")


def exact(entry: Entry, least_scale: float = 0.0) -> Expr:
    """With each float as the decimal that it prints as, or as the simple fraction that it rounds.

    A probability such as 1 − 0.999 has the rounding error of 1, which is its ``least_scale``.
    """
    if isinstance(entry, Expr):
        return entry.xreplace({x: exact(float(x), least_scale) for x in entry.atoms(Float)})
    number = Fraction(int(entry) if isinstance(entry, bool) else str(entry))
    if isinstance(entry, float) and float(f"{entry:.15g}") != entry:
        simple = number.limit_denominator(10**6)
        if simple and abs(simple - number) <= 4e-16 * max(abs(entry), least_scale):
            number = simple
    return Rational(number.numerator, number.denominator)


def read_discount(discount: Entry) -> Expr:
    factor = exact(discount) if isinstance(discount, Expr) else _number("discount", discount)
    if not (factor.free_symbols or (factor.is_comparable and 0 <= factor <= 1)):
        raise DerivationError(
            "discount is the factor for one unit of time, and must be from 0 to 1, "
            f"but is {discount}"
        )
    return factor


def named_symbols(symbols: Iterable[Symbol]) -> dict[str, Symbol]:
    found: dict[str, Symbol] = {}
    for symbol in in_order(set(symbols)):
        if found.setdefault(parameter_name(symbol), symbol) != symbol:
            raise DerivationError(f"two different symbols are called {symbol.name}: rename one")
    return found


def read_values(
    symbols: Mapping[str, Symbol], given: Given | None, but: Symbol | None = None
) -> dict[Symbol, Rational]:
    """Each symbol needs a value, ``but`` for that one."""
    if not (given is None or hasattr(given, "items")):
        raise DerivationError('the values of the symbols are a dictionary, such as {"p": 0.1}')
    values = {}
    for key, value in () if given is None else given.items():
        symbol = symbol_named(symbols, key)
        values[symbol] = number = _number(symbol.name, value)
        for kind in _SIGNS:
            if getattr(symbol, f"is_{kind}") and not getattr(number, f"is_{kind}"):
                raise DerivationError(f"the symbol {symbol} is declared {kind}, but is {value}")
    if missing := [name for name, symbol in symbols.items() if symbol not in (*values, but)]:
        raise DerivationError(f"give a value for {', '.join(missing)}")
    return values


def symbol_named(symbols: Mapping[str, Symbol], key: str | Symbol) -> Symbol:
    name = parameter_name(key if isinstance(key, Symbol) else Symbol(str(key)))
    if name not in symbols:
        raise DerivationError(unknown_name("symbol", str(key), symbols))
    return symbols[name]


def number_at(expr: Expr, values: Values) -> Rational | None:
    """Exact if the expression is a rational function of low degree. None if it is not real."""
    is_plain = all(part.is_Integer and abs(part) < 1000 for part in _exponents(expr))
    value = expr.xreplace(values) if is_plain else expr.evalf(DIGITS, subs=dict(values))
    value = value if value.is_Rational else value.evalf(DIGITS)
    if not value.is_Float:
        return value if value.is_Rational else None
    # The fraction of a number such as exp(−10¹²) would not fit into memory.
    return (
        sign(value) * TINY
        if abs(value) < TINY
        else Rational(value)
        if abs(value) * TINY < 1
        else None
    )


def numbers_at(pairs: Pairs, values: Values) -> tuple[Array, Array, Array]:
    """The costs, durations and probabilities as floats, once they are found to be valid."""
    costs, durations = (_floats(own, values) for own in (pairs.costs, pairs.durations))
    probabilities = _floats(pairs.probabilities, values)
    if pairs.symbols:
        require_valid(pairs, costs, durations, probabilities)
    return costs, durations, probabilities


def factor_at(discount: Expr, values: Values) -> Rational:
    factor = number_at(discount, values)
    if factor is None or not 0 <= factor <= 1:
        raise DerivationError(f"the discount factor {brief(discount)} must be from 0 to 1")
    return factor


def _floats(entries: Entries, values: Values) -> Array:
    numbers = entries.numbers.copy() if entries.symbolic else entries.numbers
    for expr, places in entries.symbolic.items():
        value = number_at(exact(expr), values)
        numbers[places] = -np.inf if value is None else float(value)
    return numbers


def _exponents(expr: Expr) -> Iterable[Expr]:
    return (part.exp for part in expr.atoms(Pow))


def _number(name: str, value: object) -> Rational:
    if isinstance(value, Expr) and value.is_comparable and abs(value) <= LARGEST:
        return number_at(exact(value), {})
    if (
        isinstance(value, bool)
        or not isinstance(value, Real | Decimal)
        or as_float(value) == -np.inf
    ):
        raise DerivationError(f"{name} must be a single finite number, not {value!r}")
    return exact(value)
