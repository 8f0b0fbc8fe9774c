"""The shape of the least cost, and the categories that are never used."""

from sympy import Basic, Derivative, Expr, Function, Limit, Min, Symbol, exp, symbols

from ..deriving import Derivation, derivation
from ..distributions import exponential
from ..results import Theorem, at_most, equal, less
from .paper import PAPER, Ci, Cj, Ck, V, alpha, lami, lamk, mui, muj, rhoi, rhok, t
from .recursion import regret_slope, slope

_RHO = Function("rho", positive=True)(t)
"""The ρ of the category that is best with t to go."""
_LEAST = Symbol("c", positive=True)
"""The least price, which is V with no time left."""


@derivation
def continuity() -> Theorem:
    """The least cost is nondecreasing and continuous in the time left: its increment over a time ε
    is at most Δ, which vanishes with ε.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§1, Proposition 1"))
    epsilon, step = Symbol("epsilon", positive=True), Symbol("Delta", real=True)
    value, alive = Function("V"), exponential(lami).survival(epsilon)
    d.cite(
        "Costs are positive, so more time costs no less",
        at_most(value(t), value(t + epsilon)),
    )
    bound = d.cite(
        "At t + ε, fit the category that is best at t. It outlasts ε, or else is bought again",
        at_most(value(t + epsilon), alive * value(t) + (1 - alive) * (Ci + value(t + epsilon))),
    )
    in_letters = {value(t): V, value(t + epsilon): V + step}
    largest = d.solve(
        "The step Δ = V(t + ε) − V(t) is largest where that holds with equality",
        equal(*(side.xreplace(in_letters) for side in bound.args)),
        step,
    )
    d.prove("That vanishes with ε", equal(Limit(largest, epsilon, 0), 0))
    return d.theorem(where={step: largest})


@derivation
def concavity() -> Theorem:
    """The least cost is concave in at most n pieces, which are lines without discounting. At a
    switch from category k to category i its slope decreases.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§1, Theorem 1; §4"))
    increase = d.use("While category k is the best, the slope is", slope())
    d.prove(
        "A piece is concave wherever V is increasing, and linear for α = 0",
        at_most(Derivative(increase, V) * increase, 0),
        given=[at_most(0, increase)],
    )
    arriving = d.use(
        "Category i takes over when its regret reaches zero, where that has the slope",
        regret_slope(),
        Di=0,
    )
    decreasing = d.cite(
        "The regret gets there from above, so this slope is negative", less(arriving, 0)
    )
    before, after = (increase.subs(Ck, rho / (lamk + alpha)) for rho in (rhok, rhoi))
    d.prove(
        "So each switch lowers ρ. No category returns, and the slope of V decreases",
        less(after, before),
        by=[decreasing],
    )
    return d.theorem()


def _regret(d: Derivation, name: str, price: Expr, mu: Expr, rho: Expr) -> tuple[Expr, list[Basic]]:
    """One category's regret as a function of the time left, and the two equations that fix it."""
    d.describe(letters={_LEAST: "the least price"})
    D = Function(f"D{name}", nonnegative=True)
    change = d.use("The regret obeys", regret_slope(), Di=D(t), mui=mu, rhoi=rho, rhok=_RHO)
    return D(t), [
        d.premise(
            f"With ρ(t) for the category in use, the regret of category {name} obeys",
            equal(Derivative(D(t), t), change),
            [t],
        ),
        d.premise("With no time left, only its price counts", equal(D(0), price - _LEAST)),
    ]


def _wastes_less_than(d: Derivation, price: Expr, mu: Expr, regret: Expr, by: list[Basic]) -> Basic:
    grows = d.prove(
        "The price less the regret keeps its sign", less(0, exp(mu * t) * (price - regret)), by=by
    )
    return d.prove("So a wrong choice wastes less than its price", less(regret, price), by=[grows])


@derivation
def dominance() -> Theorem:
    """A category that costs no less than another, and fails no less often, is never the better.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(PAPER.at("§1, Proposition 2"), given=[Ci <= Cj, mui <= muj])
    first, of_i = _regret(d, "i", Ci, mui, mui * Ci)
    second, of_j = _regret(d, "j", Cj, muj, muj * Cj)
    cheap = _wastes_less_than(d, Cj, muj, second, of_j)
    lead = d.prove(
        "Hence the weighted difference of the regrets keeps its sign",
        at_most(0, exp(mui * t) * (second - first)),
        by=[*of_i, *of_j, cheap],
    )
    d.prove("So category j is never better than i", at_most(first, second), by=[lead])
    return d.theorem()


@derivation
def dominance_by_cost_rate() -> Theorem:
    """A category with a higher price and a higher λC than another is never used.

    The paper leaves this open for more than three categories. With discounting, read (λ + α)C.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    d = Derivation(
        PAPER.at("§1, remark after Proposition 2"), given=[Ci <= Cj, mui * Ci < muj * Cj]
    )
    first, of_i = _regret(d, "i", Ci, mui, mui * Ci)
    second, of_j = _regret(d, "j", Cj, muj, muj * Cj)
    cheap = _wastes_less_than(d, Cj, muj, second, of_j)
    lead = d.prove(
        "Weighted with the lesser μ, the difference of the regrets is positive",
        less(0, exp(Min(mui, muj) * t) * (second - first)),
        by=[*of_i, *of_j, cheap],
    )
    d.prove("So category j is always worse than i", less(first, second), by=[lead])
    return d.theorem()


@derivation
def bounds() -> Theorem:
    """The least cost lies between λₙCₙt + min C and λₙCₙt + Cₙ.

    Returns
    -------
    Theorem
        The statement, with its conditions and its proof.
    """
    Cn, lamn = symbols("Cn lamn", positive=True)
    d = Derivation(PAPER.at("§3, Remark 2"))
    value = Function("V")
    increase = d.use(
        "The slope of V is ρ = λC for the category in use", slope(), Ck=_RHO / lamk, alpha=0
    )
    model = [
        d.premise(
            "With ρ(t) for the λC of the category in use, the least cost has the slope",
            equal(Derivative(value(t), t), increase),
            [t],
        ),
        d.premise("With no time left the cheapest spare is fitted", equal(value(0), _LEAST)),
        d.premise("Category n has the least λC", at_most(lamn * Cn, _RHO), [t]),
    ]
    last, of_n = _regret(d, "n", Cn, lamn, lamn * Cn)
    fitted = d.prove(
        "The cost of fitting category n first is bounded by a line",
        at_most(value(t) + last, lamn * Cn * t + Cn),
        by=[*model, *of_n],
    )
    d.prove(
        "No regret is negative, which gives the upper bound",
        at_most(value(t), lamn * Cn * t + Cn),
        by=[fitted],
    )
    d.prove(
        "The lower bound holds in the same way",
        at_most(lamn * Cn * t + _LEAST, value(t)),
        by=model,
    )
    return d.theorem()
