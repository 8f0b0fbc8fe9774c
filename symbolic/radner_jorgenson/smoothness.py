"""§3.1: where the value g is smooth, and by how much it fails to be."""

from sympy import Derivative, Function, Symbol

from ..deriving import Derivation, derivation
from ..results import Theorem
from .model import alone, together
from .optimality import f, g, new, total_rate, value_slope
from .paper import PAPER, i, lam, x

others = Function("f0", real=True)
"""The other parts' terms in f."""


@derivation
def curvature_jump() -> Theorem:
    """At an nᵢ below N, g(x, i) has a corner, and the second derivative of g(x, 0) jumps."""
    d = Derivation(PAPER.at("§3.1"))
    sides = {"below": alone(i, g(x, 0)), "above": together(i, new)}
    for side, value in sides.items():
        d.evaluate(f"By (13), the slope of g(x, i) {side} nᵢ", Derivative(value, x))
    slope = d.use("The differential equation", value_slope()).rhs
    below, above = (
        slope.xreplace({f(x): others(x) + lam[i] / total_rate * value}) for value in sides.values()
    )
    d.evaluate(
        "By (9), f holds g(x, i) with the weight λᵢ/λ. So g″(x, 0) above nᵢ exceeds that below by",
        Derivative((above - below).expand(), x),
        Symbol("Delta"),
    )
    return d.theorem()
