"""Optimality equation (1): V(t) = minᵢ {Cᵢ + ∫₀ᵗ V(t − x) fᵢ(x) dx}."""

from sympy import Expr, Integral, S, Symbol, exp

from ..deriving.derivation import Derivation
from ..laws.law import Law
from ..proving.calculus import inverse_laplace, laplace
from ..results.relations import equal
from .paper import t

x = Symbol("x", positive=True)
_z = Symbol("z", positive=True)


def first_step(cost: Expr, law: Law, afterwards: Expr) -> Expr:
    """Cost of fitting one spare now, when a failure with t to go costs ``afterwards``."""
    return cost + Integral(afterwards.subs(t, t - x) * law.density(x), (x, 0, t))


def failure_weight(law: Law, age: Expr, discount: Expr = S.Zero) -> Expr:
    """What the equation multiplies V by for a failure at this age, with the discount of §4."""
    return exp(-discount * age) * law.density(age)


def renewal_cost(d: Derivation, cost: Expr, law: Law) -> Expr:
    """Cost of using one category throughout: the solution of V = first_step(V)."""
    density = d.evaluate("Laplace transform of the lifetime", laplace(law.density(x), x, _z))
    value = inverse_laplace(cost / _z / (1 - density), _z, t).factor()
    d.prove(
        "The inverse transform of C/(z(1 − f)) solves the renewal equation",
        equal(first_step(cost, law, value), value),
    )
    return value


def linear_flow(slope: Expr, y: Symbol, time: Symbol) -> Expr:
    """The solution of y′ = slope that starts at y. The caller proves the outcome."""
    decay, drift = -slope.diff(y), slope.subs(y, 0)
    if decay == 0:
        return y + drift * time
    return y * exp(-time * decay) + drift * (1 - exp(-time * decay)) / decay
