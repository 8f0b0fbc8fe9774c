"""A model's entries as ratios of FLINT's polynomials, and the way back to SymPy."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import groupby
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational, Symbol, ordered

from ..expressions.errors import DerivationError, brief
from .values import number_at

Polynomial: TypeAlias = fmpq_mpoly
Point: TypeAlias = tuple[fmpq, ...]
"""A value for each variable of a ring."""

MOST_TERMS = 50_000
_LONGEST_SUM = 30
_MOST_POWERS = 12
_HIGHEST_DEGREE = 500


class Ratio(NamedTuple):
    top: Polynomial
    bottom: Polynomial

    def reduced(self) -> "Ratio":
        common = self.top.gcd(self.bottom)
        common *= (self.bottom / common).leading_coefficient()
        return Ratio(self.top / common, self.bottom / common)

    def plus(self, other: "Ratio") -> "Ratio":
        top = self.top * other.bottom + other.top * self.bottom
        return Ratio(top, self.bottom * other.bottom).reduced()

    def times(self, other: "Ratio") -> "Ratio":
        return Ratio(self.top * other.top, self.bottom * other.bottom).reduced()


@dataclass(frozen=True)
class Ring:
    """Its variables are the symbols, and whatever else is no rational function of them.

    An identity between the polynomials then holds for the expressions too.
    """

    variables: tuple[Expr, ...]

    @classmethod
    def of(cls, expressions: Iterable[Expr]) -> "Ring":
        return cls(tuple(ordered({x for expr in expressions for x in _variables(expr)})))

    @cached_property
    def context(self) -> fmpq_mpoly_ctx:
        return fmpq_mpoly_ctx.get(("x", max(len(self.variables), 1)), "lex")

    def constant(self, number: fmpq | int) -> Polynomial:
        return self.context.constant(number)

    def ratio(self, expr: Expr) -> Ratio:
        if expr.is_Rational:
            return Ratio(self.constant(fmpq(expr.p, expr.q)), self.constant(1))
        if expr.is_Add or expr.is_Mul:
            return reduce(Ratio.plus if expr.is_Add else Ratio.times, map(self.ratio, expr.args))
        base, power = _as_power(expr)
        if base == expr:
            return Ratio(self.context.gen(self.variables.index(expr)), self.constant(1))
        top, bottom = (side ** abs(power) for side in self.ratio(base))
        return (Ratio(top, bottom) if power > 0 else Ratio(bottom, top)).reduced()

    def expression(self, polynomial: Polynomial) -> Expr:
        return self._nested([(powers, as_rational(size)) for powers, size in polynomial.terms()], 0)

    def factored(self, ratio: Ratio, point: Point) -> Expr:
        """In lowest terms, as a product of irreducible factors that are positive at the point."""
        parts = []
        for side, way in zip(ratio.reduced(), (1, -1), strict=True):
            size, factors = side.factor()
            for factor, power in factors:
                sign = sign_of(factor(*point)) or 1
                size *= sign**power
                parts.append(self.expression(sign * factor) ** (way * int(power)))
            parts.append(as_rational(size) ** way)
        return Mul(*parts)

    def _nested(self, terms: list[tuple[Sequence[int], Expr]], first: int) -> Expr:
        """A long sum is collected by powers, since Python cannot compile thousands of terms."""
        variables = self.variables[first:]
        if len(terms) <= _LONGEST_SUM or len(variables) == 1:
            return Add(*(Mul(c, *map(pow, variables, map(int, e[first:]))) for e, c in terms))
        groups = groupby(terms, key=lambda term: int(term[0][first]))
        return Add(*(variables[0] ** k * self._nested([*own], first + 1) for k, own in groups))

    def point(self, values: Mapping[Symbol, Rational]) -> Point:
        numbers = [number_at(x, values) for x in self.variables]
        for x in (x for x, own in zip(self.variables, numbers, strict=True) if own is None):
            raise DerivationError(f"{brief(x)} has no finite real value at this point")
        return tuple(fmpq(own.p, own.q) for own in numbers if own is not None) or (fmpq(0),)


def as_rational(number: fmpq) -> Rational:
    return Rational(int(number.p), int(number.q))


def number_in(constant: Polynomial) -> fmpq:
    return fmpq(0) if constant.is_zero() else constant.leading_coefficient()


def sign_of(number: fmpq) -> int:
    return (number > 0) - (number < 0)


def common_factor(polynomials: Iterable[Polynomial]) -> Polynomial:
    first, *others = sorted((own for own in polynomials if not own.is_zero()), key=len)
    for other in others:
        if first.is_constant():
            break
        first = first.gcd(other)
    return first / first.leading_coefficient()


def common_multiple(polynomials: Iterable[Polynomial]) -> Polynomial:
    return reduce(lambda one, other: one * (other / one.gcd(other)), polynomials)


def within_limit(polynomial: Polynomial) -> Polynomial:
    if len(polynomial) > MOST_TERMS:
        raise DerivationError(
            f"the closed form has more than {MOST_TERMS:,} terms: state the model with fewer "
            "symbols, or call numeric.markov.solve"
        )
    return polynomial


def _variables(expr: Expr) -> Iterator[Expr]:
    if expr.is_Add or expr.is_Mul:
        yield from (x for part in expr.args for x in _variables(part))
    elif not expr.is_Rational:
        base, _ = _as_power(expr)
        yield from [expr] if base == expr else _variables(base)


def _as_power(expr: Expr) -> tuple[Expr, int]:
    """So that exp(−2λ) is the square of the variable exp(−λ)."""
    base, exponent = expr.as_base_exp()
    if expr.is_Pow and exponent.is_Integer and base.free_symbols:
        return (base, int(exponent)) if abs(exponent) <= _HIGHEST_DEGREE else (expr, 1)
    power = abs(exponent.as_coeff_Mul(rational=True)[0].p)
    is_split = expr.free_symbols and 1 < power <= _MOST_POWERS
    return (base ** (exponent / power), power) if is_split else (expr, 1)
