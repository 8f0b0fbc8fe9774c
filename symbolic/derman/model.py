"""Optimality equation (1): V(t) = minᵢ {Cᵢ + ∫₀ᵗ V(t − x) fᵢ(x) dx}."""

from sympy import Eq, Expr, Function, Integral, Piecewise, S, Symbol, exp

from ..deriving import Derivation
from ..distributions import Law
from ..proving.transforms import inverse_laplace, laplace
from ..results import equal
from .paper import t

x = Symbol("x", positive=True)
_z = Symbol("z", positive=True)


def first_step(cost: Expr, distribution: Law, afterwards: Expr) -> Expr:
    """Cost of fitting one spare now, when a failure with t to go costs ``afterwards``."""
    return cost + Integral(afterwards.subs(t, t - x) * distribution.density(x), (x, 0, t))


def failure_weight(distribution: Law, age: Expr, discount: Expr = S.Zero) -> Expr:
    """What the equation multiplies V by for a failure at this age, with the discount of §4."""
    return exp(-discount * age) * distribution.density(age)


def renewal_cost(d: Derivation, cost: Expr, distribution: Law) -> Expr:
    """Cost of using one category throughout."""
    V = Function("V1")(t)
    again = d.premise(
        "Each failure starts the process afresh, so that",
        equal(V, first_step(cost, distribution, V)),
        [t],
    )
    density = d.evaluate(
        "The density of the lifetime has the Laplace transform",
        laplace(distribution.density(x), x, _z),
        Function("f_hat")(_z),
    )
    value = inverse_laplace(cost / _z / (1 - density), _z, t).factor()
    return d.solution(
        "The equation has a unique solution, the inverse transform of C₁/(z(1 − f̂))", again, value
    )


def flow(d: Derivation, reason: str, name: Expr, slope: Expr, y: Symbol) -> Expr:
    """The function that starts at y, and whose slope is this linear function of its value."""
    (time,) = name.args
    equation = equal(name, y + Integral(slope.subs(y, name.func(x)), (x, 0, time)))
    return d.solution(reason, equation, linear_flow(slope, y, time))


def linear_flow(slope: Expr, y: Symbol, time: Symbol) -> Expr:
    decay, drift = -slope.diff(y), slope.subs(y, 0)
    curve = y * exp(-time * decay) + drift * (1 - exp(-time * decay)) / decay
    return Piecewise((y + drift.subs(decay, 0) * time, Eq(decay, 0)), (curve, True))
