"""§4 with two units on hand: h, the extra cost of using them one by one, and the value V₂."""

import dataclasses
from typing import Any

from sympy import (
    Add,
    Derivative,
    Expr,
    Function,
    Integral,
    Max,
    Min,
    Piecewise,
    S,
    Symbol,
    exp,
    oo,
    symbols,
)

from ..deriving import Derivation, derivation
from ..proving.tidying import tidy
from ..results import Formula, Theorem, equal
from .forms import by_time_left, grown, settled, with_tails
from .model import EXPONENTIAL_LAW, LEAVE, NOTHING_LEFT, law_of, replace, survival_pieces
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
    costs = dict(zip(symbols("c1 c2 c11"), (one, two, two + gap.expr), strict=True))
    where = {**dict(gap.where), **costs}
    return d.result(name, value, (x, *EXPONENTIAL), stable=safe, by=same, where=where)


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
    F, f, age = Function("F"), Function("f"), Symbol("u", positive=True)
    kept = C * Integral(1 - F(age), (age, x1, t))
    d.cite(
        "By (2.1), as V₁ falls short of Cx by that saving above x₁*",
        equal(
            H, C * Integral(F(t) - F(t) ** 2, (t, 0, x)) - K - Integral(kept * f(x - t), (t, x1, x))
        ),
    )
    d.prove(
        "Integrate the last term by parts; the end terms are zero",
        equal(Derivative(kept * F(x - t), t), C * (1 - F(t)) * F(x - t) + kept * F(x - t).diff(t)),
    )
    lives = survival_pieces(law)
    if lives == [(0, oo, law.survival(t))]:
        pairing = Integral(law.survival(t) * law.cdf(t), (t, 0, x))
        keeping = Integral(law.survival(t) * law.cdf(x - t), (t, x1, x))
    else:
        pairing, keeping = _piece_by_piece(lives)
    gap = d.evaluate(
        "The time up that a second unit adds in parallel, less what it adds when kept",
        C * (pairing - keeping) - K,
        name=H,
        form=lambda raw: raw if raw.has(Min, Max) else tidy(raw),
    )
    d.assume(x >= first)
    return d.result(H, gap.subs(x1, first), (x, *COSTS), where={x1: first})


def _piece_by_piece(lives: list[tuple[Expr, Expr, Expr]]) -> tuple[Expr, Expr]:
    """The same two integrals, for a law whose failures come between two ages only."""
    start, end, later = lives[-1]

    def between(function: Expr, low: Expr, high: Expr) -> Expr:
        return Integral(function, (t, low, Max(low, high)))

    failed = [(x - end, x - start, 1 - later.subs(t, x - t)), (-oo, x - end, S.One)]
    keeping = Add(
        *(
            between(alive * down, Max(x1, young, early), Min(old, late))
            for young, old, alive in lives
            for early, late, down in failed
            if late != -oo
        )
    )
    return between(later * (1 - later), start, Min(x, end)), keeping
