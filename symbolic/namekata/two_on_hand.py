"""§4 with two units on hand: h, the extra cost of using them one by one, and the value V₂."""

from sympy import (
    Derivative,
    Expr,
    Function,
    Integral,
    Max,
    Min,
    Piecewise,
    Symbol,
    exp,
    symbols,
)

from ..deriving import Derivation, derivation
from ..distributions import Law
from ..distributions.distribution import for_every_age
from ..expressions.binding import substituted
from ..proving.tidying import tidy
from ..results import Formula, Theorem, equal
from ..stable import namekata as stable
from .model import (
    EXPONENTIAL_LIFE,
    LEAVE,
    NOTHING_LEFT,
    distribution_of,
    replace,
    with_threshold_in_exponents,
)
from .paper import COSTS, EXPONENTIAL, PAPER, C, K, L, lam, t, x, x1
from .thresholds import break_even, last_replacement, x1_star

H = Function("h")(x)


@derivation(stable=stable.h)
def h(lifetime: Expr | Law | None = None) -> Formula:
    """With two units on hand, the extra cost of replacing one instead of both.

    Parameters
    ----------
    lifetime : Expr or Law, optional
        A ``sympy.stats`` variable, or a survival function as an expression in t. By default the
        lifetime is exponential with the rate ``lam``.

    Returns
    -------
    Formula
    """
    d = Derivation(PAPER.at("§4"))
    if lifetime is not None:
        return _for_any_lifetime(d, lifetime)
    gap, first = exponential_gap(d), x1_star().expr
    printed = C * (L / C + exp(-lam * x) * (x - x1) - (1 - exp(-2 * lam * x)) / (2 * lam))
    d.compare(gap, printed)
    d.assume(x >= first)
    return d.result(H, gap.subs(x1, first), (x, *EXPONENTIAL), where={x1: first})


@derivation(stable=stable.V2)
def V2() -> Formula:
    """Least expected cost with two units on hand, for any prices."""
    d = Derivation(PAPER.at("§4"))
    one, two = (
        d.evaluate(
            f"Replacing {what} for the last time costs", replace(j, EXPONENTIAL_LIFE, NOTHING_LEFT)
        )
        for j, what in ((1, "one unit"), (2, "two units"))
    )
    gap, name, single = h(), Function("V2")(x), Function("Q1")(x)
    least = d.premise(
        "With Q₁ for the cost if one unit is replaced first, the least cost is",
        equal(name, Min(LEAVE, single, two, evaluate=False)),
    )
    kept = d.cite(
        "If a last unit beats leaving, then x exceeds x₁*, and Q₁ exceeds the cost of replacing "
        "both units by h(x). Otherwise the second unit is never used",
        equal(single, Piecewise((two + gap.expr, one < LEAVE), (one, True))),
    )
    value = d.evaluate("Substituting Q₁ gives", name, form=lambda e: e, by=[least, kept])
    costs = dict(zip(symbols("c1 c2 c11"), (one, two, two + gap.expr), strict=True))
    return d.result(name, value, (x, *EXPONENTIAL), where={**dict(gap.where), **costs})


@derivation
def first_action() -> Theorem:
    """One unit beats leaving before two units do if and only if λ(L + K)² < 2CK, since two units
    save the following amount at x₁*."""
    d = Derivation(PAPER.at("§4, Regions 1 to 3"))
    at_threshold = exponential_gap(d).subs(x, x1)
    d.prove(
        "At x₁* one unit ties with leaving, so h(x₁*) is what two units save there",
        equal(at_threshold, (lam * (L + K) ** 2 - 2 * C * K) / (2 * C)),
        by=[x1_star().equation],
    )
    return d.theorem()


def exponential_gap(d: Derivation) -> Expr:
    """h for x ≥ x₁*, with x₁* as a symbol."""
    first = d.use("The time left above which the last unit is worth fitting is", x1_star())
    raw = one_less_both(d)
    settled = tidy(with_threshold_in_exponents(raw, first))
    return d.rewrite(
        "With the value of exp(λx₁*), that becomes", raw, settled, by=[equal(x1, first)]
    )


def one_less_both(d: Derivation) -> Expr:
    last = d.evaluate(
        "Below x₁* one unit on hand costs Cx, and above it the cost is",
        replace(1, EXPONENTIAL_LIFE, NOTHING_LEFT),
        Function("V1")(x),
    )
    with_v1 = replace(1, EXPONENTIAL_LIFE, (*NOTHING_LEFT, (x1, last)))
    return d.evaluate(
        "With t for the time left at the next breakdown, the extra cost of keeping one unit is",
        with_v1 - replace(2, EXPONENTIAL_LIFE, NOTHING_LEFT),
        name=H,
    )


def _for_any_lifetime(d: Derivation, lifetime: Expr | Law) -> Formula:
    life = distribution_of(d, lifetime)
    gain, pays = last_replacement(d, 1, life)
    d.assume(pays)
    first = break_even(d, gain, life, x1)
    F, age = Function("F"), Symbol("u", positive=True)
    kept = C * Integral(1 - F(age), (age, x1, t))
    d.prove(
        "Above x₁*, V₁ falls short of Cx by that saving. Integrate its term in the optimality "
        "equation by parts",
        equal(Derivative(kept * F(x - t), t), C * (1 - F(t)) * F(x - t) + kept * F(x - t).diff(t)),
    )
    every_age = for_every_age(life)
    pairing = Integral(every_age.survival(t) * every_age.cdf(t), (t, 0, x))
    keeping = Integral(every_age.survival(t) * every_age.cdf(x - t), (t, x1, x))
    by_parts = d.cite(
        "The end terms are zero. The first remaining integral is the time up that a second unit "
        "adds in parallel, and the second is the time that it adds when kept",
        equal(H, C * (pairing - keeping) - K),
    )
    gap = d.evaluate(
        "Carry out the integrals",
        H,
        form=lambda raw: raw if raw.has(Min, Max) else tidy(raw),
        by=[by_parts],
    )
    d.assume(x >= first)
    return d.result(H, substituted(gap, {x1: first}), (x, *COSTS), where={x1: first})
