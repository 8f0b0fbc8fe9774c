"""The remark after Theorem 6: a whole stock used one by one, against the same used in pairs."""

from sympy import Expr, Function, Integral, Symbol, oo

from ..deriving import Derivation, derivation
from ..results import Theorem, equal
from .model import price, running_time
from .paper import PAPER, C, L, t, x

k = Symbol("k", integer=True, positive=True)


@derivation
def pairing_gain() -> Theorem:
    """With ample time, each pair that is formed saves L − C∫R², for any lifetime and any stock."""
    d = Derivation(PAPER.at("Theorem 6, remark"))
    law = d.lifetime(Function("R")(t))
    single, pair = Symbol("m1", positive=True), Symbol("m2", positive=True)
    means = [
        d.premise("One unit has a finite mean life", equal(single, running_time(1, law))),
        d.premise("A pair lasts as long as its longer life", equal(pair, running_time(2, law))),
    ]

    def cost(singles: Expr, pairs: Expr) -> Expr:
        idle = x - singles * single - pairs * pair
        return singles * price(1) + pairs * price(2) + C * idle

    saved = k * (L - C * Integral(law.survival(t) ** 2, (t, 0, oo)))
    for reason, odd in (("An even stock 2k makes k pairs", 0), ("So does an odd one, 2k + 1", 1)):
        d.prove(reason, equal(cost(2 * k + odd, 0) - cost(odd, k), saved), by=means)
    return d.theorem()
