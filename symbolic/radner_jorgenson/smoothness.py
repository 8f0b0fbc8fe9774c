"""§3.1: where the value g is smooth, and by how much it fails to be."""

from sympy import Derivative, Function, Symbol

from ..deriving import Derivation, derivation
from ..results import Theorem
from .model import alone, together
from .optimality import f, g, new, total_rate, value_slope
from .paper import PAPER, i, x

others = Function("f0", real=True)
"""The other parts' terms in f."""
own_rate, jump = Symbol("lami", positive=True), Symbol("Delta", real=True)


@derivation
def curvature_jump() -> Theorem:
    """At an age x = nᵢ below N, g(x, i) has a corner, and g(x, 0) a jump in its curvature.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§3.1"))
    letters = {own_rate: "the rate of Part i", jump: "the jump of the second derivative at nᵢ"}
    d.describe(letters=letters)
    kept, renewed = alone(i, g(x, 0)), together(i, new)
    reason = "Above nᵢ, g(x, i) is constant. Below, Part i is replaced alone, and it has the slope"
    d.evaluate(reason, Derivative(kept, x))
    slope = d.use("The value has the slope", value_slope()).rhs
    below, above = (
        slope.xreplace({f(x): others(x) + own_rate / total_rate * value})
        for value in (kept, renewed)
    )
    d.evaluate(
        "In f, the weight of g(x, i) is λᵢ/λ. Differentiate on each side of nᵢ, and subtract",
        Derivative((above - below).expand(), x),
        jump,
    )
    return d.theorem()
