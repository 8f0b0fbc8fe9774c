"""The remark after Theorem 6: a whole stock used one by one, against the same used in pairs."""

from sympy import Expr, Function, Integral, Symbol, oo

from ..deriving import Derivation, derivation
from ..results import Theorem, equal
from .model import price, running_time
from .paper import PAPER, C, L, t, x

k = Symbol("k", integer=True, positive=True)


@derivation
def pairing_gain() -> Theorem:
    """With ample time, the extra cost of using 2k + 1 units one by one, instead of as k pairs and
    a single unit. It is the same for 2k units."""
    d = Derivation(PAPER.at("Theorem 6, remark"))
    life = d.lifetime(Function("R")(t))
    single, pair = Symbol("m1", positive=True), Symbol("m2", positive=True)
    letters = {"R": "a unit's survival function", "h": "its failure rate", k: "the number of pairs"}
    d.describe(letters=letters | {single: "a unit's mean life", pair: "that of a pair"})
    means = [
        d.premise("One unit has a finite mean life", equal(single, running_time(1, life))),
        d.premise("A pair lasts as long as its longer life", equal(pair, running_time(2, life))),
    ]

    def cost(singles: Expr, pairs: Expr) -> Expr:
        idle = x - singles * single - pairs * pair
        return singles * price(1) + pairs * price(2) + C * idle

    saved = k * (L - C * Integral(life.survival(t) ** 2, (t, 0, oo)))
    reasons = (
        "An even stock costs more one by one than in k pairs by",
        "An odd stock has the same difference",
    )
    for odd, reason in enumerate(reasons):
        d.prove(reason, equal(cost(2 * k + odd, 0) - cost(odd, k), saved), by=means)
    return d.theorem()
