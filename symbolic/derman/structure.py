"""The shape of the least cost, and the categories that are never used."""

from sympy import Derivative, Expr, Function, Limit, Symbol, collect, exp, expand, symbols

from ..deriving.derivation import Derivation
from ..deriving.registry import derivation
from ..laws.law import exponential
from ..results.formula import Theorem
from ..results.relations import at_most, equal, less
from .model import first_step
from .paper import PAPER, Ci, Cj, Ck, Di, V, alpha, lami, lamk, mui, muj, rhoi, rhoj, rhok, t
from .recursion import regret_slope, slope
from .two_categories import v1

_DJ = Symbol("Dj", nonnegative=True)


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
    d.cite(
        "Fit at t + ε the category that is best at t; it outlasts ε, or else is bought again",
        at_most(value(t + epsilon), alive * value(t) + (1 - alive) * (Ci + value(t + epsilon))),
    )
    largest = d.solve(
        "The largest step Δ = V(t + ε) − V(t) that this allows",
        equal(V + step, alive * V + (1 - alive) * (Ci + V + step)),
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
    d.cite("So this slope is negative at a switch", less(arriving, 0))
    before, after = (rise.subs(Ck, rho / (lamk + alpha)) for rho in (rhok, rhoi))
    d.prove(
        "Each switch thus lowers ρ = (λ + α)C: no category returns, and the slope of V drops",
        less(after, before),
        given=[arriving < 0],
    )
    return d.theorem()


def _regret_gap(d: Derivation) -> Expr:
    """The slope of Dⱼ − Dᵢ, from which the category in use drops out."""
    of_i = d.use("The regret of category i, with μ = λ + α and ρ = μC", regret_slope())
    of_j = regret_slope().expr.xreplace({Di: _DJ, mui: muj, rhoi: rhoj})
    return d.evaluate(
        "In the slope of E = Dⱼ − Dᵢ, the category in use drops out",
        of_j - of_i,
        name=Symbol("E_prime"),
        form=expand,
    )


def _stays_above(d: Derivation, rate: Expr) -> None:
    """Conclude from E′ + rate·E > 0 and E(0) ≥ 0, for E = Dⱼ − Dᵢ."""
    lead = Function("E")(t)
    d.prove(
        "So E, times this integrating factor, rises",
        equal(
            Derivative(exp(rate * t) * lead, t), exp(rate * t) * (Derivative(lead, t) + rate * lead)
        ),
    )
    d.cite(
        "It is continuous and starts at Cⱼ − Cᵢ ≥ 0, so category j is always worse than i",
        less(Di, _DJ),
    )


@derivation
def dominance() -> Theorem:
    """A category that costs no less than another and fails more often is never used."""
    d = Derivation(PAPER.at("§1, Proposition 2"), given=[Ci <= Cj, mui <= muj])
    gap = _regret_gap(d).subs({rhoi: mui * Ci, rhoj: muj * Cj})
    cheap = d.cite("V rises, so that a wrong choice wastes less than its price", less(_DJ, Cj))
    pushed = collect(expand(gap + mui * (_DJ - Di)), _DJ)
    d.prove("E′ + μᵢE is positive if j is dearer", less(0, pushed), given=[cheap, Ci < Cj])
    d.prove("And also if j fails more often", less(0, pushed), given=[cheap, mui < muj])
    _stays_above(d, mui)
    return d.theorem()


@derivation
def dominance_by_cost_rate() -> Theorem:
    """A category with a higher price and a higher λC than another is never used.

    The paper leaves this open for more than three categories. With discounting, read (λ + α)C.
    """
    d = Derivation(PAPER.at("§1, remark after Proposition 2"), given=[Ci <= Cj, rhoi < rhoj])
    gap = _regret_gap(d)
    d.prove(
        "Proposition 2 settles λⱼ > λᵢ. Otherwise Dᵢ ≥ 0 makes E′ + μⱼE positive",
        less(0, collect(expand(gap + muj * (_DJ - Di)), Di)),
        given=[muj <= mui],
    )
    _stays_above(d, muj)
    return d.theorem()


@derivation
def bounds() -> Theorem:
    """The least cost lies between λₙCₙt + min C and λₙCₙt + Cₙ."""
    price, rate, Cn, lamn = symbols("c rho Cn lamn", positive=True)
    d = Derivation(PAPER.at("§3, Remark 2"), given=[price <= Ci, rate <= lami * Ci])
    d.use("Category n throughout is one policy, and so an upper bound", v1(), C1=Cn, lam1=lamn)
    line = price + rate * t
    alive = exponential(lami).survival(t)
    excess = d.evaluate(
        "Take a line below every price and every λC. Fitting category i before it adds",
        first_step(Ci, exponential(lami), line) - line,
        form=(Ci - price) * alive + (Ci - rate / lami) * (1 - alive),
    )
    d.prove("No choice leads below the line", at_most(0, excess))
    d.cite(
        "So the solution of (1) lies above it, for c = min C and ρ = λₙCₙ at best",
        at_most(line, Function("V")(t)),
    )
    return d.theorem()
