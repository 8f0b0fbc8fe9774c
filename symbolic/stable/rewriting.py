"""Rewritings for ``Derivation.rewrite`` and ``stable=``, both of which prove the outcome."""

from sympy import (
    Add,
    Dummy,
    Expr,
    Function,
    Integral,
    Piecewise,
    Pow,
    Product,
    S,
    Sum,
    collect,
    count_ops,
    exp,
    expand,
    factor_terms,
    log,
    together,
)

from ..proving.factoring import factor
from ..results.root import Root
from ..results.special import expm1, log1p


def with_log1p(expr: Expr) -> Expr:
    """ln u becomes log1p(u − 1), with u − 1 factored so that the 1 cancels exactly."""
    return expr.replace(log, lambda u: log1p(without_root_difference(factor(together(u - 1)))))


def with_expm1(expr: Expr) -> Expr:
    """eᵘ becomes 1 + expm1(u), multiplied out so that the constants cancel exactly."""
    calls = {call: Dummy() for call in expr.atoms(exp)}
    shifted = expand(expr.xreplace({call: 1 + dummy for call, dummy in calls.items()}))
    gathered = collect(shifted, list(calls.values()), factor)
    return gathered.xreplace({dummy: expm1(call.args[0]) for call, dummy in calls.items()})


def without_root_difference(expr: Expr) -> Expr:
    """√a − b becomes (a − b²)/(√a + b)."""

    def has_root(term: Expr) -> bool:
        return any(isinstance(f, Pow) and f.exp == S.Half for f in term.as_ordered_factors())

    def conjugated(total: Add) -> Expr:
        rooted = Add(*filter(has_root, total.args))
        rest = total - rooted
        if rooted.is_Add or not (rooted * rest).is_negative:
            return total
        return factor(expand(rooted**2 - rest**2)) / factor_terms(rooted - rest)

    return expr.replace(lambda e: e.is_Add, conjugated)


def tidy(expr: Expr) -> Expr:
    """Gather the terms by their exponentials, logarithms and the like, and factor each weight."""
    opaque = (Integral, Sum, Product, Piecewise, Root)
    hidden = {part: Dummy() for part in expr.atoms(*opaque)}
    groups: dict[Expr, Expr] = {}
    expanded = expand(expr.xreplace(hidden), power_base=False, log=False)
    for term in Add.make_args(expanded):
        numerator, denominator = term.as_numer_denom()
        exponent, kernel, weight = S.Zero, S.One, S.One
        for side, sign in ((numerator, 1), (factor(denominator), -1)):
            for part in side.as_ordered_factors():
                if isinstance(part, exp):
                    exponent += sign * part.args[0]
                elif sign > 0 and (part.has(Function) or part in hidden.values()):
                    kernel *= part
                else:
                    weight *= part**sign
        kernel *= exp(factor(exponent))
        groups[kernel] = groups.get(kernel, S.Zero) + weight
    gathered = Add(*(_shorter(weight) * kernel for kernel, weight in groups.items()))
    return gathered.xreplace({dummy: part for part, dummy in hidden.items()})


def _shorter(weight: Expr) -> Expr:
    return min(factor(weight), weight, key=count_ops)
