"""§5: the good time T of one cycle, for any reliability of Part 0."""

from typing import Any

from sympy import (
    Derivative,
    Expr,
    Function,
    Integral,
    Min,
    Sum,
    Symbol,
    exp,
    factor_terms,
    oo,
    symbols,
)

from ..deriving import Derivation, derivation
from ..laws import Law, exponential
from ..results import Formula, equal
from . import paper, printed
from .age import E, X
from .concluding import conclude, with_small_differences, without_overflow
from .errata import SIGN_IN_43
from .model import H, Rates, law_of_age, mu, on_segment, over_segment, own_rate, spelled
from .paper import INDEXES, PAPER, M, N, i, lam, lam0, n, x
from .writing_out import compared, for_parts

T = Symbol("T")
_ENDS = symbols("x1 x2", positive=True)


@derivation
def age_transform(M: Any = M) -> Formula:
    """Probability that an exponential Part 0 is still good when it is replaced."""
    if M is not paper.M:
        return for_parts(age_transform(), M)
    d = Derivation(PAPER.at("§5, (42)"))
    term, at_end = _still_good(d, law_of_age(d), exponential(lam0))
    chance = spelled(Sum(term, (i, 1, M)) + at_end)
    d.compare(chance, spelled(printed.eq42()))
    lemmas = without_overflow(d, [term, at_end])
    return conclude(d, E(exp(-lam0 * X)), chance, (n, N, lam, lam0), lemmas=lemmas)


@derivation
def good_time(M: Any = M, lifetime: Any = None) -> Formula:
    """Expected time in one cycle during which the system is good."""
    if M is not paper.M:
        return for_parts(good_time() if lifetime is None else good_time(lifetime=lifetime), M)
    d = Derivation(PAPER.at("§5, (41) to (43)"))
    law = law_of_part_0(d, lifetime, reserved=(n, N, lam))
    survival = law_of_age(d)
    if not is_exponential(law):
        total = spelled(accumulated_reliability(d, law))
        return conclude(d, T, total, (n, N, lam), endless=may_be_endless(law, total))
    term, at_end = _still_good(d, survival, law)
    by_age = d.evaluate("Good time up to the age X", Integral(law.survival(x), (x, 0, X)))
    still_good = Sum(term, (i, 1, M)) + at_end
    mean = by_age.xreplace({law.survival(X): E(law.survival(X))})
    d.cite("Take the expectation over X", equal(T, mean))
    total = spelled(factor_terms(mean).xreplace({E(law.survival(X)): still_good}))
    first = over_segment(d, "Or add up the good time: before n₁", law.survival(x), index=0)
    later = over_segment(d, "In segment i", law.survival(x) * survival)
    positive = spelled(with_small_differences(first) + Sum(later, (i, 1, M)))
    same = d.induct(
        "By induction on M the two agree, and nothing cancels", equal(total, positive), M
    )
    lemmas = [same, *without_overflow(d, [later])]
    formula = conclude(d, T, total, (n, N, lam), lemmas=lemmas)
    if lifetime is not None:
        return formula
    formula = compared(formula, total, printed.eq43(), PAPER.at("§5, (43)"), 2, SIGN_IN_43)
    return compared(formula, total, printed.eq41(), PAPER.at("§5, (41) and (42)"), 2)


def law_of_part_0(d: Derivation, lifetime: Any, reserved: tuple[Any, ...]) -> Law:
    """The caller's law, or the paper's exponential one."""
    if lifetime is None:
        return exponential(lam0)
    return d.lifetime(lifetime, reserved=(*reserved, *INDEXES, M, x, *_ENDS), within_support=True)


def is_exponential(law: Law) -> bool:
    return law.upper is oo and not law.hazard(x).has(x)


def may_be_endless(law: Law, total: Expr) -> bool:
    """A closed form such as N·e⁻ᴺ has no value at N = ∞, though it has a limit."""
    return law.upper is not oo or any(part.has(n[i + 1]) for part in total.atoms(Integral))


def accumulated_reliability(
    d: Derivation, law: Law, discount: Expr = 0, rate: Rates = own_rate
) -> Expr:
    """∫ R(x) P(X > x) dx from 0 to N, in closed form where SymPy finds one."""
    start, end = _ENDS
    good = law.survival(x) * exp(-discount * x)
    d.cite("Hazard of X accumulated up to nᵢ", equal(H[i], spelled(H[i], rate)))
    first = d.evaluate(
        "Good time up to an age x₂, before any part can end the cycle",
        Integral(good, (x, 0, end)),
        Function("T0")(end),
    )
    later = d.evaluate(
        "Good time from x₁ to x₂ in segment i, given that the cycle reaches x₁",
        Integral(good * exp(-mu[i] * (x - start)), (x, start, end)),
        Function("Ti")(start, end),
    )
    low, high, lowest = (Min(age, law.upper) for age in (n[i], n[i + 1], n[1]))
    later = later.xreplace({start: low, end: high})
    return first.xreplace({end: lowest}) + Sum(exp(-H[i]) * later, (i, 1, M))


def _still_good(d: Derivation, survival: Expr, law: Law) -> tuple[Expr, Expr]:
    """The two parts of E R(X): that of segment i, and that of the mass at N."""
    density = d.evaluate("Density of X on segment i", Derivative(1 - survival, x))
    term = over_segment(d, "What segment i adds to E R(X)", law.survival(x) * density)
    at_end = on_segment(M, law.survival(x) * survival, n[M + 1])
    return term, d.evaluate("What the mass at N adds", at_end)
