"""A convolution that falls into cases: where two rates meet, or past the end of a bounded life.

Its terms that grow with time must cancel in the formula, or they would swamp the rest far out.
"""

from sympy import Add, Basic, Eq, Expr, Min, Piecewise, S, Symbol, exp, oo, piecewise_fold

from ..proving.tidying import tidy
from ..results import Root


def steady_and_fading(expr: Expr, t: Symbol) -> tuple[Expr, Expr]:
    """The terms without a decay in t, and those with one. Only these can meet another rate."""
    terms = Add.make_args(expr)
    fading = Add(*(term for term in terms if any(call.has(t) for call in term.atoms(exp))))
    return expr - fading, fading


def tidy_on_each_side(expr: Expr) -> Expr:
    """Of the end of a bounded life, if there is one."""
    if not expr.has(Min):
        return tidy(expr)
    sides = piecewise_fold(expr.replace(Min, lambda *ends: Min(*ends).rewrite(Piecewise)))
    return Piecewise(*((tidy(piece), side) for piece, side in sides.args))


def by_cases(expr: Expr) -> Expr:
    """With all cases outermost."""
    if not isinstance(cases := piecewise_fold(expr), Piecewise):
        return expr
    return Piecewise(*((piece, _in_whole_multiples(case)) for piece, case in cases.args))


def root_in_each_case(function: Expr, unknown: Symbol, lower: Expr = S.Zero) -> Expr:
    """Each case of the parameters gets its own root, since the others may divide by zero there."""
    if isinstance(function, Piecewise) and not any(c.has(unknown) for _, c in function.args):
        return Piecewise(*((Root(piece, unknown, lower, oo), c) for piece, c in function.args))
    return Root(function, unknown, lower, oo)


def _in_whole_multiples(case: Basic) -> Basic:
    """3a = b can be seen to hold in binary, and a = b/3 cannot."""
    if not isinstance(case, Eq):
        return case
    (left, under_left), (right, under_right) = (side.as_numer_denom() for side in case.args)
    return Eq(left * under_right, right * under_left)
