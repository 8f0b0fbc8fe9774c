"""Where h is positive, for exponential lifetimes. This corrects the paper's Region 1.

h increases to a single maximum and then decreases. Let s = √(2λL/C). Then h is positive somewhere
if and only if it is positive where F = s, and that time separates its two roots.
"""

from functools import cache

from sympy import Basic, Derivative, Expr, Function, Subs, Symbol, exp, log, oo, sqrt, symbols

from ..deriving import Derivation, derivation
from ..proving.tidying import tidy
from ..results import Formula, Theorem, at_most, equal, less, turns_positive
from ..stable import namekata as stable
from .model import EXPONENTIAL_LIFE, saving
from .paper import (
    EXPONENTIAL,
    ONE_COMES_FIRST,
    PAPER,
    PRICE_SHARE,
    REGIONS_1_TO_3,
    C,
    K,
    L,
    lam,
    x,
    x1,
    x12,
    x12_lower,
)
from .thresholds import x1_star
from .two_on_hand import exponential_gap, one_less_both

_H_K = Function("h_K")(x)
a, s = symbols("a s", nonnegative=True)
S_VALUE = sqrt(2 * lam * L / C)
MIDDLE = -log(1 - s) / lam
ONE_PAYS = K + L < C / lam
_POSITIVE_IN_THE_MIDDLE = [s < 1, x1 < MIDDLE - s / lam]


@derivation
def x_peak() -> Formula:
    """Time left at which replacing both units on hand saves the most over replacing one."""
    d = Derivation(PAPER.at("§4, corrected"))
    slope = _one_peak(d, exponential_gap(d))
    name, first = Symbol("x_hat"), x1_star().expr
    peak = d.solve(
        "At the peak the derivative is zero",
        equal(slope, 0),
        x,
        (x1, 1 / lam + x1),
        form=lambda root: x1 + (root - x1).factor(),
        name=name,
    )
    return d.result(name, peak.subs(x1, first), EXPONENTIAL, where={x1: first})


@derivation
def K_bar() -> Formula:
    """The unit price below which replacing both units on hand is best for some time left."""
    d = Derivation(PAPER.at("§4, corrected"), given=[2 * lam * L <= C])
    gain, p = saving(d, 1, EXPONENTIAL_LIFE), Symbol("p", nonnegative=True)
    price = d.solve(
        "The saving is zero at x₁*, which gives K in terms of x₁*",
        equal(gain.subs(x, x1), 0),
        K,
        (-oo, oo),
        form=tidy,
    )
    gap = d.evaluate("With that K, it becomes", one_less_both(d).subs(K, price), _H_K)
    at_peak = {x: -log(1 - p) / lam, x1: -(log(1 - p) + p) / lam}
    slope = _one_peak(d, gap)
    d.prove(
        "Let p = F(x). Then the derivative vanishes where x − x₁* = p/λ, since",
        equal(Subs(slope, tuple(at_peak), tuple(at_peak.values())), 0),
        [p < 1],
    )
    height = d.evaluate("So the height of the peak is", gap.xreplace(at_peak), Symbol("h_hat"))
    touching = d.solve("At the critical price the peak is zero", equal(height, 0), p)
    alive = exp(-lam * at_peak[x1]).subs(p, touching)
    border = d.evaluate(
        "A lower K lowers x₁* and p, and so raises the peak. Converting p = s back to K gives",
        price.subs(exp(-lam * x1), alive),
        Symbol("K_bar"),
        C * (1 - alive) / lam - L,
    )
    return d.result("K_bar", border, (L, C, lam), stable=stable.K_bar, where={s: S_VALUE})


