"""An integrand as a sum of products, each of a part in one variable and a part in the other."""

from itertools import product

from sympy import Add, Expr, Mul, S, Symbol, exp, expand_mul

from symrenew.symbolic.expressions.walking import free_in

_MOST_TERMS = 8


def separated(integrand: Expr, t: Symbol, x: Symbol) -> dict[Expr, Expr] | None:
    """For each part that is free of x, its weight, which is free of t. None if there are none."""
    terms = _terms(integrand, t, x)
    if terms is None or len(terms) > _MOST_TERMS:
        return None
    return {part: Add(*(w for own, w in terms if own == part)) for part, _ in terms}


def _terms(expr: Expr, t: Symbol, x: Symbol) -> list[tuple[Expr, Expr]] | None:
    if t not in free_in(expr):
        return [(S.One, expr)]
    if x not in free_in(expr) and not expr.is_Mul:
        return [(expr, S.One)]
    if isinstance(expr, exp):
        outside, inside = expand_mul(expr.exp).as_independent(t, as_Add=True)
        return None if x in free_in(inside) else [(exp(inside), exp(outside))]
    each = [_terms(part, t, x) for part in expr.args] if expr.is_Add or expr.is_Mul else [None]
    lists = [own for own in each if own is not None]
    if len(lists) < len(each):
        return None
    if expr.is_Add:
        return [term for own in lists for term in own]
    return [(Mul(*(p for p, _ in own)), Mul(*(w for _, w in own))) for own in product(*lists)]
