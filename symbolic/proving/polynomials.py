"""Expressions as fractions of polynomials in their other parts, in FLINT.

SymPy's own factoring takes minutes on the polynomials in many symbols that a proof leads to.
"""

from functools import cache, lru_cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Pow, Rational, S, default_sort_key, exp, together
from sympy.core.numbers import ComplexInfinity, NaN

from ..expressions.walking import has_any, rebuilt

HIGHEST_DEGREE = 12
HIGHEST_WHOLE_POWER = 64
_MOST_TERMS = 4000
_sort_key = lru_cache(maxsize=8192)(default_sort_key)

Factors = tuple[tuple[Any, int], ...]


class _TooLarge(Exception):
    pass


@lru_cache(maxsize=8192)
def factored(expr: Expr) -> Expr:
    """Over one denominator, and factored. As it is if it is too large for that."""
    found = _factors(expr)
    if found is None:
        return expr
    content, factors, parts = found
    powers = (_expression(f, parts) ** power for f, power in factors)
    return Mul(_rational(content), *powers)


def irreducibles(expr: Expr) -> dict[Expr, int]:
    """Its factors with their powers, each in one form whatever it is multiplied by."""
    _, factors, parts = _factors(expr) or (1, None, ())
    return {expr: 1} if factors is None else {_expression(f, parts): k for f, k in factors}


def is_zero(expr: Expr) -> bool:
    found = _fraction(expr)
    return found is not None and found[0].is_zero()


def numerator_of(expr: Expr) -> Expr:
    """In it, powers of a root have become those of what is under the root."""
    found = _fraction(expr)
    return together(expr).as_numer_denom()[0] if found is None else _expression(found[0], found[2])


def shows_positive(expr: Expr, strictly: bool) -> bool:
    """Whether each factor is a square, or has terms of one sign."""
    found = _factors(expr)
    if found is None:
        return False
    content, factors, parts = found
    total = (content > 0) - (content < 0)
    for polynomial, power in factors:
        sign, nonzero = _sign(polynomial, parts)
        if power % 2 == 0 and all(parts[k].is_extended_real for k in _used(polynomial)):
            sign = 1
        if not sign or not (nonzero or (power > 0 and not strictly)):
            return False
        total *= sign
    return total > 0 or (content == 0 and not strictly)


def _sign(polynomial: Any, parts: tuple[Expr, ...]) -> tuple[int, bool]:
    """The sign that all its terms have, or 0, and whether one of them is never zero."""
    signs, nonzero = set(), False
    for powers, weight in polynomial.terms():
        sign, strict = (1 if weight > 0 else -1), True
        for part, power in ((parts[k], power) for k, power in enumerate(powers) if power):
            strict = strict and bool(part.is_nonzero)
            if not (part.is_nonnegative or (power % 2 == 0 and part.is_extended_real)):
                sign *= -1 if part.is_nonpositive else 0
        signs.add(sign)
        nonzero = nonzero or strict
    if len(signs) == 1 and 0 not in signs:
        return signs.pop(), nonzero
    if len(_used(polynomial)) == 1 and len(polynomial) == 1:
        return 0, nonzero
    if all(parts[k].is_number for k in _used(polynomial)):
        value = _expression(polynomial, parts)
        return (1 if value.is_positive else -1 if value.is_negative else 0), bool(value.is_nonzero)
    return 0, False


def _used(polynomial: Any) -> list[int]:
    return [k for k, degree in enumerate(polynomial.degrees()) if degree > 0]


@lru_cache(maxsize=2048)
def _factors(expr: Expr) -> tuple[fmpq, Factors, tuple[Expr, ...]] | None:
    found = _fraction(expr)
    if found is None:
        return None
    (content, above), (scale, below) = found[0].factor(), found[1].factor()
    factors = (*((f, int(k)) for f, k in above), *((f, -int(k)) for f, k in below))
    return content / scale, factors, found[2]


def _fraction(expr: Expr) -> tuple[Any, Any, tuple[Expr, ...]] | None:
    found = _parts(expr)
    if has_any(expr, NaN, ComplexInfinity) or found & {S.Infinity, S.NegativeInfinity}:
        return None
    parts = tuple(sorted(found, key=_sort_key))
    ring = fmpq_mpoly_ctx.get(("x", max(1, len(parts))))
    letters, one = dict(zip(parts, ring.gens(), strict=False)), ring.constant(1)

    def times(a: Any, b: Any) -> Any:
        if a.is_one() or b.is_one():
            return b if a.is_one() else a
        if len(a) * len(b) > 250 * _MOST_TERMS or len(product := a * b) > _MOST_TERMS:
            raise _TooLarge
        return product

    @cache
    def converted(node: Expr) -> tuple[Any, Any]:
        if node.is_Rational:
            return one * fmpq(int(node.p), int(node.q)), one
        if node.is_Add or node.is_Mul:
            above, below = (one * 0 if node.is_Add else one), one
            for a, b in map(converted, node.args):
                if node.is_Add:
                    own, other = _coprime(below, b)
                    above, below = times(above, other) + times(a, own), times(below, other)
                else:
                    above, below = times(above, a), times(below, b)
            return _coprime(above, below)
        base, power = _as_power(node)
        sides = (letters[base], one) if base in letters else converted(base)
        raised = [one, one]
        for _ in range(abs(power)):
            raised = [times(total, side) for total, side in zip(raised, sides, strict=True)]
        if power < 0 and raised[0].is_zero():
            raise _TooLarge
        return (raised[0], raised[1]) if power > 0 else (raised[1], raised[0])

    try:
        return (*converted(expr), parts)
    except _TooLarge:
        return None


def _coprime(first: Any, second: Any) -> tuple[Any, Any]:
    if first.is_one() or second.is_one():
        return first, second
    shared = first.gcd(second)
    return first / shared, second / shared


@lru_cache(maxsize=32768)
def _parts(expr: Expr) -> frozenset[Expr]:
    if expr.is_Rational:
        return frozenset()
    if expr.is_Add or expr.is_Mul:
        return frozenset().union(*map(_parts, expr.args))
    base, _ = _as_power(expr)
    return _parts(base) if expr.is_Pow and base == expr.base else frozenset({base})


@lru_cache(maxsize=16384)
def _as_power(node: Expr) -> tuple[Expr, int]:
    """exp(−2u) is a power of eᵘ, and x^(3/2) one of √x."""
    if not isinstance(node, exp | Pow):
        return node, 1
    weight, rest = node.exp.as_coeff_Mul(rational=True)
    if abs(weight.p) > (HIGHEST_WHOLE_POWER if node.exp.is_Integer else HIGHEST_DEGREE):
        return node, 1
    unit = rest / weight.q
    base = rebuilt(node, [unit] if isinstance(node, exp) else [node.base, unit])
    is_plain = node.exp.is_Integer or (isinstance(base, exp | Pow) and base.base == node.base)
    return (base, int(weight.p)) if is_plain else (node, 1)


def _expression(polynomial: Any, parts: tuple[Expr, ...]) -> Expr:
    terms = (
        Mul(_rational(weight), *(_raised(parts[k], int(n)) for k, n in enumerate(powers) if n))
        for powers, weight in polynomial.terms()
    )
    return Add(*terms)


@lru_cache(maxsize=16384)
def _raised(part: Expr, power: int) -> Expr:
    return part**power


def _rational(number: fmpq) -> Rational:
    return Rational(int(number.p), int(number.q))