@derivation(stable=stable.crossing)
def x12_star() -> Formula:
    """With two units on hand, the time left above which they are best used one by one again.

    It serves Region 2 and the upper end of the subregion of Region 1, and is infinite in Region 3.
    """
    d = Derivation(PAPER.at("§4"), finite_if=[ONE_PAYS])
    gap = _positive_in_the_middle(d)
    late, odd = s**2 / 2 < lam * x1, 1 / (1 - s) - (1 - s) - 2 * lam * MIDDLE
    sine = d.prove(
        "With y = −ln(1 − s), the difference 2(sinh y − y) is not negative",
        at_most(0, odd),
        [s < 1],
    )
    twice = d.prove(
        "At twice that time, h is",
        equal(Subs(gap, x, 2 * MIDDLE), -C * (1 - s) ** 2 * (lam * x1 - s**2 / 2 + odd) / lam),
        given=[s < 1],
    )
    negative_later = d.prove(
        "So it is negative there", less(twice.rhs, 0), [s < 1, late], by=[sine]
    )
    root = _crossing(d, gap, (MIDDLE, 2 * MIDDLE), late, negative_later)
    d.assume(L + 2 * K < 3 * C / (2 * lam), K < K_bar().expr)
    d.finite_if(2 * lam * L < C)
    d.use(
        "The condition s²/2 < λx₁* holds, since s²/2 = λL/C and",
        _lemma(at_most(a, -log(1 - a)), a < 1),
        a=PRICE_SHARE,
    )
    printed = C * (1 - exp(-2 * lam * x)) / (2 * lam) - L - C * exp(-lam * x) * (x - x1)
    d.compare(-gap.subs(s, S_VALUE), printed)
    return _in_prices(d, x12, root, "two units are never best here (see K_bar for the condition)")


@derivation(stable=stable.crossing)
def x12_prime() -> Formula:
    """In Region 1, the time left above which both units on hand are best replaced at once.

    The paper holds that there is none. It is finite in the subregion K < K_bar.
    """
    d = Derivation(PAPER.at("§4, corrected"), finite_if=[ONE_PAYS])
    d.describe(REGIONS_1_TO_3)
    gap = _positive_in_the_middle(d)
    root = _crossing(d, gap, (x1, MIDDLE), at_most(gap.subs(x, x1), 0))
    d.assume(ONE_COMES_FIRST)
    d.prove(
        "In Region 1, h is not positive at x₁*, since",
        at_most(S_VALUE**2, 1 - (1 - PRICE_SHARE) ** 2),
    )
    d.use("Hence", _lemma(less(s, 1), s <= 1 - (1 - a) ** 2, a < 1), s=S_VALUE**2, a=PRICE_SHARE)
    d.finite_if(K < K_bar().expr)
    return _in_prices(d, x12_lower, root, "in Regions 2 and 3, two units come before one")


@cache
def _lemma(claim: Basic, *given: Basic) -> Theorem:
    d = Derivation(given=given)
    d.prove("An elementary inequality", claim)
    return d.theorem()


def _one_peak(d: Derivation, gap: Expr) -> Expr:
    slope = d.evaluate("The derivative of h has the sign of", exp(lam * x) * Derivative(gap, x))
    d.prove("Its negative is nondecreasing, so h has a single peak", turns_positive(-slope, x))
    return slope


def _positive_in_the_middle(d: Derivation) -> Expr:
    """h in terms of x₁* and s."""
    in_s = exponential_gap(d).subs(L, C * s**2 / (2 * lam))
    gap = d.evaluate("With L = Cs²/(2λ), that is", in_s, Function("h_s")(x), lambda e: e)
    _one_peak(d, gap)
    middle = d.prove(
        "At the time left xₛ at which F(x) = s, it is",
        equal(Subs(gap, x, MIDDLE), C * (1 - s) * (MIDDLE - s / lam - x1)),
        given=[s < 1],
    )
    d.prove("That is positive", less(0, middle.lhs), _POSITIVE_IN_THE_MIDDLE, by=[middle])
    return gap


def _crossing(
    d: Derivation, gap: Expr, ends: tuple[Expr, Expr], other_end: Basic, *by: Basic
) -> Expr:
    reason = "So h changes sign exactly once between those two times"
    given = [*_POSITIVE_IN_THE_MIDDLE, other_end]
    return d.solve(reason, equal(gap, 0), x, ends, given=given, by=by)


def _in_prices(d: Derivation, name: Symbol, root: Expr, outside: str) -> Formula:
    d.use("The condition on s holds, since 2λL < C", _lemma(less(sqrt(a), 1), a < 1), a=S_VALUE**2)
    before = _lemma(less(-log(1 - a) / lam, MIDDLE - s / lam), s < 1, a < 1 - (1 - s) * exp(s))
    d.use("The condition on x₁* follows from the bound on K", before, a=PRICE_SHARE, s=S_VALUE)
    first = x1_star().expr
    root = d.evaluate(
        "Substituting the values of s and x₁* gives",
        Subs(root, (s, x1), (S_VALUE, first)),
        name,
        lambda e: e,
    )
    where = {x1: first, s: S_VALUE, Symbol("x_s"): MIDDLE.subs(s, S_VALUE)}
    return d.result(name, root, EXPONENTIAL, where=where, outside=outside)
