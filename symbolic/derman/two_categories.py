"""§1 with two categories in unlimited supply."""

from sympy import Derivative, Function, Symbol, log

from ..core.derivation import Derivation
from ..core.formula import Formula
from ..core.laws import exponential
from ..core.registry import derivation
from ..core.relations import equal, less
from ..core.rewriting import with_log1p
from .model import first_step, renewal_cost
from .paper import C1, C2, PAPER, lam1, lam2, t


@derivation
def v1() -> Formula:
    """Expected cost of lasting a time t on category 1 alone."""
    d = Derivation(PAPER.at("§1, Algorithm 1"))
    cost = renewal_cost(d, C1, exponential(lam1))
    d.compare(cost, printed=C1 * (1 + lam1 * t))
    return d.result(Function("V1")(t), cost, (t, C1, lam1), stable=cost)


@derivation
def t1() -> Formula:
    """Remaining time above which the dearer, longer-lived spare is the better buy."""
    d = Derivation(PAPER.at("§1, Algorithm 1"), given=[C1 < C2], finite_if=[lam2 * C2 < lam1 * C1])
    alone = d.use("Cost with category 1 alone", v1())
    once = d.evaluate(
        "Fit category 2 once, then go on as before", first_step(C2, exponential(lam2), alone)
    )
    slope = d.evaluate("How the gap between them changes", Derivative(once - alone, t))
    d.prove("It falls, so the two meet once at most", less(slope, 0))
    switch = d.solve(
        "At the switch the two cost the same", equal(alone, once), t, name=Symbol("t1")
    )
    d.prove("The switch comes at a positive time", less(0, switch))
    d.compare(switch, printed=log((C1 * lam1 - C1 * lam2) / (C1 * lam1 - C2 * lam2)) / lam2)
    return d.result("t1", switch, (C1, C2, lam1, lam2), stable=with_log1p)
