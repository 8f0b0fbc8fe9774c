"""Factoring that is safe on distributions with decimal parameters, and on high powers."""

from collections import defaultdict
from functools import lru_cache, reduce

import sympy
from sympy import (
    Add,
    Dummy,
    Expr,
    Mul,
    Pow,
    Rational,
    S,
    Symbol,
    exp,
    expand,
    expand_log,
    log,
    sift,
)
from sympy.core.numbers import Exp1

from ..expressions.walking import has_any, parts_in, swapped, with_each
from .polynomials import HIGHEST_DEGREE, HIGHEST_WHOLE_POWER, factored


@lru_cache(maxsize=4096)
def factor(expr: Expr) -> Expr:
    """SymPy would take exp(0.371 t) for the 371st power of exp(t/1000), and run for minutes."""
    if not has_any(expr, Add):
        return expr
    hidden = high_powers(expr)
    factored = sympy.factor(expr.xreplace(hidden))
    return factored.xreplace({dummy: power for power, dummy in hidden.items()})


@lru_cache(maxsize=8192)
def with_exponents_added(expr: Expr) -> Expr:
    """eᵃ·eᵇ as one exponential, and likewise xᵃ·xᵇ."""
    if not all(power.exp.is_Integer for power in parts_in(expr, Pow)):
        return sympy.powsimp(expr, combine="exp")
    if expr.is_Add:
        return Add(*map(with_exponents_added, expr.args))
    calls, others = sift(
        Mul.make_args(expr), lambda part: isinstance(part, exp | Exp1), binary=True
    )
    others = [with_exponents_added(part) if part.is_Add else part for part in others]
    return Mul(*others, exp(Add(*(call.as_base_exp()[1] for call in calls))))


def high_powers(expr: Expr) -> dict[Expr, Symbol]:
    """A name for each power that must not be taken for part of a polynomial."""
    return {
        power: Dummy(positive=power.is_positive, nonnegative=power.is_nonnegative)
        for power in parts_in(expr, exp, Pow)
        if _degree(power) > (HIGHEST_WHOLE_POWER if power.exp.is_Integer else HIGHEST_DEGREE)
    }


def as_monomials(expr: Expr) -> tuple[Expr, dict[Symbol, Expr]]:
    """With each exponential and power as a product of powers of new symbols, and their logarithms.

    So x^(k − 1) and xᵏ/x, or e^(−2u) and the square of e⁻ᵘ, become the same.
    """
    names: dict[Expr, Symbol] = defaultdict(lambda: Dummy("p", positive=True))

    def spread(power: Expr) -> Expr:
        logarithm = expand_log(log(factored(power.base)), factor=True) if power.is_Pow else S.One
        logarithm = logarithm.xreplace({log(name): rest for rest, name in names.items()})
        factors = []
        exponent = expand(factored(power.exp * logarithm), log=False, power_base=False)
        for term in Add.make_args(exponent):
            weight, rest = term.as_coeff_Mul(rational=True)
            is_whole = isinstance(rest, log) and weight.is_Integer and abs(weight) < HIGHEST_DEGREE
            factors.append(rest.args[0] ** weight if is_whole else names[rest] ** weight)
        return Mul(*factors)

    spread_out = with_each(expr, (exp, Pow), lambda p: spread(p) if _is_transcendental(p) else p)
    weights: dict[Symbol, set[Rational]] = defaultdict(set)
    for power in parts_in(sympy.Tuple(spread_out, *names), Pow):
        weights[power.base].add(abs(power.exp))
    scaled: dict[Expr, Expr] = {}
    logarithms = {}
    for rest, name in names.items():
        if _stands_alone(name, sympy.Tuple(spread_out, *names)):
            weights[name].add(S.One)
        unit = reduce(sympy.gcd, weights[name] or [S.One])
        for weight in weights[name]:
            high = max(weights[name]) / unit > 2 * HIGHEST_DEGREE
            symbol, degree = (Dummy("p", positive=True), 1) if high else (name, weight / unit)
            scaled |= {name**weight: symbol**degree, name**-weight: symbol**-degree}
            logarithms[symbol] = rest * weight / degree
    return swapped(spread_out, scaled), {s: swapped(e, scaled) for s, e in logarithms.items()}


def _is_transcendental(node: Expr) -> bool:
    if isinstance(node, exp):
        return True
    return not (node.exp * 2).is_Integer and bool(node.base.is_positive)


def _stands_alone(name: Symbol, expr: sympy.Basic) -> bool:
    if expr.is_Pow and expr.base == name:
        return False
    return expr == name or any(_stands_alone(name, part) for part in expr.args)


@lru_cache(maxsize=8192)
def _degree(power: Expr) -> int:
    terms = Add.make_args(sympy.expand_mul(power.exp))
    return max(abs(term.as_coeff_Mul(rational=True)[0].p) for term in terms)
