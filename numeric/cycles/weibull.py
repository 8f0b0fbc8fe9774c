"""Taking the period out of a sum over periods, which a Weibull life allows.

Its cumulative hazard has H(xT) = xᵏH(T). The sum is then the same for all T, and is computed once.
"""

from collections.abc import Iterable
from functools import cache

from sympy import Dummy, Expr, Sum, Symbol, expand_mul, factor_terms

from symrenew.symbolic.expressions.binding import outermost, outside_binders
from symrenew.symbolic.expressions.general_distribution import GeneralDistribution
from symrenew.symbolic.expressions.walking import free_in


@cache
def shape_of(name: str) -> Symbol:
    """The symbol for the shape of a Weibull life."""
    return Dummy(f"shape of {name}", positive=True)


def with_periods_apart(
    expr: Expr, weibulls: Iterable[GeneralDistribution], periods: Iterable[Expr]
) -> Expr:
    for life, period in ((life, period) for life in weibulls for period in periods):
        sums = outside_binders(expr, Sum)
        expr = expr.xreplace({own: _apart(own, life, period) for own in sums})
    return expr


def _apart(total: Sum, life: GeneralDistribution, period: Expr) -> Expr:
    (term, j, *ends), H = outermost(total), life.function("cumulative_hazard")
    calls = (call for call in term.atoms(H) if j in free_in(call))
    scaled = {c: H(period) * expand_mul(c.args[0] / period) ** shape_of(life.name) for c in calls}
    weight, rest = factor_terms(term.xreplace(scaled)).as_independent(j, as_Add=False)
    return (
        total if not scaled or free_in(rest) & free_in(period) else weight * Sum(rest, (j, *ends))
    )
