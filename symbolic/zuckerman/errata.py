"""Flaws in the text that we read."""

from sympy import Integral, Rational, Symbol, oo

from ..deriving import Derivation
from ..distributions import exponential
from ..results import Counterexample, Erratum, ErratumKind
from .example import discounted_cost
from .paper import PAPER, C, K, L, a, alpha, xi


def _limit_one_too_low() -> Counterexample:
    """Damage 2 is safe and 3 is fatal, so J is positive on [0, 1] and negative above."""
    cost = discounted_cost().expr.subs({L: 3, a: 2, alpha: Rational(1, 10), C: 2, K: 10})
    return Counterexample(
        "The example with a = 2, α = 0.1, C = 2, K = 10, but with r = 1 up to and including "
        "damage 2: the cost of replacing at ξ* = 1, and the least cost",
        printed=float(cost.subs(xi, 1)),
        correct=min(float(cost.subs(xi, limit)) for limit in (1, 2, 3)),
    )


def _gap_above_its_bound() -> Counterexample:
    rate, t = Rational(1, 2), Symbol("t", positive=True)
    mean = Derivation().evaluate("Mean gap", Integral(exponential(rate).survival(t), (t, 0, oo)))
    return Counterexample(
        "Shocks at the constant rate 1/2: the bound, and the mean gap", float(rate), float(mean)
    )


ERRATA = (
    Erratum(
        "zuckerman.limit_not_attained",
        ErratumKind.EDGE_CASE,
        PAPER.at("§3, Theorem 2"),
        printed="Under (a) and (b) it is optimal to replace once X ≥ ξ* = inf{x: J(x) ≤ 0}.",
        correct="Replace once J(X) ≤ 0. The two rules are the same if r and λ are continuous from "
        "the right, as in the example. Otherwise J(ξ*) can be positive, and where damage can "
        "equal ξ* the printed rule replaces one shock too soon.",
        counterexample=_limit_one_too_low,
    ),
    Erratum(
        "zuckerman.mean_gap_bound",
        ErratumKind.MISPRINT,
        PAPER.at("§2, before (4)"),
        printed="The mean time between two shocks is at most λ(0).",
        correct="It is at most 1/λ(0), which is what (4) goes on to use.",
        counterexample=_gap_above_its_bound,
    ),
    Erratum(
        "zuckerman.damage_law_letter",
        ErratumKind.MISPRINT,
        PAPER.at("§2, Proposition 1"),
        printed="K₁(x) is an integral against dF(y).",
        correct="No F is defined. The damage distribution is B, a letter that this proof also "
        "gives to a "
        "level of damage.",
    ),
    Erratum(
        "zuckerman.missing_expectation",
        ErratumKind.DOUBTFUL_SCAN,
        PAPER.at("§3, (16)"),
        printed="θ is −C plus an integral along the path, in bare brackets.",
        correct="The brackets are an expectation, as in (8) and (13).",
    ),
    Erratum(
        "zuckerman.missing_discount",
        ErratumKind.MISPRINT,
        PAPER.at("§3, (17)"),
        printed="Each integrand is J(X(s)).",
        correct="Each is exp(−αs) J(X(s)), as in (16). The factor is positive, so the conclusion "
        "stands.",
    ),
)
