"""Optimality equation (1): V(t) = minᵢ {Cᵢ + ∫₀ᵗ V(t − x) fᵢ(x) dx}."""

from sympy import Expr, Integral, Symbol

from ..core.calculus import inverse_laplace, laplace
from ..core.derivation import Derivation
from ..core.laws import Law
from ..core.relations import equal
from .paper import t

x = Symbol("x", positive=True)
s = Symbol("s", positive=True)


def first_step(cost: Expr, law: Law, afterwards: Expr) -> Expr:
    """Cost of fitting one spare now, when a failure with t to go costs ``afterwards``."""
    return cost + Integral(afterwards.subs(t, t - x) * law.density(x), (x, 0, t))


def renewal_cost(d: Derivation, cost: Expr, law: Law) -> Expr:
    """Cost of using one category throughout: the solution of V = first_step(V)."""
    density = d.evaluate("Laplace transform of the lifetime", laplace(law.density(x), x, s))
    value = inverse_laplace(cost / s / (1 - density), s, t).factor()
    d.prove(
        "The inverse transform of C/(s(1 − f)) solves the renewal equation",
        equal(first_step(cost, law, value), value),
    )
    return value
