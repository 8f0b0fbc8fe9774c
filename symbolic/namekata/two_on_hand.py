"""§4 with two units on hand: h, the extra cost of using them one by one, and the value V₂."""

import dataclasses
from typing import Any

from sympy import Derivative, Expr, Function, Integral, Max, Min, Piecewise, exp, oo

from ..core.derivation import Derivation
from ..core.formula import Formula, Theorem
from ..core.registry import derivation
from ..core.relations import equal
from ..core.rewriting import tidy
from .forms import by_time_left, grown, settled, with_tails
from .model import EXPONENTIAL_LAW, LEAVE, NOTHING_LEFT, law_of, replace, within_support
from .paper import COSTS, EXPONENTIAL, PAPER, C, K, L, lam, t, x, x1
from .thresholds import break_even, last_replacement, x1_star

H = Function("h")(x)


@derivation
def h(lifetime: Any = None) -> Formula:
    """With two units on hand, what replacing one costs more than replacing both."""
    d = Derivation(PAPER.at("§4"))
    if lifetime is not None:
        return _for_any_law(d, lifetime)
    gap, first = _for_exponential_law(d), x1_star()
    printed = C * (L / C + exp(-lam * x) * (x - x1) - (1 - exp(-2 * lam * x)) / (2 * lam))
    d.compare(gap, printed)
    d.assume(x >= first.stable)
    return d.result(
        H, gap.subs(x1, first.expr), (x, *EXPONENTIAL), stable=_safe(gap), where={x1: first.expr}
    )


@derivation
def V2() -> Formula:
    """Least expected cost with two units on hand, for any prices."""
    d = Derivation(PAPER.at("§4"))
    one, two = (
        d.evaluate(
            f"Cost of replacing {what} for the last time", replace(j, EXPONENTIAL_LAW, NOTHING_LEFT)
        )
        for j, what in ((1, "one unit"), (2, "two units"))
    )
    safe_one, safe_two = with_tails(one, 2), by_time_left(with_tails(two, 3), two)
    # Where one last unit beats leaving, x > x₁*, and so x₁* is finite: h's conditions hold.
    gap = h()
    d.cite("Above x₁*, replacing one of the two costs h more than replacing both", gap.equation)
    forms = {safe_two + gap.stable: two + gap.expr, safe_two: two, safe_one: one}
    same = [d.prove("The same cost, without cancellation", equal(*pair)) for pair in forms.items()]

    def cheapest(single: Expr, pair: Expr, split: Expr) -> Expr:
        first = Piecewise((split, single < LEAVE), (single, True))
        return Min(LEAVE, first, pair, evaluate=False)

    name = Function("V2")(x)
    value = cheapest(one, two, two + gap.expr)
    d.cite("By (2.1), the cheapest of leaving, one unit and two", equal(name, value))
    safe = cheapest(safe_one, safe_two, safe_two + gap.stable)
    return d.result(name, value, (x, *EXPONENTIAL), stable=safe, by=same, where=dict(gap.where))


@derivation
def first_action() -> Theorem:
    """One unit comes before two, that is x₁* < x₂*, exactly where λ(L + K)² < 2CK."""
    d = Derivation(PAPER.at("§4, Regions 1 to 3"))
    at_threshold = exponential_gap(d).subs(x, x1)
    d.prove(
        "At x₁* one unit ties with leaving, so this is what two units save there",
        equal(at_threshold, (lam * (L + K) ** 2 - 2 * C * K) / (2 * C)),
        by=[x1_star().equation],
    )
    return d.theorem()


def exponential_gap(d: Derivation) -> Expr:
    """h for x ≥ x₁*, with x₁* as a symbol."""
    first = d.use("The last unit is worth fitting above this time left", x1_star())
    gap = dataclasses.replace(h(), expr=h().expr.subs(-lam * first, -lam * x1), given=())
    return d.use("Above it, replacing one of two units costs this much more than both", gap)


def _for_exponential_law(d: Derivation) -> Expr:
    first = d.use("The last unit is worth fitting above this time left", x1_star())
    last = d.evaluate("There V₁ is its cost", replace(1, EXPONENTIAL_LAW, NOTHING_LEFT))
    with_v1 = replace(1, EXPONENTIAL_LAW, (*NOTHING_LEFT, (x1, last)))
    raw = d.evaluate(
        "Replace one unit and keep the other, less replacing both",
        with_v1 - replace(2, EXPONENTIAL_LAW, NOTHING_LEFT),
        name=H,
    )
    return d.rewrite(
        "Put x₁* into the exponential", raw, settled(raw, {x1: first}), by=[equal(x1, first)]
    )


def _safe(gap: Expr) -> Expr:
    return by_time_left(exp(-lam * x) * grown(gap), gap.subs(x1, x1_star().stable))


def _for_any_law(d: Derivation, lifetime: Any) -> Formula:
    law = law_of(d, lifetime)
    gain, pays = last_replacement(d, 1, law)
    d.assume(pays)
    first = break_even(d, gain, law, x1)
    g, F = Function("g1"), Function("F")
    d.prove(
        "Above x₁* the kept unit saves g₁. Integrate that by parts; the end terms are zero",
        equal(
            Derivative(g(t) * F(x - t), t),
            g(t).diff(t) * F(x - t) + g(t) * F(x - t).diff(t),
        ),
    )
    end, alive = within_support(law), law.survival(t)
    pairing = Integral(alive * law.cdf(t), (t, 0, end))
    if law.upper is oo:
        keeping = Integral(alive * law.cdf(x - t), (t, x1, x))
    else:  # the first unit is sure to have failed once the longest life is over
        unsure = Max(x1, Min(x - law.upper, law.upper))
        keeping = Integral(alive, (t, x1, end))
        keeping -= Integral(alive * law.survival(x - t), (t, unsure, end))
    gap = d.evaluate(
        "The time up that a second unit adds in parallel, less what it adds when kept",
        C * (pairing - keeping) - K,
        name=H,
        form=tidy if law.upper is oo else lambda raw: raw,
    )
    d.assume(x >= first)
    return d.result(H, gap.subs(x1, first), (x, *COSTS), where={x1: first})
