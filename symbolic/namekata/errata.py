"""What is wrong in the paper, or in the scan of it that we read."""

from sympy import Rational, log, sqrt

from ..expressions.binding import substituted
from ..results import Counterexample, Erratum, ErratumKind
from .paper import PAPER, C, K, L, lam

SWAPPED_X2 = -log(2 - sqrt(1 + 2 * C * (L + 2 * K) / lam)) / lam

_TABLE_ROW = {K: Rational(3, 16), L: Rational(5, 16), C: 1, lam: 1}


def _two_units_in_region_1() -> Counterexample:
    from .two_on_hand import V2, h  # the derivations import this module

    x, left = V2().symbols["x"], Rational(3, 2)
    value, gap = (float(substituted(f().expr, {**_TABLE_ROW, x: left})) for f in (V2, h))
    case = "V₂(3/2) for K = 3/16, L = 5/16 and λ = C = 1, a row of Table 1"
    return Counterexample(case, printed=value + gap, correct=value)


def _three_kinks() -> Counterexample:
    from .subregion import x12_prime, x12_star
    from .thresholds import x1_star

    kinks = {float(f().expr.subs(_TABLE_ROW)) for f in (x1_star, x12_prime, x12_star)}
    case = "The number of kinks of V₂ for K = 3/16, L = 5/16 and λ = C = 1"
    return Counterexample(case, printed=2, correct=len(kinks))


def _swapped_letters() -> Counterexample:
    from .thresholds import x2_star

    point = {K: Rational(1, 16), L: Rational(7, 16), C: 3, lam: 2}
    printed, correct = (float(e.subs(point)) for e in (SWAPPED_X2, x2_star().expr))
    return Counterexample("x₂* for K = 1/16, L = 7/16, C = 3 and λ = 2", printed, correct)


REGION_1 = Erratum(
    "namekata.region_1",
    ErratumKind.ERROR,
    PAPER.at("§4, Region 1"),
    printed="If (L + K)² < 2CK/λ, then h(x) ≤ 0 above x₁*, so with two units on hand both are "
    "never replaced at once.",
    correct="If also λK/C < 1 − s²/2 − (1 − s)eˢ, with s = √(2λL/C), then h is positive between "
    "x₁₂′ and x₁₂*, and the optimal policy is leave, one, two, one. Table 1 has three such rows.",
    counterexample=_two_units_in_region_1,
)
TWO_KINKS = Erratum(
    "namekata.two_kinks",
    ErratumKind.EDGE_CASE,
    PAPER.at("Theorem 1, proof"),
    printed="Vₙ is differentiable except at two points at most.",
    correct="It follows from the correction to Region 1 that V₂ can have three kinks. The theorem "
    "stands: its proof needs only that the slope is at most C wherever it exists.",
    counterexample=_three_kinks,
)
X2_SWAPPED = Erratum(
    "namekata.x2_swapped",
    ErratumKind.MISPRINT,
    PAPER.at("§4, Region C"),
    printed="x₂* has 1 + 2C(L + 2K)/λ under its root.",
    correct="It is 1 + 2λ(L + 2K)/C, as earlier in §4. Table 1, with λ = C = 1, is not affected.",
    counterexample=_swapped_letters,
)

ERRATA = (
    REGION_1,
    TWO_KINKS,
    X2_SWAPPED,
    Erratum(
        "namekata.h_definition",
        ErratumKind.DOUBTFUL_SCAN,
        PAPER.at("§4, definition of h"),
        printed="The prices L + K and L + 2K multiply the two integrals.",
        correct="They are added to them, as in (2.1).",
    ),
    Erratum(
        "namekata.upper_limits",
        ErratumKind.DOUBTFUL_SCAN,
        PAPER.at("§3, §4 and appendix"),
        printed="Many integrals of Vₙ(x − t), and several in Theorems 4 and 5, run up to ∞.",
        correct="They run up to x, as in (2.1).",
    ),
    Erratum(
        "namekata.pair_transform",
        ErratumKind.DOUBTFUL_SCAN,
        PAPER.at("Theorem 2, proof"),
        printed="T_F(x) = T_F(x) + F(x)T_F(x) + ∫ T_F(t)f(t)dt, from x to ∞.",
        correct="The left side is the transform of F², the distribution of the life of a pair.",
    ),
)
