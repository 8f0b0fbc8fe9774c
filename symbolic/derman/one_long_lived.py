"""§2, Theorem 3: one spare of the more expensive category, and an unlimited supply of the cheaper
one.
"""

from sympy import Expr, Function, Integral, Piecewise, Symbol, exp

from ..deriving import Derivation, derivation
from ..distributions import exponential
from ..results import Formula, Theorem, at_most, equal, less
from ..stable import derman as stable
from .errata import MISSING_ONE
from .model import first_step, x
from .paper import C1, C2, PAPER, lam1, lam2, s, t
from .recursion import t1_discounted
from .two_categories import t1, v1

_STOCK = "Here there is one spare of category 2, and an unlimited supply of category 1."


@derivation(stable=stable.u)
def u() -> Formula:
    """Expected cost with one spare of category 2, which is fitted if more than t₁ is left.

    Returns
    -------
    Formula
        ``u(t)`` in terms of ``t``, ``C1``, ``C2``, ``lam1`` and ``lam2``.
    """
    d = Derivation(PAPER.at("§2, Theorem 3"))
    d.describe(_STOCK)
    switch = d.use("The threshold is that of unlimited supply", t1_discounted(), alpha=0)
    alone = d.use("Up to it, category 1 alone costs", v1())
    distribution = exponential(lam2)
    once = d.evaluate(
        "Above it, the one spare and then category 1 cost",
        first_step(C2, distribution, alone),
        Function("Q2")(t),
        form=lambda cost: _by_failure_probability(cost, distribution.survival(t)),
    )
    density = lam2 * exp(-lam2 * x)
    d.compare(once, printed=C2 + Integral(C1 * (lam1 * (t - x) + 1) * density, (x, 0, t)))
    d.compare(
        once,
        printed=C2 + Integral(C1 * lam1 * (t - x) * density, (x, 0, t)),
        source=MISSING_ONE.source,
        erratum=MISSING_ONE,
    )
    name = Function("u")(t)
    cost = d.evaluate(
        "Combining the two cases gives", Piecewise((alone, t <= switch), (once, True)), name
    )
    return d.result(name, cost, (t, C1, C2, lam1, lam2), where={Symbol("t1"): switch})


def _by_failure_probability(cost: Expr, alive: Expr) -> Expr:
    weight = -cost.expand().coeff(alive)
    return (cost - weight * (1 - alive)).expand() + weight.factor() * (1 - alive)


@derivation
def u_is_optimal() -> Theorem:
    """The cost u satisfies the optimality equation: at s above t₁, keeping the spare until the next
    failure loses a part of its saving A(1 − exp(−λ₂s)), and gains nothing.

    The paper skips this verification.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§2, Theorem 3"), given=[lam2 < lam1])
    d.describe(letters={"A": "the limit of the saving from the spare as s → ∞"})
    d.describe(_STOCK)
    switch = d.use("The threshold is", t1())
    alone, once = (piece.expr for piece in u().expr.args)
    cheap, fading = exponential(lam1), exponential(lam2).survival
    most, A = (alone - once).subs(fading(t), 0).factor(), Symbol("A", positive=True)
    d.prove(
        "At s above t₁, fitting the spare saves this much against category 1 alone",
        equal((alone - once).subs(t, switch + s), most * (1 - fading(s))),
    )
    d.prove("Its limit A for a long time left is positive", less(0, most))
    saving = A * (1 - fading(s))
    d.prove("At s below t₁ it saves nothing", at_most(saving.subs(s, -s), 0))
    d.use("There u is the cost of keeping it, which is", v1())
    loss = d.evaluate(
        "Above t₁, keeping it until the next failure loses this much of the saving",
        saving - Integral(saving.subs(s, s - x) * cheap.density(x), (x, 0, s)),
        form=A * lam2 * fading(s) * (1 - exp(-s * (lam1 - lam2))) / (lam1 - lam2),
    )
    d.prove("That is no gain, so u is the lesser of the two choices everywhere", at_most(0, loss))
    return d.theorem()
