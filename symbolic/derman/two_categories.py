"""§1 with two categories in unlimited supply."""

from sympy import Derivative, Expr, Function, Integral, Piecewise, Symbol, factor, log

from ..deriving import Derivation, derivation
from ..distributions import exponential
from ..distributions.distribution import Lifetime
from ..results import Formula, Theorem, at_most, equal, less
from ..stable import keeping_log1p, with_log1p
from .any_lifetime import first_switch
from .model import first_step, renewal_cost, x
from .paper import C1, C2, PAPER, alpha, lam1, lam2, t
from .recursion import regret, slope, t1_discounted


@derivation
def v1() -> Formula:
    """Expected cost of lasting a time t on category 1 alone.

    Returns
    -------
    Formula
        ``V1(t)`` in terms of ``t``, ``C1`` and ``lam1``.

    Examples
    --------
    >>> from symrenew.symbolic import derman
    >>> derman.v1().expr
    C1*(lam1*t + 1)
    """
    d = Derivation(PAPER.at("§1, Algorithm 1"))
    cost = renewal_cost(d, C1, exponential(lam1))
    d.compare(cost, printed=C1 * (1 + lam1 * t))
    return d.result(Function("V1")(t), cost, (t, C1, lam1), stable=cost)


@derivation
def t1(lifetime1: Lifetime | None = None, lifetime2: Lifetime | None = None) -> Formula:
    """Remaining time above which the more expensive, longer-lived spare is optimal.

    The lifetimes are exponential by default. For others, the result is the first switch.

    Parameters
    ----------
    lifetime1 : Lifetime, optional
        The lifetime of category 1. A ``sympy.stats`` variable, or a survival expression in t. By
        default it is exponential with rate ``lam1``.
    lifetime2 : Lifetime, optional
        The lifetime of category 2. A ``sympy.stats`` variable, or a survival expression in t. By
        default it is exponential with rate ``lam2``.

    Returns
    -------
    Formula
        ``t1`` in terms of ``C1``, ``C2``, ``lam1`` and ``lam2``, for the default arguments.

    Examples
    --------
    >>> from symrenew.symbolic import derman
    >>> derman.t1().subs(C1=1, C2=2, lam1=5, lam2=2).expr
    log(3)/2
    """
    if lifetime1 is not None or lifetime2 is not None:
        return first_switch(lifetime1, lifetime2)
    d = Derivation(PAPER.at("§1, Algorithm 1"), given=[C1 < C2])
    alone = d.use("With category 1 alone the cost is", v1())
    once = d.evaluate(
        "Fitting category 2 once, and then going on as before, costs",
        first_step(C2, exponential(lam2), alone),
        Function("Q2")(t),
    )
    excess = d.rewrite(
        "The difference between the two costs is",
        once - alone,
        lambda e: _by_survival(e, exponential(lam2).survival(t)),
    )
    d.prove(
        "Unless category 2 has the smaller λC, both terms are nonnegative. Then category 2 is "
        "never chosen and t₁ = ∞, since",
        less(0, excess),
        given=[lam1 * C1 <= lam2 * C2],
    )
    d.finite_if(lam2 * C2 < lam1 * C1)
    slope = d.evaluate(
        "Otherwise the difference is strictly decreasing in the time left",
        Derivative(once - alone, t),
    )
    d.prove("So the two costs are equal at most once", less(slope, 0))
    switch = d.solve(
        "At the switch the two cost the same", equal(alone, once), t, name=Symbol("t1")
    )
    d.prove("That time is positive", less(0, switch))
    d.compare(switch, printed=log((C1 * lam1 - C1 * lam2) / (C1 * lam1 - C2 * lam2)) / lam2)
    return d.result("t1", switch, (C1, C2, lam1, lam2), stable=with_log1p)


def _by_survival(excess: Expr, survival: Expr) -> Expr:
    """As a weighted mean of its values at t = 0 and as t → ∞."""
    at_first, at_last = (factor(excess.subs(survival, weight)) for weight in (1, 0))
    return at_first * survival + at_last * (1 - survival)


@derivation
def v2() -> Formula:
    """Least expected cost of lasting a time t with two categories.

    Returns
    -------
    Formula
        ``V2(t)`` in terms of ``t``, ``C1``, ``C2``, ``lam1`` and ``lam2``.
    """
    d = Derivation(PAPER.at("§1, Algorithm 1"))
    switch = d.use("The switch comes at", t1_discounted(), alpha=0)
    below = d.use("Up to it, category 1 alone costs", v1())
    increase = d.use("Above it, category 2 gives the slope", slope(), Ck=C2, lamk=lam2, alpha=0)
    above = below.subs(t, switch) + increase * (t - switch)
    earlier, later = (
        Integral(piece.subs(t, t - x) * exponential(lam2).density(x), (x, *ages))
        for piece, ages in ((below, (t - switch, t)), (above, (0, t - switch)))
    )
    d.prove(
        "The line with that slope solves the optimality equation, with category 2 fitted first",
        equal(C2 + later + earlier, above),
        given=[switch < t],
    )
    d.compare(above, printed=C1 + (lam1 * C1 - lam2 * C2) * switch + lam2 * C2 * t)
    behind = d.use(
        "At s above the switch, category 1 has the regret",
        regret(),
        Di=0,
        mui=lam1,
        rhoi=lam1 * C1,
        rhok=lam2 * C2,
    )
    d.prove("That is never negative", at_most(0, behind))
    cost = d.evaluate(
        "So each piece is optimal on its own side",
        Piecewise((below, t <= switch), (above, True)),
        Function("V2")(t),
    )
    parameters, where = (t, C1, C2, lam1, lam2), {Symbol("t1"): switch}
    return d.result(Function("V2")(t), cost, parameters, stable=keeping_log1p, where=where)


@derivation
def discount_shifts_rates() -> Theorem:
    """Discounting moves the switch as if both failure rates were higher by α.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§4"))
    discounted = d.use("The regret equation puts the switch at", t1_discounted())
    shifted = t1().expr.subs({lam1: lam1 + alpha, lam2: lam2 + alpha})
    d.prove(
        "That is the undiscounted switch at the rates λ + α",
        equal(discounted, shifted),
    )
    return d.theorem(where={Symbol("t1"): discounted})
