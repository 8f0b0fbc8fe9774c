"""An expression as one fraction in lowest terms, by FLINT's polynomials. SymPy's take seconds."""

from collections import defaultdict
from functools import cache, reduce
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx
from sympy import Add, Basic, Expr, Mul, Rational, S, default_sort_key, sqrt

_MOST_TERMS, _HIGHEST_POWER = 400, 12


class TooLarge(Exception):
    pass


def in_lowest_terms(expr: Expr) -> Expr:
    """Rational in its symbols and calls, and gathered by the calls with each weight factored."""
    parts = sorted(_generators(expr), key=lambda p: (not _is_surd(p), default_sort_key(p)))
    ring = fmpq_mpoly_ctx.get(("x", max(len(parts), 1)), "lex")
    names, one = dict(zip(parts, ring.gens(), strict=False)), ring.constant(1)
    is_call = [not (part.is_Atom or _is_surd(part)) for part in parts]

    def lowest(above: Any, below: Any) -> tuple[Any, Any]:
        for square in squares:
            above, below = above % square, below % square
        if len(above) + len(below) > _MOST_TERMS or below == 0:
            raise TooLarge
        common = above.gcd(below)
        return above / common, below / common

    def times(a: Any, b: Any) -> tuple[Any, Any]:
        return lowest(a[0] * b[0], a[1] * b[1])

    @cache
    def fraction(node: Expr) -> tuple[Any, Any]:
        if node in names:
            return names[node], one
        if node.is_Rational:
            return one * fmpq(int(node.p), int(node.q)), one
        if node.is_Pow:
            base, power = (node.base, node.exp)
            base, power = (base, power) if power.is_Integer else (sqrt(base), 2 * power)
            return reduce(times, [fraction(base)[:: 1 if power > 0 else -1]] * abs(int(power)))
        if node.is_Mul:
            return reduce(times, map(fraction, node.args))
        terms = map(fraction, node.args)
        return reduce(lambda a, b: lowest(a[0] * b[1] + b[0] * a[1], a[1] * b[1]), terms)

    def monomial(powers: Any) -> Expr:
        return Mul(*(part ** int(n) for part, n in zip(parts, powers, strict=False) if n))

    def factored(polynomial: Any) -> Expr:
        constant, factors = polynomial.factor()
        return Mul(_rational(constant), *(written(factor) ** n for factor, n in factors))

    def written(polynomial: Any) -> Expr:
        groups: dict[tuple[int, ...], dict[Any, Any]] = defaultdict(dict)
        for powers, weight in polynomial.terms():
            calls = tuple(n * flag for n, flag in zip(powers, [*is_call, False], strict=False))
            groups[calls][tuple(n - m for n, m in zip(powers, calls, strict=True))] = weight
        if len(groups) == 1:
            return Add(*(_rational(w) * monomial(powers) for powers, w in polynomial.terms()))
        return Add(*(factored(ring.from_dict(w)) * monomial(calls) for calls, w in groups.items()))

    squares: list[Any] = []
    squares += [names[part] ** 2 - fraction(part.base)[0] for part in parts if _is_surd(part)]
    above, below = fraction(expr)
    return factored(above) / factored(below)


def _generators(expr: Basic) -> set[Basic]:
    if expr.is_Pow and expr.exp.is_Rational and abs(expr.exp) <= _HIGHEST_POWER:
        if expr.exp.q == 1:
            return _generators(expr.base)
        if expr.exp.q == 2 and (expr.base.is_Symbol or expr.base.is_Integer):
            return {sqrt(expr.base), *_generators(expr.base)}
    if expr.is_Add or expr.is_Mul or expr.is_Rational:
        return set().union(*map(_generators, expr.args))
    return {expr}


def _is_surd(part: Basic) -> bool:
    return part.is_Pow and part.exp is S.Half and (part.base.is_Symbol or part.base.is_Integer)


def _rational(number: Any) -> Expr:
    return Rational(int(number.p), int(number.q))
