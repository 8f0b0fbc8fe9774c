"""Rewritings for ``Derivation.rewrite`` and ``stable=``, both of which prove the outcome."""

from sympy import (
    Add,
    Dummy,
    Expr,
    Pow,
    S,
    collect,
    exp,
    expand,
    factor_terms,
    log,
    together,
)

from ..expressions.special import expm1, log1p
from ..proving.factoring import factor


def with_log1p(expr: Expr) -> Expr:
    """ln u becomes log1p(u − 1), with u − 1 factored so that the 1 cancels exactly.

    Parameters
    ----------
    expr : Expr
        The expression to rewrite.

    Returns
    -------
    Expr
        An equal expression for ``stable=``, which loses fewer digits in floating point.
    """
    return expr.replace(log, lambda u: log1p(without_root_difference(factor(together(u - 1)))))


def with_expm1(expr: Expr) -> Expr:
    """eᵘ becomes 1 + expm1(u), multiplied out so that the constants cancel exactly.

    Parameters
    ----------
    expr : Expr
        The expression to rewrite.

    Returns
    -------
    Expr
        An equal expression for ``stable=``, which loses fewer digits in floating point.
    """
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
