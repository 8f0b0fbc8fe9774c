"""Every switching time in closed form, for any number of categories and with discounting.

The regret Dᵢ = Qᵢ − V is what it costs to fit category i now in place of the best one. Between two
switches it obeys a linear equation, so that the next switch is a logarithm.
"""

from sympy import (
    Derivative,
    Function,
    Integral,
    Symbol,
    collect,
    expand,
    factor,
    log,
)

from ..deriving import Derivation, derivation
from ..distributions import exponential
from ..results import Formula, at_most, equal, less
from ..stable import as_log_of_one_plus, keeping_expm1, keeping_log1p
from .model import failure_weight, flow
from .paper import (
    C1,
    C2,
    PAPER,
    Ci,
    Ck,
    Di,
    Qi,
    V,
    alpha,
    lam1,
    lam2,
    lami,
    lamk,
    mui,
    rhoi,
    rhok,
    s,
    t,
)

_RATES = (Di, mui, rhoi, rhok)


@derivation
def choice_slope() -> Formula:
    """How fast Qᵢ, the cost if category i is fitted first, grows with the time left.

    Returns
    -------
    Formula
        ``Qi_prime`` in terms of ``Qi``, ``V``, ``Ci``, ``lami`` and ``alpha``.
    """
    d = Derivation(PAPER.at("§1, (2); §4"))
    y, value = Symbol("y", positive=True), Function("V", positive=True)
    weight = failure_weight(exponential(lami), t - y, alpha)
    least = d.define("For short, write", V, value(t))
    term = Ci + Integral(value(y) * weight, (y, 0, t))
    choice = d.define(
        "If the time y is left when the spare fails, fitting category i first costs", Qi, term
    )
    memory = factor(weight.diff(t) / weight)
    increase = d.rewrite(
        "Differentiation brings back the same integral, as the lifetime has no memory",
        Derivative(term, t),
        collect(expand(V * weight.subs(y, t) + memory * (Qi - Ci)), [V, Qi, Ci]),
        by=[choice, least],
    )
    return d.result("Qi_prime", increase, (Qi, V, Ci, lami, alpha))


@derivation
def slope() -> Formula:
    """Slope of the least cost V while category k is the best: λₖCₖ without discounting.

    Returns
    -------
    Formula
        ``V_prime`` in terms of ``V``, ``Ck``, ``lamk`` and ``alpha``.
    """
    d = Derivation(PAPER.at("§1, (2); §4"))
    general = d.use(
        "The best category has Qₖ = V, and so its cost has the slope",
        choice_slope(),
        Qi=V,
        Ci=Ck,
        lami=lamk,
    )
    increase = d.rewrite("The terms in λₖV cancel", general, lambda e: collect(expand(e), Ck))
    d.compare(increase.subs(alpha, 0), printed=lamk * Ck, source=PAPER.at("§1, (2)"))
    d.compare(increase, printed=(lamk + alpha) * Ck - alpha * V, source=PAPER.at("§4"))
    return d.result("V_prime", increase, (V, Ck, lamk, alpha), defaults={alpha: 0})


@derivation
def regret_slope() -> Formula:
    """The regret equation: how Dᵢ = Qᵢ − V changes while category k is the best.

    Here μ = λ + α and ρ = (λ + α)C.

    Returns
    -------
    Formula
        ``Di_prime`` in terms of ``Di``, ``mui``, ``rhoi`` and ``rhok``.
    """
    d = Derivation(PAPER.at("§1 and §4, extended"))
    own = d.use("The slope of Qᵢ = V + Dᵢ is", choice_slope(), Qi=V + Di)
    best = d.use("That of V is", slope())
    short = {Ci: rhoi / mui, lami: mui - alpha, Ck: rhok / (lamk + alpha)}
    change = d.rewrite(
        "In the difference, written in μ and ρ, V cancels",
        (own - best).xreplace(short),
        expand,
    )
    return d.result("Di_prime", change, _RATES)


@derivation
def regret() -> Formula:
    """Regret of category i at s above a time where it is Dᵢ, while category k stays the best.

    Returns
    -------
    Formula
        ``D(s)`` in terms of ``s``, ``Di``, ``mui``, ``rhoi`` and ``rhok``.
    """
    d = Derivation(PAPER.at("§1 and §4, extended"))
    change = d.use("The regret obeys", regret_slope())
    path = flow(
        d,
        "That is linear, and has a unique solution that starts from Dᵢ",
        Function("D")(s),
        change,
        Di,
    )
    return d.result(Function("D")(s), path, (s, *_RATES), stable=keeping_expm1)


@derivation
def time_to_switch() -> Formula:
    """How much more time left it takes for category i, with regret Dᵢ, to overtake category k.

    The least of these over all i leads to the next switch: Algorithm 2 without root finding.

    Returns
    -------
    Formula
        ``s`` in terms of ``Di``, ``mui``, ``rhoi`` and ``rhok``.
    """
    d = Derivation(PAPER.at("§1, Algorithm 2, extended"))
    path = d.use("The regret of category i is", regret())
    d.prove(
        "Unless category i has the smaller ρ, a positive regret stays positive and s = ∞, as",
        at_most(path.subs(rhoi, rhok), path),
        given=[rhok <= rhoi],
    )
    d.finite_if(rhoi < rhok)
    d.prove(
        "Otherwise the regret is strictly decreasing, and so has at most one zero",
        less(Derivative(path, s), 0),
    )
    wait = d.solve("At the switch it is zero", equal(path, 0), s, form=as_log_of_one_plus)
    return d.result("s", wait, _RATES, stable=keeping_log1p)


@derivation
def value_segment() -> Formula:
    """Least cost at s above a time where it is V, while category k stays the best.

    Returns
    -------
    Formula
        ``W(s)`` in terms of ``s``, ``V``, ``Ck``, ``lamk`` and ``alpha``.
    """
    d = Derivation(PAPER.at("§1, Theorem 1; §4"))
    increase = d.use("The least cost has the slope", slope())
    segment = flow(
        d,
        "That is linear in V, and has a unique solution that starts from V",
        Function("W")(s),
        increase,
        V,
    )
    parameters = (s, V, Ck, lamk, alpha)
    return d.result(
        Function("W")(s), segment, parameters, stable=keeping_expm1, defaults={alpha: 0}
    )


@derivation
def t1_discounted() -> Formula:
    """Remaining time above which the more expensive spare is optimal, at a discount rate α.

    Returns
    -------
    Formula
        ``t1`` in terms of ``C1``, ``C2``, ``lam1``, ``lam2`` and ``alpha``.
    """
    d = Derivation(
        PAPER.at("§4, extended"),
        given=[C1 < C2],
        finite_if=[(lam2 + alpha) * C2 < (lam1 + alpha) * C1],
    )
    switch = d.use(
        "With no time left category 1 is the best, and category 2 has the regret C₂ − C₁. The "
        "time in which that decreases to zero is",
        time_to_switch(),
        Di=C2 - C1,
        mui=lam2 + alpha,
        rhoi=(lam2 + alpha) * C2,
        rhok=(lam1 + alpha) * C1,
    )
    d.compare(
        switch.subs(alpha, 0),
        printed=log((C1 * lam1 - C1 * lam2) / (C1 * lam1 - C2 * lam2)) / lam2,
        source=PAPER.at("§1, Algorithm 1, where α = 0"),
    )
    parameters = (C1, C2, lam1, lam2, alpha)
    return d.result("t1", switch, parameters, stable=keeping_log1p, defaults={alpha: 0})
