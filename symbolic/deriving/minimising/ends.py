"""Limits at the ends of a decision's range, where they come cheaply."""

from sympy import Dummy, Expr, Mul, Symbol, gamma, oo
from sympy.core.function import AppliedUndef

from ...expressions.binding import substituted
from ...expressions.walking import BINDERS, free_in
from ...proving.budget import CALLS, attempt
from ...proving.domain import Domain
from ...proving.limits import limit_of


def limit_at(expr: Expr, x: Symbol, end: Expr, side: int, domain: Domain) -> Expr | None:
    if expr.has(AppliedUndef, *BINDERS):
        return None
    u = Dummy(positive=True)
    in_u = substituted(expr, {x: u})
    if end is oo:
        in_u = Mul(*(_for_a_great(u, part) for part in Mul.make_args(in_u)))
    return attempt(lambda: limit_of(in_u, u, end, side, domain), CALLS // 8)


def _for_a_great(u: Symbol, factor: Expr) -> Expr:
    """Γ(u + a) over Γ(u)·uᵃ tends to 1."""
    base, power = factor.as_base_exp()
    if not isinstance(base, gamma) or u in free_in(power) | free_in(base.args[0] - u):
        return factor
    return gamma(u) ** power * u ** ((base.args[0] - u) * power)
