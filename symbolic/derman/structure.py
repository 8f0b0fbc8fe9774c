"""The shape of the least cost, and the categories that are never used."""

from sympy import Basic, Derivative, Expr, Function, Limit, Min, Symbol, exp, symbols

from ..deriving import Derivation, derivation
from ..laws import exponential
from ..results import Theorem, at_most, equal, less
from .paper import PAPER, Ci, Cj, Ck, V, alpha, lami, lamk, mui, muj, rhoi, rhok, t
from .recursion import regret_slope, slope

_RHO = Function("rho", positive=True)(t)
"""The ρ of the category that is best with t to go."""
_LEAST = Symbol("c", positive=True)
"""The least price, which is V with no time left."""


@derivation
def continuity() -> Theorem:
    """The least cost rises with the time left, and has no jumps."""
    d = Derivation(PAPER.at("§1, Proposition 1"))
    epsilon, step = Symbol("epsilon", positive=True), Symbol("Delta", real=True)
    value, alive = Function("V"), exponential(lami).survival(epsilon)
    d.cite(
        "Costs are positive, so more time costs no less",
        at_most(value(t), value(t + epsilon)),
    )
    bound = d.cite(
        "Fit at t + ε the category that is best at t; it outlasts ε, or else is bought again",
        at_most(value(t + epsilon), alive * value(t) + (1 - alive) * (Ci + value(t + epsilon))),
    )
    in_letters = {value(t): V, value(t + epsilon): V + step}
    largest = d.solve(
        "The largest step Δ = V(t + ε) − V(t) that this allows",
        equal(*(side.xreplace(in_letters) for side in bound.args)),
        step,
    )
    d.prove("It vanishes with ε", equal(Limit(largest, epsilon, 0), 0))
    return d.theorem()


@derivation
def concavity() -> Theorem:
    """The least cost is concave in at most n pieces, which are lines without discounting."""
    d = Derivation(PAPER.at("§1, Theorem 1; §4"))
    rise = d.use("The slope while category k is the best", slope())
    d.prove(
        "A piece bends down as long as V rises, and not at all for α = 0",
        at_most(Derivative(rise, V) * rise, 0),
        given=[at_most(0, rise)],
    )
    arriving = d.use("Category i takes over when its regret falls to zero", regret_slope(), Di=0)
    falling = d.cite("So this slope is negative at a switch", less(arriving, 0))
    before, after = (rise.subs(Ck, rho / (lamk + alpha)) for rho in (rhok, rhoi))
    d.prove(
        "Each switch thus lowers ρ = (λ + α)C: no category returns, and the slope of V drops",
        less(after, before),
        by=[falling],
    )
    return d.theorem()


def _regret(d: Derivation, name: str, price: Expr, mu: Expr, rho: Expr) -> tuple[Expr, list[Basic]]:
    """One category's regret as a function of the time left, and the two equations that fix it."""
    D = Function(f"D{name}", nonnegative=True)
    change = d.use("The regret equation", regret_slope(), Di=D(t), mui=mu, rhoi=rho, rhok=_RHO)
    return D(t), [
        d.premise(f"D is the regret of category {name}", equal(Derivative(D(t), t), change), [t]),
        d.premise("With no time left, only its price counts", equal(D(0), price - _LEAST)),
    ]


def _wastes_less_than(d: Derivation, price: Expr, mu: Expr, regret: Expr, by: list[Basic]) -> Basic:
    grows = d.prove("This starts at c, and rises", less(0, exp(mu * t) * (price - regret)), by=by)
    return d.prove("So a wrong choice wastes less than its price", less(regret, price), by=[grows])


@derivation
def dominance() -> Theorem:
    """A category that costs no less than another, and fails no less often, is never the better."""
    d = Derivation(PAPER.at("§1, Proposition 2"), given=[Ci <= Cj, mui <= muj])
    first, of_i = _regret(d, "i", Ci, mui, mui * Ci)
    second, of_j = _regret(d, "j", Cj, muj, muj * Cj)
    cheap = _wastes_less_than(d, Cj, muj, second, of_j)
    lead = d.prove(
        "Hence this starts at Cⱼ − Cᵢ, and never falls",
        at_most(0, exp(mui * t) * (second - first)),
        by=[*of_i, *of_j, cheap],
    )
    d.prove("So category j is never better than i", at_most(first, second), by=[lead])
    return d.theorem()


@derivation
def dominance_by_cost_rate() -> Theorem:
    """A category with a higher price and a higher λC than another is never used.

    The paper leaves this open for more than three categories. With discounting, read (λ + α)C.
    """
    d = Derivation(
        PAPER.at("§1, remark after Proposition 2"), given=[Ci <= Cj, mui * Ci < muj * Cj]
    )
    first, of_i = _regret(d, "i", Ci, mui, mui * Ci)
    second, of_j = _regret(d, "j", Cj, muj, muj * Cj)
    cheap = _wastes_less_than(d, Cj, muj, second, of_j)
    lead = d.prove(
        "With the lesser μ, this starts at Cⱼ − Cᵢ and rises",
        less(0, exp(Min(mui, muj) * t) * (second - first)),
        by=[*of_i, *of_j, cheap],
    )
    d.prove("So category j is always worse than i", less(first, second), by=[lead])
    return d.theorem()


@derivation
def bounds() -> Theorem:
    """The least cost lies between λₙCₙt + min C and λₙCₙt + Cₙ."""
    Cn, lamn = symbols("Cn lamn", positive=True)
    d = Derivation(PAPER.at("§3, Remark 2"))
    value = Function("V")
    rise = d.use(
        "The slope of V is ρ = λC for the category in use", slope(), Ck=_RHO / lamk, alpha=0
    )
    model = [
        d.premise("At every time left", equal(Derivative(value(t), t), rise), [t]),
        d.premise("With no time left the cheapest spare is fitted", equal(value(0), _LEAST)),
        d.premise("Category n has the least λC", at_most(lamn * Cn, _RHO), [t]),
    ]
    last, of_n = _regret(d, "n", Cn, lamn, lamn * Cn)
    fitted = d.prove(
        "The cost of fitting category n starts at Cₙ, and has a slope of λₙCₙ at most",
        at_most(value(t) + last, lamn * Cn * t + Cn),
        by=[*model, *of_n],
    )
    d.prove("That is the upper bound", at_most(value(t), lamn * Cn * t + Cn), by=[fitted])
    d.prove(
        "And V starts at c, with a slope of λₙCₙ at least",
        at_most(lamn * Cn * t + _LEAST, value(t)),
        by=model,
    )
    return d.theorem()
