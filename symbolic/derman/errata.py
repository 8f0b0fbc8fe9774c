"""Flaws in the text that we read, with examples computed from the derived formulas."""

from sympy import Expr, Rational, S

from ..deriving import Derivation
from ..distributions import exponential
from ..results import Counterexample, Erratum, ErratumKind
from .model import first_step
from .paper import C1, PAPER, lam1, t
from .two_categories import v1


def _cost_alone(price: int, rate: int) -> Expr:
    return v1().expr.subs({C1: price, lam1: rate})


def _fitting_once(price: int, rate: int, afterwards: Expr, left: int) -> float:
    cost = Derivation().evaluate(
        "Fit it once", first_step(S(price), exponential(S(rate)), afterwards)
    )
    return float(cost.subs(t, left))


def _bound_above_the_cost() -> Counterexample:
    left = Rational(1, 10)
    return Counterexample(
        "C = (3, 1), λ = (1, 2), t = 0.1: the lower bound, against the cost of category 2 alone",
        printed=float(2 * 1 * left + 3),
        correct=float(_cost_alone(1, 2).subs(t, left)),
    )


def _integrand_without_one() -> Counterexample:
    alone = _cost_alone(1, 5)
    return Counterexample(
        "C = (1, 2), λ = (5, 2), t = 1: the cost of fitting the spare",
        printed=_fitting_once(2, 2, alone - alone.subs(t, 0), 1),
        correct=_fitting_once(2, 2, alone, 1),
    )


LOWER_BOUND = Erratum(
    "derman.lower_bound",
    ErratumKind.EDGE_CASE,
    PAPER.at("§3, Remark 2"),
    printed="λₙCₙt + C₁ ≤ V(t).",
    correct="That holds where C₁ is the least price, as it is once every category that is never "
    "used has been dropped. §1 drops only some of those, and then min C must stand for C₁.",
    counterexample=_bound_above_the_cost,
)
MISSING_CONDITION = Erratum(
    "derman.theorem_3_condition",
    ErratumKind.EDGE_CASE,
    PAPER.at("§2, Theorem 3"),
    printed="If C₂ > C₁ and λ₂ < λ₁, the spare of category 2 is fitted above a threshold x.",
    correct="It is, given λ₁C₁ > λ₂C₂, which the theorem inherits from the numbering of §1 and "
    "does not repeat. Without that, x has no real value and the theorem prescribes nothing; the "
    "spare is then never worth fitting.",
)
MISSING_ONE = Erratum(
    "derman.theorem_3_integrand",
    ErratumKind.DOUBTFUL_SCAN,
    PAPER.at("§2, proof of Theorem 3"),
    printed="The last integrand of the optimality equation has C₁λ₁(t − y).",
    correct="It is C₁[λ₁(t − y) + 1], as in u(t) just above it.",
    counterexample=_integrand_without_one,
)

ERRATA = (
    LOWER_BOUND,
    MISSING_CONDITION,
    MISSING_ONE,
    Erratum(
        "derman.proposition_2_rates",
        ErratumKind.DOUBTFUL_SCAN,
        PAPER.at("§1, proof of Proposition 2"),
        printed="Both integrals have the rate λⱼ, so that they cancel.",
        correct="The second has the rate λᵢ.",
    ),
    Erratum(
        "derman.standing_assumption",
        ErratumKind.DOUBTFUL_SCAN,
        PAPER.at("§1, first paragraph"),
        printed="No i and j have Cⱼ ≥ C₁ and λⱼ ≥ λᵢ.",
        correct="No i and j have Cⱼ ≥ Cᵢ and λⱼ ≥ λᵢ.",
    ),
)
